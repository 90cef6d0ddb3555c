// Package engine solves dense linear programs by the simplex method, and verifies every answer against the original
// model before it reports it.
//
// [Solve] solves one [model.Problem]. A [Solver] keeps a problem loaded, to solve it again after changes. [Batch]
// solves many at once. Separate calls and separate Solvers may run concurrently. Nothing here prints, exits, or
// panics on a bad model.
package engine

import (
	"context"
	"errors"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/pipeline"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/twin"
)

// Solve solves p, which it does not change. An infeasible or unbounded problem is a status of the result, as are a
// limit and a cancelled context. An error means bad options (ErrOptions), a bad model (model.ErrInvalid), too little
// memory or a failed device.
func Solve(ctx context.Context, p *model.Problem, opts *Options) (*Result, error) {
	started := time.Now()
	s, err := newSolver(p, opts)
	if err != nil {
		return nil, err
	}
	result, err := s.solve(ctx, started)
	if err := errors.Join(err, s.Close()); err != nil {
		return nil, err
	}
	result.Time = time.Since(started)
	return result, nil
}

// newSolver checks the options and the problem, and returns a Solver that shares the problem's storage.
func newSolver(p *model.Problem, opts *Options) (_ *Solver, err error) {
	defer memory.Recover(&err)
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	o := opts.withDefaults()
	if err := available(o.Engine); err != nil {
		return nil, err
	}
	session, err := pipeline.Open(p, o.Basis, o.forPipeline())
	return &Solver{session: session, opts: o}, err
}

func (s *Solver) solve(ctx context.Context, started time.Time) (_ *Result, err error) {
	defer memory.Recover(&err)
	r, err := s.session.Solve(ctx, started)
	if err != nil {
		return nil, err
	}
	result := &Result{
		Solution: r.Solution, Residuals: r.Residuals, Engine: s.opts.Engine, Method: Dual, Rule: SteepestEdge,
		Device: Device(r.Device), Presolve: (*Presolve)(r.Presolve), Guess: (*Guess)(r.Guess), Iterations: r.Iterations,
		Time: time.Since(started), PricingTime: r.PricingTime, Transfers: Transfers(r.Transfers),
		Warnings: append(r.Warnings, twin.Warnings()...),
	}
	for _, plan := range r.Plans {
		result.Plans = append(result.Plans, Plan(plan))
	}
	if result.Engine == CPU && result.Device != (Device{}) {
		result.Engine = CUDA
	}
	if r.Method == lp.Primal {
		result.Method = Primal
	}
	if r.Rule != lp.AnyRule {
		result.Rule = Rule(lp.RuleNames[r.Rule])
	}
	s.opts.Logger.InfoContext(ctx, "solved", "status", result.Status, "objective", result.Objective,
		"iterations", result.Iterations, "time", result.Time)
	return result, nil
}
