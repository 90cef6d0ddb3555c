package engine_test

import (
	"bytes"
	"log/slog"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
)

type v = []float64

func TestBadModelsAreErrorsThatSayWhere(t *testing.T) {
	a := mat.NewDense(2, 2, v{1, 2, math.Inf(1), 4})
	for cause, p := range map[string]*model.Problem{
		"the problem is nil":                      nil,
		"A is a nil *mat.Dense":                   {A: (*mat.Dense)(nil)},
		"A has 2 columns but Cost has 1":          {Cost: v{1}, A: a},
		"RowUpper has 1 entries for 2 rows":       {Cost: v{1, 1}, A: a, RowUpper: v{1}},
		`row 1 ("r1"), column 0 ("x0") is +Inf`:   {Cost: v{1, 1}, A: a},
		`the cost of column 1 ("y") is NaN`:       {Cost: v{1, math.NaN()}, ColumnNames: []string{"x", "y"}},
		`column 0 ("x0") has bounds [+Inf, +Inf]`: {Cost: v{1}, Lower: v{math.Inf(1)}},
		`row 0 ("r0") has bounds [NaN, +Inf]`:     {RowLower: v{math.NaN()}},
		"the objective constant is -Inf":          {Offset: math.Inf(-1)},
		"ColumnNames has 1 entries for 2 columns": {Cost: v{1, 1}, ColumnNames: []string{"x"}},
		`column 0 ("x0") has bounds [0, -Inf]`:    {Cost: v{1}, Upper: v{math.Inf(-1)}},
	} {
		_, err := engine.Solve(t.Context(), p, nil)
		require.ErrorIs(t, err, model.ErrInvalid)
		require.ErrorContains(t, err, cause)
	}
}

func TestBadOptionsAreErrors(t *testing.T) {
	p := conformance.Generate(t, "game", 30, 30, 1).Problem
	for cause, opts := range map[string]engine.Options{
		`unknown rule "best"`:         {Rule: "best"},
		"fits only the primal method": {Rule: engine.Partial, Method: engine.Dual},
		"has only the primal method":  {Engine: engine.Reference, Method: engine.Dual},
		"cannot be negative":          {TimeLimit: -time.Second},
		"tolerance is NaN":            {OptimalityTolerance: math.NaN()},
	} {
		_, err := engine.Solve(t.Context(), p, &opts)
		require.ErrorIs(t, err, engine.ErrOptions)
		require.ErrorContains(t, err, cause)
	}
	_, err := engine.Solve(t.Context(), p, &engine.Options{MaxMemory: 1000})
	require.ErrorContains(t, err, "30 rows and 30 columns needs")
}

func TestDualsAreRatesOfChange(t *testing.T) {
	for seed := range 6 {
		p := conformance.Generate(t, "boxed", 6, 9, seed).Problem
		p.Maximize = seed%2 == 0
		base := conformance.Solve(t, p, engine.Options{})
		for i, dual := range base.Duals {
			const step = 1e-5
			p.RowLower[i], p.RowUpper[i] = p.RowLower[i]+step, p.RowUpper[i]+step
			require.InDelta(t, dual, (conformance.Solve(t, p, engine.Options{}).Objective-base.Objective)/step, 1e-6)
			p.RowLower[i], p.RowUpper[i] = p.RowLower[i]-step, p.RowUpper[i]-step
		}
	}
}

// These are large enough for the crash basis. It must leave far fewer pivots, whatever the threads.
func TestLargeModelsStartFromAGuess(t *testing.T) {
	for family, size := range map[string][2]int{
		"game": {560, 560}, "scaled": {600, 700}, "quantile": {70, 4400}, "minimax": {4000, 80},
	} {
		p := conformance.Generate(t, family, size[0], size[1], 2).Problem
		cold := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Method: engine.Dual})
		one := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Start: engine.GuessStart, Threads: 1})
		three := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Start: engine.GuessStart, Threads: 3})
		require.NotNil(t, one.Guess, family)
		conformance.RequireAnswer(t, model.Optimal, cold.Objective, one, family)
		require.Less(t, one.Iterations, cold.Iterations/3, family)
		require.Equal(t, one.Solution, three.Solution, family)
	}
	for _, family := range []string{"infeasible", "unbounded", "degenerate", "pursuit"} {
		m := conformance.Generate(t, family, 400, 800, 2)
		conformance.RequireAnswer(t, m.Status, m.Objective, conformance.Solve(t, m.Problem, engine.Options{}), family)
	}
}

func TestProgressAndLog(t *testing.T) {
	var log bytes.Buffer
	var reports []engine.Progress
	var once sync.Once
	result := conformance.Solve(t, conformance.Generate(t, "planted", 80, 80, 1).Problem, engine.Options{
		Logger:   slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})),
		Trace:    func(engine.Pivot) { once.Do(func() { time.Sleep(110 * time.Millisecond) }) },
		Progress: func(p engine.Progress) { reports = append(reports, p) },
	})
	require.NotEmpty(t, reports)
	require.Positive(t, reports[0].Iterations)
	require.LessOrEqual(t, reports[0].Iterations, result.Iterations)
	require.Contains(t, log.String(), "msg=phase")
	require.Contains(t, log.String(), "msg=solved status=optimal")
}

func TestSolvesRunConcurrentlyOnOneProblem(t *testing.T) {
	m := conformance.Generate(t, "mixed", 150, 150, 1)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			result, err := engine.Solve(t.Context(), m.Problem, &engine.Options{Threads: 2})
			assert.True(t, err == nil && conformance.Close(m.Objective, result.Objective))
		})
	}
	group.Wait()
}

