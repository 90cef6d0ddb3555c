package proof

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// correctionRounds is how often a correction may take in what the last one disturbed.
const correctionRounds = 4

// holdsUnrounded checks an optimum that was forgiven enough rounding to hide a wrong objective. No answer in float64
// does better, but one far from the optimum can do as well. So it corrects the duals, or the point, in twice the
// precision, and checks them again with nothing forgiven. If that is too much work, the answer stands.
func (c *Checker) holdsUnrounded() bool {
	gap, point := c.forgivenGap, c.forgivenRow && c.Condition > illConditioned
	if gap == 0 && !point {
		return true
	}
	defer c.compensatedSums(c.x, slices.Clone(c.y))
	if gap > 0 {
		if closed, tried := c.correctDuals(vanishes(c.Optimality), 0); tried && !closed {
			return c.reject("the rounding of the duals hides a gap of up to %.3[2]g, which no duals near them close", 0, gap)
		}
	}
	return !point || c.correctPoint()
}

// nearDualsClose reports whether duals within the tolerance of c.y close the gap that those leave. If not, the fault
// and the residuals stand.
func (c *Checker) nearDualsClose() bool {
	given, fault, residuals := slices.Clone(c.y), c.fault, c.Residuals
	closed, _ := c.correctDuals(c.Optimality, 1)
	for i, dual := range given {
		closed = closed && math.Abs(c.y[i]-dual) <= c.Optimality*atLeastOne(dual)
	}
	// Least squares may only have spread an error until it counts as vanishing.
	for j, value := range c.x {
		d, size := c.preciseReducedCost(j)
		closed = closed && (math.Abs(d) <= epsilon*atLeastOne(size) || value == c.m.columnBound(j, c.sense*d))
	}
	if !closed {
		c.fault, c.Residuals = fault, residuals
	}
	return closed
}

// correctDuals removes the reduced costs that are below a share of their terms, or of the least size, unless their
// columns rest on the bounds that they act on. It reports whether the gap then closes with nothing forgiven.
func (c *Checker) correctDuals(share, leastSize float64) (closed, tried bool) {
	low, chosen := make([]float64, c.rows), make([]bool, c.cols)
	for range correctionRounds {
		for j, value := range c.x {
			d, size := c.preciseReducedCost(j)
			chosen[j] = chosen[j] || size > 0 && math.Abs(d) <= share*max(size, leastSize) &&
				(c.isInside(j, value) || value != c.m.columnBound(j, c.sense*d))
		}
		rows := where(c.rows, func(i int) bool { return c.y[i] != 0 })
		cols := where(c.cols, func(j int) bool { return chosen[j] })
		if !affordable(len(rows), len(cols)) || c.stopped() {
			return false, c.stopped()
		}
		// Each equation is relative to its terms, and each unknown to its dual.
		shares, sides := zeros(len(cols), len(rows)), make([]float64, len(cols))
		for k, j := range cols {
			if d, size := c.preciseReducedCost(j); size > 0 {
				sides[k] = d / size
				c.visit(j, rows, func(at int, a float64) { shares.Data[k*shares.Stride+at] = a * c.y[rows[at]] / size })
			}
		}
		for k, step := range c.leastSquares(shares, sides) {
			i := rows[k]
			dual := Sum{c.y[i], low[i]}
			dual.Add(step, c.y[i])
			if c.y[i], low[i] = dual.split(); math.Abs(c.m.rowBound(i, c.sense*c.y[i])) == inf {
				c.y[i], low[i] = 0, 0
			}
		}
		c.compensatedSums(c.x, c.y)
		c.addSums(nil, low)
		if c.gapCloses(c.x, c.y) && c.forgivenGap == 0 {
			return true, true
		}
	}
	return false, true
}

// preciseReducedCost returns a reduced cost from compensated products, and its terms.
func (c *Checker) preciseReducedCost(j int) (d, size float64) {
	return c.m.Cost[j] - c.Product[j] - c.productLow[j], math.Abs(c.m.Cost[j]) + c.ColumnSize[j]
}

// correctPoint moves the inside columns until the rows with duals are on their bounds, and no other is violated.
func (c *Checker) correctPoint() bool {
	cols := where(c.cols, func(j int) bool { return c.isInside(j, c.x[j]) })
	targets, moves := slices.Repeat([]float64{inf}, c.rows), make([]float64, c.cols)
	for i, dual := range c.y {
		if dual != 0 {
			targets[i] = c.m.rowBound(i, c.sense*dual)
		}
	}
	var missed worst
	for range correctionRounds {
		rows := where(c.rows, func(i int) bool { return targets[i] < inf && c.RowSize[i] > 0 })
		if !affordable(len(rows), len(cols)) || c.stopped() {
			return !c.stopped() || c.reject("the correction of %[1]s was stopped", 0)
		}
		shares, sides, steps := zeros(len(rows), len(cols)), make([]float64, len(rows)), make([]float64, c.cols)
		for at, i := range rows {
			sides[at] = -c.beyond(i, targets[i]) / c.RowSize[i]
		}
		for k, j := range cols {
			c.visit(j, rows, func(at int, a float64) { shares.Data[at*shares.Stride+k] = a * c.x[j] / c.RowSize[rows[at]] })
		}
		for k, share := range c.leastSquares(shares, sides) {
			j := cols[k]
			lower, upper := c.m.columnBounds(j)
			move := min(max(moves[j]+share*c.x[j], lower-c.x[j]), upper-c.x[j])
			steps[j], moves[j] = move-moves[j], move
		}
		c.addSums(steps, nil)
		if missed = c.targetViolated(targets); missed.residual == 0 {
			break
		}
	}
	if missed.residual > 0 {
		return c.reject("%[1]s misses its bound by %.3[2]g, which is within the rounding of its terms, but no point near "+
			"this one meets it", c.cols+missed.at, missed.residual)
	}
	var change Sum
	for _, j := range cols {
		change.Add(c.m.Cost[j], moves[j])
	}
	return math.Abs(change.Value()) <= c.Optimality*atLeastOne(c.Objective) ||
		c.reject("the rows hold only up to rounding, and to meet them changes the objective by %.3[2]g", 0, change.Value())
}

// targetViolated makes a target of each bound that its row misses by more than is tolerated, and returns the worst.
func (c *Checker) targetViolated(targets []float64) (missed worst) {
	for i := range targets {
		violation, bound := c.violation(i)
		if tolerated, _ := c.allowance(i, bound, 1); !(violation <= tolerated) {
			targets[i] = bound
			missed.see(i, violation)
		}
	}
	return missed
}

// visit calls f for the entries of column j in the given rows, with the place of each among those.
func (c *Checker) visit(j int, rows []int, f func(at int, a float64)) {
	for i, a := range c.m.A.Col(j).All() {
		if at, found := slices.BinarySearch(rows, i); found {
			f(at, a)
		}
	}
}

// where returns the numbers below n that pass a test.
func where(n int, test func(int) bool) (list []int) {
	for k := range n {
		if test(k) {
			list = append(list, k)
		}
	}
	return list
}

func zeros(rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: memory.Make[float64](rows * cols)}
}
