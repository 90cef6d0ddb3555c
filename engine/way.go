package engine

import (
	"cmp"
	"context"
	"iter"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
)

// run is the way of a model: validate, presolve, scale, guess, iterate, postsolve, verify.
func (s *Solver) run(ctx context.Context, result *Result) error {
	if err := s.validate(); err != nil {
		return err
	}
	if done, err := s.runWithoutDriver(ctx, result); done {
		return err
	}
	for next := (&attempt{}); next != nil; {
		last := &driver.Outcome{}
		form := s.presolve(ctx, *next, result)
		for core := range form.cores(ctx) {
			d, err := form.scale(ctx, core, result)
			if err != nil {
				return err
			}
			simplex := d.Begin(ctx)
			simplex.Guess()
			outcome, err := simplex.Iterate()
			if err != nil {
				return err
			}
			core.Solution, last = &outcome.Solution, &outcome
			result.add(&outcome)
		}
		if err := form.postsolve(result); err != nil {
			return err
		}
		next = form.verify(ctx, last, result)
	}
	s.account(result)
	return nil
}

// form is the problem as the engine gets it: reduced, or as it is.
type form interface {
	// cores yields the dense problems to solve. Each must have its Solution before the next.
	cores(ctx context.Context) iter.Seq[*presolve.Task]

	// scale returns a driver that has scaled a core and loaded it into the engine, with its starting basis.
	scale(ctx context.Context, core *presolve.Task, result *Result) (*driver.Driver, error)

	// postsolve gives the result the problem's own solution.
	postsolve(result *Result) error

	// verify checks that on the problem itself. It returns what to try next, or nil if the result stands.
	verify(ctx context.Context, last *driver.Outcome, result *Result) *attempt
}

// attempt says how a solve departs from the usual, after an answer that did not verify. It starts from that basis.
type attempt struct {
	strict    bool  // working sets are verified too
	allBounds bool  // presolve keeps the bounds that seem to stand for infinity
	asItIs    bool  // no presolve
	failed    error // why a solve of the problem as it is has failed; this one is not scaled, and has no basis
}

// runWithoutDriver serves the reference engine, and a small dense problem, for which the path of a stack costs less
// than presolve would. It reports whether that ends the solve.
func (s *Solver) runWithoutDriver(ctx context.Context, result *Result) (done bool, err error) {
	if s.opts.Engine == Reference {
		return true, s.runReference(ctx, result)
	}
	if s.once && !s.opts.NoPresolve && s.a.IsDense() {
		if small := solveSmall(ctx, s.problem, &s.opts); small != nil {
			*result = *small
			return true, nil
		}
	}
	return false, nil
}

// add counts a run of the driver. The method and the rule are those of the run with the most pivots, or thereabouts.
func (r *Result) add(outcome *driver.Outcome) {
	if r.Method == "" || outcome.Iterations > r.Iterations {
		r.Method, r.Rule = methods[outcome.Method], rules[outcome.Rule]
	}
	r.Iterations += outcome.Iterations
	r.Guess = cmp.Or(r.Guess, (*Guess)(outcome.Guess))
}

// account closes a result with what the engine spent, and keeps its basis for the next solve.
func (s *Solver) account(result *Result) {
	if s.engine != nil {
		spent := s.engine.Account()
		result.PricingTime, result.Transfers, result.Device = spent.PricingTime, Transfers(spent.Transfers), s.device
	}
	if result.Method == "" { // it was stopped before the first core
		if result.Method, result.Rule = Dual, SteepestEdge; s.opts.Method != AutoMethod {
			result.Method = s.opts.Method
		}
	}
	if s.opts.Basis = nil; !s.once {
		s.basis = cloneBasis(&result.Basis)
	}
}
