package cpu

import (
	"log/slog"
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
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

func (w *watched) solve(t *testing.T, m *gen.Model, method driver.Method, rule driver.Rule) {
	t.Helper()
	w.Engine = New(2, 1<<30, nil)
	defer w.Close()
	d := driver.New(w, driver.Config{
		Method: &method, Rule: &rule, Iterations: math.MaxInt, Log: slog.New(slog.DiscardHandler),
		Tolerances: verify.Tolerances{Feasibility: 1e-7, Optimality: 1e-7},
	})
	require.NoError(t, d.Load(m.Problem))
	outcome, err := d.Solve(t.Context())
	require.NoError(t, err)
	require.Equal(t, model.Optimal, outcome.Solution.Status)
	require.InEpsilon(t, m.Objective, outcome.Solution.Objective, 1e-9)
}

func generate(t *testing.T, rows, cols int) *gen.Model {
	m, err := gen.Generate("mixed", rows, cols, 1)
	require.NoError(t, err)
	return m
}

func TestPivotsAllocateNothing(t *testing.T) {
	for _, method := range []driver.Method{driver.Primal, driver.Dual} {
		for _, rule := range []driver.Rule{driver.SteepestEdge, driver.Devex} {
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
		for _, method := range []driver.Method{driver.Primal, driver.Dual} {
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
			w.solve(t, generate(t, shape[0], shape[1]), method, driver.SteepestEdge)
			require.Equal(t, 1, w.refreshes) // the first builds Y
		}
	}
}

func TestTheDriverMendsACorruptedY(t *testing.T) {
	for _, method := range []driver.Method{driver.Primal, driver.Dual} {
		windows := 0
		w := &watched{run: func(e *Engine) driver.Report {
			if windows++; windows == 3 {
				for j := range e.y.stored.Cols {
					e.y.stored.Col(j)[j] += 0.1
				}
			}
			report, _ := e.Run()
			return report
		}}
		w.solve(t, generate(t, 100, 100), method, driver.SteepestEdge)
		require.Greater(t, w.refreshes, 1)
	}
}
