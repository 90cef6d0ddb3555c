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

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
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

// newSolver checks its arguments, and returns a Solver that shares the problem's storage.
func newSolver(p *model.Problem, opts *Options) (*Solver, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	s := &Solver{opts: opts.withDefaults()}
	if err := available(s.opts.Engine); err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	rows, cols := p.Dims()
	if err := memory.Check(rows, cols, s.opts.MaxMemory); err != nil {
		return nil, err
	}
	own := *p
	s.problem, s.a, s.basis = &own, colmajor.Of(p.A, rows, cols), s.opts.Basis
	if own.A = s.a.Gonum(); own.A == nil {
		own.RowLower, own.RowUpper = rowBounds(p) // they alone give the number of rows now
	}
	return s, nil
}
