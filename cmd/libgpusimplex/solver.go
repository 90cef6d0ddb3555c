package main

// #include "exports.h"
import "C"

import (
	"sync"
	"sync/atomic"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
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
		if s.rows, s.cols = p.Dims(); c.release != nil && p.A != nil { // it is a copy already
			p.A, c.release = colmajor.Given{Compact: new(colmajor.View(p.A, s.rows, s.cols))}, nil
		}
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
		s.solution = nil
		r, err := s.Solve(memory.Overwriting(s.call.ctx))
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

//export gpusimplex_solver_problem
func gpusimplex_solver_problem(
	handle C.gpusimplex_solver, problem **C.gpusimplex_problem, raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		if problem == nil {
			return invalid("the place for the problem is NULL")
		}
		p, err := s.Problem()
		if err != nil {
			return err
		}
		return handOut(problem, func(m *arena) *C.gpusimplex_problem { return m.problem(p, false) })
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
