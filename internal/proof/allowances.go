package proof

import (
	"math"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

const (
	// epsilon is twice the error of one rounding: what a sum may be off by, relative to its terms, when each factor is
	// the float64 nearest to the truth.
	epsilon = 0x1p-52

	// rounding is the same for factors that a stable method computed.
	rounding = 1e-14

	// Vanishing is how nearly a sum must vanish, relative to its terms, where it acts on a bound that is missing or far.
	// The proof is then exact for a matrix whose entries differ from the model's by no more than this fraction.
	Vanishing = 1e-13

	// faint is the size of a sum below which underflow may have changed it, or made it zero.
	faint = 0x1p-960

	// clearance is how many times that fraction a certificate's strict inequality must hold by.
	clearance = 100

	// horizon is how far a column is taken to be able to move for a reduced cost that is mere noise, if its bound is
	// further or missing.
	horizon = 1e6

	// MostWeight is the most that a coefficient counts for in the scale of its row, relative to the row's unit.
	MostWeight = 100

	// mostRounding caps what a row is forgiven for rounding, in multiples of its tolerance.
	mostRounding = 1e3

	// illConditioned is the ratio of the terms of a proof to its result from which on it is Doubtful.
	illConditioned = 1e6

	// illCertified is the same for a Farkas vector or a ray, which has no objective to get right.
	illCertified = 1e9
)

// plainSlip returns the error of a plain sum of so many terms, relative to their total magnitude. Rounding errors add
// up like a random walk, so this is many times what occurs.
func plainSlip(terms int) float64 { return epsilon * (4 + math.Sqrt(float64(terms))) }

// suspect reports whether a sum that was taken to vanish, being this share of its terms, is more than a rounding for
// each line of a small model explains. Its rows may then be nearly dependent, and not wholly.
func (c *Checker) suspect(share float64) bool {
	const small = 50 // rows and columns
	return c.rows+c.cols <= small && share > epsilon*float64(c.rows+c.cols)
}

// vanishes returns the fraction of its terms below which a sum counts as zero. It follows a loosened tolerance.
func vanishes(tolerance float64) float64 {
	const usual = 1e-7
	return Vanishing * max(1, tolerance/usual)
}

// rowScale is what the allowance of a row is made of. Only the columns strictly inside their bounds can have been
// rounded, or can take up a violation.
type rowScale struct {
	unit   float64 // the smallest coefficient, or 1 if that is larger
	inside float64 // the total magnitude of the terms of those columns
	weight float64 // the same, with no coefficient counted above MostWeight units
	play   float64 // how far the columns can move the row before that harms another; harmless finds it
}

// measureRows finds the scale of each row at x.
func (c *Checker) measureRows(x []float64) {
	c.scales = memory.Resized(c.scales, c.rows)
	for i := range c.scales {
		c.scales[i] = rowScale{unit: inf}
	}
	for j := range x {
		for i, a := range c.m.A.Col(j).All() {
			if s := &c.scales[i]; math.Abs(a) < s.unit {
				s.unit = atLeastOne(a)
			}
		}
	}
	for j, value := range x {
		if value == 0 || !c.isInside(j, value) {
			continue
		}
		for i, a := range c.m.A.Col(j).All() {
			s := &c.scales[i]
			s.inside += math.Abs(a * value)
			s.weight += min(math.Abs(a), MostWeight*s.unit) * math.Abs(value)
		}
	}
}

// allowance returns by how much row i may violate a bound: for the tolerance, and besides for rounding. The model's
// unit is its smallest nonzero bound, or 1 if that is larger.
func (c *Checker) allowance(i int, bound, modelUnit float64) (tolerated, rounded float64) {
	s := c.scales[i]
	if s.unit == inf {
		s.unit = 1
	}
	tolerated = c.Feasibility * max(1, min(math.Abs(bound), s.weight+MostWeight*s.unit))
	most := mostRounding * max(tolerated, c.Feasibility*s.unit*modelUnit)
	return tolerated, min(epsilon*c.RowSize[i]+rounding*s.inside, most)
}

// unit returns the smallest nonzero bound of the model, or 1 if that is larger or there is none.
func (m *Model) unit() float64 {
	least := inf
	for _, bounds := range [...][]float64{m.Lower, m.Upper, m.RowLower, m.RowUpper} {
		for _, bound := range bounds {
			if bound != 0 {
				least = min(least, atLeastOne(bound))
			}
		}
	}
	if least == inf {
		return 1
	}
	return least
}
