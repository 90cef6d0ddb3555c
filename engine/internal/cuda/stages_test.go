//go:build cuda

package cuda_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/crash"
	"github.com/gpusimplex/gpusimplex/engine/internal/cuda"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/interior"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
	"github.com/gpusimplex/gpusimplex/internal/card"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

// The planner's formulas must be within a quarter of what the stand-in counts for each stage, and what package cublas
// counts for the predictions of a whole solve must be the same.
func TestTheCostModelHasTheStandinsCounts(t *testing.T) {
	for _, shape := range [][2]int{{300, 330}, {130, 250}} {
		standin.Require(t)
		rows, cols, basic := shape[0], shape[1], shape[0]*9/10
		m, gpu := conformance.Generate(t, "planted", rows, cols, 1), open(t)
		e, stages := cuda.New(gpu), plan.StagesOf(rows, cols, float64(basic))
		check := func(stage string, model card.Work, run func() (times int)) {
			var times int
			var counted card.Work
			told := card.Count(func() {
				counted = standin.Count(func() {
					times = run()
					at := gpu.Alloc(1) // so that all has run
					require.NoError(t, cublas.Download(gpu, make([]byte, 1), at))
					gpu.Free(at)
				})
			})
			counted.Steps, counted.Traffic = told.Steps, told.Traffic // which only cublas can tell
			require.Equal(t, counted, told, stage)
			each := card.Work{}.Plus(1/float64(times), counted.Plus(-1, card.Work{Waits: 1, Bus: 1}))
			t.Logf("%s of %v: %.4g", stage, shape, each)
			numbers := func(w card.Work) []float64 { return []float64{w.Launches, w.Waits, w.Bus, w.Flops} }
			for k, want := range numbers(each) {
				assert.InDelta(t, want, numbers(model)[k], want/4, "%s of %v: the model has %.4g", stage, shape, model)
			}
			assert.InEpsilon(t, card.H100.Seconds(each), card.H100.Seconds(model), 0.25, stage)
		}

		var d *drivertest.Loaded
		check("load", stages.Load, func() int { d = drivertest.Load(t, e, m.Problem); return 1 })
		saddle, release := e.Saddle()
		_, _, err := crash.Basis(t.Context(), &d.Model, saddle)
		require.NoError(t, err)
		check("guess", stages.GuessStep, func() int { saddle.Run(0.1, 0.1, 0); return crash.Period })
		release()
		check("interior", stages.InteriorStep, func() int {
			steps, err := interior.Solve(t.Context(), e.Iterate(), interiorOptions)
			require.NoError(t, err)
			return steps + 1 // the first point costs about as much
		})

		e.Watch(func() bool { return false })
		check("refresh", stages.Refresh, func() int { _, _ = d.SetBasis(leading(&d.Model, basic)); return 1 })
		d.Reset()
		_, err = e.Refresh()
		require.NoError(t, err)
		e.SetBounds(driver.BoxBounds)
		e.SetCosts(driver.ModelCosts)
		e.Duals(1)
		e.Configure(driver.Settings{
			Method: lp.Dual, Rule: lp.SteepestEdge, Gram: true, Budget: 64, Optimality: 1e-9, Pivot: 1e-7, Drift: 1,
		})
		e.Flip()
		e.Primals(1)
		e.Weigh()
		_, _ = e.Measure() // which waits
		check("pivot", stages.Pivot, func() int { r, _ := e.Run(); return r.Pivots })
	}
}
