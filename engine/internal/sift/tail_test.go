package sift

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

func TestOnlyAnEqualityThatCountsGivesATail(t *testing.T) {
	const rows, cols = 4, 400
	for name, c := range map[string]struct {
		lower, upper, total float64
		negated             int // of every ten entries
		want                float64
	}{
		"from the lower bounds":  {0, 0.05, 1, 0, 20},
		"from the upper bounds":  {-0.9, 0.1, 0, 0, 40},
		"half of the lines":      {-0.5, 0.5, 0, 0, 0},
		"no line":                {0, 1, 0, 0, 0},
		"terms that may cancel":  {0, 1, 5, 2, 0},
		"terms that sum to zero": {0, 1, 5, 5, 0},
	} {
		r, a := rand.New(rand.NewPCG(1, 2)), mat.NewDense(rows, cols, nil)
		a.Apply(func(i, j int, _ float64) float64 {
			if i > 0 {
				return r.NormFloat64()
			}
			return math.Copysign(1, float64(j%10-c.negated))
		}, a)
		p := &model.Problem{
			A: a, Cost: make([]float64, cols),
			Lower: slices.Repeat([]float64{c.lower}, cols), Upper: slices.Repeat([]float64{c.upper}, cols),
			RowLower: []float64{c.total, -1, -1, -1}, RowUpper: []float64{c.total, 1, 1, 1},
		}
		require.InDelta(t, c.want, Tail(presolve.Reduce(t.Context(), p, colmajor.View(a, rows, cols), 1)), 1e-9, name)
	}
}
