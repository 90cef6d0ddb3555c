package engine_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/conformance"
)

func BenchmarkColdSolve(b *testing.B) {
	p := conformance.Generate(b, "planted", 1000, 1000, 1).Problem
	for b.Loop() {
		_, err := engine.Solve(b.Context(), p, nil)
		require.NoError(b, err)
	}
}

// Each solve follows a change of 1% to ten right-hand sides.
func BenchmarkWarmSolve(b *testing.B) {
	p := conformance.Generate(b, "planted", 1000, 1000, 1).Problem
	pivots := 0
	for round := range b.N {
		b.StopTimer()
		solver, err := engine.NewSolver(p, nil)
		require.NoError(b, err)
		_, err = solver.Solve(b.Context())
		require.NoError(b, err)
		for k := range 10 {
			i := (10*round + k) % len(p.RowUpper)
			require.NoError(b, solver.SetRowBounds(i, p.RowLower[i], 1.01*p.RowUpper[i]))
		}
		b.StartTimer()
		result, err := solver.Solve(b.Context())
		require.NoError(b, err)
		pivots += result.Iterations
		require.NoError(b, solver.Close())
	}
	b.ReportMetric(float64(pivots)/float64(b.N), "pivots/op")
}
