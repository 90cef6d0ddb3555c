package presolve_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/planted"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

func matrixOf(p *model.Problem) colmajor.Compact {
	rows, cols := p.Dims()
	return colmajor.View(p.A, rows, cols)
}

// solveVerified solves a problem through its reductions. No retry stands behind them, so a wrong one fails the test.
func solveVerified(
	t *testing.T, r *presolve.Reduced, p *model.Problem, basis *model.Basis, where ...any,
) model.Solution {
	t.Helper()
	r.Series = true
	solution, err := r.Run(t.Context(), basis, basis != nil, func() (presolve.Ending, error) {
		return r.Solve(r.Lines, func(core *lp.Core) (model.Solution, error) {
			got, err := engine.Solve(t.Context(), core.Whole(), &engine.Options{NoPresolve: true, Basis: core.Basis, Threads: 1})
			require.NoError(t, err)
			return got.Solution, nil
		})
	})
	require.NoError(t, err)
	_, err = verify.Solution(p, &solution, verify.Tolerances{})
	require.NoError(t, err, where)
	return solution
}

func TestUpdatesKeepTheReductionsRight(t *testing.T) {
	updates := 0
	for seed := range uint64(500) {
		random, p := rand.New(rand.NewPCG(seed, 3)), planted.Model(seed, planted.Structures)
		r := presolve.Reduce(t.Context(), p, matrixOf(p), 1)
		last := solveVerified(t, r, p, nil, seed)
		for step := range 8 {
			var changed [2]lp.Range
			side, by := random.IntN(2), float64(random.IntN(9)-4)/4
			lower, upper := [2][]float64{p.Lower, p.RowLower}[side], [2][]float64{p.Upper, p.RowUpper}[side]
			if len(lower) == 0 || len(upper) == 0 {
				continue
			}
			k := random.IntN(len(lower))
			if changed[side] = (lp.Range{From: k, To: k + 1}); side == presolve.Columns && step%2 == 0 {
				p.Cost[k] += by
			} else {
				lower[k], upper[k] = lower[k]+min(by, 0.25), upper[k]+by
			}
			before := slices.Clone(last.X)
			if r.Update(p, changed) {
				updates++
			} else {
				r = presolve.Reduce(t.Context(), p, matrixOf(p), 1)
			}
			next := solveVerified(t, r, p, &last.Basis, seed, step)
			require.Equal(t, before, last.X, "a solution belongs to its reader")
			last = next
		}
	}
	require.Greater(t, updates, 2000)
}

// line is a row or a column of a window.
type line struct {
	lower, cost, upper float64
	entries            map[*line]float64 // of a row
	owner              *line             // the row that a column came with
}

// window is a regression on split variables, whose observations come and go with their penalties.
type window struct {
	random *rand.Rand
	lines  [2][]*line
}

const regressors = 4 // the last is mostly zero

func (w *window) addColumn(lower, cost, upper float64, owner *line) *line {
	column := &line{lower: lower, cost: cost, upper: upper, owner: owner}
	w.lines[presolve.Columns] = append(w.lines[presolve.Columns], column)
	return column
}

// observe adds a row. Now and then it breaks the pattern that presolve has found.
func (w *window) observe() {
	random, columns := w.random, w.lines[presolve.Columns]
	y := float64(random.IntN(9))
	row := &line{lower: y, upper: y + float64(random.IntN(2)), entries: map[*line]float64{}}
	for k := range regressors {
		if x := float64(random.IntN(5) - 2); k < regressors-1 || random.IntN(30) == 0 {
			row.entries[columns[2*k]], row.entries[columns[2*k+1]] = x, -x
		}
	}
	for _, sign := range []float64{1, -1} {
		row.entries[w.addColumn(0, float64(1+random.IntN(3)), math.Inf(1), row)] = sign
	}
	switch rows := w.lines[presolve.Rows]; random.IntN(25) {
	case 0:
		row.entries[columns[random.IntN(len(columns))]] = 3
	case 1:
		shared := w.addColumn(-1, 1, 1, nil)
		for range min(len(rows), 1+random.IntN(3)) {
			rows[random.IntN(len(rows))].entries[shared] = 2
		}
	}
	w.lines[presolve.Rows] = append(w.lines[presolve.Rows], row)
}

// forget deletes a row, and as a rule its own columns.
func (w *window) forget() {
	at := w.random.IntN(len(w.lines[presolve.Rows]))
	row := w.lines[presolve.Rows][at]
	if w.random.IntN(20) > 0 {
		w.lines[presolve.Rows] = slices.Delete(w.lines[presolve.Rows], at, at+1)
	}
	w.lines[presolve.Columns] = slices.DeleteFunc(w.lines[presolve.Columns], func(column *line) bool {
		return column.owner == row && w.random.IntN(40) > 0
	})
}

func (w *window) problem() *model.Problem {
	rows, columns := w.lines[presolve.Rows], w.lines[presolve.Columns]
	a := mat.NewDense(len(rows), len(columns), nil)
	p := &model.Problem{A: a}
	for j, column := range columns {
		p.Lower, p.Cost, p.Upper = append(p.Lower, column.lower), append(p.Cost, column.cost), append(p.Upper, column.upper)
		for i, row := range rows {
			a.Set(i, j, row.entries[column])
		}
	}
	for _, row := range rows {
		p.RowLower, p.RowUpper = append(p.RowLower, row.lower), append(p.RowUpper, row.upper)
	}
	return p
}

func TestReductionsFollowARollingWindow(t *testing.T) {
	followed, searched := 0, 0
	for seed := range uint64(150) {
		w := &window{random: rand.New(rand.NewPCG(seed, 5))}
		for range 2 * regressors {
			w.addColumn(0, 0.125, math.Inf(1), nil)
		}
		for range 20 {
			w.observe()
		}
		p := w.problem()
		r := presolve.Reduce(t.Context(), p, matrixOf(p), 1)
		for step := range 12 {
			before := slices.Concat(w.lines[:]...)
			for range w.random.IntN(3) {
				w.forget()
			}
			for range w.random.IntN(3) {
				w.observe()
			}
			after, places := slices.Concat(w.lines[:]...), make([]int32, len(before))
			for v, l := range before {
				places[v] = int32(slices.Index(after, l))
			}
			w.lines[presolve.Columns][w.random.IntN(len(w.lines[presolve.Columns]))].cost += 0.5
			p = w.problem()
			a := matrixOf(p)
			if r.Follow(p, a.Compressed(1), places) && r.Update(p, lp.AllLines) {
				followed++
			} else {
				r, searched = presolve.Reduce(t.Context(), p, a, 1), searched+1
			}
			solveVerified(t, r, p, nil, seed, step)
			for _, v := range slices.Concat(r.Lines[:]...) {
				require.Positive(t, r.Lengths[v])
			}
		}
	}
	require.Greater(t, followed, searched)
	require.Greater(t, searched, 100)
}
