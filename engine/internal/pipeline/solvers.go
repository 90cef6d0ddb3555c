package pipeline

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/certify"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/rescue"
	"github.com/gpusimplex/gpusimplex/engine/internal/scale"
	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/reference"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// solver returns what solves the cores of a plan.
func (r *run) solver(p plan.Plan) lp.CoreSolver {
	solve := r.pivot
	switch p.Engine {
	case plan.Small:
		solve = r.solveSmall
	case plan.Reference:
		solve = r.solveByReference
	case plan.Extended:
		solve = r.solveExtended
	case plan.OwnPlans:
		solve = r.solveBlocks
	}
	return func(core *lp.Core) (model.Solution, error) {
		if err := lp.Stopped(r.ctx); err != nil {
			return model.Solution{}, err
		}
		var solution model.Solution
		err := func() (err error) {
			defer memory.Recover(&err)
			solution, err = solve(p, core)
			return err
		}()
		if _, refused := errors.AsType[*memory.TooLargeError](err); refused {
			err = errors.Join(err, r.release())
		}
		return solution, r.blameCard(p, typed(err))
	}
}

// pivot scales a core, finds its first basis, and has the driver solve it.
func (r *run) pivot(p plan.Plan, core *lp.Core) (model.Solution, error) {
	cost, budget := p.Cost(core)
	if r.attempt.spent += cost.Setup; r.attempt.spent > budget {
		return model.Solution{}, lp.OverBudget
	}
	if err := r.load(p, core); err != nil {
		return model.Solution{}, err
	}
	m := &r.machine
	r.attempt.spread, r.attempt.core = m.scaled.Spread(), core
	started, err := r.start(p, core)
	if err != nil {
		return model.Solution{}, err
	}
	config := r.config(p, core)
	if config.Started = started; !math.IsInf(budget, 0) {
		config.Budget = 1 + int(min((budget-r.attempt.spent)/cost.Pivot, math.MaxInt32-1))
	}
	candidate, err := m.driver.Solve(r.ctx, config)
	r.attempt.pivots += candidate.Iterations
	r.attempt.spent += cost.Pivot * float64(candidate.Iterations)
	r.count(candidate.Iterations, candidate.Method, candidate.Rule)
	if errors.Is(err, lp.BadStart) {
		r.result.Guess = nil
	}
	if candidate.States == nil || errors.Is(err, lp.BadStart) {
		return model.Solution{}, err
	}
	if r.attempt.primal, r.attempt.dual = candidate.Primal, candidate.Dual; core.Dual {
		r.attempt.primal, r.attempt.dual = candidate.Dual, candidate.Primal
	}
	if err != nil {
		return m.scaled.Solution(lp.StatusOf(err), candidate.Point), err
	}
	return r.cleanest(p, core, &candidate), nil
}

// cleanest returns a candidate as a solution of its core. Of the ways to clean a certificate it takes the first that
// holds there. That of a working set only leads to the next.
func (r *run) cleanest(p plan.Plan, core *lp.Core, c *driver.Candidate) (first model.Solution) {
	var whole *model.Problem
	for answer := range r.machine.scaled.Answers(c.Status, c.Point, c.Ray) {
		if c.Status == model.Optimal || p.Form != plan.Original && p.Form != plan.Presolved && !p.Retry {
			return answer
		}
		if whole == nil {
			first, whole = answer, core.Whole()
		}
		if r.verifier.Check(r.ctx, whole, &answer).Err == nil {
			return answer
		}
	}
	return first
}

func (r *run) config(p plan.Plan, core *lp.Core) driver.Config {
	o, spent := &r.opts, r.result.Iterations
	config := driver.Config{
		Method: o.Method, Rule: o.Rule, Segment: o.Segment, Tolerances: p.Tolerances, Iterations: o.Iterations - spent,
		Retry: p.Retry, WorkingSet: p.Form == plan.WorkingSets, Trace: o.Pivot, Log: o.Log,
	}
	if t := &config.Tolerances; core.Dual {
		t.Feasibility, t.Optimality = t.Optimality, t.Feasibility
	}
	if scaled := r.machine.scaled; o.Progress != nil {
		config.Due = r.reportIsDue
		config.Progress = func(iterations int, objective, infeasibility float64) {
			r.report(spent+iterations, core.Objective(scaled.Objective(objective)), infeasibility)
		}
	}
	return config
}

