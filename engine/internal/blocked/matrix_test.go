package blocked_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
)

// The products are repeated so that each block comes to be stored by rows, too.
func TestProductsAgreeWithTheMatrixOnAnyTeam(t *testing.T) {
	one, three, inBlocks := simd.NewTeam(1), simd.NewTeam(3), 0
	defer three.Close()
	for seed := range uint64(60) {
		m, whole := drivertest.Patterned(seed)
		a, shared, r := blocked.New(m, one), blocked.New(m, three), rand.New(rand.NewPCG(seed, 1))
		inBlocks += len(a.Blocks)
		for round := range 40 {
			side := round % 2
			x := drivertest.Random(r, a.Size[side], []float64{1, 0.02, 0.2}[round%3])
			want := drivertest.Times([]mat.Matrix{whole, whole.T()}[side], x)
			got, other := make([]float64, len(want)), make([]float64, len(want))
			a.Add(got, side, x)
			shared.Add(other, side, x)
			require.InDeltaSlice(t, want, got, 1e-11, seed)
			require.Equal(t, got, other, seed)

			for _, a := range []*blocked.Matrix{a, shared} {
				v := blocked.NewVector(len(want))
				for k, weight := range x {
					if weight != 0 {
						a.Begin(v, side, int32(k), -weight)
					}
				}
				a.Finish(v, side)
				require.InDeltaSlice(t, want, v.X, 1e-11, seed)
				for _, i := range v.Collect(0) {
					v.X[i] = 0
				}
				require.Equal(t, make([]float64, len(want)), v.X, "an entry was not marked")
			}
		}
	}
	require.Greater(t, inBlocks, 15)
}
