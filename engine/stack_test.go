package engine_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/stacktest"
	"github.com/gpusimplex/gpusimplex/host/model"
)

var stackOnCPU = engine.Options{Engine: engine.CPU}

func TestStackAgreesWithSolve(t *testing.T) {
	stacktest.RequireAgreement(t, stackOnCPU, conformance.Share(20, 500),
		[2]int{0, 2}, [2]int{2, 0}, [2]int{1, 1}, [2]int{3, 5}, [2]int{10, 10}, [2]int{7, 24}, [2]int{21, 8}, [2]int{33, 35})
}

func TestStackHeedsTheOptionsOfSolve(t *testing.T) {
	stacktest.RequireAgreement(t, engine.Options{Engine: engine.Reference}, 4, [2]int{4, 4}, [2]int{6, 3})

	lps := stacktest.Gaussian(20, 30, 30, stacktest.Costs)
	result := stacktest.Solve(t, lps, engine.Options{Engine: engine.CPU, IterationLimit: 2})
	require.Contains(t, result.Status, model.IterationLimit)
	for _, iterations := range result.Iterations {
		require.LessOrEqual(t, iterations, 2)
	}
}

func TestGeneralSolverTakesOverHardLPs(t *testing.T) {
	lps := stacktest.Hard(120, 5, 6)
	result := stacktest.Solve(t, lps, stackOnCPU)
	for k, status := range result.Status {
		if alone := conformance.Solve(t, (*engine.Stack)(&lps).Problem(k), stackOnCPU); alone.Status.Answered() {
			conformance.RequireAnswer(t, status, result.Objective[k], alone, k)
		}
	}
}

func TestEnvelopmentStack(t *testing.T) {
	primal, dual := stacktest.Envelopment(100, 600, 3, 2), stacktest.Multipliers(100, 600, 3, 2)
	for _, lps := range []stack.LPs{primal, dual} {
		require.Equal(t, lps.Count, stacktest.RequireEveryForm(t, lps, stackOnCPU)[model.Optimal])
	}
	efficiencies := stacktest.Solve(t, primal, stackOnCPU).Objective
	require.InDeltaSlice(t, efficiencies, stacktest.Solve(t, dual, stackOnCPU).Objective, 1e-9)
	require.InDelta(t, 1, slices.Max(efficiencies), 1e-9)
}

// withEachLine returns some LPs as they are, with a column of their own, and with a row.
func withEachLine(lps stack.LPs) []stack.LPs {
	return []stack.LPs{lps, stacktest.WithLine(lps, true), stacktest.WithLine(lps, false)}
}

func TestStackWithALineForEachLP(t *testing.T) {
	for seed, own := range []stacktest.Own{0, stacktest.Costs, stacktest.All &^ stacktest.Matrix} {
		for _, lps := range withEachLine(stacktest.Mixed(uint64(seed), 30, 5, 7, own)) {
			stacktest.RequireEveryForm(t, lps, stackOnCPU)
			stacktest.RequireEveryForm(t, lps, engine.Options{Engine: engine.CPU, Method: engine.Primal})
		}
	}
}

func TestLongStacks(t *testing.T) {
	seen := map[model.Status]int{}
	for seed, own := range []stacktest.Own{stacktest.Costs, stacktest.RowBounds, stacktest.All, stacktest.All} {
		for _, shape := range [][2]int{{4, 301}, {301, 4}} {
			for _, lps := range withEachLine(stacktest.Long(uint64(seed), 40, shape[0], shape[1], own)) {
				for status, count := range stacktest.RequireEveryForm(t, lps, stackOnCPU) {
					seen[status] += count
				}
			}
		}
	}
	require.Len(t, seen, 3)
}

// sweep returns LPs that are too large for the small-model path, each near the one before.
func sweep(count int) stack.LPs {
	lps := stacktest.Gaussian(count, 200, 700, stacktest.Costs|stacktest.RowBounds)
	for _, values := range [][]float64{lps.Cost, lps.RowUpper} {
		for size, k := len(values)/count, len(values)/count; k < len(values); k++ {
			values[k] = values[k-size] + 0.001*values[k]
		}
	}
	return lps
}

