//go:build cuda

package cuda_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/cuda"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/kernels"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

var onCUDA = engine.Options{Engine: engine.CUDA, Start: engine.SlackStart, NoPresolve: true}

// open returns a context on the first device, which the test closes as it ends.
func open(t *testing.T) *cublas.Context {
	gpu, err := cublas.Open(0, kernels.PTX())
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, gpu.Close()) })
	return gpu
}

func newEngine(t *testing.T) *cuda.Engine { return cuda.New(open(t)) }

func TestConforms(t *testing.T) { conformance.Run(t, engine.Options{Engine: engine.CUDA}) }

func TestConformsWithFusedArithmetic(t *testing.T) {
	standin.Fuse(t)
	conformance.Run(t, engine.Options{Engine: engine.CUDA})
}

func TestConformsFromTheInterior(t *testing.T) {
	conformance.Run(t, engine.Options{Engine: engine.CUDA, Start: engine.InteriorStart})
}

func TestResultsAreIdenticalInEveryThreadOrder(t *testing.T) {
	standin.Require(t)
	for _, c := range []struct {
		family     string
		rows, cols int
		opts       engine.Options
	}{
		{"mixed", 130, 40, engine.Options{Method: engine.Primal}},
		{"quantile", 10, 300, engine.Options{Method: engine.Dual}},
		{"degenerate", 20, 140, engine.Options{Rule: engine.PartialDynamic}},
		{"boxed", 9, 12, engine.Options{Rule: engine.GreatestIncrement}},
		{"infeasible", 140, 30, engine.Options{Basis: &model.Basis{
			Columns: []model.BasisStatus{model.Basic, model.Basic}, Rows: []model.BasisStatus{model.AtLower, model.AtUpper},
		}}},
	} {
		p := conformance.Generate(t, c.family, c.rows, c.cols, 1).Problem
		var forward *engine.Result
		for _, order := range []int64{0, -1, 7} {
			standin.Set(t, "order", order)
			c.opts.Engine = engine.CUDA
			result := conformance.Solve(t, p, c.opts)
			if result.Time, result.Plans = 0, nil; forward == nil {
				forward = result
			}
			require.True(t, result.Status.Answered())
			require.Equal(t, forward, result, "%s in order %d", c.family, order)
		}
	}
}

// counted notes the stand-in's own counts before the first window and after the last.
type counted struct {
	driver.Engine
	before, after map[string]int64
}

func standinCounts() map[string]int64 {
	counts := map[string]int64{}
	for _, name := range []string{
		"uploaded", "downloaded", "copies", "waits", "graphs", "kernels", "gemms", "gemvs", "memsets",
		"graph_gemvs", "graph_kernels", "syrks",
	} {
		counts[name] = standin.Get(name)
	}
	return counts
}

func (c *counted) Run() (driver.Report, error) {
	if c.before == nil {
		c.before = standinCounts()
	}
	defer func() { c.after = standinCounts() }()
	return c.Engine.Run()
}

func TestTheLoopMovesOnlyScalars(t *testing.T) {
	standin.Require(t)
	for _, size := range []int{conformance.Share(100, 500), 300} {
		standin.Set(t, "graph_most_read", 0)
		e, m := &counted{Engine: newEngine(t)}, conformance.Generate(t, "planted", size, size, 1)
		start := standinCounts()
		d := drivertest.Load(t, e, m.Problem)
		outcome := d.RequireOptimum(t, m.Objective)
		require.Equal(t, lp.SteepestEdge, outcome.Rule)

		bytes := func(from, to map[string]int64) int64 {
			return to["uploaded"] + to["downloaded"] - from["uploaded"] - from["downloaded"]
		}
		loop := func(name string) int64 { return e.after[name] - e.before[name] }
		transfers, pivots := e.Account().Transfers, int64(outcome.Iterations)
		require.Equal(t, lp.Transfers{
			SetupBytes: bytes(start, e.before), LoopBytes: bytes(e.before, e.after),
			ResultBytes: bytes(e.after, standinCounts()), LoopCopies: loop("copies"), LoopSyncs: loop("waits"),
		}, transfers)
		require.Less(t, transfers.LoopBytes, pivots)
		require.LessOrEqual(t, 40*transfers.LoopSyncs, pivots)

		// A window reads whole matrices in its two folds alone.
		launches, mostRead := loop("kernels")+loop("gemms")+loop("gemvs")+loop("memsets"), standin.Get("graph_most_read")
		require.LessOrEqual(t, launches, 5*(pivots+2*64)) // each phase ends in a window that is not full
		require.Equal(t, loop("gemms")+1, loop("syrks"), "the Gram matrix is built and folded as a symmetric one")
		require.Less(t, loop("gemms"), loop("waits"))
		require.Zero(t, loop("graph_gemvs"))
		require.Less(t, mostRead, int64(8*4*64*size)) // four numbers for each delayed term and edge
		t.Logf("planted %d: %d pivots, %+v, %d launches, most read by a kernel %d", size, pivots, transfers, launches,
			mostRead)
	}
}

func TestALongWindowHas128Pivots(t *testing.T) {
	e, m := newEngine(t), conformance.Generate(t, "planted", 130, 130, 1)
	e.TakeLongWindows()
	d := drivertest.Load(t, e, m.Problem)
	outcome := d.RequireOptimum(t, m.Objective)
	require.Greater(t, outcome.Iterations, 128)
	require.EqualValues(t, outcome.Iterations/128+1, e.Account().Transfers.LoopSyncs)
}

func TestAMissingDeviceIsAnError(t *testing.T) {
	_, err := engine.Solve(t.Context(), conformance.Generate(t, "planted", 4, 4, 1).Problem,
		&engine.Options{Engine: engine.CUDA, Device: 99})
	require.ErrorContains(t, err, "there is no device 99")
}

func TestEveryFailingCallIsAnError(t *testing.T) {
	basis := &model.Basis{Columns: []model.BasisStatus{model.Basic}, Rows: []model.BasisStatus{model.AtUpper}}
	standin.FailEachCall(t, func() error {
		_, err := engine.Solve(t.Context(), conformance.Generate(t, "planted", 3, 4, 1).Problem,
			&engine.Options{Engine: engine.CUDA, Basis: basis, NoPresolve: true})
		return err
	})
}

func TestASolverRecoversFromAFailedDevice(t *testing.T) {
	standin.Require(t)
	m := conformance.Generate(t, "planted", 8, 8, 1)
	solver, err := engine.NewSolver(m.Problem, &onCUDA)
	require.NoError(t, err)
	defer solver.Close()
	standin.Set(t, "fail", standin.Get("calls")+200)
	_, err = solver.Solve(t.Context())
	require.Error(t, err)
	result, err := solver.Solve(t.Context())
	require.NoError(t, err)
	conformance.RequireAnswer(t, model.Optimal, m.Objective, result)
}
