package engine_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

func openSolver(t *testing.T, p *model.Problem, opts engine.Options) *engine.Solver {
	t.Helper()
	solver, err := engine.NewSolver(p, &opts)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, solver.Close()) })
	return solver
}

// solveAgain requires the optimum of a cold solve, with no attempt that was rejected.
func solveAgain(ctx context.Context, t *testing.T, solver *engine.Solver) *engine.Result {
	t.Helper()
	got, err := solver.Solve(ctx)
	require.NoError(t, err)
	p, err := solver.Problem()
	require.NoError(t, err)
	want := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, NoPresolve: true, Threads: 1})
	conformance.RequireAnswer(t, model.Optimal, want.Objective, got, got.Plans)
	for _, attempt := range got.Plans {
		require.Contains(t, []string{"optimal", "over budget", "bad start"}, attempt.Outcome)
	}
	return got
}

// observe adds some rows to a median regression on its leading columns, each with the two columns of its residual.
func observe(t *testing.T, solver *engine.Solver, random *rand.Rand, regressors, count int) {
	t.Helper()
	p, err := solver.Problem()
	require.NoError(t, err)
	first, y := len(p.Cost), make(v, count)
	require.NoError(t, solver.AddColumns(slices.Repeat(v{1}, 2*count), nil, nil, nil))
	a := mat.NewDense(count, first+2*count, nil)
	for i := range y {
		for j := range regressors {
			a.Set(i, j, random.NormFloat64())
		}
		a.Set(i, first+2*i, 1)
		a.Set(i, first+2*i+1, -1)
		y[i] = a.At(i, 0) + random.NormFloat64()
	}
	require.NoError(t, solver.AddRows(a, y, y))
}

func TestARollingRegressionKeepsItsPointAndItsResults(t *testing.T) {
	const regressors, window, moved = 6, 400, 3
	for _, ctx := range []context.Context{t.Context(), memory.Overwriting(t.Context())} {
		random := rand.New(rand.NewPCG(1, 2))
		solver := openSolver(t, &model.Problem{
			Cost: make(v, regressors), Lower: slices.Repeat(v{math.Inf(-1)}, regressors),
		}, onCPU)
		observe(t, solver, random, regressors, window)
		last, pivots, overwritten := solveAgain(ctx, t, solver), 0, 0
		for range 30 {
			x := slices.Clone(last.X)
			require.NoError(t, solver.DeleteRows([]int{0, 1, 2}))
			require.NoError(t, solver.DeleteColumns([]int{6, 7, 8, 9, 10, 11}))
			observe(t, solver, random, regressors, moved)
			got := solveAgain(ctx, t, solver)
			if !slices.Equal(x, last.X) {
				overwritten++
			}
			last, pivots = got, pivots+got.Iterations
		}
		require.Less(t, pivots, 30*2*regressors)
		require.Equal(t, memory.MayOverwrite(ctx), overwritten > 0)
	}
}

func TestAColumnOfAWideModelIsReplacedAgainAndAgain(t *testing.T) {
	const rows, cols = 6, 3000
	random, a := rand.New(rand.NewPCG(3, 4)), mat.NewDense(rows, cols, nil)
	a.Apply(func(int, int, float64) float64 { return random.ExpFloat64() }, a)
	given := mat.DenseCopyOf(a)
	solver := openSolver(t, &model.Problem{
		A: a, Cost: slices.Repeat(v{1}, cols), RowLower: slices.Repeat(v{1}, rows),
	}, onCPU)
	for step := range 40 {
		times, column := 1, make(v, rows)
		if step == 20 {
			times = cols + 1
		}
		for range times {
			for i := range column {
				column[i] = 5 * random.ExpFloat64()
			}
			require.NoError(t, solver.SetColumn(random.IntN(3), column))
		}
		solveAgain(t.Context(), t, solver)
	}
	require.Equal(t, given, a)
}

func TestColumnsAreGeneratedOnKeptFactors(t *testing.T) {
	const rows = 60
	for _, entries := range []int{3, rows} {
		random, a := rand.New(rand.NewPCG(5, 6)), mat.NewDense(rows, rows, nil)
		demands := make(v, rows)
		for i := range rows {
			a.Set(i, i, 1)
			demands[i] = float64(10 + random.IntN(90))
		}
		opts := engine.On(plan.Factored)
		opts.NoPresolve = true
		solver := openSolver(t, &model.Problem{A: a, Cost: slices.Repeat(v{1}, rows), RowLower: demands}, opts)
		for range 150 {
			pattern := make(v, rows)
			for range entries {
				pattern[random.IntN(rows)]++
			}
			_, err := solver.AddColumn("", 1, pattern, 0, math.Inf(1))
			require.NoError(t, err)
			require.Len(t, solveAgain(t.Context(), t, solver).Plans, 1)
		}
	}
}

// The entry is too large for a merge, so the column is substituted.
func TestAModelOfWhichPresolveLeavesNoLine(t *testing.T) {
	const entry = 1 << 30
	p := &model.Problem{
		A: mat.NewDense(1, 1, v{entry}), Cost: v{1}, Lower: v{math.Inf(-1)}, RowLower: v{3 * entry}, RowUpper: v{3 * entry},
	}
	opts := engine.Options{Engine: engine.CPU, Method: engine.Dual}
	solver := openSolver(t, p, opts)
	for _, got := range []*engine.Result{conformance.Solve(t, p, opts), solveAgain(t.Context(), t, solver)} {
		conformance.RequireAnswer(t, model.Optimal, 3, got)
		require.Equal(t, 1, got.Presolve.RowsRemoved)
	}
}
