package plan

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// People write a large number for a bound that is not meant to matter. A variable that rests on it swallows the other
// terms of its rows, and in the dual it is a cost that swamps the others, in a column of its own. So a solve leaves
// such bounds out, and puts back those that an answer crosses. A wrong guess costs one warm solve.
const (
	hugeBound  = 1e15 // is always left out, as float64 has no digits to spare beside it
	leastBound = 1e4  // is the least that is left out on its own
	boundGap   = 10   // powers of two in which a model has no bound set those above them apart

	// A smaller one costs no accuracy, but still hides reductions. It is left out if it is a blanket: one number from
	// leastBlanket on, for so many bounds of columns or as many bounds as there are columns, and so many times as large as
	// every other.
	leastBlanket, blanketBounds, blanketRatio = 100, 32, 64
)

// MayBeDistant reports whether the bounds of a line could make DistantBound finite.
func MayBeDistant(lower, upper float64) bool {
	return lower < upper &&
		(-lower >= leastBlanket && number.Finite(lower) || upper >= leastBlanket && number.Finite(upper))
}

// DistantBound returns the size from which the bounds that leave room around zero are left out. They must be larger
// than every bound that excludes zero, and be a blanket, a large number that is repeated, or set apart from the others.
func DistantBound(p *model.Problem, rows int) float64 {
	var top, second, required float64
	var repeats, ofColumns int
	var exponents [2048]bool
	see := func(bound float64, outer bool) {
		switch size := math.Abs(bound); {
		case !outer:
			if size > required {
				required = size
			}
		case size == top:
			repeats++
		case size > top:
			top, second, repeats, ofColumns = size, top, 0, 0
		case size > second:
			second = size
		}
		exponents[exponent(bound)] = true
	}
	for line := range len(p.Cost) + rows {
		var lower, upper float64
		if line < len(p.Cost) {
			lower, upper = p.ColumnBounds(line)
		} else {
			lower, upper = p.RowBounds(line - len(p.Cost))
		}
		if line == len(p.Cost) {
			ofColumns = repeats
		}
		if lower != 0 && lower >= -math.MaxFloat64 {
			see(lower, lower < 0 && lower < upper)
		}
		if upper != 0 && upper <= math.MaxFloat64 {
			see(upper, upper > 0 && lower < upper)
		}
	}
	distant := hugeBound
	other, many := max(second, required), ofColumns >= blanketBounds || repeats >= max(blanketBounds, len(p.Cost))
	blanket := top >= leastBlanket && many && other > 0 && top >= blanketRatio*other
	if blanket || repeats > 0 && top > required && top >= leastBound {
		distant = min(distant, top)
	}
	least := max(exponent(leastBound), exponent(required)+1, slices.Index(exponents[:], true)+1)
	for e := least; e <= exponent(top); e++ {
		if exponents[e] && !slices.Contains(exponents[e-boundGap:e], true) {
			distant = min(distant, math.Float64frombits(uint64(e)<<52))
		}
	}
	if distant > top {
		return math.Inf(1)
	}
	return distant
}

func exponent(x float64) int { return int(math.Float64bits(x) >> 52 & 0x7ff) }

// Resting returns the status that a new column joins a basis with: at the bound nearer to zero, unless that may be one
// to leave out.
func Resting(lower, upper float64) model.BasisStatus {
	switch {
	case min(-lower, upper) >= leastBound:
		return model.Free
	case upper < -lower:
		return model.AtUpper
	}
	return model.AtLower
}
