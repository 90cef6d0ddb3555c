// Package drivertest runs the driver on an engine without the pipeline, for tests that look inside.
package drivertest

import (
	"context"
	"log/slog"
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/scale"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Loaded is a driver whose engine holds a problem.
type Loaded struct {
	*driver.Driver
	*scale.Scaled
	Config  driver.Config
	problem *model.Problem
}

// Scale returns the scaled model of a problem.
func Scale(p *model.Problem) *scale.Scaled {
	rows, cols := p.Dims()
	a := colmajor.View(p.A, rows, cols)
	core := &lp.Core{Problem: *p, Rows: rows, Distinct: func(bool) colmajor.Compact { return a }}
	return scale.New(core, scale.Options{Threads: 1})
}

// Load scales a problem and loads it. The Config has the defaults.
func Load(t testing.TB, engine driver.Engine, p *model.Problem) *Loaded {
	t.Helper()
	l := &Loaded{Driver: driver.New(engine), Scaled: Scale(p), problem: p, Config: driver.Config{
		Method: lp.AnyMethod, Rule: lp.AnyRule, Iterations: math.MaxInt, Log: slog.New(slog.DiscardHandler),
		Tolerances: lp.Tolerances{Feasibility: 1e-9, Optimality: 1e-9, Pivot: 1e-7},
	}}
	require.NoError(t, l.Load(&l.Model, lp.Kept{}))
	return l
}

// Run solves with the Config.
func (l *Loaded) Run(ctx context.Context) (driver.Candidate, error) { return l.Solve(ctx, l.Config) }

// RequireOptimum solves, and checks that the candidate verifies and has the objective.
func (l *Loaded) RequireOptimum(t testing.TB, objective float64) driver.Candidate {
	t.Helper()
	candidate, err := l.Run(t.Context())
	require.NoError(t, err)
	require.Equal(t, model.Optimal, candidate.Status)
	solution := l.Solution(candidate.Status, candidate.Point)
	_, err = verify.Solution(l.problem, &solution, verify.Tolerances{})
	require.NoError(t, err)
	require.InDelta(t, objective, solution.Objective, 1e-9*max(1, math.Abs(objective)))
	return candidate
}

// Counted is a context that ends after some looks at it.
type Counted struct {
	context.Context
	Left atomic.Int64
}

// Countdown returns a context that allows so many looks.
func Countdown(ctx context.Context, looks int64) *Counted {
	c := &Counted{Context: ctx}
	c.Left.Store(looks)
	return c
}

// Err implements context.Context.
func (c *Counted) Err() error {
	if c.Left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}
