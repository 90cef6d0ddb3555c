// Package parametric follows the optimum of a model as its costs, or its rows' bounds, move along a line.
//
// At a breakpoint it solves for the direction in which the optimum goes on. That is itself a linear program on the same
// matrix. For moving bounds it has the model's costs, and only the bounds that are active, at their rates of change.
// For moving costs it has their rates as its costs, and holds each variable with a reduced cost where it is. The driver
// solves it from the last basis, as a rule in one pivot, so every engine can follow a path, and degeneracy is no
// special case. The piece then lasts until another bound becomes active, or another reduced cost reaches zero.
package parametric

import (
	"context"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/scale"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Direction is the rates at which the data move. A nil slice does not move, and nor does a bound that is missing.
type Direction struct {
	Cost               []float64 // one for each column
	RowLower, RowUpper []float64 // one for each row
}

// Cancelled is the fraction of its terms at which a cost or a reduced cost has reached zero. The rounding that is left
// would need a bound in the proof, which a free column lacks.
const Cancelled = 1e-14

// Tracer follows a path in scaled units. It owns the costs and bounds of the model that its driver has loaded.
type Tracer struct {
	T float64 // where it stands

	scaled *scale.Scaled
	driver *driver.Driver
	config driver.Config
	sense  float64
	byCost bool

	// By variable: the data at zero, their rates, and the tolerance within which a bound is active or a reduced cost zero.
	cost, lower, upper, costRate, lowerRate, upperRate []float64
	tolerance                                          float64

	// The optimum at T. Of its values and its reduced costs, one moves at the rates, and the other jumps at breakpoints.
	values, duals, rates []float64
	states               []lp.State
	fresh                int // pieces since the engine computed its values from A
	changed              []int
}

// New returns a tracer for the model as it is loaded, at zero. Place must follow.
func New(scaled *scale.Scaled, d *driver.Driver, config driver.Config, maximize bool, direction Direction) *Tracer {
	count := len(scaled.Cost)
	t := &Tracer{
		scaled: scaled, driver: d, config: config, sense: 1, byCost: direction.Cost != nil,
		cost: slices.Clone(scaled.Cost), lower: slices.Clone(scaled.Lower), upper: slices.Clone(scaled.Upper),
		costRate: make([]float64, count), lowerRate: make([]float64, count), upperRate: make([]float64, count),
		values: make([]float64, count), duals: make([]float64, count),
	}
	if maximize {
		t.sense = -1
	}
	for j, rate := range direction.Cost {
		t.costRate[j] = t.sense * rate * scaled.ColScale[j]
	}
	for i, rate := range direction.RowLower {
		t.upperRate[scaled.A.Cols+i] = -rate * scaled.RowScale[i]
	}
	for i, rate := range direction.RowUpper {
		t.lowerRate[scaled.A.Cols+i] = -rate * scaled.RowScale[i]
	}
	if t.byCost {
		t.config.Method, t.tolerance = lp.Primal, config.Tolerances.Optimality*scaled.CostUnit
		scaled.CostUnit = scale.Typical(t.costRate)
		copy(scaled.Cost, t.costRate)
		for v := range count {
			t.changed = append(t.changed, v)
		}
		d.Amend(t.changed)
	} else {
		t.config.Method, t.tolerance = lp.Dual, config.Tolerances.Feasibility*scaled.BoundUnit
		scaled.BoundUnit = scale.Typical(t.lowerRate, t.upperRate)
	}
	return t
}

// Place puts the tracer on an optimal solution of the model at some point of the path.
func (t *Tracer) Place(at float64, s *model.Solution) error {
	m := t.scaled
	t.T, t.states, t.fresh = at, m.States(&s.Basis), 0
	for j, x := range s.X {
		t.values[j], t.duals[j] = x/m.ColScale[j], t.sense*s.ReducedCosts[j]*m.ColScale[j]
	}
	for i, activity := range s.Activities {
		t.values[m.A.Cols+i], t.duals[m.A.Cols+i] = -activity*m.RowScale[i], -t.sense*s.Duals[i]/m.RowScale[i]
	}
	_, err := t.driver.SetBasis(t.states)
	return err
}

// Turn finds the direction in which the optimum goes on from T. The status is Optimal, or else what the model becomes.
func (t *Tracer) Turn(ctx context.Context, iterations int) (_ model.Status, pivots int, err error) {
	const mostResumed = 64 // pieces, after which the errors of the updates are removed
	if !t.pose() {
		return model.Infeasible, 0, nil
	}
	t.driver.Amend(t.changed)
	solve := t.driver.Resume
	if t.fresh%mostResumed == 0 {
		solve = t.driver.Solve
	}
	t.fresh, t.config.Iterations = t.fresh+1, iterations
	c, err := solve(ctx, t.config)
	if err == nil && t.byCost && t.restoreBounds(&c) {
		status, more, err := t.Turn(ctx, iterations-c.Iterations)
		return status, c.Iterations + more, err
	}
	if c.Status == model.Optimal {
		if t.states = c.States; t.byCost {
			memory.Floats.Give(&t.values, &t.rates, &c.Prices)
			t.values, t.rates = c.Values, c.Duals
		} else {
			memory.Floats.Give(&t.duals, &t.rates, &c.Prices)
			t.duals, t.rates = c.Duals, c.Values
		}
	}
	return c.Status, c.Iterations, err
}

// restoreBounds gives back their distant bounds to the variables that a candidate's point or ray takes beyond them, and
// reports whether there are any.
func (t *Tracer) restoreBounds(c *driver.Candidate) (crossed bool) {
	for v, state := range t.states {
		x := c.Values[v]
		if c.Status == model.Unbounded && c.Ray[v] != 0 {
			x = c.Ray[v] * math.Inf(1)
		}
		if state == lp.AtZero && (x < t.lower[v] || x > t.upper[v]) {
			t.states[v], t.fresh, crossed = lp.AtLower, 0, true
		}
	}
	return crossed
}

// pose gives the model the bounds of the problem of directions. It reports false if they cross.
func (t *Tracer) pose() bool {
	if t.changed = t.changed[:0]; t.byCost {
		t.holdPriced()
		return true
	}
	return t.keepActive()
}

// holdPriced fixes each variable that has a reduced cost.
func (t *Tracer) holdPriced() {
	for v, x := range t.values {
		lower, upper := t.lower[v], t.upper[v]
		if state := t.states[v]; state != lp.Basic && math.Abs(t.duals[v]) > t.tolerance {
			lower, upper = x, x
		} else if state == lp.AtZero { // any bounds that it has are distant
			lower, upper = math.Inf(-1), math.Inf(1)
		}
		if m := t.scaled; lower != m.Lower[v] || upper != m.Upper[v] {
			m.Lower[v], m.Upper[v], t.changed = lower, upper, append(t.changed, v)
		}
	}
}

// keepActive gives the active bounds their rates, and drops the others.
func (t *Tracer) keepActive() bool {
	count, inf, at, tolerance := len(t.values), math.Inf(1), t.T, t.tolerance
	lowers, uppers, lowerRates, upperRates := t.lower[:count], t.upper[:count], t.lowerRate[:count], t.upperRate[:count]
	states, posedLower, posedUpper := t.states[:count], t.scaled.Lower[:count], t.scaled.Upper[:count]
	for v, x := range t.values {
		lower, upper, state := lowerRates[v], upperRates[v], states[v]
		if below := x - lowers[v] - at*lower; below > tolerance && (state != lp.AtLower || below == inf) {
			lower = -inf
		}
		if above := uppers[v] + at*upper - x; above > tolerance && (state != lp.AtUpper || above == inf) {
			upper = inf
		}
		if lower > upper {
			return false
		}
		if lower != posedLower[v] || upper != posedUpper[v] {
			if state != lp.Basic && lower > -inf && upper < inf {
				t.fresh = 0 // it may have to flip
			}
			posedLower[v], posedUpper[v], t.changed = lower, upper, append(t.changed, v)
		}
	}
	return true
}

// Advance moves along the direction to the next breakpoint, or to the end if that comes first.
func (t *Tracer) Advance(end float64) {
	step, moving := end-t.T, t.values
	limit := func(room, rate float64) {
		const rounding = 0x1p-10 // of the tolerance: a breakpoint that near to the end is the end
		if room < step*rate && room > t.tolerance && (end-t.T)*rate-room > rounding*t.tolerance {
			step = room / rate
		}
	}
	if t.byCost {
		moving = t.duals
		for v, rate := range t.rates {
			if z := t.duals[v]; z*rate < 0 && t.lower[v] < t.upper[v] {
				limit(math.Abs(z), math.Abs(rate))
			}
		}
	} else {
		count, at := len(t.rates), t.T
		values, lower, upper := t.values[:count], t.lower[:count], t.upper[:count]
		lowerRate, upperRate := t.lowerRate[:count], t.upperRate[:count]
		for v, rate := range t.rates {
			limit(values[v]-lower[v]-at*lowerRate[v], lowerRate[v]-rate)
			limit(upper[v]+at*upperRate[v]-values[v], rate-upperRate[v])
		}
	}
	simd.Subtract(moving, t.rates, -step)
	if step == end-t.T {
		t.T = end
	} else {
		t.T = max(t.T+step, math.Nextafter(t.T, end))
	}
	if t.byCost {
		for v, state := range t.states {
			if state == lp.Basic || math.Abs(t.duals[v]) <= Cancelled*math.Abs(step*t.rates[v]) {
				t.duals[v] = 0
			}
		}
	}
}

// Point writes the optimum in the user's units. Adding zero turns -0 into 0.
func (t *Tracer) Point(x, duals []float64) {
	m, tolerance := t.scaled, t.tolerance
	values, lower, upper := t.values[:len(x)], t.lower[:len(x)], t.upper[:len(x)]
	states, factors := t.states[:len(x)], m.ColScale[:len(x)]
	for j, value := range values {
		if value < lower[j] || value-lower[j] <= tolerance && states[j] == lp.AtLower {
			value = lower[j]
		} else if value > upper[j] || upper[j]-value <= tolerance && states[j] == lp.AtUpper {
			value = upper[j]
		}
		x[j] = value*factors[j] + 0
	}
	rates, factors, sense := t.duals[m.A.Cols:][:len(duals)], m.RowScale[:len(duals)], t.sense
	for i, rate := range rates {
		duals[i] = 0 - sense*rate*factors[i]
	}
}

// Basis returns the basis of the last piece.
func (t *Tracer) Basis() *model.Basis {
	return new(t.scaled.Basis(lp.Point{States: t.states, Duals: t.duals}))
}
