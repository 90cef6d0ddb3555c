package engine_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/planted"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// Each structure is planted alone, and then several together. A postsolved answer must hold by itself, without the
// second solve that would hide a wrong inverse.
func TestPresolveKeepsTheAnswerAndGivesABasis(t *testing.T) {
	count := conformance.Share(150, 3000)
	for k := range len(planted.Structures) + 1 {
		name, structures := "together", planted.Structures
		if k < len(structures) {
			name, structures = structures[k].Name, structures[k:k+1]
		}
		statuses, reduced, duals := map[model.Status]int{}, 0, 0
		for seed := range uint64(count) {
			p, about := planted.Model(seed, structures), fmt.Sprint(name, " ", seed)
			want := conformance.Solve(t, p, engine.Options{NoPresolve: true, Threads: 1})
			got := conformance.Solve(t, p, engine.Options{Method: allMethods[1+seed%2], Threads: 1})
			conformance.RequireAnswer(t, want.Status, want.Objective, got, about)
			requirePostsolveHolds(t, got, about)
			require.Nil(t, want.Presolve)
			statuses[got.Status]++
			if got.Presolve == nil {
				require.Equal(t, model.Infeasible, got.Status, about) // by one line
			} else if reduced += min(1, got.Presolve.RowsRemoved+got.Presolve.ColumnsRemoved); got.Presolve.Dual {
				duals++
			}
			again := conformance.Solve(t, p, engine.Options{Basis: &got.Basis, Threads: 1})
			conformance.RequireAnswer(t, want.Status, want.Objective, again, about)
			require.Empty(t, again.Warnings, about)
			if got.Status == model.Optimal {
				require.Zero(t, again.Iterations, about)
			}
		}
		t.Log(name, statuses, reduced, duals)
		for _, status := range answers {
			require.Greater(t, statuses[status], count/30, name)
		}
		require.Greater(t, reduced, count*9/10, name)
	}
}

// Presolve removes every column, and leaves a row whose bounds miss zero by rounding alone.
func TestWhatIsLeftOfARowIsNoConflict(t *testing.T) {
	inf := math.Inf(1)
	got := conformance.Solve(t, &model.Problem{
		Cost:  []float64{-5, 1, -1, -4, 4},
		A:     mat.NewDense(3, 5, []float64{-2, 4, -2, 1, -5, 5, 5, 5, -2, 1, -1, -3, -2, 3, 3}),
		Lower: []float64{-inf, 3, 1, 2, -3}, Upper: []float64{inf, 3, 1, 4, -3},
		RowLower: []float64{36, -9, -7}, RowUpper: []float64{36, -9, -6},
	}, engine.Options{Method: engine.Dual})
	require.InDeltaSlice(t, []float64{-4, 3, 1, 3, -3}, got.X, 1e-12)
	requirePostsolveHolds(t, got, "")
}

// requirePostsolveHolds checks that the answer of a presolved form stood, or was only checked in extended precision.
func requirePostsolveHolds(t *testing.T, got *engine.Result, about string) {
	t.Helper()
	at := slices.IndexFunc(got.Plans, func(p engine.Plan) bool {
		return p.Outcome == string(got.Status) || p.Outcome == string(lp.Doubtful)
	})
	require.GreaterOrEqual(t, at, 0, "%s: %v", about, got.Plans)
	require.False(t, strings.HasPrefix(got.Plans[at].Reason, string(plan.Original)), "%s: %v", about, got.Plans)
}

func sifted(got *engine.Result) bool {
	return strings.HasPrefix(got.Plans[0].Reason, string(plan.WorkingSets))
}

var answers = []model.Status{model.Optimal, model.Infeasible, model.Unbounded}

func TestApplicationsAreSolvedThroughTheirCores(t *testing.T) {
	sifts := 0
	for _, a := range planted.Applications {
		for seed := range uint64(conformance.Share(3, 60)) {
			status := answers[seed%3]
			p, about := a.Model(260, seed, status), fmt.Sprint(a.Name, " ", seed)
			opts := engine.On(plan.Tableau)
			opts.Threads = 1
			got := conformance.Solve(t, p, opts)
			want := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, NoPresolve: true, Basis: &got.Basis})
			conformance.RequireAnswer(t, status, want.Objective, got, about)
			require.Equal(t, status, want.Status, about)
			requirePostsolveHolds(t, got, about)
			require.Equal(t, a.Dual, got.Presolve.Dual, about)
			if sifted(got) {
				sifts++
			}
			if status == model.Optimal {
				require.Zero(t, want.Iterations, about)
				require.Empty(t, want.Warnings, about)
				opts.Threads = 3
				shared := conformance.Solve(t, p, opts)
				require.Equal(t, got.Solution, shared.Solution, about)
			}
		}
	}
	require.Positive(t, sifts)
}

