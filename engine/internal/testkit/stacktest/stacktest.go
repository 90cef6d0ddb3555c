// Package stacktest makes seeded stacks for tests and benchmarks.
package stacktest

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
)

// Own says which parts each LP has for itself. It shares the others.
type Own int

// The parts.
const (
	Costs Own = 1 << iota
	Matrix
	RowBounds
	ColumnBounds
	All = Costs | Matrix | RowBounds | ColumnBounds
)

// draw returns size entries for each LP if the part is its own, and otherwise for all.
func draw(count, size int, own Own, entry func() float64) []float64 {
	if own == 0 {
		count = 1
	}
	values := make([]float64, count*size)
	for k := range values {
		values[k] = entry()
	}
	return values
}

// Gaussian returns LPs with Gaussian costs and matrix, A x <= b for b between 1 and 2, and x between 0 and 1.
func Gaussian(count, rows, cols int, own Own) stack.LPs {
	random := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	return stack.LPs{
		Count: count, Rows: rows, Cols: cols,
		Cost:     draw(count, cols, own&Costs, random.NormFloat64),
		A:        draw(count, rows*cols, own&Matrix, random.NormFloat64),
		RowUpper: draw(count, rows, own&RowBounds, func() float64 { return 1 + random.Float64() }),
		Upper:    slices.Repeat([]float64{1}, cols),
	}
}

// Mixed returns LPs of small integers, so that many are degenerate, with every kind of bound on rows and columns. Some
// are infeasible, and some unbounded.
func Mixed(seed uint64, count, rows, cols int, own Own) stack.LPs {
	random := rand.New(rand.NewPCG(seed, uint64(own)))
	integer := func() float64 { return float64(random.IntN(7) - 3) }
	s := stack.LPs{
		Count: count, Rows: rows, Cols: cols, Maximize: seed%2 == 1,
		Cost: draw(count, cols, own&Costs, integer), A: draw(count, rows*cols, own&Matrix, integer),
	}
	s.RowLower, s.RowUpper = bounds(random, count, rows, own&RowBounds)
	s.Lower, s.Upper = bounds(random, count, cols, own&ColumnBounds)
	return s
}

// bounds returns intervals that mostly hold zero, often at an end. How often they do, and how often they are open,
// differs from LP to LP.
func bounds(random *rand.Rand, count, size int, own Own) (lower, upper []float64) {
	if own == 0 {
		count = 1
	}
	for range count {
		open, moved := random.Float64(), 0.4*float64(random.IntN(2))
		for range size {
			low, high := -float64(random.IntN(3)), float64(random.IntN(3))
			if random.Float64() < moved {
				shift := float64(random.IntN(9) - 4)
				low, high = low+shift, high+shift
			}
			if random.Float64() < open {
				high = math.Inf(1)
			}
			if random.Float64() < open/2 {
				low = math.Inf(-1)
			}
			lower, upper = append(lower, low), append(upper, high)
		}
	}
	return lower, upper
}

// Hard returns Mixed LPs, each with one kind of hard number in it.
func Hard(count, rows, cols int) stack.LPs {
	random := rand.New(rand.NewPCG(1, 1))
	lps := Mixed(4, count, rows, cols, All)
	for k := range lps.Count {
		a, i, j := lps.A[k*rows*cols:], random.IntN(rows), random.IntN(cols)
		large := math.Ldexp(1, 10+random.IntN(25))
		switch k % 6 {
		case 0: // a column in other units
			for i := range rows {
				a[i*cols+j] *= large
			}
			lps.Cost[k*cols+j] *= large
		case 1: // dust, in a column that cannot make much of it
			a[i*cols+j], lps.Lower[k*cols+j], lps.Upper[k*cols+j] = 1e-300, -3, 3
			lps.RowLower[k*rows+i] -= 0.001
			lps.RowUpper[k*rows+i] += 0.001
		case 2: // a big M whose switch is fixed
			a[i*cols+j], lps.Lower[k*cols+j], lps.Upper[k*cols+j] = large, 1, 1
			lps.RowLower[k*rows+i] += large
			lps.RowUpper[k*rows+i] += large
		case 3: // huge numbers for infinity
			for j := k * cols; j < (k+1)*cols; j++ {
				lps.Lower[j], lps.Upper[j] = max(lps.Lower[j], -1e15), min(lps.Upper[j], 1e15)
			}
		case 4:
			lps.Cost[k*cols+j] *= large
		case 5:
			lps.Lower[k*cols+j], lps.Upper[k*cols+j] = 1, 0
		}
	}
	return lps
}

