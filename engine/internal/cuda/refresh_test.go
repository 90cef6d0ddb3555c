//go:build cuda

package cuda_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/cuda"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

// leading returns the basis in which the first columns have replaced the last logicals.
func leading(m *lp.Model, basic int) []lp.State {
	states := m.SlackBasis()
	for k := range basic {
		states[k], states[len(states)-1-k] = lp.Basic, lp.AtUpper
	}
	return states
}

// requireSoundY checks that refinement against A finds nothing to correct.
func requireSoundY(t *testing.T, e *cuda.Engine) {
	e.SetBounds(driver.BoxBounds)
	e.SetCosts(driver.ModelCosts)
	e.Duals(1)
	e.Configure(driver.Settings{Optimality: 1e-9})
	e.Flip()
	var points [2]lp.Point
	for k := range points {
		var err error
		e.Primals(1 + 2*k)
		e.Duals(1 + 2*k)
		points[k], err = e.Fetch()
		require.NoError(t, err)
	}
	for _, pair := range [][2][]float64{{points[0].Values, points[1].Values}, {points[0].Duals, points[1].Duals}} {
		require.NotEqual(t, pair[0], pair[1])
		require.InDeltaSlice(t, pair[1], pair[0], 1e-9*floats.Norm(pair[1], math.Inf(1)))
	}
}

func TestARefreshTakesFewLaunchesAndDeepProducts(t *testing.T) {
	standin.Require(t)
	const basic = 1000
	e := newEngine(t)
	d := drivertest.Load(t, e, conformance.Generate(t, "planted", basic+20, basic+30, 1).Problem)
	_, err := e.Refresh() // which waits for the load
	require.NoError(t, err)

	standin.Set(t, "deepest_gemm", 0)
	work := standin.Count(func() {
		repaired, err := d.SetBasis(leading(&d.Model, basic))
		require.NoError(t, err)
		require.Zero(t, repaired)
	})
	t.Logf("%+v", work)
	require.Less(t, work.Launches, basic/3.0)
	require.EqualValues(t, 256, standin.Get("deepest_gemm"))
	requireSoundY(t, e)
}

// The copies lie in the same batch as their columns, in the next, and beyond a fold.
func TestARefreshRepairsDependentColumnsInEveryThreadOrder(t *testing.T) {
	standin.Require(t)
	p := conformance.Generate(t, "planted", 300, 310, 1).Problem
	a, copies := mat.DenseCopyOf(p.A), []int{1, 31, 32, 40, 255, 256, 289}
	for _, j := range copies {
		a.SetCol(j, mat.Col(nil, j/2, a))
	}
	p.A = a
	var forward lp.Point
	for _, order := range []int64{0, -1, 7} {
		standin.Set(t, "order", order)
		e := newEngine(t)
		d := drivertest.Load(t, e, p)
		repaired, err := d.SetBasis(leading(&d.Model, 290))
		require.NoError(t, err)
		require.Equal(t, 2*len(copies), repaired)
		requireSoundY(t, e)
		point, err := e.Fetch()
		require.NoError(t, err)
		for j, state := range point.States[:290] {
			require.Equal(t, slices.Contains(copies, j), state != lp.Basic, j)
		}
		if order == 0 {
			forward = point
		}
		require.Equal(t, forward, point)
	}
}

func TestAStoppedRefreshKeepsTheBasisAndThePoint(t *testing.T) {
	m, e := conformance.Generate(t, "standard", 270, 290, 1), newEngine(t)
	d := drivertest.Load(t, e, m.Problem)
	optimum := d.RequireOptimum(t, m.Objective)
	for looks := range int64(2) { // in the inversion, and in the product
		d.Config.Retry = true
		stopped, err := d.Run(drivertest.Countdown(t.Context(), looks))
		require.ErrorIs(t, err, lp.Interrupted)
		require.Zero(t, stopped.Iterations)
		require.Equal(t, optimum.States, stopped.States)
		require.Equal(t, optimum.Values, stopped.Values)
	}
	again := d.RequireOptimum(t, m.Objective)
	require.Equal(t, model.Optimal, again.Status)
	require.Zero(t, again.Iterations)
}
