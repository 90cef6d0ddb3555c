package stack

import (
	"math"

	"github.com/gpusimplex/gpusimplex/internal/number"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

// scaling takes an LP to the tableau's units: the matrix to diag(rows) A diag(cols), and the costs to cost diag(cols)
// times them. The factors are powers of two, so nothing is rounded.
type scaling struct {
	rows, cols []float64 // padded
	cost       float64   // negative to maximise
}

// reciprocal returns the power of two that takes a positive normal number to between 1 and 2.
func reciprocal(x float64) float64 {
	const exponent, twiceBias = 0x7ff << 52, 0x7fe << 52
	return math.Float64frombits(twiceBias - math.Float64bits(x)&exponent)
}

// factor returns the scale of a row, a column or the costs, given their largest magnitude.
func factor(largest float64) float64 {
	switch {
	case largest >= 1/MostScale && largest <= MostScale:
		return reciprocal(largest)
	case largest > MostScale:
		return 1 / MostScale
	case largest > 0:
		return MostScale
	}
	return 1
}

// equilibrate takes the factors from the largest entry of each row and then of each column, which gives tiny entries
// no say. It then moves the columns' mean exponent to the rows, so that x keeps about its own units.
func (s *scaling) equilibrate(a []float64, cols int) {
	if vectorized.Usable() {
		rowMaximaAsm(s.rows, a, len(s.cols))
	} else {
		rowMaximaGo(s.rows, a, len(s.cols))
	}
	for i, largest := range s.rows {
		s.rows[i] = factor(largest)
	}
	if clear(s.cols); vectorized.Usable() {
		columnMaximaAsm(s.cols, a, s.rows)
	} else {
		columnMaximaGo(s.cols, a, s.rows)
	}
	var exponents uint64
	for j, largest := range s.cols[:cols] {
		s.cols[j] = factor(largest)
		exponents += math.Float64bits(s.cols[j]) >> 52
	}
	mean := math.Float64frombits(exponents / uint64(cols) << 52)
	for i := range s.rows {
		s.rows[i] *= mean
	}
	for j := range s.cols {
		s.cols[j] *= reciprocal(mean)
	}
}

// scaleMatrix sets dst to the scaled matrix.
func (s *scaling) scaleMatrix(dst, a []float64) {
	if vectorized.Usable() {
		rescaleAsm(dst, a, s.rows, s.cols, Dust)
	} else {
		rescaleGo(dst, a, s.rows, s.cols, Dust)
	}
}

func rowMaximaGo(dst, a []float64, width int) {
	for i := range dst {
		dst[i] = 0
		for _, entry := range a[i*width:][:width] {
			dst[i] = max(dst[i], math.Abs(entry))
		}
	}
}

func columnMaximaGo(dst, a, rowScale []float64) {
	for i, scale := range rowScale {
		for j, entry := range a[i*len(dst):][:len(dst)] {
			dst[j] = max(dst[j], math.Abs(entry*scale))
		}
	}
}

func rescaleGo(dst, a, rowScale, columnScale []float64, drop float64) {
	for i, scale := range rowScale {
		row := dst[i*len(columnScale):][:len(columnScale)]
		for j, entry := range a[i*len(row):][:len(row)] {
			if row[j] = entry * scale * columnScale[j]; math.Abs(row[j]) < drop {
				row[j] = 0
			}
		}
	}
}

// scaleCosts sets dst to the costs to minimise, and reports whether they are finite.
func (s *scaling) scaleCosts(dst, cost []float64, sense float64) bool {
	var largest uint64 // magnitudes are ordered as their bits are, with NaN last
	for j, c := range cost {
		dst[j] = c * s.cols[j]
		largest = max(largest, math.Float64bits(math.Abs(dst[j])))
	}
	s.cost = sense * factor(math.Float64frombits(largest))
	for j := range cost {
		dst[j] *= s.cost
	}
	return number.Finite(math.Float64frombits(largest))
}

// lineFactor returns the scale of a line whose entries lie stride apart, given the scales across it.
func lineFactor(entries []float64, stride int, across []float64) float64 {
	var largest uint64
	for k, scale := range across {
		largest = max(largest, math.Float64bits(math.Abs(entries[k*stride]*scale)))
	}
	return factor(math.Float64frombits(largest))
}

// columnBounds sets the bounds of the columns from first up to end, and reports whether they are valid and none are
// crossed.
func (s *scaling) columnBounds(columns []variable, p *proof.Model, first, end int) bool {
	for j := first; j < end; j++ {
		if !columns[j].setScaled(p.Lower[j], p.Upper[j], reciprocal(s.cols[j])) {
			return false
		}
	}
	return true
}

// rowBounds is columnBounds for the rows.
func (s *scaling) rowBounds(rows []variable, p *proof.Model, first, end int) bool {
	for i := first; i < end; i++ {
		if !rows[i].setScaled(p.RowLower[i], p.RowUpper[i], s.rows[i]) {
			return false
		}
	}
	return true
}

func (v *variable) setScaled(lower, upper, scale float64) bool {
	low, high := lower*scale, upper*scale
	if low <= -Huge {
		low = -infinity
	}
	if high >= Huge {
		high = infinity
	}
	v.setBounds(low, high)
	return lower <= upper && low < Huge && high > -Huge
}