func TestSolverRefusesBadChangesAndKeepsItsOwnCopy(t *testing.T) {
	m := conformance.Generate(t, "planted", 3, 4, 1)
	solver, err := engine.NewSolver(m.Problem, nil)
	require.NoError(t, err)
	clear(m.Cost)
	m.A.(mat.Transpose).Matrix.(*mat.Dense).Zero()
	second := func(_ int, err error) error { return err }
	for cause, err := range map[string]error{
		"there is no column 4":         solver.SetCost(4, 1),
		"the cost of column 0 is NaN":  solver.SetCost(0, math.NaN()),
		"there is no row -1":           solver.SetRowBounds(-1, 0, 1),
		"column 1 has bounds [NaN, 1]": solver.SetColumnBounds(1, math.NaN(), 1),
		"1 coefficients and needs 4":   second(solver.AddRow("", v{1}, 0, 1)),
		"coefficient 2 of column 4":    second(solver.AddColumn("", 0, v{1, 1, math.Inf(1)}, 0, 1)),
	} {
		require.ErrorIs(t, err, model.ErrInvalid)
		require.ErrorContains(t, err, cause)
	}
	result, err := solver.Solve(t.Context())
	require.NoError(t, err)
	conformance.RequireAnswer(t, model.Optimal, m.Objective, result)

	require.NoError(t, solver.Close())
	require.NoError(t, solver.Close())
	_, err = solver.Solve(t.Context())
	require.ErrorIs(t, err, engine.ErrClosed)
	require.ErrorIs(t, new(engine.Solver).SetCost(0, 0), engine.ErrClosed)
}

func TestSolverGrowsFromNothing(t *testing.T) {
	solver, err := engine.NewSolver(&model.Problem{Maximize: true}, nil)
	require.NoError(t, err)
	defer solver.Close()
	expect := func(objective float64) func(int, error) {
		return func(_ int, err error) {
			require.NoError(t, err)
			result, err := solver.Solve(t.Context())
			require.NoError(t, err)
			conformance.RequireAnswer(t, model.Optimal, objective, result)
			require.Empty(t, result.Warnings)
		}
	}
	expect(0)(0, nil)
	expect(18)(solver.AddColumn("x", 2, nil, 0, 9))
	expect(8)(solver.AddRow("r", v{1}, 0, 4))
	expect(11)(solver.AddColumn("y", 5, v{1}, 0, 1))
}

// Within a range the objective is linear, with the old value or dual as its slope, and beyond it no longer.
func TestRangesEndWhereTheBasisChanges(t *testing.T) {
	for seed := range 8 {
		p := conformance.Generate(t, []string{"boxed", "planted"}[seed%2], 6, 8, seed).Problem
		p.Maximize = seed%4 == 0
		base := conformance.Solve(t, p, engine.Options{})
		ranges, err := engine.Ranging(p, &base.Solution)
		require.NoError(t, err)
		check := func(entry *float64, within engine.Interval, slope float64) {
			old := *entry
			defer func() { *entry = old }()
			for direction, end := range map[float64]float64{-1: within.Lower, 1: within.Upper} {
				for beyond, linear := range map[float64]bool{-1e-6: true, 1e-2: false} {
					if *entry = end + direction*beyond; math.IsInf(end, 0) {
						*entry, linear = old+direction*100, true
					}
					got := conformance.Solve(t, p, engine.Options{})
					onLine := math.Abs(base.Objective+slope*(*entry-old)-got.Objective) < 1e-9
					require.Equal(t, linear, got.Status == model.Optimal && onLine, "seed %d, %v", seed, within)
				}
			}
		}
		for j := range p.Cost {
			check(&p.Cost[j], ranges.Costs[j], base.X[j])
		}
		for i, activity := range base.Activities {
			nearer := &p.RowUpper[i]
			if activity-p.RowLower[i] < p.RowUpper[i]-activity {
				nearer = &p.RowLower[i]
			}
			check(nearer, ranges.RightHandSides[i], base.Duals[i])
		}
	}
	_, err := engine.Ranging(&model.Problem{}, &model.Solution{Status: model.Infeasible})
	require.ErrorContains(t, err, "needs an optimal solution")
}

// The first-order method settles on this smooth kernel, but the basis that it points to is singular in all but name.
func TestAWildGuessIsLeft(t *testing.T) {
	const rows, cols = 900, 500
	a, r := mat.NewDense(rows, cols, nil), rand.New(rand.NewPCG(1, 1))
	a.Apply(func(i, j int, _ float64) float64 {
		return math.Exp(-math.Pow((float64(i)/rows-float64(j)/cols)/0.003, 2) / 2)
	}, a)
	p := &model.Problem{A: a, Cost: slices.Repeat([]float64{1}, cols)}
	for i := range rows {
		p.RowLower = append(p.RowLower, 1.2+math.Sin(float64(i)/60)+0.1*r.Float64())
	}
	want := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Method: engine.Dual})
	for _, off := range []bool{false, true} {
		got := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, NoPresolve: off, Start: engine.GuessStart})
		conformance.RequireAnswer(t, model.Optimal, want.Objective, got)
		require.EqualValues(t, engine.GuessStart, got.Plans[0].Start)
		require.EqualValues(t, lp.BadStart, got.Plans[0].Outcome)
		require.Nil(t, got.Guess)
	}
}
