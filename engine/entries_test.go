package engine_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func TestThreadsFindABadEntryAnywhereInALargeMatrix(t *testing.T) {
	const rows, cols = 701, 603
	a := mat.NewDense(cols, rows, slices.Repeat([]float64{1}, rows*cols))
	p := &model.Problem{Cost: make([]float64, cols), A: a.T()}
	for _, at := range [][2]int{{0, 0}, {350, 301}, {rows - 1, cols - 1}} {
		a.Set(at[1], at[0], math.NaN())
		_, err := engine.Solve(t.Context(), p, &engine.Options{Threads: 2})
		require.ErrorIs(t, err, model.ErrInvalid)
		require.EqualError(t, err, p.Validate().Error())
		a.Set(at[1], at[0], 1)
	}
	p.RowLower = make([]float64, rows-1)
	_, err := engine.Solve(t.Context(), p, &engine.Options{Threads: 2})
	require.ErrorContains(t, err, "RowLower has 700 entries for 701 rows")
}