const reportInterval = 100 * time.Millisecond

func (r *run) reportIsDue() bool {
	return r.opts.Progress != nil && time.Since(r.reported) >= reportInterval
}

func (r *run) report(iterations int, objective, infeasibility float64) {
	defer func() { r.reported = time.Now() }()
	r.opts.Progress(lp.Progress{
		Iterations: iterations, Objective: objective, Infeasibility: infeasibility, Elapsed: time.Since(r.started),
	})
}

// count adds the pivots of a core. The method and the rule are those of the core with the most, or thereabouts.
func (r *run) count(iterations int, method lp.Method, rule lp.Rule) {
	if result := r.result; method != lp.AnyMethod && (result.Rule == lp.AnyRule || iterations > result.Iterations) {
		result.Method, result.Rule = method, rule
	}
	r.result.Iterations += iterations
}

func (r *run) solveSmall(p plan.Plan, core *lp.Core) (model.Solution, error) {
	one := stack.SolveOne(r.ctx, core.Whole(), r.opts.tolerances())
	if one == nil || one.Iterations > r.opts.Iterations {
		return model.Solution{}, lp.Declined
	}
	cost, _ := p.Cost(core)
	r.attempt.spent += cost.Setup + cost.Pivot*float64(one.Iterations)
	r.count(one.Iterations, one.Method, lp.SteepestEdge)
	return one.Solution, nil
}

func (r *run) solveByReference(_ plan.Plan, core *lp.Core) (model.Solution, error) {
	o, result := &r.opts, r.result
	result.Method, result.Rule = lp.Primal, o.Rule
	solution, err := reference.Solve(r.ctx, core.Whole(), reference.Options{
		Rule: lp.RuleNames[o.Rule], SegmentSize: o.Segment, IterationLimit: o.Iterations,
		Observe: func(it reference.Iteration) {
			result.Iterations++
			result.PricingTime += it.PricingTime
			if o.Pivot != nil {
				o.Pivot(lp.Pivot{Entering: it.Entering, Leaving: it.Leaving, Step: it.Step, Score: it.Score})
			}
			if r.reportIsDue() {
				r.report(result.Iterations, it.Objective, it.Infeasibility)
			}
		},
	})
	switch {
	case err != nil:
		return model.Solution{}, err
	case solution.Status == model.IterationLimit:
		err = lp.IterationLimit
	case solution.Status == model.NumericalError:
		err = lp.NoProgress
	case !solution.Status.Answered():
		err = lp.Stopped(r.ctx)
	}
	return *solution, err
}

// solveExtended verifies on the user's model if that is the core, and otherwise on the core.
func (r *run) solveExtended(p plan.Plan, core *lp.Core) (model.Solution, error) {
	o := &r.opts
	task := rescue.Task{
		Scaled: scale.New(core, scale.Options{Off: p.Unscaled, Threads: o.Threads}), Basis: core.Basis, Verify: r.check,
		Optimality: o.Optimality, Work: p.Work, Iterations: o.Iterations - r.result.Iterations,
		Checking: r.standing != nil, Trace: o.Pivot,
	}
	if p.Form != plan.Original {
		whole := core.Whole()
		task.Verify = func(s *model.Solution) certify.Verdict { return r.verifier.Check(r.ctx, whole, s) }
	}
	if o.Engine == plan.Reference {
		task.Trace = nil
	}
	solution, pivots, err := rescue.Solve(r.ctx, task)
	if o.Engine != plan.Reference {
		r.result.Iterations += pivots
	}
	if unproved, ok := errors.AsType[*rescue.Unproved](err); ok {
		if unproved.Objective = core.Objective(unproved.Objective); core.Dual && unproved.Status != model.Optimal {
			err = lp.NoProgress // a ray of the dual says nothing of the optimum
		}
	} else if errors.Is(err, lp.OverBudget) {
		err = lp.NoProgress
	}
	return solution, err
}

// typed makes a refusal of memory the failure that another plan can answer.
func typed(err error) error {
	if _, refused := errors.AsType[*memory.TooLargeError](err); refused {
		return fmt.Errorf("%w%.0w", err, lp.TooLarge)
	}
	return err
}
