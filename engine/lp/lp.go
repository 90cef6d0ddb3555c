// Package lp stands in for gonum's optimize/convex/lp: changing the import is the whole migration.
package lp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	gonum "gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// These are gonum's own error values. Simplex returns only the first three; it solves what the others refuse.
var (
	ErrInfeasible = gonum.ErrInfeasible
	ErrUnbounded  = gonum.ErrUnbounded
	ErrLinSolve   = gonum.ErrLinSolve
	ErrBland      = gonum.ErrBland
	ErrSingular   = gonum.ErrSingular
	ErrZeroColumn = gonum.ErrZeroColumn
	ErrZeroRow    = gonum.ErrZeroRow
)

// Simplex solves
//
//	minimise c'x  subject to  A x = b,  x >= 0
//
// and returns the verified optimum. A may have any shape and rank. A positive tol below 1e-7 tightens the tolerance on
// the reduced costs, down to 1e-10. InitialBasic, unless nil, lists the columns of a basis to start from, which need
// not be feasible.
//
// As in gonum, the objective is -Inf with ErrUnbounded and NaN with any other error. Sizes that do not fit give an
// error that wraps model.ErrInvalid, where gonum panics.
func Simplex(c []float64, A mat.Matrix, b []float64, tol float64, initialBasic []int) (float64, []float64, error) {
	p := &model.Problem{Cost: c, A: A, RowLower: b, RowUpper: b}
	if err := p.Validate(); err != nil {
		return math.NaN(), nil, err
	}
	if rows, _ := p.Dims(); rows != len(b) {
		return math.NaN(), nil, fmt.Errorf("%w: b has %d entries for %d rows", model.ErrInvalid, len(b), rows)
	}
	opts := &engine.Options{}
	if tol > 0 {
		opts.OptimalityTolerance = min(max(tol, 1e-10), 1e-7)
	}
	if initialBasic != nil {
		nonbasic := []model.BasisStatus{model.AtLower}
		opts.Basis = &model.Basis{Columns: slices.Repeat(nonbasic, len(c)), Rows: slices.Repeat(nonbasic, len(b))}
	}
	for _, j := range initialBasic {
		if j < 0 || j >= len(c) {
			return math.NaN(), nil, fmt.Errorf("%w: initialBasic has column %d, and A has %d", model.ErrInvalid, j, len(c))
		}
		opts.Basis.Columns[j] = model.Basic
	}
	result, err := engine.Solve(context.Background(), p, opts)
	switch {
	case err != nil:
		return math.NaN(), nil, err
	case result.Status == model.Optimal:
		return result.Objective, result.X, nil
	case result.Status == model.Unbounded:
		return math.Inf(-1), nil, ErrUnbounded
	case result.Status == model.Infeasible:
		return math.NaN(), nil, ErrInfeasible
	}
	return math.NaN(), nil, ErrLinSolve
}

// Convert is gonum's Convert, which turns "minimise c'x subject to G x <= h and A x = b" into the form of Simplex. Like
// it, Convert panics if the sizes do not fit. Package engine takes such a problem as it is, and solves it faster.
func Convert(c []float64, g mat.Matrix, h []float64, a mat.Matrix, b []float64) ([]float64, *mat.Dense, []float64) {
	return gonum.Convert(c, g, h, a, b)
}
