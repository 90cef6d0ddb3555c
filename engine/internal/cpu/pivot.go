package cpu

import (
	"math"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// choice is what pricing chose: a position whose value lies below its interval (sign 1) or above it (sign -1).
type choice struct {
	at    int
	sign  float64
	score float64
}

// Run implements driver.Engine.
func (e *Engine) Run() (driver.Report, error) {
	e.report = driver.Report{Trace: e.trace[:0]}
	primals, duals := min(e.rows.refined, 1), min(e.cols.refined, 1)
	for e.report.Stop == driver.Running && e.report.Pivots < e.window && !e.stopped() {
		e.report.Stop = e.iterate()
	}
	if e.fold(); e.report.Pivots > 0 {
		e.rows.refined, e.cols.refined, e.rows.pivoted, e.cols.pivoted = primals, duals, true, true
	}
	if e.pricer != nil {
		return e.report, e.pricer.Err()
	}
	return e.report, nil
}

// iterate makes one iteration of either method: price, take the edge, test the ratios, and pivot. The edge is the pivot
// column for the primal method, and the pivot row for the dual.
func (e *Engine) iterate() driver.Stop {
	c, found := e.price()
	if !found {
		return driver.Done
	}
	e.chosen = c
	edge := e.line(e.limited, c.at)
	if e.settings.Inverse && e.overrated(c.at) {
		return driver.Running
	}
	l := e.ratioTest(c, edge)
	switch {
	case l.at < 0 && !l.flip:
		e.report.Violation = e.priced.Violation(c.at)
		return driver.Blocked
	case e.settings.Budget <= 0:
		return driver.Spent
	case l.flip:
		e.flipEntering(c.at, edge)
		return driver.Running
	}
	if e.settings.Method == lp.Primal {
		row := e.line(&e.cols, l.at)
		return e.pivot(l.at, c.at, edge, row, c.sign*edge[l.at] > 0, l)
	}
	column := e.line(&e.rows, l.at)
	return e.pivot(c.at, l.at, column, edge, c.sign > 0, l)
}

// line returns the line of Y that runs along a side, at a position on the other.
func (e *Engine) line(along *side, at int) []float64 { return e.y.Line(along.name, at) }

// flipEntering moves the entering variable to its other bound.
func (e *Engine) flipEntering(q int, column []float64) {
	step := e.flip(q)
	simd.Subtract(e.rows.Value, column, step)
	e.count(e.cols.variable[q], e.cols.variable[q], step)
}

// pivot exchanges the variables of row r and column q. The one that leaves goes to its lower bound or its upper.
func (e *Engine) pivot(r, q int, column, row []float64, toLower bool, l limit) driver.Stop {
	p := column[r]
	drift := math.Abs(e.rows.probe[r]+simd.Dot(e.cols.probe, row)) + math.Abs(row[q]-p)
	if drift > e.settings.Drift*math.Abs(p) || p == 0 || row[q] == 0 {
		return driver.Drifted
	}
	if l.degenerate {
		e.report.Degenerate++
	}
	slope := e.rows.Violation(r)
	e.flipPassed(l.passed)
	entering, leaving := e.cols.variable[q], e.rows.variable[r]
	e.absorb(r, q, toLower, p)
	bound, state := e.upper[leaving], lp.AtUpper
	if toLower {
		bound, state = e.lower[leaving], lp.AtLower
	}

	step, dualStep := (e.rows.Value[r]-bound)/p, e.cols.Value[q]/p
	simd.Subtract(e.rows.Value, column, step)
	simd.Subtract(e.cols.Value, row, dualStep)
	e.rows.Value[r], e.cols.Value[q] = e.resting(entering)+step, -dualStep
	e.states[entering], e.states[leaving] = lp.Basic, state
	if e.settings.Phase1 && e.cost[leaving] != 0 {
		e.endViolation(leaving, q, bound)
	}

	e.exchangeWeighted(r, q, column, row)
	e.placeRow(r)
	e.placeColumn(q)
	if e.settings.Method == lp.Dual {
		step = dualStep
	}
	e.count(entering, leaving, step)
	if e.settings.Trace && e.settings.Method == lp.Dual {
		e.traceFlips(slope, l.passed)
	}
	if e.stale = e.revised != nil && !e.revised.Sound(); e.stale {
		return driver.Lost
	}
	return driver.Running
}

// absorb keeps the step from going backwards. If the limiting value already lies beyond its interval, as Harris's test
// allows, the leaving variable's bound or the entering one's cost is shifted to meet it.
func (e *Engine) absorb(r, q int, toLower bool, p float64) {
	if e.settings.Method == lp.Dual {
		if d := e.cols.Value[q]; d != 0 && (d*p > 0) == toLower {
			e.cost[e.cols.variable[q]] -= d
			e.cols.Value[q] = 0
		}
		return
	}
	v, x := e.rows.variable[r], e.rows.Value[r]
	switch beyond := toLower && x < e.lower[v] || !toLower && x > e.upper[v]; {
	case !beyond:
	case e.lower[v] == e.upper[v]:
		e.lower[v], e.upper[v] = x, x
	case toLower:
		e.lower[v] = x
	default:
		e.upper[v] = x
	}
}

// endViolation returns a variable of phase 1, now nonbasic at column q, to the inside of the bound that it reached.
func (e *Engine) endViolation(v int32, q int, bound float64) {
	span := e.model.Upper[v] - e.model.Lower[v]
	if e.cost[v] < 0 {
		e.states[v], e.lower[v], e.upper[v] = lp.AtLower, bound, bound+span
	} else {
		e.states[v], e.lower[v], e.upper[v] = lp.AtUpper, bound-span, bound
	}
	e.cols.Value[q] -= e.cost[v]
	e.cost[v] = 0
}

// exchange swaps the variables of row r and column q, and returns the pivot's factor along the priced side.
func (e *Engine) exchange(r, q int) []float64 {
	v := e.y.Exchange(r, q, e.priced.name)
	e.positions.swap(r, q)
	e.rows.probe[r], e.cols.probe[q] = e.cols.probe[q], e.rows.probe[r]
	return v
}

func (e *Engine) count(entering, leaving int32, step float64) {
	e.report.Pivots++
	e.settings.Budget--
	e.order.Advance(int(entering))
	if e.settings.Trace {
		pivot := lp.Pivot{Entering: int(entering), Leaving: int(leaving), Step: math.Abs(step), Score: e.chosen.score}
		e.report.Trace = append(e.report.Trace, pivot)
	}
}

// traceFlips adds the long step's slope and flips to the last pivot of the trace.
func (e *Engine) traceFlips(slope float64, passed []int32) {
	pivot := &e.report.Trace[len(e.report.Trace)-1]
	pivot.Slope, pivot.Flips = slope, len(passed)
	for _, j := range passed {
		pivot.FlipSum += int(e.cols.variable[j])
		pivot.FlipGain += math.Abs(e.cols.Value[j]) * e.span(int(j))
	}
}

// fold takes the delayed terms into Y and the Gram matrix.
func (e *Engine) fold() {
	if !e.settings.Gram {
		e.y.Fold()
		return
	}
	v := e.stored.terms(e.priced.name)
	if e.y.Fold(); !e.stopped() {
		started := time.Now()
		e.gram.fold(v)
		e.pricing.total += time.Since(started)
	}
}
