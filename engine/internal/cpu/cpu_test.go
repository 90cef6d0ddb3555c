package cpu

import (
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
	"github.com/gpusimplex/gpusimplex/host/gen"
)

// watched is an engine whose windows a test runs.
type watched struct {
	*Engine
	run       func(e *Engine) driver.Report
	refreshes int
}

func (w *watched) Run() (driver.Report, error) { return w.run(w.Engine), nil }

func (w *watched) Refresh() (int, error) {
	w.refreshes++
	return w.Engine.Refresh()
}

func (w *watched) solve(t *testing.T, m *gen.Model, method lp.Method, rule lp.Rule) {
	t.Helper()
	w.Engine = New(2, 1<<30, nil)
	defer w.Close()
	d := drivertest.Load(t, w, m.Problem)
	d.Config.Method, d.Config.Rule = method, rule
	d.RequireOptimum(t, m.Objective)
}

func generate(t *testing.T, rows, cols int) *gen.Model {
	m, err := gen.Generate("mixed", rows, cols, 1)
	require.NoError(t, err)
	return m
}

func TestPivotsAllocateNothing(t *testing.T) {
	for _, method := range []lp.Method{lp.Primal, lp.Dual} {
		for _, rule := range []lp.Rule{lp.SteepestEdge, lp.Devex} {
			windows, allocating := 0, 0
			(&watched{run: func(e *Engine) driver.Report {
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				report, _ := e.Run()
				runtime.ReadMemStats(&after)
				windows, allocating = windows+1, allocating+int(min(1, after.Mallocs-before.Mallocs))
				return report
			}}).solve(t, generate(t, 130, 400), method, rule)
			require.Less(t, allocating, windows/3) // the runtime's own goroutines allocate now and then
		}
	}
}

// The weights must stay exact over hundreds of pivots, with the Gram matrix and with the pass over Y.
func TestSteepestEdgeWeightsStayExact(t *testing.T) {
	for _, shape := range [][2]int{{300, 300}, {60, 400}, {400, 60}} {
		for _, method := range []lp.Method{lp.Primal, lp.Dual} {
			w := &watched{run: func(e *Engine) driver.Report {
				report, _ := e.Run()
				for at, weight := range e.priced.weight {
					exact := 1.0
					for _, x := range e.line(e.limited, at) {
						exact += x * x
					}
					require.InEpsilon(t, exact, weight, 1e-4)
				}
				return report
			}}
			w.solve(t, generate(t, shape[0], shape[1]), method, lp.SteepestEdge)
			require.Equal(t, 1, w.refreshes) // the first builds Y
		}
	}
}

func TestTheDriverRepairsACorruptedY(t *testing.T) {
	for _, method := range []lp.Method{lp.Primal, lp.Dual} {
		windows := 0
		w := &watched{run: func(e *Engine) driver.Report {
			if windows++; windows == 3 {
				for j := range e.tableau.y.stored.Cols {
					e.tableau.y.stored.Col(j)[j] += 0.1
				}
			}
			report, _ := e.Run()
			return report
		}}
		w.solve(t, generate(t, 100, 100), method, lp.SteepestEdge)
		require.Greater(t, w.refreshes, 1)
	}
}

// Wherever a solve is stopped, in a refresh, a window or the Gram matrix, it leaves a basis that the next goes on from.
func TestAStoppedSolveGoesOn(t *testing.T) {
	m, err := gen.Generate("planted", 130, 8100, 1)
	require.NoError(t, err)
	e := New(1, 1<<30, nil)
	defer e.Close()
	d := drivertest.Load(t, e, m.Problem)
	for patience, stops := int64(1), 0; ; patience, stops = patience*3/2+1, stops+1 {
		candidate, err := d.Run(drivertest.Countdown(t.Context(), patience))
		if err == nil {
			require.Zero(t, d.RequireOptimum(t, m.Objective).Iterations)
			require.Greater(t, stops, 10)
			return
		}
		require.Equal(t, lp.Interrupted, err)
		require.Len(t, slices.DeleteFunc(slices.Clone(candidate.States), func(s lp.State) bool { return s != lp.Basic }), 130)
	}
}