// The dense form of these models would not fit in the limit, so bases and edits must cost by the nonzeros too.
func TestWarmStartsNeedNoDenseForm(t *testing.T) {
	for _, a := range planted.Applications[:3] {
		p, opts := a.Model(3000, 1, model.Optimal), engine.Options{Engine: engine.CPU, MaxMemory: 40 << 20}
		cold := conformance.Solve(t, p, opts)
		require.Equal(t, model.Optimal, cold.Status)
		opts.Basis = &cold.Basis
		solver, err := engine.NewSolver(p, &opts)
		require.NoError(t, err)
		warm, err := solver.Solve(t.Context())
		require.NoError(t, err)
		conformance.RequireAnswer(t, model.Optimal, cold.Objective, warm, a.Name)
		require.Zero(t, warm.Iterations, a.Name)

		row := make([]float64, len(p.Cost))
		for j, x := range cold.X {
			if p.Cost[j] == 0 && x > 0.01 {
				row[j] = 1 / x
				break
			}
		}
		_, err = solver.AddRow("", row, 0.99, 0.99)
		require.NoError(t, err)
		changed, err := solver.Solve(t.Context())
		require.NoError(t, err)
		require.Equal(t, model.Optimal, changed.Status, a.Name)
		require.InDelta(t, 0.99, floats.Dot(row, changed.X), 1e-9, a.Name)
		require.NoError(t, solver.Close())

		opts.NoPresolve = true
		whole := conformance.Solve(t, p, opts)
		conformance.RequireAnswer(t, model.Optimal, cold.Objective, whole, a.Name)
		require.Contains(t, whole.Plans[0].Reason, plan.Factored)

		opts.MaxMemory = 1 << 20
		_, err = engine.Solve(t.Context(), p, &opts)
		require.ErrorContains(t, err, "memory limit")
	}
}

// A limit may fall in any round of a working set. The basis reached is the model's own.
func TestLimitsEndAPresolvedSolveWithABasis(t *testing.T) {
	for _, a := range planted.Applications {
		p := a.Model(260, 0, model.Optimal)
		opts := engine.On(plan.Tableau)
		opts.Start = engine.SlackStart
		whole := conformance.Solve(t, p, opts)
		opts.IterationLimit = whole.Iterations / 2
		part := conformance.Solve(t, p, opts)
		require.Equal(t, model.IterationLimit, part.Status, a.Name)
		require.Equal(t, whole.Iterations/2, part.Iterations, a.Name)
		rest := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Basis: &part.Basis})
		conformance.RequireAnswer(t, model.Optimal, whole.Objective, rest, a.Name)
		require.Empty(t, rest.Warnings, a.Name)
	}
}

func TestSparseMatricesAreCheckedAndSummed(t *testing.T) {
	a, err := model.NewSparse(2, 2, []int{0, 3, 5}, []int{1, 0, 1, 0, 1}, []float64{4, 5, 6, 20, 15})
	require.NoError(t, err)
	p := &model.Problem{Maximize: true, Cost: []float64{45, 80}, A: a, RowUpper: []float64{400, 450}}
	conformance.RequireAnswer(t, model.Optimal, 2200, conformance.Solve(t, p, engine.Options{}))

	_, err = model.NewSparse(2, 2, []int{0, 1, 2}, []int{0, 2}, []float64{1, 1})
	require.ErrorIs(t, err, model.ErrInvalid)
	require.ErrorContains(t, err, "column 1 of a sparse matrix has an entry in row 2")
	_, err = model.NewSparse(2, 2, []int{0, 3, 2}, []int{0, 1}, []float64{1, 1})
	require.ErrorContains(t, err, "column 0 of a sparse matrix starts at 0 and ends at 3")
}

// Presolve stops too, and so leaves a core that would not fit.
func TestACancelledPresolveIsNoRefusal(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := planted.Applications[0].Model(3000, 1, model.Optimal)
	got, err := engine.Solve(ctx, p, &engine.Options{Engine: engine.CPU, MaxMemory: 40 << 20})
	require.NoError(t, err)
	require.Equal(t, model.Interrupted, got.Status)
	require.Len(t, got.X, len(p.Cost))
}

func TestAVeryLongRegressionStartsFromASample(t *testing.T) {
	p := conformance.Generate(t, "quantile", 3, 170_000, 1).Problem
	got := conformance.Solve(t, p, engine.Options{Engine: engine.CPU})
	want := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Basis: &got.Basis})
	conformance.RequireAnswer(t, model.Optimal, want.Objective, got)
	require.Zero(t, want.Iterations)
	require.Contains(t, got.Plans[0].Reason, plan.Sample)
	requirePostsolveHolds(t, got, "")
}

// A user may write the identities out in a dense matrix, and a file may round the copies.
func TestADenseStatementWithRoundedCopiesIsReduced(t *testing.T) {
	p := planted.Applications[1].Model(300, 1, model.Optimal)
	want := conformance.Solve(t, p, engine.Options{})
	a := mat.DenseCopyOf(p.A)
	a.Apply(func(i, _ int, x float64) float64 {
		rounded, err := strconv.ParseFloat(strconv.FormatFloat(x*float64(3+i%5), 'e', 14, 64), 64)
		require.NoError(t, err)
		return rounded
	}, a)
	for i := range p.RowUpper {
		p.RowUpper[i] *= float64(3 + i%5)
	}
	p.A = a
	got := conformance.Solve(t, p, engine.Options{})
	conformance.RequireAnswer(t, model.Optimal, want.Objective, got)
	require.Equal(t, &engine.Presolve{RowsRemoved: 300, ColumnsRemoved: 300, Dual: true}, got.Presolve)
}
