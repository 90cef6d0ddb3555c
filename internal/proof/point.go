package proof

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

const outside = "%[1]s is %[2]v, outside its bounds [%[3]v, %[4]v]"

// feasible checks that X is feasible, and that the objective and the activities are those of X.
func (c *Checker) feasible(a *Answer) bool {
	if !c.vector("value", a.X, 0, c.cols) {
		return false
	}
	moved, ok := c.clamp(a.X)
	return ok && c.holdsAt(a.X) && c.statedPoint(a) && (!moved || c.holdsAt(c.x))
}

// clamp checks the bounds of the columns, and sets c.x to the nearest point within them. The rows must hold there too,
// since a large coefficient makes much of a small violation.
func (c *Checker) clamp(x []float64) (moved, ok bool) {
	c.x = sized(c.x, c.cols)
	copy(c.x, x)
	var w, excess worst
	see := func(j int, violation, bound float64) {
		c.x[j] = bound
		w.see(j, violation/atLeastOne(bound))
		excess.see(j, (violation-epsilon*math.Abs(bound))/min(atLeastOne(bound), MostWeight))
	}
	for j := c.m.nextOutside(x, 0); j < len(x); j = c.m.nextOutside(x, j+1) {
		value := x[j]
		lower, upper := c.m.columnBounds(j)
		if value < lower {
			see(j, lower-value, lower)
		}
		if value > upper {
			see(j, value-upper, upper)
		}
	}
	if c.Residuals.Primal = w.residual; excess.residual > c.Feasibility {
		c.Residuals.Primal = excess.residual
		lower, upper := c.m.columnBounds(excess.at)
		return true, c.reject(outside, excess.at, x[excess.at], lower, upper)
	}
	return w.residual > 0, true
}

// nextOutside returns the first column from j on whose value is outside its bounds, or else their number.
func (m *Model) nextOutside(x []float64, j int) int {
	lower, upper := m.Lower, m.Upper
	for j < len(x) && x[j] >= entry(lower, j, 0) && (j >= len(upper) || x[j] <= upper[j]) {
		j++
	}
	return j
}

// holdsAt checks the rows at x.
func (c *Checker) holdsAt(x []float64) bool {
	if c.plainSums(x, nil); c.rowsHold(x) {
		return true
	}
	c.compensatedSums(x, nil)
	return c.rowsHold(x)
}

// beyond returns the activity of row i less a bound.
func (c *Checker) beyond(i int, bound float64) float64 {
	if c.slip > 0 {
		return c.Activity[i] - bound
	}
	return c.Activity[i] - bound + c.activityLow[i]
}

// rowsHold checks the activities against their bounds, and finds the objective.
func (c *Checker) rowsHold(x []float64) bool {
	var w, excess, beyondNoise worst
	modelUnit := 0.0
	c.forgivenRow = false
	for i := c.nextInDoubt(0); i < c.rows; i = c.nextInDoubt(i + 1) {
		size := c.RowSize[i]
		violation, bound := c.violation(i)
		if !(size < inf) {
			return c.reject("the activity of %[1]s overflows", c.cols+i)
		}
		if violation+c.slip*size <= 0 {
			continue
		}
		scale, rounded := atLeastOne(bound), rounding*size
		if violation+c.slip*size > c.Feasibility*min(scale, MostWeight) {
			if c.slip > 0 {
				return false
			}
			if modelUnit == 0 {
				c.measureRows(x)
				modelUnit = c.m.unit()
			}
			var tolerated float64
			tolerated, rounded = c.allowance(i, bound, modelUnit)
			excess.see(i, (violation-rounded)/tolerated)
			if violation > tolerated {
				c.Doubtful, c.forgivenRow = true, true
			}
		}
		if violation > rounded {
			w.see(i, (violation-rounded)/scale)
			beyondNoise.see(i, violation-Vanishing*atLeastOne(size))
		}
	}
	if i := excess.at; excess.residual > 1 {
		c.Residuals.Primal = excess.residual * c.Feasibility
		lower, upper := c.m.rowBounds(i)
		if violation, _ := c.violation(i); violation <= rounding*c.RowSize[i] {
			return c.reject("%[1]s misses its bound by %.3[2]g, and its terms of %.3[3]g are too large for float64 to "+
				"settle that", c.cols+i, violation, c.RowSize[i])
		}
		return c.reject(outside, c.cols+i, c.Activity[i], lower, upper)
	}
	c.Residuals.Primal = max(c.Residuals.Primal, w.residual)
	c.findObjective(x)
	return beyondNoise.residual == 0 || !c.givenSums && c.harmless(x, beyondNoise.residual)
}

// nextInDoubt returns the first row from i on that rowsHold must judge, or else their number. With plain sums a row is
// plain if it misses no bound by more than its rounding, and that is within the tolerance however small the bound.
func (c *Checker) nextInDoubt(i int) int {
	if c.slip == 0 {
		return i
	}
	lower, upper, sizes, activities := c.m.RowLower, c.m.RowUpper, c.RowSize[:c.rows], c.Activity[:c.rows]
	for slip, tolerance := c.slip, c.Feasibility*min(1, MostWeight); i < len(sizes); i++ {
		below, above := entry(lower, i, -inf)-activities[i], activities[i]-entry(upper, i, inf)
		rounded, slipped := rounding*sizes[i], slip*sizes[i]
		if !(below <= rounded && above <= rounded && below+slipped <= tolerance && above+slipped <= tolerance) {
			break
		}
	}
	return i
}

