package engine_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
)

func BenchmarkColdSolve(b *testing.B) {
	p := conformance.Generate(b, "planted", 1000, 1000, 1).Problem
	for b.Loop() {
		_, err := engine.Solve(b.Context(), p, nil)
		require.NoError(b, err)
	}
}

// The larger model has ten times the entries of the smaller. The time is that of pivots from the slack basis, without
// what comes before them.
func BenchmarkPivot(b *testing.B) {
	for _, size := range []int{3000, 9487} {
		b.Run(strconv.Itoa(size), func(b *testing.B) {
			const skipped, timed = 96, 960
			p := conformance.Generate(b, "planted", size, size, 1).Problem
			for b.Loop() {
				var times []time.Time
				_, err := engine.Solve(b.Context(), p, &engine.Options{
					Method: engine.Dual, IterationLimit: skipped + timed,
					Trace: func(engine.Pivot) { times = append(times, time.Now()) },
				})
				require.NoError(b, err)
				b.ReportMetric(times[len(times)-1].Sub(times[skipped-1]).Seconds()*1e3/timed, "ms/pivot")
			}
		})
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

// BenchmarkTimeLimit reports the most by which any of many time limits is overshot, with and without the guess.
func BenchmarkTimeLimit(b *testing.B) {
	p := conformance.Generate(b, "planted", 3000, 3000, 1).Problem
	for _, method := range allMethods {
		b.Run(string(method), func(b *testing.B) {
			var worst time.Duration
			for b.Loop() {
				for limit := time.Millisecond; limit < 2*time.Second; limit += limit/4 + 7*time.Millisecond {
					result, err := engine.Solve(b.Context(), p, &engine.Options{Method: method, Threads: 1, TimeLimit: limit})
					require.NoError(b, err)
					worst = max(worst, result.Time-limit)
				}
			}
			b.ReportMetric(worst.Seconds(), "s-overshot")
		})
	}
}
