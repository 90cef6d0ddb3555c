package cpu

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

var infinity = math.Inf(1)

// SetBounds implements driver.Engine.
func (e *Engine) SetBounds(which driver.Bounds) {
	if which == driver.ModelBounds && e.placed && e.restoreFewBounds() {
		return
	}
	copy(e.lower, e.model.Lower)
	copy(e.upper, e.model.Upper)
	switch which {
	case driver.BoxBounds:
		for v := range e.lower {
			e.lower[v], e.upper[v] = unitIfInfinite(e.lower[v]), unitIfInfinite(e.upper[v])
		}
	case driver.RayBounds:
		clear(e.lower)
		clear(e.upper)
		v := e.cols.variable[e.chosen.at]
		e.lower[v], e.upper[v] = e.chosen.sign, e.chosen.sign
	}
	e.placeAll()
}

// restoreFewBounds gives the variables their bounds in the model, if few have others, and reports whether it did.
func (e *Engine) restoreFewBounds() bool {
	const few = 8 // searches for a variable's position, which cost as much as to place all
	changed := differences(differences(make([]int32, 0, few+1), e.lower, e.model.Lower), e.upper, e.model.Upper)
	if len(changed) > few {
		return false
	}
	for _, v := range changed {
		if e.lower[v], e.upper[v], e.rows.refined = e.model.Lower[v], e.model.Upper[v], 0; e.states[v] == lp.Basic {
			e.placeRow(slices.Index(e.rows.variable, v))
		} else {
			e.placeColumn(slices.Index(e.cols.variable, v))
		}
	}
	return true
}

// differences appends the places at which two vectors differ, as far as the list has room.
func differences(list []int32, a, b []float64) []int32 {
	b = b[:len(a)]
	for k, x := range a {
		if x != b[k] {
			if len(list) == cap(list) {
				break
			}
			list = append(list, int32(k))
		}
	}
	return list
}

func unitIfInfinite(bound float64) float64 {
	if number.Finite(bound) {
		return 0
	}
	return math.Copysign(1, bound)
}

// SetCosts implements driver.Engine.
func (e *Engine) SetCosts(which driver.Costs) {
	if which == driver.ModelCosts && slices.Equal(e.cost, e.model.Cost) {
		return
	}
	clear(e.cost)
	switch e.cols.refined = 0; which {
	case driver.ModelCosts:
		copy(e.cost, e.model.Cost)
	case driver.FarkasCosts:
		e.cost[e.rows.variable[e.chosen.at]] = -e.chosen.sign
	case driver.ViolationCosts:
		for i, v := range e.rows.variable {
			if e.rows.Violation(i) <= e.settings.Feasibility {
				continue
			}
			if e.rows.Value[i] < e.lower[v] {
				e.cost[v], e.lower[v], e.upper[v] = -1, -infinity, e.lower[v]
			} else {
				e.cost[v], e.lower[v], e.upper[v] = 1, e.upper[v], infinity
			}
			e.placeRow(i)
		}
	}
}

func (e *Engine) placeAll() {
	e.rows.refined, e.placed = 0, !e.stale
	for i := range e.rows.variable {
		e.placeRow(i)
	}
	for j := range e.cols.variable {
		e.placeColumn(j)
	}
}

// placeRow gives row i the bounds of its variable.
func (e *Engine) placeRow(i int) {
	v := e.rows.variable[i]
	e.rows.Lower[i], e.rows.Upper[i] = e.lower[v], e.upper[v]
}

// placeColumn rests column j's variable on a bound that it has, and gives its reduced cost the matching interval.
func (e *Engine) placeColumn(j int) {
	v := e.cols.variable[j]
	state, lower, upper := lp.AtZero, 0.0, 0.0
	if hasLower := number.Finite(e.lower[v]); number.Finite(e.upper[v]) && (e.states[v] == lp.AtUpper || !hasLower) {
		state, lower = lp.AtUpper, -infinity
	} else if hasLower {
		state, upper = lp.AtLower, infinity
	}
	if e.lower[v] == e.upper[v] {
		lower, upper = -infinity, infinity
	}
	e.states[v], e.cols.Lower[j], e.cols.Upper[j] = state, lower, upper
}

// resting returns the value of a nonbasic variable.
func (e *Engine) resting(v int32) float64 {
	switch e.states[v] {
	case lp.AtLower:
		return e.lower[v]
	case lp.AtUpper:
		return e.upper[v]
	}
	return 0
}

// span returns the distance between the bounds of column j's variable.
func (e *Engine) span(j int) float64 {
	v := e.cols.variable[j]
	return e.upper[v] - e.lower[v]
}

// flip moves column j's boxed variable to its other bound, and returns the change in its value.
func (e *Engine) flip(j int) float64 {
	v := e.cols.variable[j]
	before := e.resting(v)
	e.rows.refined = 0
	e.states[v] = lp.AtLower + lp.AtUpper - e.states[v]
	e.placeColumn(j)
	return e.resting(v) - before
}

// Flip implements driver.Engine.
func (e *Engine) Flip() {
	for j := range e.cols.variable {
		if e.cols.Violation(j) > e.settings.Optimality && number.Finite(e.span(j)) {
			e.flip(j)
		}
	}
}

// Shift implements driver.Engine.
func (e *Engine) Shift(method lp.Method, p driver.Perturbation) {
	room := func(v int32, size float64) float64 {
		return (p.Absolute + p.Relative*math.Abs(size)) * driver.Jitter(p.Seed, int(v))
	}
	if method == lp.Primal {
		for i, v := range e.rows.variable {
			// A fixed variable leaves at the first chance and never returns, so it cannot cycle.
			if x := e.rows.Value[i]; e.rows.Violation(i) > e.settings.Feasibility || p.All && e.lower[v] < e.upper[v] {
				e.lower[v], e.upper[v] = min(e.lower[v], x-room(v, x)), max(e.upper[v], x+room(v, x))
				e.placeRow(i)
			}
		}
		return
	}
	for j, v := range e.cols.variable {
		if e.cols.Violation(j) > e.settings.Optimality || p.All && e.lower[v] < e.upper[v] {
			d := min(max(e.cols.Value[j], e.cols.Lower[j]), e.cols.Upper[j])
			d += room(v, e.model.Cost[v]) * (unitIfInfinite(e.cols.Lower[j]) + unitIfInfinite(e.cols.Upper[j]))
			e.cost[v] += d - e.cols.Value[j]
			e.cols.Value[j] = d
		}
	}
}
