// Package rescue decides the few models that float64 fails at or leaves in doubt: in more precise arithmetic, or with
// rows widened within the tolerance.
package rescue

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/certify"
	"github.com/gpusimplex/gpusimplex/engine/internal/extended"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/scale"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// noiseLevels are tried in turn: what is below that fraction of its terms counts as zero. The first is as good as
// exact. The last ignores what may be the rounding of the model's data.
var noiseLevels = [...]float64{1e-27, 1e-21, 1e-14}

const (
	// exactWork is the work allowed in whole numbers, counted like Task.Work. It takes about half a second.
	exactWork = 1e8

	// costShift is how far a cost may be moved, relative to the terms of its reduced cost.
	costShift = 2e-14
)

// Task is a model to solve in extended precision.
type Task struct {
	*scale.Scaled
	Basis      *model.Basis // nil for the slack basis
	Verify     func(*model.Solution) certify.Verdict
	Optimality float64 // the user's tolerance
	Work       int64   // the most entries of the tableau to compute
	Iterations int
	Checking   bool // there is an answer already, so the first that is found will do, proved or not
	Trace      func(lp.Pivot)
}

// Unproved is the failure of a solve that found an answer which float64 cannot prove.
type Unproved struct {
	Status    model.Status // Optimal or Unbounded
	Objective float64
	Cause     error
}

func (u *Unproved) Error() string {
	return fmt.Sprintf("in extended precision %s, but float64 cannot prove it: %v", Claim(u.Status, u.Objective), u.Cause)
}

func (u *Unproved) Unwrap() error { return lp.NoProgress }

// Claim puts an answer in words.
func Claim(status model.Status, objective float64) string {
	if status == model.Optimal {
		return fmt.Sprintf("the optimum is %.12g", objective)
	}
	return "the model is " + string(status)
}

// Agree reports whether an answer has a status, and for Optimal an objective, as nearly as the tolerance asks.
func Agree(answer *model.Solution, status model.Status, objective, tolerance float64) bool {
	return answer.Status == status && (status != model.Optimal ||
		math.Abs(answer.Objective-objective) <= tolerance*max(1, math.Abs(objective)))
}

// search is one call of Solve.
type search struct {
	Task
	ctx     context.Context
	from    extended.Point
	pivots  int
	answer  model.Solution // the last that was checked
	verdict certify.Verdict
}

// Solve returns an answer that verifies, and the pivots that it took. Otherwise the error is an *Unproved or an
// lp.Failure, which is OverBudget if more work might help.
func Solve(ctx context.Context, task Task) (_ model.Solution, pivots int, _ error) {
	task.Densify()
	s := &search{Task: task, ctx: ctx, from: task.startingPoint()}
	var unproved *Unproved
	m, work := task.Model, task.Work
	for level, noise := range noiseLevels {
		result := s.solve(extended.Solve, &m, s.from, noise, work)
		proved := result.Status.Answered() && s.prove(result)
		if work = result.Work; level == 0 && work >= 0 && (!proved || s.verdict.TinyEntries) {
			result, proved = s.solveExactly(&m, result, proved)
		}
		if proved {
			return s.answer, s.pivots, nil
		}
		// To be infeasible by too little to prove is no answer: the tolerance allows that.
		if unproved == nil && (result.Status == model.Optimal || result.Status == model.Unbounded) {
			unproved = &Unproved{result.Status, s.Objective(result.Objective), s.verdict.Err}
			if result.Status == model.Unbounded {
				m.Cost = s.firmCosts(result.Prices)
			}
		}
		if work < 0 || unproved != nil && task.Checking {
			break
		}
	}
	var err error = lp.NoProgress
	switch {
	case ctx.Err() != nil:
		err = lp.Stopped(ctx)
	case unproved != nil:
		err = unproved
	case s.pivots >= task.Iterations:
		err = lp.IterationLimit
	case work < 0:
		err = lp.OverBudget
	}
	return model.Solution{}, s.pivots, err
}

