package engine

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
)

// solveSmall returns the result if the small-model path gave it, and otherwise nil.
func solveSmall(t testing.TB, p *model.Problem) *Result {
	result, err := Solve(t.Context(), p, &Options{Engine: CPU})
	require.NoError(t, err)
	if result.Presolve != nil || result.Plans[0].Outcome != string(model.Optimal) {
		return nil
	}
	return result
}

func TestSmallOptimumIsWholeAndItsBasisOptimal(t *testing.T) {
	for seed, family := range gen.Families() {
		m, err := gen.Generate(family.Name, 12, 17, uint64(seed))
		require.NoError(t, err)
		m.Offset = 3
		got := solveSmall(t, m.Problem)
		if m.Status != model.Optimal {
			require.Nil(t, got, family.Name)
			continue
		}
		if got == nil && (family.Name == "klee-minty" || family.Name == "scaled") {
			continue
		}
		require.NotNil(t, got, family.Name)
		_, err = verify.Solution(m.Problem, &got.Solution, verify.Tolerances{})
		require.NoError(t, err, family.Name)
		again, err := Solve(t.Context(), m.Problem, &Options{Engine: CPU, Basis: &got.Basis})
		require.NoError(t, err)
		require.Zero(t, again.Iterations, family.Name)
		require.Empty(t, again.Warnings, family.Name)
		require.InDelta(t, again.Objective, got.Objective, 1e-7*max(1, math.Abs(got.Objective)), family.Name)
	}
}

func BenchmarkSmallSolve(b *testing.B) {
	for _, family := range []string{"planted", "mixed", "quantile"} {
		for _, shape := range [][2]int{{10, 10}, {50, 50}, {200, 200}, {10, 4000}, {4000, 10}} {
			m, err := gen.Generate(family, shape[0], shape[1], 1)
			require.NoError(b, err)
			b.Run(fmt.Sprintf("%s/%dx%d/stack", family, shape[0], shape[1]), func(b *testing.B) {
				for b.Loop() {
					if solveSmall(b, m.Problem) == nil {
						b.Skip("the general solver takes this one")
					}
				}
			})
			b.Run(fmt.Sprintf("%s/%dx%d/general", family, shape[0], shape[1]), func(b *testing.B) {
				for b.Loop() {
					_, err := Solve(b.Context(), m.Problem, &Options{Engine: CPU, Method: Dual})
					require.NoError(b, err)
				}
			})
		}
	}
}
