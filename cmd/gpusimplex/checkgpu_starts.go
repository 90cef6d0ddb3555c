package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// The checks of what comes before the pivots, and of what follows a solve. The solver would make up for a start or an
// edit that goes wrong, so these also count the plans and the pivots.

// bothStarts tries each start with either side as the shorter, which has more than one block of the Cholesky factor.
func (c *gpuCheck) bothStarts() (string, error) {
	for _, start := range []engine.Start{engine.GuessStart, engine.InteriorStart} {
		for _, shape := range [][2]int{{150, 260}, {260, 150}} {
			for _, family := range []string{"planted", "packing"} { // the second has a singular value to deflate
				m, err := gen.Generate(family, shape[0], shape[1], 1)
				if err != nil {
					return "", err
				}
				opts := c.opts
				opts.Start = start
				cpu, device, err := c.solveOnBoth(m.Problem, opts)
				if err == nil && (len(device.Plans) > len(cpu.Plans) || device.Iterations > 2*cpu.Iterations+30) {
					err = fmt.Errorf("it leaves %d pivots in %s, and on the CPU %d", device.Iterations,
						count(len(device.Plans), "plan"), cpu.Iterations)
				}
				if err != nil {
					return "", fmt.Errorf("%s start, %s %v: %w", start, family, shape, err)
				}
			}
		}
	}
	return "as good as the CPU's", nil
}

// presolvedCore checks the columns that presolve leaves as copies, which the device makes by itself.
func (c *gpuCheck) presolvedCore() (string, error) {
	m, err := gen.Generate("deviations", 40, 8, 1)
	if err != nil {
		return "", err
	}
	p := *m.Problem
	rows, cols := p.Dims()
	twice := mat.NewDense(rows, 2*cols, nil) // each column has a second piece, at another cost
	twice.Augment(p.A, p.A)
	p.A, p.Cost, p.ColumnNames = twice, slices.Concat(p.Cost, p.Cost), nil
	p.Lower, p.Upper = slices.Repeat([]float64{-1}, 2*cols), slices.Repeat([]float64{1}, 2*cols)
	for j := range cols {
		p.Cost[j]++
	}
	var results [2]*engine.Result
	for k, kind := range []engine.Kind{engine.CPU, c.kind} {
		opts := c.opts
		opts.Engine = kind
		if results[k], err = c.solve(c.cmd.Context(), &p, &opts); err != nil {
			return "", err
		}
	}
	return "the same optimum", sameResult(results[0], results[1])
}

// busyContext ends once the cards have done so much arithmetic.
type busyContext struct {
	context.Context
	flops float64
}

func (b busyContext) Err() error {
	if card.Spent().Flops > b.flops {
		return context.Canceled
	}
	return b.Context.Err()
}

// warmStart checks the refresh: from the CPU engine's optimal basis there is nothing left to do. It also stops one.
func (c *gpuCheck) warmStart() (string, error) {
	const rows, cols = 280, 400
	m, err := gen.Generate("standard", rows, cols, 1)
	if err != nil {
		return "", err
	}
	cold, err := c.solveOn(engine.CPU, m.Problem, c.opts)
	if err != nil {
		return "", err
	}
	opts := c.opts
	opts.Basis = &cold.Basis
	cpu, device, err := c.solveOnBoth(m.Problem, opts)
	if err != nil {
		return "", err
	}
	if device.Iterations != cpu.Iterations {
		return "", fmt.Errorf("it takes %d pivots from an optimal basis, and not %d", device.Iterations, cpu.Iterations)
	}
	opts.Engine, opts.NoPresolve = c.kind, true
	stopped, err := c.solve(busyContext{c.cmd.Context(), card.Spent().Flops + rows*rows*rows}, m.Problem, &opts)
	if err == nil && device.Device != (engine.Device{}) && stopped.Status != model.Interrupted {
		err = fmt.Errorf("a refresh that is stopped ends with the status %s", stopped.Status)
	}
	return "the same optimum", err
}

// editsAndPaths makes the same edits to a Solver on each engine, and then follows a path.
func (c *gpuCheck) editsAndPaths() (_ string, err error) {
	const size = 50
	m, err := gen.Generate("boxed", size+2, size+2, 1)
	if err != nil {
		return "", err
	}
	var solvers [2]*engine.Solver
	for k, kind := range []engine.Kind{engine.CPU, c.kind} {
		opts := c.opts
		opts.Engine, opts.NoPresolve = kind, true
		if solvers[k], err = engine.NewSolver(m.Problem, &opts); err != nil {
			return "", err
		}
		defer func() { err = errors.Join(err, solvers[k].Close()) }()
	}
	a, low, high := mat.DenseCopyOf(m.A), []float64{-1, -2}, []float64{1, 2}
	edits := []func(*engine.Solver) error{
		func(s *engine.Solver) error { return s.SetCost(3, 2) },
		func(s *engine.Solver) error {
			return errors.Join(s.DeleteRows([]int{0, 20}), s.DeleteColumns([]int{5, 30}))
		},
		func(s *engine.Solver) error { return s.SetRow(7, a.RawRowView(1)[:size]) },
		func(s *engine.Solver) error { return s.AddRows(a.Slice(0, 2, 0, size), low, high) },
		func(s *engine.Solver) error { return s.AddColumns(high, a.Slice(0, size+2, 0, 2), low, high) },
	}
	for step, edit := range edits {
		var results [2]*engine.Result
		for k, s := range solvers {
			if err = edit(s); err == nil {
				results[k], err = s.Solve(c.cmd.Context())
			}
			if err != nil {
				return "", err
			}
		}
		if err := sameResult(results[0], results[1]); err != nil {
			return "", fmt.Errorf("edit %d: %w", step+1, err)
		}
	}
	pieces, rates := 0, a.RawRowView(0)
	for _, direction := range []engine.Direction{{Cost: rates}, {RowLower: rates, RowUpper: rates}} {
		var ends [2]engine.Piece
		for k, s := range solvers {
			for piece, err := range s.Path(c.cmd.Context(), direction, 0.5) {
				if err != nil {
					return "", err
				}
				ends[k], pieces = *piece, pieces+k
			}
		}
		if err := sameAnswer(ends[0].Status, ends[1].Status, ends[0].Objective[1], ends[1].Objective[1]); err != nil {
			return "", fmt.Errorf("the end of a path: %w", err)
		}
	}
	return fmt.Sprintf("%d edits and %d pieces agree", len(edits), pieces), nil
}
