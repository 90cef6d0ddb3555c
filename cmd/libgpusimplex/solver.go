package main

// #include "exports.h"
import "C"

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// solver is what a gpusimplex_solver stands for.
type solver struct {
	*engine.Solver
	turn       sync.Mutex
	rows, cols int
	call       *call           // whose turn it is
	solution   *model.Solution // nil unless it belongs to the problem as it stands
}

// C gets a number for each solver, never a pointer. No number is used twice.
var (
	solvers    sync.Map
	lastSolver atomic.Uint64
)

// serveSolver is serve for a function that takes a turn on a solver.
func serveSolver(handle C.gpusimplex_solver, raw *C.gpusimplex_call, body func(*solver) error) C.int {
	return serve(raw, func(c *call) error {
		found, ok := solvers.Load(handle)
		if !ok {
			return invalid("solver %d is not open", handle)
		}
		s := found.(*solver)
		s.turn.Lock()
		defer s.turn.Unlock()
		s.call = c
		defer func() { s.call = nil }()
		return body(s)
	})
}

//export gpusimplex_solver_open
func gpusimplex_solver_open(
	problem *C.const_problem, options *C.const_options, handle *C.gpusimplex_solver, raw *C.gpusimplex_call,
) C.int {
	return serve(raw, func(c *call) error {
		if handle == nil {
			return invalid("the place for the solver is NULL")
		}
		p, opts, err := c.adoptProblem(problem, options)
		if err != nil {
			return err
		}
		s := &solver{}
		s.rows, s.cols = p.Dims()
		opts.Progress = func(progress engine.Progress) { s.call.report(progress) }
		if s.Solver, err = engine.NewSolver(p, opts); err != nil {
			return err
		}
		*handle = C.gpusimplex_solver(lastSolver.Add(1))
		solvers.Store(*handle, s)
		return nil
	})
}

//export gpusimplex_solver_solve
func gpusimplex_solver_solve(handle C.gpusimplex_solver, result *C.gpusimplex_result, raw *C.gpusimplex_call) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		out, err := adopt("result", result)
		if err != nil {
			return err
		}
		r, err := s.Solve(s.call.ctx)
		if err != nil {
			return err
		}
		s.solution = &r.Solution
		s.call.warn(r.Warnings...)
		publish(result, withResult(out, r))
		return nil
	})
}

//export gpusimplex_solver_close
func gpusimplex_solver_close(handle C.gpusimplex_solver, raw *C.gpusimplex_call) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		solvers.Delete(handle)
		return s.Close()
	})
}

// change applies set to each index with its value.
func change[T any](s *solver, count C.int64_t, at *C.const_int64, to *C.const_double, set func(int, T) error) error {
	indices, noIndices := required[int64]("the array of indices", at, int(count))
	values, noValues := required[T]("the array of values", to, int(count))
	if err := cmp.Or(noIndices, noValues); err != nil {
		return err
	}
	for k, index := range indices {
		if err := set(int(index), values[k]); err != nil {
			return err
		}
		s.solution = nil
	}
	return nil
}

//export gpusimplex_solver_set_costs
func gpusimplex_solver_set_costs(
	handle C.gpusimplex_solver, count C.int64_t, columns *C.const_int64, costs *C.const_double, raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error { return change(s, count, columns, costs, s.SetCost) })
}

//export gpusimplex_solver_set_column_bounds
func gpusimplex_solver_set_column_bounds(
	handle C.gpusimplex_solver, count C.int64_t, columns *C.const_int64, bounds *C.const_double, raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		return change(s, count, columns, bounds, func(j int, b [2]float64) error { return s.SetColumnBounds(j, b[0], b[1]) })
	})
}

//export gpusimplex_solver_set_row_bounds
func gpusimplex_solver_set_row_bounds(
	handle C.gpusimplex_solver, count C.int64_t, rows *C.const_int64, bounds *C.const_double, raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		return change(s, count, rows, bounds, func(i int, b [2]float64) error { return s.SetRowBounds(i, b[0], b[1]) })
	})
}

//export gpusimplex_solver_add_row
func gpusimplex_solver_add_row(
	handle C.gpusimplex_solver, coefficients *C.const_double, lower, upper C.double, raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		if _, err := s.AddRow("", view[float64](coefficients, s.cols), float64(lower), float64(upper)); err != nil {
			return err
		}
		s.rows, s.solution = s.rows+1, nil
		return nil
	})
}

//export gpusimplex_solver_add_column
func gpusimplex_solver_add_column(
	handle C.gpusimplex_solver, cost C.double, coefficients *C.const_double, lower, upper C.double,
	raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		column := view[float64](coefficients, s.rows)
		if _, err := s.AddColumn("", float64(cost), column, float64(lower), float64(upper)); err != nil {
			return err
		}
		s.cols, s.solution = s.cols+1, nil
		return nil
	})
}

//export gpusimplex_solver_ranges
func gpusimplex_solver_ranges(handle C.gpusimplex_solver, costs, sides *C.double, raw *C.gpusimplex_call) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		if s.solution == nil || s.solution.Status != model.Optimal {
			return invalid("ranges need an optimal solution of the problem as it stands")
		}
		ranges, err := s.Ranging(s.solution)
		if err != nil {
			return err
		}
		fill(costs, ranges.Costs)
		fill(sides, ranges.RightHandSides)
		return nil
	})
}
