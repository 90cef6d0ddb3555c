package main

// #include "exports.h"
import "C"

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// edited returns the error of an edit. Without one, the problem has gained so many rows and columns.
func (s *solver) edited(err error, rows, cols int) error {
	if err == nil {
		s.rows, s.cols, s.solution = s.rows+rows, s.cols+cols, nil
	}
	return err
}

// change applies set to each index with its value.
func change[T any](s *solver, count C.int64_t, at *C.const_int64, to *C.const_double, set func(int, T) error) error {
	indices, noIndices := required[int64]("the array of indices", at, int(count))
	values, noValues := required[T]("the array of values", to, int(count))
	if err := cmp.Or(noIndices, noValues); err != nil {
		return err
	}
	for k, index := range indices {
		if err := s.edited(set(int(index), values[k]), 0, 0); err != nil {
			return err
		}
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
		_, err := s.AddRow("", view[float64](coefficients, s.cols), float64(lower), float64(upper))
		return s.edited(err, 1, 0)
	})
}

//export gpusimplex_solver_add_column
func gpusimplex_solver_add_column(
	handle C.gpusimplex_solver, cost C.double, coefficients *C.const_double, lower, upper C.double,
	raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		_, err := s.AddColumn("", float64(cost), view[float64](coefficients, s.rows), float64(lower), float64(upper))
		return s.edited(err, 0, 1)
	})
}

//export gpusimplex_solver_add_rows
func gpusimplex_solver_add_rows(
	handle C.gpusimplex_solver, matrix *C.const_matrix, lower, upper *C.const_double, raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		if matrix == nil {
			return invalid("the matrix of the new rows is NULL")
		}
		a, err := s.call.adoptRows(matrix, s.cols)
		if err != nil {
			return err
		}
		count, _ := a.Dims()
		return s.edited(s.AddRows(a, view[float64](lower, count), view[float64](upper, count)), count, 0)
	})
}

// adoptRows is adoptMatrix for a reader that goes row by row. It uses a lone block by rows in place.
func (c *call) adoptRows(raw *C.const_matrix, cols int) (mat.Matrix, error) {
	blocks, err := adoptBlocks(raw, cols)
	if err != nil {
		return nil, err
	}
	if len(blocks) != 1 {
		a, err := c.join(cols, blocks, 1)
		return &a, err
	}
	turned := blocks[0]
	turned.Rows, turned.ByRows = cols, !turned.ByRows
	a, err := c.join(blocks[0].Rows, []colmajor.Block{turned}, 1)
	return a.T(), err
}

//export gpusimplex_solver_add_columns
func gpusimplex_solver_add_columns(
	handle C.gpusimplex_solver, count C.int64_t, costs *C.const_double, matrix *C.const_matrix,
	lower, upper *C.const_double, raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		cost, err := required[float64]("the array of costs", costs, int(count))
		if err != nil {
			return err
		}
		var a mat.Matrix
		if matrix != nil {
			given, err := s.call.adoptMatrix(matrix, len(cost), 1)
			if err != nil {
				return err
			}
			a = &given
		}
		err = s.AddColumns(cost, a, view[float64](lower, len(cost)), view[float64](upper, len(cost)))
		return s.edited(err, 0, len(cost))
	})
}

// distinct returns the lines of an array, each once.
func distinct(count C.int64_t, first *C.const_int64) ([]int, error) {
	given, err := required[int64]("the array of indices", first, int(count))
	lines := make([]int, len(given))
	for k, line := range given {
		lines[k] = int(line)
	}
	slices.Sort(lines)
	return slices.Compact(lines), err
}

//export gpusimplex_solver_delete_rows
func gpusimplex_solver_delete_rows(
	handle C.gpusimplex_solver, count C.int64_t, rows *C.const_int64, raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		lines, err := distinct(count, rows)
		if err != nil {
			return err
		}
		return s.edited(s.DeleteRows(lines), -len(lines), 0)
	})
}

//export gpusimplex_solver_delete_columns
func gpusimplex_solver_delete_columns(
	handle C.gpusimplex_solver, count C.int64_t, columns *C.const_int64, raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		lines, err := distinct(count, columns)
		if err != nil {
			return err
		}
		return s.edited(s.DeleteColumns(lines), 0, -len(lines))
	})
}

// adoptLine returns all the entries of a line that has the given length if it is sparse.
func adoptLine(length int, count C.int64_t, indices *C.const_int32, values *C.const_double) ([]float64, error) {
	given, err := required[float64]("the array of values", values, int(count))
	if err != nil || indices == nil && count > 0 {
		return given, err
	}
	entries := make([]float64, length)
	for k, index := range view[int32](indices, len(given)) {
		if index < 0 || int(index) >= length {
			return nil, invalid("entry %d of a sparse line has index %d, outside 0 to %d", k, index, length-1)
		}
		entries[index] += given[k]
	}
	return entries, nil
}

//export gpusimplex_solver_set_row
func gpusimplex_solver_set_row(
	handle C.gpusimplex_solver, row, count C.int64_t, indices *C.const_int32, values *C.const_double,
	raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		entries, err := adoptLine(s.cols, count, indices, values)
		if err != nil {
			return err
		}
		return s.edited(s.SetRow(int(row), entries), 0, 0)
	})
}

//export gpusimplex_solver_set_column
func gpusimplex_solver_set_column(
	handle C.gpusimplex_solver, column, count C.int64_t, indices *C.const_int32, values *C.const_double,
	raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		entries, err := adoptLine(s.rows, count, indices, values)
		if err != nil {
			return err
		}
		return s.edited(s.SetColumn(int(column), entries), 0, 0)
	})
}
