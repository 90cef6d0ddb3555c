package presolve_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// CVXPY states a hinge with a free column, and its bound as a row.
func TestAChargedHingeStartsWithRoomToMove(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		inf := math.Inf(1)
		p := &model.Problem{
			A:    mat.NewDense(4, 4, []float64{1, -2, sign, 0, -3, 1, 0, sign, 0, 0, sign, 0, 0, 0, 0, sign}),
			Cost: []float64{0, 0, 2 * sign, 5 * sign}, RowLower: []float64{1, 1, 0, 0},
			Lower: []float64{0, 0, -inf, -inf}, Upper: []float64{1, 1, inf, inf},
		}
		basis := &model.Basis{
			Columns: []model.BasisStatus{model.AtLower, model.AtLower, model.Basic, model.Basic},
			Rows:    []model.BasisStatus{model.AtLower, model.AtLower, model.Basic, model.Basic},
		}
		r := presolve.Reduce(t.Context(), p, colmajor.View(p.A, 4, 4), 1)
		require.Equal(t, []int32{4, 5}, r.Lines[presolve.Rows])
		require.True(t, r.Holds(basis))
		_, err := r.Run(t.Context(), basis, false, func() (presolve.Ending, error) {
			require.Equal(t, []float64{-2, -5}, r.Input[4:6], sign)
			for _, v := range r.Lines[presolve.Rows] {
				lower, upper := r.Curve(v).Ends(int(r.Piece[v]))
				require.Equal(t, []float64{-inf, 1}, []float64{lower, upper}, sign)
			}
			return presolve.Ending{Status: model.Optimal}, nil
		})
		require.NoError(t, err)
	}
}
