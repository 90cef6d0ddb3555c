package main

// #include "exports.h"
import "C"

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/gpusimplex/gpusimplex/engine"
)

//export gpusimplex_solve_stack
func gpusimplex_solve_stack(
	stack *C.const_stack, options *C.const_options, result *C.gpusimplex_stack_result, raw *C.gpusimplex_call,
) C.int {
	return serve(raw, func(c *call) error {
		s, err := adoptStack(stack)
		if err != nil {
			return err
		}
		opts, _, err := adoptOptions(options)
		if err != nil {
			return err
		}
		out, err := adopt("result", result)
		if err != nil {
			return err
		}
		started := time.Now()
		report := func(count int) {
			c.notify(C.gpusimplex_progress{seconds: C.double(time.Since(started).Seconds()), finished: C.int64_t(count)})
		}
		asked := &engine.StackOptions{
			Options: *opts, Finished: report, Into: room(&out, s), Bases: out.basis != nil,
			Sparse: out.sparse_x != nil || out.sparse_duals != nil,
		}
		if asked.Sparse && (out.x != nil || out.reduced_costs != nil || out.duals != nil) {
			return invalid("a sparse result has no x, reduced_costs or duals: leave them NULL")
		}
		r, err := engine.SolveStack(c.ctx, s, asked)
		if r == nil {
			return err
		}
		c.warn(r.Warnings...)
		out.seconds = C.double(time.Since(started).Seconds())
		publish(result, withStackResult(out, r, s.Cols+s.Rows))
		return cmp.Or(
			handOut(out.sparse_x, func(m *arena) *C.gpusimplex_matrix { return m.nonzeros(r.SparseX) }),
			handOut(out.sparse_duals, func(m *arena) *C.gpusimplex_matrix { return m.nonzeros(r.SparseDuals) }),
			err,
		)
	})
}

func adoptStack(raw *C.const_stack) (*engine.Stack, error) {
	given, err := adopt("stack", raw)
	if err != nil {
		return nil, err
	}
	array := func(name string, a C.gpusimplex_array) []float64 {
		values, fault := required[float64](name, a.values, int(a.length))
		err = errors.Join(err, fault)
		return values
	}
	s := &engine.Stack{
		Count: int(given.count), Rows: int(given.rows), Cols: int(given.columns), Maximize: given.maximize != 0,
		Cost: array("cost", given.cost), A: array("a", given.a),
		RowLower: array("row_lower", given.row_lower), RowUpper: array("row_upper", given.row_upper),
		Lower: array("lower", given.lower), Upper: array("upper", given.upper),
		ColumnIndex: int(given.column_index), ColumnEntries: array("column_entries", given.column_entries),
		RowIndex: int(given.row_index), RowEntries: array("row_entries", given.row_entries),
	}
	return s, err
}

// room returns the caller's arrays of doubles, for the engine to write to. The engine refuses bad sizes.
func room(out *C.gpusimplex_stack_result, s *engine.Stack) *engine.StackResult {
	each := func(first *C.double, size int) []float64 { return view[float64](first, max(s.Count, 0)*max(size, 0)) }
	return &engine.StackResult{
		X: each(out.x, s.Cols), ReducedCosts: each(out.reduced_costs, s.Cols), Duals: each(out.duals, s.Rows),
		Objective: each(out.objective, 1),
	}
}

// withStackResult writes the rest, for LPs of so many columns and rows together.
func withStackResult(out C.gpusimplex_stack_result, r *engine.StackResult, lines int) C.gpusimplex_stack_result {
	for k, basis := range r.Bases {
		codes := view[int8](out.basis, (k+1)*lines)[k*lines:]
		for at := range codes {
			codes[at] = -1
		}
		writeBasis(codes, basis.Columns, basis.Rows)
	}
	codes, iterations := view[int64](out.status, len(r.Status)), view[int64](out.iterations, len(r.Status))
	for k := range codes {
		codes[k] = int64(slices.Index(statuses, r.Status[k]))
	}
	for k := range iterations {
		iterations[k] = int64(r.Iterations[k])
	}
	setText(out.engine[:], string(r.Engine))
	return out
}
