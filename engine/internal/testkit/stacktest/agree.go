package stacktest

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
)

// Tolerances are the defaults.
var Tolerances = verify.Tolerances{Feasibility: 1e-7, Optimality: 1e-7}

// Solve solves a valid stack.
func Solve(t testing.TB, lps stack.LPs, opts engine.Options) *engine.StackResult {
	t.Helper()
	result, err := engine.SolveStack(t.Context(), (*engine.Stack)(&lps), &engine.StackOptions{Options: opts})
	require.NoError(t, err)
	return result
}

// RequireRight compares the result of LP k with that of the general solver, and verifies an optimum once more.
func RequireRight(t testing.TB, lps stack.LPs, got *engine.StackResult, k int) {
	t.Helper()
	p, about := (*engine.Stack)(&lps).Problem(k), fmt.Sprintf("LP %d of the shape %d by %d", k, lps.Rows, lps.Cols)
	general := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Method: engine.Dual, Threads: 1})
	conformance.RequireAnswer(t, got.Status[k], got.Objective[k], general, about)
	m, n := lps.Rows, lps.Cols
	solution := &model.Solution{
		Status: got.Status[k], Objective: got.Objective[k], X: got.X[k*n:][:n], Duals: got.Duals[k*m:][:m],
		ReducedCosts: got.ReducedCosts[k*n:][:n],
	}
	if solution.Status == model.Optimal {
		_, err := verify.Solution(p, solution, verify.Tolerances{})
		require.NoError(t, err, about)
		return
	}
	for _, values := range [][]float64{{solution.Objective}, solution.X, solution.Duals, solution.ReducedCosts} {
		for _, value := range values {
			require.True(t, math.IsNaN(value), about)
		}
	}
}

// RequireAgreement solves mixed stacks of some shapes, with each choice of what is shared, and checks every result.
func RequireAgreement(t *testing.T, opts engine.Options, count int, shapes ...[2]int) {
	seen := map[model.Status]int{}
	for seed, shape := range shapes {
		for own := range All + 1 {
			lps := Mixed(uint64(seed), count, shape[0], shape[1], own)
			result := Solve(t, lps, opts)
			require.Equal(t, opts.Engine, result.Engine)
			for k, status := range result.Status {
				RequireRight(t, lps, result, k)
				seen[status]++
			}
		}
	}
	require.Len(t, seen, 3, "the LPs must be optimal, infeasible and unbounded")
}

// RequireEveryForm checks a stack's results, and that the sparse ones and the bases are of the same optima. It returns
// how many LPs have each status.
func RequireEveryForm(t *testing.T, lps stack.LPs, opts engine.Options) map[model.Status]int {
	t.Helper()
	dense, seen := Solve(t, lps, opts), map[model.Status]int{}
	asked := &engine.StackOptions{Options: opts, Sparse: true, Bases: true}
	sparse, err := engine.SolveStack(t.Context(), (*engine.Stack)(&lps), asked)
	require.NoError(t, err)
	require.Equal(t, dense.Status, sparse.Status)
	require.Empty(t, slices.Concat(sparse.X, sparse.ReducedCosts, sparse.Duals))
	for k, status := range dense.Status {
		RequireRight(t, lps, dense, k)
		if seen[status]++; status != model.Optimal {
			require.True(t, sparse.SparseX[k] == nil && sparse.Bases[k].Columns == nil && math.IsNaN(sparse.Objective[k]))
			continue
		}
		p := (*engine.Stack)(&lps).Problem(k)
		_, err := verify.Solution(p, &model.Solution{
			Status: status, Objective: sparse.Objective[k], X: expanded(sparse.SparseX[k], lps.Cols),
			Duals: expanded(sparse.SparseDuals[k], lps.Rows),
		}, verify.Tolerances{})
		require.NoError(t, err, "LP %d", k)
		again := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Basis: &sparse.Bases[k], NoPresolve: true})
		require.Empty(t, again.Warnings, "LP %d", k)
		require.Zero(t, again.Iterations, "LP %d", k)
	}
	return seen
}

func expanded(entries []engine.Entry, size int) []float64 {
	values := make([]float64, size)
	for _, e := range entries {
		values[e.Index] = e.Value
	}
	return values
}

// RequireSame checks that two results are equal to the last bit.
func RequireSame(t testing.TB, want, got *engine.StackResult) {
	t.Helper()
	require.True(t, fmt.Sprint(want) == fmt.Sprint(got), "the results differ") // as text, NaN equals NaN
}

// RequireBadEntriesNamed spoils one entry of one LP at a time, and checks the error and the other LPs.
func RequireBadEntriesNamed(t *testing.T, opts engine.Options) {
	const count, rows, cols, bad = 6, 3, 5, 2
	for _, c := range []struct {
		entry func(*stack.LPs) *float64
		wrong float64
		named string
	}{
		{func(s *stack.LPs) *float64 { return &s.Cost[bad*cols+4] }, math.Inf(-1), "the cost of column 4"},
		{func(s *stack.LPs) *float64 { return &s.A[(bad*rows+1)*cols+3] }, math.Inf(1), `row 1 ("r1"), column 3`},
		{func(s *stack.LPs) *float64 { return &s.RowLower[bad*rows] }, math.Inf(1), "row 0"},
		{func(s *stack.LPs) *float64 { return &s.RowUpper[bad*rows+2] }, math.Inf(-1), "row 2"},
		{func(s *stack.LPs) *float64 { return &s.Lower[bad*cols+1] }, math.Inf(1), "column 1"},
		{func(s *stack.LPs) *float64 { return &s.Upper[bad*cols] }, math.Inf(-1), "column 0"},
	} {
		for seed, wrong := range []float64{math.NaN(), c.wrong, math.NaN(), math.NaN()} {
			lps := Mixed(uint64(seed), count, rows, cols, All)
			*c.entry(&lps) = wrong
			result, err := engine.SolveStack(t.Context(), (*engine.Stack)(&lps), &engine.StackOptions{Options: opts})
			require.ErrorIs(t, err, model.ErrInvalid)
			require.ErrorContains(t, err, "LP 2: ")
			require.ErrorContains(t, err, c.named)
			require.Equal(t, engine.Invalid, result.Status[bad])
			RequireRight(t, lps, result, bad-1)
			RequireRight(t, lps, result, bad+1)
		}
	}
}
