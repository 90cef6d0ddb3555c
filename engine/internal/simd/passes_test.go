package simd

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/internal/twin/twintest"
)

// The entries are small integers, so that every order of summation gives the same, and some are subnormal.
func TestPassesMatchTheirTwins(t *testing.T) {
	twintest.Need(t, &passes)
	r := rand.New(rand.NewPCG(1, 2))
	for n := range 40 {
		draw := func(least int) []float64 {
			x := make([]float64, n)
			for k := range x {
				if x[k] = float64(least + r.IntN(9)); least < 0 && r.IntN(4) == 0 {
					x[k] = 1e-310
				}
			}
			return x
		}
		x, u, v := draw(-4), draw(1), draw(1)
		got, want := Sketch{draw(0), draw(0), draw(0)}, Sketch{}
		want.U, want.V, want.Square = slices.Clone(got.U), slices.Clone(got.V), slices.Clone(got.Square)
		var sums [3]float64
		projectGo(&sums, x, u, v, want.U, want.V, want.Square, 2, 3)
		require.Equal(t, sums, got.Project(x, 0, u, v, 2, 3))
		Raise(got.U, x, 5)
		raiseGo(want.U, x, 5)
		Devex(got.V, u, 2)
		devexGo(want.V, u, 2)
		require.Equal(t, want, got)
		Product(got.U, x, u, 3)
		productGo(want.U, x, u, 3)
		require.Equal(t, want.U, got.U)
		require.Equal(t, largestGo(x, u), Largest(x, u))
	}
}

func TestAnArenaHandsOutZerosAgain(t *testing.T) {
	var a Arena
	for range 4 {
		a.Reset()
		for _, n := range []int{3, 100, 17} {
			data := a.Take(n)
			require.Equal(t, make([]float64, n), data)
			for k := range data {
				data[k] = 1
			}
		}
	}
}
