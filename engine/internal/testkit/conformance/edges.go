package conformance

import (
	"context"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

var inf = math.Inf(1)

type v = []float64

func (s suite) oddShapes(t *testing.T) {
	equalities := func(cost v, rows int, a, b v) model.Problem {
		return model.Problem{Cost: cost, A: mat.NewDense(rows, len(cost), a), RowLower: b, RowUpper: b}
	}
	for name, c := range map[string]struct {
		p         model.Problem
		status    model.Status
		objective float64
	}{
		"nothing":                  {model.Problem{Offset: 4}, model.Optimal, 4},
		"no rows":                  {model.Problem{Cost: v{1, -2}, Upper: v{5, 3}}, model.Optimal, -6},
		"no rows, unbounded":       {model.Problem{Cost: v{1, -2}}, model.Unbounded, 0},
		"no columns":               {model.Problem{RowLower: v{-1}, RowUpper: v{1}}, model.Optimal, 0},
		"no columns, infeasible":   {model.Problem{RowLower: v{0, 1}}, model.Infeasible, 0},
		"empty row and column":     {equalities(v{1, 2}, 2, v{0, 0, 3, 0}, v{0, 6}), model.Optimal, 2},
		"empty row, infeasible":    {equalities(v{1, 2}, 2, v{0, 0, 3, 0}, v{1, 6}), model.Infeasible, 0},
		"more equalities":          {equalities(v{1, 1}, 4, v{1, 0, 0, 1, 1, 1, 1, -1}, v{1, 2, 3, -1}), model.Optimal, 3},
		"more, contradicting":      {equalities(v{1, 1}, 3, v{1, 0, 0, 1, 1, 1}, v{1, 2, 4}), model.Infeasible, 0},
		"duplicate rows":           {equalities(v{1, 3}, 3, v{1, 1, 1, 1, 2, 2}, v{2, 2, 4}), model.Optimal, 2},
		"rounded duplicate rows":   {equalities(v{1, 3}, 2, v{3, 3, 1, 1}, v{1, 0.3333333333}), model.Optimal, 1.0 / 3},
		"infeasible and improving": {equalities(v{-1, 0}, 1, v{0, 1}, v{-1}), model.Infeasible, 0},
		"crossed column":           {model.Problem{Cost: v{1}, Lower: v{2}, Upper: v{1}}, model.Infeasible, 0},
		"crossed row": {
			model.Problem{Cost: v{1}, A: mat.NewDense(1, 1, v{1}), RowLower: v{2}, RowUpper: v{1}}, model.Infeasible, 0,
		},
		"all fixed": {model.Problem{
			Cost: v{1, 2}, A: mat.NewDense(1, 2, v{1, 1}), RowUpper: v{7}, Lower: v{3, 4}, Upper: v{3, 4},
		}, model.Optimal, 11},
		"one feasible point": {model.Problem{
			Cost: v{5, -1}, A: mat.NewDense(3, 2, v{1, 1, -1, 0, 0, -1}), RowUpper: v{3, -1, -2}, Lower: v{-inf, -inf},
		}, model.Optimal, 3},
	} {
		for _, method := range s.methods() {
			RequireAnswer(t, c.status, c.objective, s.solve(t, &c.p, engine.Options{Method: method}), name, method)
		}
	}
}

func (s suite) limits(t *testing.T) {
	p := Generate(t, "boxed", 20, 30, 1).Problem
	needed := s.solve(t, p, engine.Options{IterationLimit: 1000}).Iterations
	require.Equal(t, model.Optimal, s.solve(t, p, engine.Options{IterationLimit: needed}).Status)
	stopped := s.solve(t, p, engine.Options{IterationLimit: needed - 1})
	require.Equal(t, model.IterationLimit, stopped.Status)
	require.Equal(t, needed-1, stopped.Iterations)
	require.Len(t, stopped.X, 30)

	require.Equal(t, model.TimeLimit, s.solve(t, p, engine.Options{TimeLimit: time.Nanosecond}).Status)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	cube := Generate(t, "klee-minty", 20, 20, 0).Problem
	opts := s.options(engine.Options{Rule: engine.Dantzig, NoScale: true, Trace: func(engine.Pivot) { cancel() }})
	result, err := engine.Solve(ctx, cube, &opts)
	require.NoError(t, err)
	require.Equal(t, model.Interrupted, result.Status)
}

// changes makes each kind of change to a Solver and to a copy of its problem, and compares with a cold solve.
func (s suite) changes(t *testing.T) {
	const rows, cols = 12, 15
	whole := Generate(t, "boxed", rows+2, cols+2, 3).Problem
	a := mat.DenseCopyOf(whole.A)
	part := func(m, n int) *model.Problem {
		return &model.Problem{
			Cost: whole.Cost[:n], Upper: whole.Upper[:n], Lower: whole.Lower[:n], A: a.Slice(0, m, 0, n),
			RowLower: whole.RowLower[:m], RowUpper: whole.RowUpper[:m],
		}
	}
	solver, err := engine.NewSolver(part(rows, cols), new(s.options(engine.Options{})))
	require.NoError(t, err)
	defer func() { require.NoError(t, solver.Close()) }()
	m, n := rows, cols
	compare := func(what string, changing error) {
		require.NoError(t, changing, what)
		got, err := solver.Solve(t.Context())
		require.NoError(t, err, what)
		want := Solve(t, part(m, n), engine.Options{Engine: engine.Reference})
		RequireAnswer(t, want.Status, want.Objective, got, what)
		if what == "nothing" && s.kind != engine.Reference {
			require.Zero(t, got.Iterations)
		}
	}
	addRow := func() (err error) {
		_, err = solver.AddRow("", a.RawRowView(m)[:n], whole.RowLower[m], whole.RowUpper[m])
		m++
		return err
	}
	addColumn := func() (err error) {
		_, err = solver.AddColumn("", whole.Cost[n], mat.Col(nil, n, a)[:m], 0, whole.Upper[n])
		n++
		return err
	}
	compare("first", nil)
	compare("nothing", nil)
	whole.Cost[2] = -9
	compare("cost", solver.SetCost(2, -9))
	whole.RowLower[1], whole.RowUpper[1] = 900, 901
	compare("infeasible row", solver.SetRowBounds(1, 900, 901))
	whole.RowLower[1], whole.RowUpper[1] = 0.2, 0.2
	compare("row", solver.SetRowBounds(1, 0.2, 0.2))
	whole.Lower[4], whole.Upper[4] = -inf, inf
	compare("bounds", solver.SetColumnBounds(4, -inf, inf))
	compare("new row", addRow())
	compare("new column", addColumn())
	require.NoError(t, addRow())
	require.NoError(t, addColumn())
	whole.Cost[0], whole.Cost[n-1] = 3, -4
	require.NoError(t, solver.SetCost(0, 3))
	compare("all at once", solver.SetCost(n-1, -4))
}

// startingBases has more basic columns than a window, so that a refresh needs several.
func (s suite) startingBases(t *testing.T) {
	m := Generate(t, "standard", 40, 70, 1)
	first := Solve(t, m.Problem, engine.Options{Engine: engine.CPU})
	again := s.solve(t, m.Problem, engine.Options{Basis: &first.Basis})
	RequireAnswer(t, model.Optimal, m.Objective, again)
	require.Zero(t, again.Iterations)
	require.Empty(t, again.Warnings)

	// Pursuit's second half of columns is the negative of its first.
	p := Generate(t, "pursuit", 6, 20, 1).Problem
	want := Solve(t, p, engine.Options{Engine: engine.CPU}).Objective
	lower, basic := []model.BasisStatus{model.AtLower}, []model.BasisStatus{model.Basic}
	singular := model.Basis{Columns: slices.Repeat(lower, 20), Rows: slices.Repeat(lower, 6)}
	for _, j := range []int{0, 1, 2, 10, 11, 12} {
		singular.Columns[j] = model.Basic
	}
	for name, basis := range map[string]model.Basis{
		"singular":  singular,
		"too many":  {Columns: slices.Repeat(basic, 20), Rows: slices.Repeat(basic, 6)},
		"too few":   {Columns: slices.Repeat(lower, 20), Rows: slices.Repeat(lower, 6)},
		"too short": {Columns: basic},
	} {
		got := s.solve(t, p, engine.Options{Basis: &basis})
		RequireAnswer(t, model.Optimal, want, got, name)
		require.NotEmpty(t, got.Warnings, name)
	}
}
