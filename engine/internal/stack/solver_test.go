package stack_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/stacktest"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func start(lps stack.LPs) (*stack.Solver, *stack.Answer) {
	return stack.NewSolver(context.Background(), lps.WithDefaults(), stacktest.Tolerances), &stack.Answer{
		X: make([]float64, lps.Cols), ReducedCosts: make([]float64, lps.Cols), Duals: make([]float64, lps.Rows),
	}
}

// tally solves the LPs, and returns how many had each outcome and the pivots of all.
func tally(lps stack.LPs) (outcomes [4]int, pivots int) {
	solver, answer := start(lps)
	for k := range lps.Count {
		solver.Solve(k, answer)
		outcomes[answer.Outcome]++
		pivots += answer.Iterations
	}
	return outcomes, pivots
}

func TestFewLPsAreLeftUnfinished(t *testing.T) {
	for _, shape := range [][2]int{{0, 3}, {1, 1}, {3, 5}, {10, 10}, {8, 30}, {30, 9}, {41, 43}} {
		var total [4]int
		for own := range stacktest.All + 1 {
			for seed := range uint64(4) {
				outcomes, _ := tally(stacktest.Mixed(seed, 20, shape[0], shape[1], own))
				for k, count := range outcomes {
					total[k] += count
				}
			}
		}
		require.LessOrEqual(t, total[stack.Unfinished], 6, "of 1280 with the shape %v", shape)
	}
}

func TestHardLPsAreRightOrUnfinished(t *testing.T) {
	lps := stacktest.Hard(conformance.Share(180, 12000), 5, 6)
	solver, answer := start(lps)
	finished := 0
	for k := range lps.Count {
		if solver.Solve(k, answer); answer.Outcome == stack.Unfinished {
			continue
		}
		finished++
		status, objective := conformance.Exact((*engine.Stack)(&lps).Problem(k))
		require.Equal(t, status, answer.Outcome.Status(), "LP %d", k)
		require.True(t, status != model.Optimal || conformance.Close(objective, answer.Objective), "LP %d", k)
	}
	require.Greater(t, finished, lps.Count/2)
}

func TestAllocatesNothing(t *testing.T) {
	for _, own := range []stacktest.Own{stacktest.Costs, stacktest.All} {
		lps := stacktest.Mixed(1, 100, 9, 10, own)
		solver, answer := start(lps)
		require.Zero(t, testing.AllocsPerRun(1, func() {
			for k := range lps.Count {
				solver.Solve(k, answer)
			}
		}))
	}
}

func TestStartsFromTheLastBasisOnlyWhereThatPays(t *testing.T) {
	const count, n = 60, 30
	alone := func(lps stack.LPs) (pivots int) {
		solver, answer := start(lps)
		for k := range count {
			solver.Forget()
			solver.Solve(k, answer)
			pivots += answer.Iterations
		}
		return pivots
	}
	lps := stacktest.Gaussian(count, n, n, stacktest.Costs|stacktest.RowBounds)
	_, pivots := tally(lps)
	require.Less(t, pivots, alone(lps)*12/10)

	for k := n; k < count*n; k++ { // a sweep: each LP is near the one before
		lps.Cost[k] = lps.Cost[k-n] + 0.01*lps.Cost[k]
		lps.RowUpper[k] = lps.RowUpper[k-n] + 0.01*lps.RowUpper[k]
	}
	outcomes, pivots := tally(lps)
	require.Equal(t, count, outcomes[stack.Optimal])
	require.Less(t, pivots, alone(lps)/4)
}

// Flux variability: the least and the greatest value of each variable over a cone, which is degenerate on both sides.
func TestDegenerateLPsDoNotStall(t *testing.T) {
	const rows, cols = 60, 90
	lps := stacktest.Mixed(2, 2*cols, rows, cols, 0)
	for k := range lps.A {
		if k*k%97 > 8 {
			lps.A[k] = 0
		}
	}
	lps.Cost, lps.RowLower, lps.RowUpper = make([]float64, lps.Count*cols), make([]float64, rows), make([]float64, rows)
	for j := range cols {
		lps.Cost[2*j*cols+j], lps.Cost[(2*j+1)*cols+j] = 1, -1
		lps.Lower[j], lps.Upper[j] = -1000*float64(j%2), 1000
	}
	outcomes, pivots := tally(lps)
	require.Equal(t, lps.Count, outcomes[stack.Optimal])
	require.Less(t, pivots, lps.Count*rows)
}