// Envelopment returns the efficiency LPs of a data envelopment analysis for the first count of some units. Column 0 is
// the share of its own inputs with which a mix of the units can make the outputs of the one that is judged.
func Envelopment(count, units, inputs, outputs int) stack.LPs {
	random := rand.New(rand.NewPCG(uint64(units), 0))
	rows, cols := inputs+outputs, 1+units
	data := draw(1, rows*cols, 0, func() float64 { return 10 + 90*random.Float64() })
	s := stack.LPs{Count: count, Rows: rows, Cols: cols, Cost: make([]float64, cols), A: data}
	s.Cost[0] = 1
	for k := range count {
		for i := range rows {
			own := data[i*cols+1+k]
			entry, lower, upper := 0.0, own, math.Inf(1)
			if i < inputs {
				entry, lower, upper = -own, math.Inf(-1), 0
			}
			s.ColumnEntries = append(s.ColumnEntries, entry)
			s.RowLower, s.RowUpper = append(s.RowLower, lower), append(s.RowUpper, upper)
		}
	}
	return s
}

// Multipliers returns the duals of Envelopment's LPs: the best ratio of outputs to inputs that a unit can claim, with
// weights under which none exceeds 1. Row 0 fixes the worth of its inputs.
func Multipliers(count, units, inputs, outputs int) stack.LPs {
	primal := Envelopment(count, units, inputs, outputs)
	rows, cols := primal.Cols, primal.Rows
	s := stack.LPs{Count: count, Rows: rows, Cols: cols, Maximize: true, A: make([]float64, rows*cols)}
	for at, entry := range primal.A {
		if i, j := at%rows, at/rows; j < inputs {
			s.A[i*cols+j] = -entry
		} else {
			s.A[i*cols+j] = entry
		}
	}
	for at, entry := range primal.ColumnEntries {
		s.RowEntries, s.Cost = append(s.RowEntries, -entry), append(s.Cost, max(0, primal.RowLower[at]))
	}
	s.RowUpper = primal.Cost
	return s
}

// WithLine gives each of some LPs that share a matrix a column of small integers, or a row.
func WithLine(s stack.LPs, column bool) stack.LPs {
	random := rand.New(rand.NewPCG(uint64(s.Rows), uint64(s.Cols)))
	integer := func() float64 { return float64(random.IntN(7) - 3) }
	if column {
		s.ColumnIndex, s.ColumnEntries = random.IntN(s.Cols), draw(s.Count, s.Rows, Matrix, integer)
	} else {
		s.RowIndex, s.RowEntries = random.IntN(s.Rows), draw(s.Count, s.Cols, Matrix, integer)
	}
	return s
}

// Long returns LPs with a shared matrix that is wide or tall, whose optima need few of its many lines. Small integers
// make them degenerate. Some are infeasible if the row bounds are their own, and some of the tall ones unbounded.
func Long(seed uint64, count, rows, cols int, own Own) stack.LPs {
	s := Mixed(seed, count, rows, cols, own&^Matrix)
	random := rand.New(rand.NewPCG(seed, 1))
	if rows > cols {
		for at := range s.RowLower {
			s.RowLower[at], s.RowUpper[at] = math.Inf(-1), float64(1+random.IntN(40))
			if at%rows == 0 && random.IntN(8) == 0 {
				s.RowUpper[at] = -100
			}
		}
		for i := range rows {
			s.A[i*cols] = -math.Abs(s.A[i*cols]) * float64(min(i, 1))
		}
		return s
	}
	for at := range s.Cost {
		s.Cost[at] = s.Sense() * float64(1+random.IntN(40)) * float64(1-at%cols%2*2)
	}
	for at := range s.Lower { // an even column rests at its lower bound, and an odd one at its upper
		if j := at % cols; j%50 == 7 {
			s.Lower[at], s.Upper[at] = -1, 1+float64(random.IntN(2))
		} else if s.Lower[at], s.Upper[at] = 0, []float64{0, 1, 5, math.Inf(1)}[random.IntN(4)]; j%2 == 1 {
			s.Lower[at], s.Upper[at] = -s.Upper[at], 0
		}
	}
	for j := range cols {
		s.A[j] = math.Abs(s.A[j]) * float64(1-j%2*2) // so that no point makes row 0 very negative
	}
	for at := 0; at < len(s.RowLower); at += rows {
		if s.RowLower[at], s.RowUpper[at] = math.Inf(-1), math.Inf(1); random.IntN(8) == 0 {
			s.RowUpper[at] = -1e3
		}
	}
	return s
}
