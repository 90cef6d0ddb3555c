package driver

import (
	"context"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/extended"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// preciseMethod is one of the two of package extended.
type preciseMethod func(context.Context, *extended.Model, extended.Point, extended.Options) extended.Result

// insist goes on from a result in extended precision that has no proof, or one that tiny entries may overturn. It
// solves a small model exactly, and moves inwards a point that its own rounding makes infeasible. It returns what is
// true of the model, and whether the outcome has a proof of that.
func (s *solve) insist(m *extended.Model, from extended.Point, r extended.Result, proved bool) (extended.Result, bool) {
	if proved && !s.checker.Dusty {
		return r, true
	}
	method, work := extended.Solve, r.Work
	if exact := s.solveExtended(extended.SolveExactly, m, from, 0, exactWork); exact.Status.Answered() {
		method, work, r, proved = extended.SolveExactly, exactWork, exact, s.proveExtended(exact)
	}
	if proved || r.Status != model.Optimal && r.Status != model.Unbounded {
		return r, proved
	}
	leaning, cause := m.Leaning(r.Values), s.outcome.Failure
	if r.Status == model.Optimal {
		from = r.Point
	} else {
		leaning.Cost = make([]float64, len(m.Cost)) // any point serves a ray, and the first is the nearest
	}
	inside := s.solveExtended(method, leaning, from, noiseLevels[0], work)
	if inside.Status == model.Optimal {
		inside.Status, inside.Ray = r.Status, r.Ray
		proved = s.proveExtended(inside) && s.agree(s.outcome.Solution, r.Status, s.sense*r.Objective+s.problem.Offset)
	}
	if !proved {
		s.outcome.Failure = cause
	}
	return r, proved
}

// startingPoint returns the engine's basis, or that of the answer if there is no engine. It puts back the far bounds,
// and rests no variable on one.
func (s *solve) startingPoint() extended.Point {
	s.reimpose(func(farBound) bool { return true })
	m := s.model
	var states []State
	if s.engine != nil {
		states = s.fetch().States
	} else {
		states = s.states(&s.outcome.Solution.Basis)
	}
	from := extended.Point{Basic: make([]bool, len(states)), Values: make([]float64, len(states))}
	lower, upper := slices.Clone(m.Lower), slices.Clone(m.Upper)
	for _, b := range s.farBounds() {
		*b.bound(&Model{Lower: lower, Upper: upper}) = b.value * inf
	}
	for v, state := range states {
		switch from.Basic[v] = state == Basic; {
		case upper[v] < inf && (state == AtUpper || lower[v] == -inf):
			from.Values[v] = upper[v]
		case lower[v] > -inf:
			from.Values[v] = lower[v]
		}
	}
	return from
}

func (s *solve) extendedModel(costs []float64) *extended.Model {
	m := s.model
	return &extended.Model{A: m.A, RowScale: m.RowScale, ColScale: m.ColScale, Cost: costs, Lower: m.Lower, Upper: m.Upper}
}

func (s *solve) solveExtended(method preciseMethod, m *extended.Model, from extended.Point, noise float64,
	work int64,
) extended.Result {
	opts := extended.Options{
		Noise: noise, BoundUnit: min(s.boundUnit, 1), CostUnit: min(s.costUnit, 1), Work: work,
		Pivots: min(s.config.Iterations-s.outcome.Iterations, 1000+20*len(m.Cost)),
	}
	if trace := s.config.Trace; trace != nil {
		opts.Trace = func(entering, leaving int, step, score float64) {
			trace(Pivot{Entering: entering, Leaving: leaving, Step: step, Score: score})
		}
	}
	result := method(s.ctx, m, from, opts)
	s.outcome.Iterations += result.Pivots
	s.config.Log.Debug("extended precision", "noise", noise, "status", result.Status, "pivots", result.Pivots)
	return result
}

func (s *solve) proveExtended(r extended.Result) bool {
	point := Point{States: make([]State, len(r.Values)), Values: r.Values, Duals: r.Duals, Prices: r.Prices}
	for v, x := range r.Values {
		switch {
		case r.Basic[v]:
		case x == s.model.Lower[v]:
			point.States[v] = AtLower
		case x == s.model.Upper[v]:
			point.States[v] = AtUpper
		default:
			point.States[v] = AtZero
		}
	}
	switch r.Status {
	case model.Infeasible:
		return s.proveInfeasible(point)
	case model.Unbounded:
		return s.proveRay(point, r.Ray)
	}
	return s.prove(s.solution(model.Optimal, point))
}
