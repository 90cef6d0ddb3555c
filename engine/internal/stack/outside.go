package stack

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/number"
	"github.com/gpusimplex/gpusimplex/internal/stacked"
)

// outside holds the lines that a working set leaves out to the conditions under which its optimum is the LP's. A column
// rests at a bound of zero, and its reduced cost must have that bound's sign. A row has no dual, and must be met. Each
// says that the line's product with a vector on the short side lies in an interval. Like the checker, it reads only the
// LP as it was given.
type outside struct {
	*Long
	k int // the present LP

	// Long's across and largest, with the present LP's own.
	vectors    [][]float64
	magnitudes []float64

	blocks []side // the products and their intervals; each block offers its worst line
	size   int    // of a block
}

func newOutside(l *Long) outside {
	const leastSize, mostSize = 64, 1 << 12
	o := outside{Long: l, vectors: slices.Clone(l.across), magnitudes: slices.Clone(l.largest)}
	o.size = padded(min(max(l.length/l.short, leastSize), mostSize))
	for first := 0; first < l.length; first += o.size {
		weights := l.weights[first:min(first+o.size, l.length)]
		memory := newArena(5 * padded(len(weights)))
		block := newSide(len(weights), &memory)
		for at, weight := range weights {
			block.weight[at] = weight + Rounding
		}
		o.blocks = append(o.blocks, block)
	}
	return o
}

// turnTo makes LP k the present one, and reports whether its own entries in the lines are finite.
func (o *outside) turnTo(k int) bool {
	if o.k = k; o.ownPlace < 0 {
		return true
	}
	own := o.lps.ColumnEntries
	if o.wide {
		own = o.lps.RowEntries
	}
	own = stacked.Entries(own, o.length, k)
	o.vectors[o.ownPlace], o.magnitudes[o.ownPlace] = own, magnitude(own)
	return number.Finite(o.magnitudes[o.ownPlace])
}

// data returns what the present LP has for each line. Rows have no costs.
func (o *outside) data() (cost, lower, upper []float64) {
	s, size := o.lps, o.length
	if o.wide {
		return stacked.Entries(s.Cost, size, o.k), stacked.Entries(s.Lower, size, o.k), stacked.Entries(s.Upper, size, o.k)
	}
	return nil, stacked.Entries(s.RowLower, size, o.k), stacked.Entries(s.RowUpper, size, o.k)
}

// sharesData reports whether all LPs have the same intervals.
func (o *outside) sharesData() bool {
	if s := o.lps; o.wide {
		return len(s.Cost)+len(s.Lower)+len(s.Upper) == 3*o.length
	}
	return len(o.lps.RowLower)+len(o.lps.RowUpper) == 2*o.length
}

// setIntervals takes them from the present LP, and hands on the lines that cannot be left out: a column that cannot
// rest at zero, and whatever is not valid.
func (o *outside) setIntervals(needed func(line int)) {
	cost, lower, upper := o.data()
	sense := o.lps.Sense()
	for b := range o.blocks {
		block := &o.blocks[b]
		for at := range block.variable {
			line := b*o.size + at
			low, high := lower[line], upper[line]
			fit := low <= high && low < infinity && high > -infinity
			if o.wide {
				fit = fit && (low == 0 || high == 0) && number.Finite(cost[line])
				low, high = -infinity, infinity
				if lower[line] < 0 {
					low = sense * cost[line]
				}
				if upper[line] > 0 {
					high = sense * cost[line]
				}
			}
			if block.lower[at], block.upper[at] = low, high; !fit {
				needed(line)
			}
		}
	}
}

// admit lifts the condition of a line that is in the set.
func (o *outside) admit(line int) {
	block, at := &o.blocks[line/o.size], line%o.size
	block.lower[at], block.upper[at] = -infinity, infinity
}

// multiply sets the products to those with factor times v, and reports whether they are accurate enough to judge by.
func (o *outside) multiply(v []float64, factor, feasibility float64) bool {
	terms := 0.0
	for place, x := range v {
		terms += o.magnitudes[place] * math.Abs(x)
	}
	for b := range o.blocks {
		block := &o.blocks[b]
		sum := simd.Combination{Dst: block.value[:len(block.variable)]}
		clear(sum.Dst)
		for place, x := range v {
			sum.Subtract(o.vectors[place][b*o.size:], -factor*x)
		}
		sum.Flush()
	}
	rounding := 0x1p-52 * float64(o.short) * terms
	return number.Finite(rounding) && (o.wide || rounding <= feasibility)
}

// violated hands on the worst line of each block whose product lies outside its interval.
func (o *outside) violated(needed func(line int)) {
	for b := range o.blocks {
		if at, found := o.blocks[b].price(0); found {
			needed(b*o.size + at)
		}
	}
}

// breaking is violated for the products with a certificate, which must not run towards a finite end.
func (o *outside) breaking(needed func(line int)) {
	for b := range o.blocks {
		block, worst, score := &o.blocks[b], 0, 0.0
		for at, x := range block.value {
			runs := x > 0 && block.upper[at] < infinity || x < 0 && block.lower[at] > -infinity
			if runs && x*x > score*block.weight[at] {
				worst, score = at, x*x/block.weight[at]
			}
		}
		if score > 0 {
			needed(b*o.size + worst)
		}
	}
}

// reducedCosts writes those of all columns, given the products with the duals.
func (o *outside) reducedCosts(dst []float64) {
	cost, _, _ := o.data()
	sense := o.lps.Sense()
	for b := range o.blocks {
		first := b * o.size
		for at, product := range o.blocks[b].value[:len(o.blocks[b].variable)] {
			dst[first+at] = cost[first+at] - sense*product + 0
		}
	}
}