// With few rows and many boxed columns, a pivot passes hundreds of them.
func TestLongStepsAreFew(t *testing.T) {
	lps := stacktest.Gaussian(10, 3, 3000, stacktest.All)
	for k := range lps.RowUpper {
		lps.RowUpper[k] *= -200
	}
	lps.RowUpper[0] = -1e5
	outcomes, pivots := tally(lps)
	require.Equal(t, [4]int{stack.Optimal: 9, stack.Infeasible: 1}, outcomes)
	require.Less(t, pivots, 25*lps.Count)
}

func TestWorkingSetsSettleOnTheLinesThatAreNeeded(t *testing.T) {
	const units = 1000
	for _, lps := range []stack.LPs{
		stacktest.Envelopment(units, units, 2, 2), stacktest.Multipliers(units, units, 2, 2),
		stacktest.Long(1, units, 4, units, stacktest.Costs), stacktest.Long(1, units, units, 4, stacktest.Costs),
	} {
		long := stack.NewLong(lps.WithDefaults())
		working, finished := stack.NewWorking(t.Context(), long, stacktest.Tolerances), 0
		solver, want := start(lps)
		_, got := start(lps)
		var set []int
		for k := range lps.Count {
			if k%50 == 0 {
				set, working.Needed = append(set, working.Needed...), nil
				working.Begin(set)
			}
			solver.Solve(k, want)
			if working.Solve(k, got); got.Outcome != stack.Unfinished {
				finished++
				require.Equal(t, want.Outcome, got.Outcome, "LP %d", k)
				require.True(t, want.Outcome != stack.Optimal || conformance.Close(want.Objective, got.Objective), "LP %d", k)
				require.True(t, solver.Accepts(k, got), "LP %d", k)
			} else if want.Outcome != stack.Optimal {
				finished++
			}
		}
		require.Greater(t, finished, units*98/100)
		require.Less(t, len(set), units/2)
	}
	require.Nil(t, stack.NewLong(stacktest.Gaussian(100, 50, 60, stacktest.Costs).WithDefaults()))
}

func TestRejectsWrongAnswers(t *testing.T) {
	lps := stacktest.Mixed(3, 200, 6, 7, stacktest.All)
	solver, a := start(lps)
	for k := range lps.Count {
		solver.Solve(k, a)
		right := a.Outcome
		require.True(t, solver.Accepts(k, a))
		if right == stack.Optimal && a.Objective != 0 {
			floats.Scale(1.001, a.X)
			require.False(t, solver.Accepts(k, a), "LP %d", k)
		}
		for _, a.Outcome = range []stack.Outcome{stack.Unfinished, stack.Optimal, stack.Infeasible, stack.Unbounded} {
			require.False(t, a.Outcome != right && solver.Accepts(k, a), "LP %d", k)
		}
	}
}

func BenchmarkSolver(b *testing.B) {
	run := func(name string, lps stack.LPs) {
		b.Run(name, func(b *testing.B) {
			solver, answer := start(lps)
			k, pivots, unfinished := 0, 0, 0
			for ; b.Loop(); k++ {
				if k%64 == 0 {
					solver.Forget()
				}
				solver.Solve(k%lps.Count, answer)
				if pivots += answer.Iterations; answer.Outcome == stack.Unfinished {
					unfinished++
				}
			}
			b.ReportMetric(float64(pivots)/float64(k), "pivots/op")
			b.ReportMetric(float64(unfinished)/float64(k), "unfinished/op")
		})
	}
	for _, n := range []int{10, 50, 100, 200} {
		run(fmt.Sprint("costs/", n), stacktest.Gaussian(100000/n, n, n, stacktest.Costs))
		run(fmt.Sprint("matrices/", n), stacktest.Gaussian(2000000/n/n, n, n, stacktest.All))
	}
	run("envelopment", stacktest.Envelopment(200, 2000, 4, 4))
}
