package proof

import (
	"math"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

const lacksBound = "%[1]s has the multiplier %[2]v, whose sign needs a bound that it lacks"

// optimal checks that X is feasible, that the duals bound the objective, and that X attains that bound.
func (c *Checker) optimal(a *Answer) bool {
	if !c.vector("value", a.X, 0, c.cols) || !c.vector("dual", a.Duals, c.cols, c.rows) {
		return false
	}
	moved, ok := c.clamp(a.X)
	if !ok || moved && (!c.holdsAt(a.X) || !c.statedPoint(a)) {
		return false
	}
	wrongSign := c.project(a.Duals)
	if c.plainSums(c.x, c.y); !c.rowsHold(c.x) || !c.gapCloses(c.x, c.y) {
		if c.compensatedSums(c.x, c.y); !c.rowsHold(c.x) || !moved && !c.statedPoint(a) {
			return false
		}
		if ok = c.gapCloses(c.x, c.y); !ok && c.dropIdleDuals() {
			c.compensatedSums(c.x, c.y)
			ok = c.gapCloses(c.x, c.y)
		}
		ok = ok || c.NearDuals && c.nearDualsClose()
	}
	if c.Residuals.Dual = max(c.Residuals.Dual, wrongSign.residual); wrongSign.residual > c.Optimality {
		return c.reject(lacksBound, c.cols+wrongSign.at, a.Duals[wrongSign.at])
	}
	return ok && c.statedObjective(a) && (moved || c.statedPoint(a)) &&
		c.stated("reduced cost", a.ReducedCosts, 0, c.Optimality, c.m.Cost, c.Product, c.ColumnSize) && c.holdsUnrounded()
}

// project sets c.y to the duals, without those whose sign needs a missing bound. What they were needed for then shows
// in the reduced costs, where it can be weighed.
func (c *Checker) project(y []float64) (wrongSign worst) {
	c.y = sized(c.y, c.rows)
	copy(c.y, y)
	for i, dual := range y {
		if lower, upper := c.m.rowBounds(i); lower == -inf && c.sense*dual > 0 || upper == inf && c.sense*dual < 0 {
			c.y[i] = 0
			wrongSign.see(i, math.Abs(dual))
		}
	}
	return wrongSign
}

// dropIdleDuals does the same for the duals within the tolerance of zero that act on a far bound, and reports whether
// there were any.
func (c *Checker) dropIdleDuals() (dropped bool) {
	for i, dual := range c.y {
		if dual != 0 && math.Abs(dual) <= c.Optimality && math.Abs(c.beyond(i, c.m.rowBound(i, c.sense*dual))) > horizon {
			c.y[i], dropped = 0, true
		}
	}
	return dropped
}

func (c *Checker) reducedCost(j int) float64 { return entry(c.m.Cost, j, 0) - entry(c.Product, j, 0) }

// gap is the difference between the primal and the dual objective: the sum of each multiplier times the distance to the
// bound that it acts on, which is what that variable could gain.
type gap struct {
	known     float64
	uncertain float64 // from reduced costs that have no bound within reach; it cancels nothing
	rounded   float64 // what the same may gain besides, if their rounding is real
	terms     float64 // the total magnitude of all that it was computed from
	inside    float64 // and of the part that belongs to columns away from their bounds

	widest, wrongSign worst
}

// gapCloses checks the gap.
func (c *Checker) gapCloses(x, y []float64) bool {
	g := gap{terms: c.objectiveSize}
	for i, dual := range y {
		if dual != 0 {
			gain := c.sense * dual * c.beyond(i, c.m.rowBound(i, c.sense*dual))
			g.known, g.terms = g.known+gain, g.terms+math.Abs(dual)*c.RowSize[i]
			g.widest.see(c.cols+i, math.Abs(gain))
		}
	}
	c.addColumns(&g, x, y)
	scale, total := atLeastOne(c.Objective), math.Abs(g.known)+g.uncertain
	c.Residuals.Dual, c.Residuals.Gap, c.Condition = g.wrongSign.residual, total/scale, g.inside/scale
	c.Doubtful = c.Doubtful || c.Condition > illConditioned
	if c.forgivenGap = 0; c.slip == 0 && total+g.rounded > c.Optimality*scale {
		c.forgivenGap = g.rounded
	}

	const open = "the duals leave a gap of %.3[2]g; %[1]s adds the most, being %[3]v with the multiplier %[4]v"
	switch k := g.widest.at; {
	case g.wrongSign.residual > c.Optimality:
		return c.reject(lacksBound, g.wrongSign.at, c.reducedCost(g.wrongSign.at))
	case total+2*c.slip*g.terms <= c.Optimality*scale && scale < inf:
		return true
	case total <= Vanishing*g.terms:
		return c.reject("the duals leave a gap of %.3[2]g, and its terms of %.3[3]g are too large for float64 to close it",
			0, total, g.terms)
	case k >= c.cols:
		return c.reject(open, k, total, c.Activity[k-c.cols], y[k-c.cols])
	case total == inf && g.wrongSign.residual > 0:
		return c.reject(lacksBound+", and nothing shows that it cannot move far", k, c.reducedCost(k))
	default:
		return c.reject(open, k, total, entry(x, k, 0), c.reducedCost(k))
	}
}

// addColumns adds what the reduced costs can gain.
func (c *Checker) addColumns(g *gap, x, y []float64) {
	var withinRounding, beyondRounding vanished
	m, zero, products, sizes := c.m, vanishes(c.Optimality), c.Product[:len(x)], c.ColumnSize[:len(x)]
	c.largestDual, c.rooms = -1, c.rooms[:0]
	for _, j := range c.awayFromBounds(x) {
		j, value := int(j), x[j]
		d, size := m.Cost[j]-products[j], math.Abs(m.Cost[j])+sizes[j]
		if c.slip == 0 {
			d -= c.productLow[j]
		}
		distance, slope := math.Abs(value-m.columnBound(j, c.sense*d)), math.Abs(d)
		if distance == 0 {
			continue
		}
		g.inside += size * math.Abs(value)
		switch {
		case slope <= zero*size && size < inf:
			withinRounding.add(min(slope, epsilon*size), size, distance)
			beyondRounding.add(slope-epsilon*size, size, distance)
			// The duals of Clear's caller are not refined, so its basic columns have more than rounding left.
			if distance > horizon && !(c.givenSums && value != 0 && c.isInside(j, value)) && c.suspect(slope/size) {
				c.TinyEntries = true
			}
		case distance <= horizon || distance < inf && slope > c.Optimality:
			g.known += slope * distance
			g.widest.see(j, slope*distance)
		default:
			gain := slope * min(distance, c.reach(j, d, x, y))
			g.widest.see(j, gain)
			if g.uncertain += gain; distance == inf {
				g.wrongSign.see(j, slope/atLeastOne(m.Cost[j]))
			}
		}
	}
	g.uncertain += beyondRounding.gain(g.inside)
	g.rounded = withinRounding.gain(g.inside)
}

// awayFromBounds lists, in scratch, all columns but those that rest at a lower bound on which their reduced costs act.
// Like nonzeros it takes no branch.
func (c *Checker) awayFromBounds(x []float64) []int32 {
	c.listed = memory.Resized(c.listed, max(c.rows, c.cols))
	list, count, plain := c.listed[:len(x)], 0, c.sense
	if c.slip == 0 {
		plain = 0 // the products lack their low parts
	}
	lower, costs, products := c.m.Lower, c.m.Cost[:len(x)], c.Product[:len(x)]
	for j, value := range x {
		var rests, acts int
		if math.Float64bits(value-entry(lower, j, 0))<<1 == 0 {
			rests = 1
		}
		if plain*(costs[j]-products[j]) > 0 {
			acts = 1
		}
		list[count] = int32(j)
		count += 1 - rests&acts
	}
	return list[:count]
}

// vanished collects reduced costs that all but vanish: the largest as a share of its terms, and what they gain if their
// columns go to their bounds.
type vanished struct{ share, atBounds float64 }

func (v *vanished) add(slope, size, distance float64) {
	if slope > 0 {
		if v.atBounds += slope * distance; slope > v.share*size {
			v.share = slope / size
		}
	}
}

// gain lets such a column grow until its terms are as large as all the others.
func (v *vanished) gain(inside float64) float64 { return min(v.share*inside, v.atBounds) }