func TestLargeStackStartsWarm(t *testing.T) {
	for _, lps := range withEachLine(sweep(5)) {
		require.Equal(t, 5, stacktest.RequireEveryForm(t, lps, stackOnCPU)[model.Optimal])
	}
	lps := sweep(8)
	lps.Cost[3*lps.Cols+5] = math.NaN()
	result, err := engine.SolveStack(t.Context(), (*engine.Stack)(&lps), &engine.StackOptions{Options: stackOnCPU})
	require.ErrorContains(t, err, "LP 3: invalid model: the cost of column 5")
	stacktest.RequireRight(t, lps, result, 4)
	require.Less(t, slices.Max(result.Iterations[1:]), result.Iterations[0]/2)
}

func TestStackIsTheSameWhenSolvedConcurrently(t *testing.T) {
	stacks := []stack.LPs{stacktest.Envelopment(400, 400, 2, 2), stacktest.Multipliers(400, 400, 2, 2), sweep(32)}
	for _, own := range []stacktest.Own{stacktest.Costs, stacktest.RowBounds, stacktest.All} {
		stacks = append(stacks, stacktest.Mixed(5, 300, 9, 11, own), stacktest.Long(5, 200, 4, 301, own))
	}
	stacks = append(stacks, withEachLine(stacktest.Mixed(5, 300, 9, 11, stacktest.Costs))[1:]...)
	for _, lps := range stacks {
		one := stacktest.Solve(t, lps, engine.Options{Engine: engine.CPU, Threads: 1})
		for _, threads := range []int{2, 7} {
			stacktest.RequireSame(t, one, stacktest.Solve(t, lps, engine.Options{Engine: engine.CPU, Threads: threads}))
		}
	}
}

func TestBadEntryOfALongStackIsNamed(t *testing.T) {
	const bad = 35
	for _, shape := range [][2]int{{4, 301}, {301, 4}} {
		for part := range 7 {
			lps := stacktest.WithLine(stacktest.Long(1, 40, shape[0], shape[1], stacktest.All), part%2 == 0)
			line := slices.Concat(lps.ColumnEntries, lps.RowEntries)
			if part%2 == 0 {
				lps.ColumnEntries = line
			} else {
				lps.RowEntries = line
			}
			values := [][]float64{lps.Cost, lps.Lower, lps.Upper, lps.RowLower, lps.RowUpper, line, line}[part]
			values[len(values)/lps.Count*(bad+1)-1] = math.NaN()
			result, err := engine.SolveStack(t.Context(), (*engine.Stack)(&lps), &engine.StackOptions{Options: stackOnCPU})
			require.ErrorContains(t, err, "LP 35: ", "part %d", part)
			stacktest.RequireRight(t, lps, result, bad+1)
		}
	}
}

func TestStackOverwritesAnOldResult(t *testing.T) {
	old := stacktest.Solve(t, stacktest.Mixed(1, 60, 5, 6, stacktest.All), stackOnCPU)
	lps := stacktest.Mixed(2, 50, 7, 6, stacktest.All)
	got, err := engine.SolveStack(t.Context(), (*engine.Stack)(&lps), &engine.StackOptions{Options: stackOnCPU, Into: old})
	require.NoError(t, err)
	stacktest.RequireSame(t, stacktest.Solve(t, lps, stackOnCPU), got)
	require.Same(t, &old.X[0], &got.X[0])
}

// countdown is a context that cancels itself when it has been asked for its error some number of times.
type countdown struct {
	context.Context
	cancel func()
	left   int
}