// solveExactly goes on from a result that has no proof, or one that tiny entries may overturn. It solves a small model
// in whole numbers, looks for a point with smaller values, and moves inwards a point that its own rounding makes
// infeasible. It returns what is true of the model, and whether the last answer proves that.
func (s *search) solveExactly(m *lp.Model, r extended.Result, proved bool) (extended.Result, bool) {
	method, work := extended.Solve, r.Work
	if exact := s.solve(extended.SolveExactly, m, s.from, 0, exactWork); exact.Status.Answered() {
		method, work, r, proved = extended.SolveExactly, exactWork, exact, s.prove(exact)
	}
	if proved || r.Status != model.Optimal && r.Status != model.Unbounded {
		return r, proved
	}
	leaning, verdict, from := extended.Leaning(m, r.Values), s.verdict, s.from
	if r.Status == model.Optimal {
		from = r.Point
	} else {
		leaning.Cost = make([]float64, len(m.Cost)) // any point serves a ray, and the first is the nearest
	}
	if small := s.solve(method, extended.Shrinking(m, r), r.Point, noiseLevels[0], work); small.Status == model.Optimal {
		if small.Status, small.Ray, small.Duals, small.Prices = r.Status, r.Ray, r.Duals, r.Prices; s.prove(small) {
			return r, true
		}
	}
	if inside := s.solve(method, leaning, from, noiseLevels[0], work); inside.Status == model.Optimal {
		inside.Status, inside.Ray = r.Status, r.Ray
		proved = s.prove(inside) && Agree(&s.answer, r.Status, s.Objective(r.Objective), s.Optimality)
	}
	if !proved {
		s.verdict = verdict
	}
	return r, proved
}

// startingPoint rests each nonbasic variable where the basis has it. One with the state AtZero rests there even if it
// has bounds, as those are distant.
func (t *Task) startingPoint() extended.Point {
	states := t.SlackBasis()
	if t.Basis != nil {
		states = t.States(t.Basis)
	}
	from := extended.Point{Basic: make([]bool, len(states)), Values: make([]float64, len(states))}
	for v, state := range states {
		lower, upper := t.Lower[v], t.Upper[v]
		switch from.Basic[v] = state == lp.Basic; {
		case state == lp.AtZero:
		case !math.IsInf(upper, 0) && (state == lp.AtUpper || math.IsInf(lower, 0)):
			from.Values[v] = upper
		case !math.IsInf(lower, 0):
			from.Values[v] = lower
		}
	}
	return from
}

// method is one of the two of package extended.
type method func(context.Context, *lp.Model, extended.Point, extended.Options) extended.Result

func (s *search) solve(run method, m *lp.Model, from extended.Point, noise float64, work int64) extended.Result {
	opts := extended.Options{
		Noise: noise, BoundUnit: min(s.BoundUnit, 1), CostUnit: min(s.CostUnit, 1), Work: work,
		Pivots: min(s.Iterations-s.pivots, 1000+20*len(m.Cost)),
	}
	if s.Trace != nil {
		opts.Trace = func(entering, leaving int, step, score float64) {
			s.Trace(lp.Pivot{Entering: entering, Leaving: leaving, Step: step, Score: score})
		}
	}
	result := run(s.ctx, m, from, opts)
	s.pivots += result.Pivots
	return result
}

// prove rounds a result to float64, and reports whether it verifies.
func (s *search) prove(r extended.Result) bool {
	point := lp.Point{States: make([]lp.State, len(r.Values)), Values: r.Values, Duals: r.Duals, Prices: r.Prices}
	for v, x := range r.Values {
		switch {
		case r.Basic[v]:
		case x == s.Lower[v]:
			point.States[v] = lp.AtLower
		case x == s.Upper[v]:
			point.States[v] = lp.AtUpper
		default:
			point.States[v] = lp.AtZero
		}
	}
	for s.answer = range s.Answers(r.Status, point, r.Ray) {
		if s.verdict = s.Verify(&s.answer); s.verdict.Err == nil {
			return true
		}
	}
	return false
}

// firmCosts returns the costs, moved away from the missing bounds by less than the verifier counts as zero.
// That removes the rays that the rounding of the costs opened.
func (s *search) firmCosts(prices []float64) []float64 {
	costs := slices.Clone(s.Cost)
	meanPrice := floats.Norm(prices, 1) / float64(len(prices))
	for j := range costs {
		terms := meanPrice
		if j < s.A.Cols {
			terms = math.Abs(costs[j])
			for i, a := range s.A.Col(j) {
				terms += math.Abs(a * s.RowScale[i] * s.ColScale[j] * prices[i])
			}
		}
		if math.IsInf(s.Upper[j], 0) {
			costs[j] += costShift * terms
		}
		if math.IsInf(s.Lower[j], 0) {
			costs[j] -= costShift * terms
		}
	}
	return costs
}
