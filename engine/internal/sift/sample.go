package sift

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// In a regression on very many observations, half of them are violated wherever the fit is not yet right, but each only
// rests at one bound or the other. A random sample tells which, for all but a band of those near the fit. That band is
// the working set. The idea is Portnoy and Koenker's (1997), as Chernozhukov, Fernández-Val and Melly give it in "Fast
// algorithms for the quantile regression process" (arXiv:1909.05782).

// Band returns the share of the boxed lines that is solved first, and how many lines near that fit may end on its other
// side. The error of the fit falls with the root of the sample's size, so the two together are about least where the
// sample is as large as one deviation's band.
func Band(r *presolve.Reduced) (share float64, band int) {
	const deviations = 2.5
	long := LongSide(r)
	lines := float64(len(r.Lines[long]))
	sample := math.Pow(lines*math.Sqrt(float64(max(len(r.Lines[1-long]), 8))), 2.0/3)
	return sample / lines, int(deviations * sample)
}

// solveSample solves a sample of the boxed lines, and makes the band the working set. The other boxed lines meanwhile
// lie at a guess of their mean, so the short side's outputs depart from what the guesses give by only the sample's
// share of what they should.
func (f *sifter) solveSample(long int) (presolve.Ending, error) {
	short := f.Lines[1-long]
	share, band := Band(f.Reduced)
	boxed := make([]int32, 0, len(f.Lines[long]))
	for _, v := range slices.Concat(short, f.Lines[long]) {
		if f.in[v] = true; f.Side(v) == long && f.Curve(v).Boxed() {
			boxed, f.in[v] = append(boxed, v), presolve.Scatter(uint64(v)) < share
		}
	}
	if err := f.Stopped(); err != nil {
		return presolve.Ending{}, err
	}
	mean, restore := f.restAtMean(boxed, 1-long), f.Override(short)
	for k, v := range short {
		c := f.Curve(v)
		for piece := c.First(true); piece < len(c.Levels); piece += 2 {
			c.Levels[piece] = mean[k] + share*(c.Levels[piece]-mean[k])
		}
	}
	f.divide()
	end, err := f.Solve(f.working, f.solve)
	restore()
	if err = cmp.Or(err, f.Stopped()); err != nil {
		return end, err
	}

	f.Multiply(f.Output, f.Input, long, boxed)
	boxed = slices.DeleteFunc(boxed, f.Moves)
	for _, v := range boxed {
		f.in[v] = false
		f.settle(v)
	}
	// The fit is least certain where few lines have a say, as in a rare category. A band without those is infeasible.
	ranks, leverages := f.nearest(boxed), f.Leverages(long)
	for k, v := range boxed {
		ranks[k].key *= f.Lengths[v] / math.Sqrt(leverages[v]+0x1p-500)
	}
	memory.Floats.Give(&leverages)
	f.banded = band
	for _, r := range best(ranks, band) {
		f.in[r.line] = true
	}
	return end, nil
}

// settle rests a boxed line where its output says.
func (f *sifter) settle(v int32) {
	c := f.Curve(v)
	piece := c.Holding(false, f.Output[v])
	f.Piece[v], f.Input[v] = int32(piece), c.Levels[piece]
}

// restAtMean puts the boxed lines at one fraction of their ranges: that which best meets the equalities across them. It
// returns the outputs that this gives the lines of the short side, in their order.
func (f *sifter) restAtMean(boxed []int32, short int) []float64 {
	rest := func(fraction float64) {
		for _, v := range boxed {
			lower, upper := f.Curve(v).Domain()
			f.Input[v] = lower + fraction*(upper-lower)
		}
	}
	lines, outputs := f.Lines[short], [2][]float64{}
	for end := range outputs {
		rest(float64(end))
		f.Multiply(f.Output, f.Input, short, lines)
		for _, v := range lines {
			outputs[end] = append(outputs[end], f.Output[v])
		}
	}
	start, width := outputs[0], floats.SubTo(outputs[1], outputs[1], outputs[0])
	var product, square, fraction float64
	for k, v := range lines {
		if c := f.Curve(v); c.Linear() {
			weight := width[k] / f.Lengths[v] / f.Lengths[v]
			product, square = product+weight*(c.Levels[0]-start[k]), square+weight*width[k]
		}
	}
	if product > 0 && square < math.Inf(1) {
		fraction = min(product/square, 1)
	}
	rest(fraction)
	return floats.AddScaledTo(start, start, fraction, width)
}