func (c *countdown) Err() error {
	if c.left--; c.left == 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestCancelledStackKeepsWhatIsFinished(t *testing.T) {
	lps := stacktest.Gaussian(100, 6, 6, stacktest.Costs)
	ctx, cancel := context.WithCancel(t.Context())
	finished := -1
	opts := &engine.StackOptions{Options: stackOnCPU, Finished: func(count int) { finished = count }}
	opts.Threads = 1
	result, err := engine.SolveStack(&countdown{ctx, cancel, 30}, (*engine.Stack)(&lps), opts)
	require.NoError(t, err)
	require.InDelta(t, 25, finished, 5)
	for k, status := range result.Status {
		if k < finished {
			stacktest.RequireRight(t, lps, result, k)
		} else {
			require.Equal(t, model.Interrupted, status)
			require.True(t, math.IsNaN(result.Objective[k]) && math.IsNaN(result.X[6*k]))
		}
	}

	late, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	result, err = engine.SolveStack(late, (*engine.Stack)(&lps), opts)
	require.NoError(t, err)
	require.Equal(t, model.TimeLimit, result.Status[0])
}

func TestBadEntryOfAStackIsNamed(t *testing.T) { stacktest.RequireBadEntriesNamed(t, stackOnCPU) }

func TestBadStacks(t *testing.T) {
	one, two := []float64{1}, []float64{1, 2}
	for message, s := range map[string]*engine.Stack{
		"the stack is nil":                              nil,
		"cannot have Count -1":                          {Count: -1},
		"Cost has 0 entries, but Cols is 2":             {Count: 3, Cols: 2},
		"Cost has 4 entries, but Cols is 2 and Count":   {Count: 3, Cols: 2, Cost: make([]float64, 4)},
		"A has 3 entries, but Rows times Cols is 2":     {Rows: 2, Cols: 1, Cost: []float64{1}, A: []float64{1, 2, 3}},
		"RowUpper has 1 entries, but Rows is 0":         {Count: 1, RowUpper: []float64{1}},
		`invalid model: the cost of column 0 ("x0") is`: {Count: 2, Cols: 1, Cost: []float64{math.NaN()}},
		"solve the stack in parts":                      {Count: math.MaxInt, Cols: 1, Cost: []float64{1}},

		"ColumnEntries has 2 entries": {Count: 3, Rows: 1, Cols: 1, Cost: one, ColumnEntries: two},
		"there is no row 1 to give":   {Count: 2, Rows: 1, Cols: 1, Cost: one, RowIndex: 1, RowEntries: two},
		"but not both":                {Count: 2, Rows: 1, Cols: 1, Cost: one, ColumnEntries: two, RowEntries: two},
		"cannot also have a column":   {Count: 2, Rows: 1, Cols: 1, Cost: one, A: two, ColumnEntries: two},
	} {
		result, err := engine.SolveStack(t.Context(), s, &engine.StackOptions{Options: stackOnCPU})
		require.ErrorContains(t, err, message)
		require.Nil(t, result)
		require.Nil(t, s.Problem(-1))
	}
	require.Empty(t, stacktest.Solve(t, stack.LPs{Cols: 3}, stackOnCPU).Status)
}

func BenchmarkStack(b *testing.B) {
	for _, n := range []int{10, 50, 100, 200} {
		lps := stacktest.Gaussian(20_000_000/n/n/n+64, n, n, stacktest.Costs)
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprintf("n=%d/threads=%d", n, threads), func(b *testing.B) {
				for b.Loop() {
					stacktest.Solve(b, lps, engine.Options{Engine: engine.CPU, Threads: threads})
				}
				b.ReportMetric(float64(b.N*lps.Count)/b.Elapsed().Seconds(), "LPs/s")
			})
		}
	}
}

func BenchmarkEnvelopment(b *testing.B) {
	for _, units := range []int{2000, 20_000} {
		wide, tall := stacktest.Envelopment(units, units, 4, 4), stacktest.Multipliers(units, units, 4, 4)
		for _, lps := range []stack.LPs{wide, tall} {
			b.Run(fmt.Sprintf("%d by %d", lps.Rows, lps.Cols), func(b *testing.B) {
				opts := &engine.StackOptions{Options: engine.Options{Engine: engine.CPU, Threads: 1}, Sparse: true}
				for b.Loop() {
					_, err := engine.SolveStack(b.Context(), (*engine.Stack)(&lps), opts)
					require.NoError(b, err)
				}
				b.ReportMetric(float64(b.N*lps.Count)/b.Elapsed().Seconds(), "LPs/s")
			})
		}
	}
}