// harmless checks that no violation within the tolerance hides a large one, as that of a row that holds the switch of a
// big M does: the row's columns must be able to take it up without moving any other row far beyond its bounds.
func (c *Checker) harmless(x []float64, largest float64) bool {
	limit := mostRounding * c.Feasibility / largest
	if !slices.ContainsFunc(c.m.A.Values(), func(a float64) bool { return math.Abs(a) > limit }) {
		return true
	}
	c.measureRows(x)
	for j := range x {
		if lower, upper := c.m.columnBounds(j); lower == upper {
			continue
		}
		play := inf
		for i, a := range c.m.A.Col(j).All() {
			lower, upper := c.m.rowBounds(i)
			tolerated, _ := c.allowance(i, c.Activity[i], 1)
			slack := max(0, min(c.beyond(i, lower), -c.beyond(i, upper)))
			play = min(play, (slack+mostRounding*tolerated)/math.Abs(a))
		}
		for i, a := range c.m.A.Col(j).All() {
			c.scales[i].play += math.Abs(a) * play
		}
	}
	for i, s := range c.scales {
		violation, _ := c.violation(i)
		if s.play > 0 && violation > s.play+Vanishing*atLeastOne(c.RowSize[i]) {
			c.Residuals.Primal = max(c.Residuals.Primal, c.Feasibility*violation/s.play)
			return c.reject("%[1]s misses its bound by only %.3[2]g, but its columns have large coefficients elsewhere, "+
				"which make that count", c.cols+i, violation)
		}
	}
	return true
}

// violation returns by how much row i misses the nearer of its bounds, which is negative if it holds.
func (c *Checker) violation(i int) (violation, bound float64) {
	lower, upper := c.m.rowBounds(i)
	below, above := -c.beyond(i, lower), c.beyond(i, upper)
	if above > below {
		return above, upper
	}
	return below, lower
}

func (c *Checker) isInside(j int, value float64) bool {
	lower, upper := c.m.columnBounds(j)
	return lower < value && value < upper
}

func (c *Checker) findObjective(x []float64) {
	objective, size := Sum{high: c.m.Offset}, 0.0
	for _, j := range c.nonzeros(x) {
		if cost, value := c.m.Cost[j], x[j]; cost != 0 {
			objective.Add(cost, value)
			size += math.Abs(cost * value)
		}
	}
	c.Objective, c.objectiveSize = objective.Value(), size
}

// nonzeros lists the places of those in x, in scratch. It takes no branch on them, which would be hard to predict.
func (c *Checker) nonzeros(x []float64) []int32 {
	c.listed = memory.Resized(c.listed, max(c.rows, c.cols))
	list, count := c.listed[:len(x)], 0
	for k, value := range x {
		var nonzero int
		if math.Float64bits(value)<<1 != 0 {
			nonzero = 1
		}
		list[count] = int32(k)
		count += nonzero
	}
	return list[:count]
}

// statedPoint checks the objective and the activities that the answer gives.
func (c *Checker) statedPoint(a *Answer) bool {
	return c.statedObjective(a) && c.stated("activity", a.Activities, c.cols, c.Feasibility, nil, c.Activity, c.RowSize)
}

func (c *Checker) statedObjective(a *Answer) bool {
	allowed := c.Optimality * atLeastOne(c.Objective)
	if a.Status == Unbounded {
		allowed += rounding * c.objectiveSize // nothing rests on it
	}
	if !(math.Abs(a.Objective-c.Objective) <= allowed && allowed < inf) {
		return c.reject("the objective is given as %[2]v, but the values make it %[3]v", 0, a.Objective, c.Objective)
	}
	return true
}

// stated checks derived values, if the answer gives them, against the sums computed here, or against the costs less
// those. No proof rests on them.
func (c *Checker) stated(what string, given []float64, first int, tolerance float64,
	costs, sums, sizes []float64,
) bool {
	if given == nil {
		return true
	}
	if len(given) != len(sums) {
		return c.vector(what, given, first, len(sums))
	}
	var w worst
	computed := func(k int) float64 {
		if costs != nil {
			return costs[k] - sums[k]
		}
		return sums[k]
	}
	next := func(from int) int { return nextApart(given, costs, sums, tolerance, from) }
	for k := next(0); k < len(given); k = next(k + 1) {
		value := computed(k)
		w.see(k, (math.Abs(given[k]-value)-(rounding+c.slip)*sizes[k])/atLeastOne(value))
	}
	if k := w.at; w.residual > tolerance {
		const format = "the %[5]s of %[1]s is given as %[2]v, but is %[3]v"
		c.fault = fault{format, first + k, [3]float64{given[k], computed(k)}, what}
	}
	return w.residual <= tolerance
}

// nextApart returns the first place from k on at which stated finds more than the tolerance, or else their number.
func nextApart(given, costs, sums []float64, tolerance float64, k int) int {
	for sums = sums[:len(given)]; k < len(given); k++ {
		value := sums[k]
		if k < len(costs) {
			value = costs[k] - value
		}
		if difference := given[k] - value; !(difference <= tolerance && difference >= -tolerance) {
			break
		}
	}
	return k
}
