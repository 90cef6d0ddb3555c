package cpu

import (
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/scale"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// boxedCore returns a core of some lines of an endless random matrix, which is feasible at zero. With copies, each
// column has a second piece, and each row a penalty.
func boxedCore(rows, cols []int, copies bool) *lp.Core {
	draw := func(i, j int) float64 { return rand.New(rand.NewPCG(uint64(i), uint64(j))).NormFloat64() }
	a, core := colmajor.New(len(rows), len(cols)), &lp.Core{Rows: len(rows)}
	add := func(cost, lower, upper float64) {
		core.Cost, core.Lower, core.Upper = append(core.Cost, cost), append(core.Lower, lower), append(core.Upper, upper)
	}
	for k, j := range cols {
		for at, i := range rows {
			a.Col(k)[at] = draw(i, j) * float64(int(1)<<(i%3+j%4))
		}
		add(draw(-1, j), -1, 1)
	}
	for k := 0; copies && k < len(cols); k++ {
		core.Copies = append(core.Copies, lp.Copy(k))
		add(core.Cost[k]+0.1, 0, 2)
	}
	for k := 0; copies && k < len(rows); k++ {
		core.Copies = append(core.Copies, lp.CopyOfRow(k))
		add(0.02, 0, 5)
	}
	core.RowLower, core.RowUpper = slices.Repeat([]float64{-20}, len(rows)), slices.Repeat([]float64{1}, len(rows))
	core.Distinct = func(bool) colmajor.Compact { return a.Compact() }
	return core
}

func count(first, end int) (list []int) {
	for k := first; k < end; k++ {
		list = append(list, k)
	}
	return list
}

func requireOptimum(t *testing.T, d *driver.Driver, s *scale.Scaled, core *lp.Core, method lp.Method) []lp.State {
	t.Helper()
	c, err := d.Solve(t.Context(), driver.Config{
		Method: method, Rule: lp.AnyRule, Iterations: math.MaxInt, Log: slog.New(slog.DiscardHandler),
		Tolerances: lp.Tolerances{Feasibility: 1e-9, Optimality: 1e-9, Pivot: 1e-7},
	})
	require.NoError(t, err)
	require.Equal(t, model.Optimal, c.Status)
	_, err = verify.Solution(core.Whole(), new(s.Solution(c.Status, c.Point)), verify.Tolerances{})
	require.NoError(t, err)
	return c.States
}

// requireY checks the engine's rows and columns against the definition: the basis times Y is the nonbasic columns.
func requireY(t *testing.T, e *Engine) {
	t.Helper()
	m := *e.model
	m.Densify()
	columns := func(variables []int32) *mat.Dense {
		a := mat.NewDense(m.A.Rows, len(variables), nil)
		for k, v := range variables {
			if int(v) >= m.A.Cols {
				a.Set(int(v)-m.A.Cols, k, 1)
				continue
			}
			for i, x := range m.A.Col(int(v)) {
				a.Set(i, k, x*m.RowScale[i]*m.ColScale[v])
			}
		}
		return a
	}
	var want mat.Dense
	require.NoError(t, want.Solve(columns(e.rows.variable), columns(e.cols.variable)))
	for r := range m.A.Rows {
		require.InDeltaSlice(t, want.RawRowView(r), e.line(&e.cols, r)[:m.A.Cols], 1e-8)
	}
	for q := range m.A.Cols {
		require.InDeltaSlice(t, mat.Col(nil, q, &want), e.line(&e.rows, q)[:m.A.Rows], 1e-8)
	}
}

func TestCopiesTakeNoRoomInY(t *testing.T) {
	for _, shape := range [][2]int{{90, 60}, {60, 90}} {
		for _, method := range []lp.Method{lp.Primal, lp.Dual} {
			core := boxedCore(count(0, shape[0]), count(0, shape[1]), true)
			s, inexact := scale.New(core, scale.Options{Threads: 1}), 0
			w := &watched{Engine: New(2, 1<<30, nil), run: func(e *Engine) driver.Report {
				report, _ := e.Run()
				inexact += report.InexactWeights
				return report
			}}
			d := driver.New(w)
			require.NoError(t, d.Load(&s.Model, lp.Kept{}))
			states := requireOptimum(t, d, s, core, method)
			require.Contains(t, states[2*shape[1]:s.A.Cols], lp.Basic) // a negated unit column
			require.Equal(t, 90*60, w.tableau.y.stored.Rows*w.tableau.y.stored.Cols)
			require.True(t, w.settings.Gram)
			require.Zero(t, inexact)
			requireY(t, w.Engine)
			require.NoError(t, w.Close())
		}
	}
}

func TestAColumnAndItsCopyAreNotBothBasic(t *testing.T) {
	s, e := scale.New(boxedCore(count(0, 40), count(0, 30), true), scale.Options{Threads: 1}), New(1, 1<<30, nil)
	defer e.Close()
	d, states := driver.New(e), s.SlackBasis()
	require.NoError(t, d.Load(&s.Model, lp.Kept{}))
	states[3], states[30+3], states[s.A.Cols], states[s.A.Cols+1] = lp.Basic, lp.Basic, lp.AtLower, lp.AtLower
	repaired, err := d.SetBasis(states)
	require.NoError(t, err)
	require.Equal(t, 2, repaired)
	requireY(t, e)
}

func TestYIsCarriedToTheNextCore(t *testing.T) {
	for _, c := range []struct{ rows, cols, newRows, newCols int }{
		{130, 90, 25, 10}, {90, 130, 10, 25}, {100, 101, 40, 0}, {101, 100, 0, 40}, {120, 120, 1, 1},
	} {
		for _, copies := range []bool{false, true} {
			t.Run(fmt.Sprint(c, copies), func(t *testing.T) {
				core, e := boxedCore(count(0, c.rows), count(0, c.cols), copies), New(2, 1<<30, nil)
				defer e.Close()
				before, d := scale.New(core, scale.Options{Threads: 1}), driver.New(e)
				require.NoError(t, d.Load(&before.Model, lp.Kept{}))
				states := requireOptimum(t, d, before, core, lp.Dual)

				// Every other line that rests goes, and the new ones come first.
				basic := make([]bool, c.cols+c.rows)
				for v, state := range states {
					source, _ := before.Source(v)
					basic[source] = basic[source] || state == lp.Basic
				}
				lines, kept := [2][]int{count(1000, 1000+c.newCols), count(1000, 1000+c.newRows)}, [2][]int32{}
				for side, size := range [2]int{c.cols, c.rows} {
					kept[side] = slices.Repeat([]int32{lp.New}, len(lines[side]))
					for k := range size {
						if k%2 == 0 || basic[side*c.cols+k] == (side == Columns) {
							lines[side], kept[side] = append(lines[side], k), append(kept[side], int32(k))
						}
					}
				}
				core = boxedCore(lines[Rows], lines[Columns], copies)
				opts := scale.Options{Threads: 1, Before: &before.Model, Kept: lp.Kept{
					Rows: kept[Rows], Cols: append(kept[Columns], slices.Repeat([]int32{lp.New}, len(core.Copies))...),
				}}
				s := scale.New(core, opts)
				require.NoError(t, d.Load(&s.Model, opts.Kept))
				states = s.SlackBasis()
				for side, places := range kept {
					for k, old := range places {
						if v := side*s.A.Cols + k; old != lp.New && basic[side*c.cols+int(old)] {
							states[v] = lp.Basic
						} else if old != lp.New {
							states[v] = lp.AtLower
						}
					}
				}

				carried, inner := e.tableau.carried, slices.Concat(states[:len(lines[Columns])], states[s.A.Cols:])
				require.True(t, e.tableau.carry(inner, func() bool { return false }))
				e.tableau.carried = carried
				repaired, err := d.SetBasis(states)
				require.NoError(t, err)
				require.Zero(t, repaired)
				requireY(t, e)
				requireOptimum(t, d, s, core, lp.AnyMethod)
			})
		}
	}
}

func TestAnInaccurateYIsNotCarried(t *testing.T) {
	core, e := boxedCore(count(0, 100), count(0, 100), false), New(1, 1<<30, nil)
	defer e.Close()
	s, d := scale.New(core, scale.Options{Threads: 1}), driver.New(e)
	require.NoError(t, d.Load(&s.Model, lp.Kept{}))
	states := requireOptimum(t, d, s, core, lp.Dual)
	e.tableau.y.stored.Col(7)[5] += 1e-6
	all := make([]int32, 100)
	for k := range all {
		all[k] = int32(k)
	}
	require.NoError(t, d.Load(&s.Model, lp.Kept{Rows: all, Cols: all}))
	require.True(t, e.tableau.carried.pays(states))
	_, err := d.SetBasis(states)
	require.NoError(t, err)
	requireY(t, e)
}

func TestValuesThatPivotsLeftAreRefinedLikeFreshOnes(t *testing.T) {
	for _, drift := range []float64{1e-10, 1e9, math.NaN()} {
		core, e := boxedCore(count(0, 40), count(0, 30), false), New(1, 1<<30, nil)
		s, d := scale.New(core, scale.Options{Threads: 1}), driver.New(e)
		require.NoError(t, d.Load(&s.Model, lp.Kept{}))
		requireOptimum(t, d, s, core, lp.Dual)
		for side, compute := range map[*side]func(int){&e.rows: e.Primals, &e.cols: e.Duals} {
			want := slices.Clone(side.Value)
			for k := range want {
				side.Value[k] += drift
			}
			side.refined, side.pivoted = 1, true
			compute(2)
			require.InDeltaSlice(t, want, side.Value, 1e-13, drift)
		}
		require.NoError(t, e.Close())
	}
}
