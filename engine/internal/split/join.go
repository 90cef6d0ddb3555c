package split

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Problem returns a part of a problem that has all its bounds, and whose matrix is a.
func (part Part) Problem(p *model.Problem, a *colmajor.Compact) *model.Problem {
	own := colmajor.Collect(len(part.Rows), len(part.Cols), func(add func(i, j int, value float64)) {
		for k, j := range part.Cols {
			col, at := a.Col(int(j)), 0
			for e, x := range col.Value {
				if x != 0 {
					at = seek(part.Rows, at, int32(col.Row(e)))
					add(at, k, x)
				}
			}
		}
	})
	return &model.Problem{
		Maximize: p.Maximize, A: own.Gonum(), Cost: picked(p.Cost, part.Cols),
		Lower: picked(p.Lower, part.Cols), Upper: picked(p.Upper, part.Cols),
		RowLower: picked(p.RowLower, part.Rows), RowUpper: picked(p.RowUpper, part.Rows),
	}
}

// seek returns the place of a row, which is not before from and is mostly next.
func seek(rows []int32, from int, row int32) int {
	if from+1 < len(rows) && rows[from+1] == row {
		return from + 1
	}
	at, _ := slices.BinarySearch(rows[from:], row)
	return from + at
}

func picked(values []float64, places []int32) []float64 {
	some := make([]float64, len(places))
	for k, at := range places {
		some[k] = values[at]
	}
	return some
}

func place[T any](dst, values []T, places []int32) {
	for k, x := range values {
		dst[places[k]] = x
	}
}

// Join returns the solution of a model of some size, given those of all its parts. One infeasible part settles it.
// Otherwise one that has no answer leaves it without.
func Join(parts []Part, solutions []model.Solution, rows, cols int) model.Solution {
	s := model.Solution{
		X: make([]float64, cols), ReducedCosts: make([]float64, cols),
		Activities: make([]float64, rows), Duals: make([]float64, rows),
		Basis: model.Basis{Columns: make([]model.BasisStatus, cols), Rows: make([]model.BasisStatus, rows)},
	}
	weights := map[model.Status]int{model.Optimal: -2, model.Unbounded: -1, model.Infeasible: 1}
	decisive := 0
	for k, part := range parts {
		own := &solutions[k]
		s.Objective += own.Objective
		place(s.X, own.X, part.Cols)
		place(s.ReducedCosts, own.ReducedCosts, part.Cols)
		place(s.Basis.Columns, own.Basis.Columns, part.Cols)
		place(s.Activities, own.Activities, part.Rows)
		place(s.Duals, own.Duals, part.Rows)
		place(s.Basis.Rows, own.Basis.Rows, part.Rows)
		if weights[own.Status] > weights[solutions[decisive].Status] {
			decisive = k
		}
	}
	switch s.Status = solutions[decisive].Status; s.Status {
	case model.Infeasible:
		s.Farkas = make([]float64, rows)
		place(s.Farkas, solutions[decisive].Farkas, parts[decisive].Rows)
	case model.Unbounded:
		s.Ray = make([]float64, cols)
		place(s.Ray, solutions[decisive].Ray, parts[decisive].Cols)
	}
	return s
}
