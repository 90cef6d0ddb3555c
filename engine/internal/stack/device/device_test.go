//go:build cuda

package device_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/engine/internal/meter"
	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
	"github.com/gpusimplex/gpusimplex/engine/internal/stack/device"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/stacktest"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/card"
	"github.com/gpusimplex/gpusimplex/kernels"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

var onCUDA = engine.Options{Engine: engine.CUDA}

func TestAgreesWithSolve(t *testing.T) {
	stacktest.RequireAgreement(t, onCUDA, conformance.Share(4, 100), [2]int{0, 2}, [2]int{3, 5}, [2]int{10, 10})
}

func TestLinesSparseResultsAndBases(t *testing.T) {
	lps := stacktest.Mixed(1, 12, 4, 5, stacktest.RowBounds)
	for _, lps := range []stack.LPs{stacktest.WithLine(lps, true), stacktest.WithLine(lps, false)} {
		require.NotZero(t, stacktest.RequireEveryForm(t, lps, onCUDA)[model.Optimal])
	}
	const count = 50 // which with so little memory go in two chunks
	seen := stacktest.RequireEveryForm(t, stacktest.Envelopment(count, 60, 2, 2), engine.Options{
		Engine: engine.CUDA, MaxMemory: 256 << 10,
	})
	require.Equal(t, count, seen[model.Optimal])
}

func TestBadEntryIsNamed(t *testing.T) { stacktest.RequireBadEntriesNamed(t, onCUDA) }

// The host would make up for a kernel that fails, so this test has none. The shapes take one warp, several, a warp for
// each row, several rows for each thread, and a workspace outside shared memory.
func TestKernelAloneProvesItsAnswers(t *testing.T) {
	few := conformance.Share(6, 100)
	for _, lps := range []stack.LPs{
		stacktest.Mixed(1, 10*few, 1, 1, stacktest.All), stacktest.Mixed(2, 10*few, 9, 8, stacktest.All),
		stacktest.Mixed(3, few, 34, 37, stacktest.All), stacktest.Mixed(4, few, 140, 6, stacktest.All),
		stacktest.Mixed(5, few, 5, 70, stacktest.All), stacktest.Envelopment(few, 100, 2, 2),
		stacktest.Gaussian(2, 100, 110, stacktest.Costs), stacktest.Gaussian(2, 3, 1500, stacktest.Matrix),
	} {
		gpu, err := cublas.Open(0, kernels.PTX())
		require.NoError(t, err)
		solver, err := device.New(gpu, lps.WithDefaults(), lps.Count)
		require.NoError(t, err)
		m, n := lps.Rows, lps.Cols
		verdicts := make([]layout.StackVerdict, lps.Count)
		x, rays, duals := make([]float64, lps.Count*n), make([]float64, lps.Count*n), make([]float64, lps.Count*m)
		require.NoError(t, solver.Solve(0, verdicts, x, rays, duals))
		require.NoError(t, gpu.Close())
		host := stack.NewSolver(t.Context(), lps.WithDefaults(), stacktest.Tolerances)
		for k, verdict := range verdicts {
			answer := &stack.Answer{
				Outcome: stack.Outcome(verdict.Outcome), X: x[k*n:][:n], ReducedCosts: rays[k*n:][:n], Duals: duals[k*m:][:m],
			}
			require.True(t, host.Accepts(k, answer), "LP %d of the shape %d by %d: %+v", k, m, n, verdict)
		}
	}
}

func TestResultsAreIdenticalInEveryThreadOrder(t *testing.T) {
	standin.Require(t)
	for _, shape := range [][2]int{{8, 9}, {36, 35}, {5, 70}} {
		lps := stacktest.Mixed(6, conformance.Share(5, 50), shape[0], shape[1], stacktest.All)
		standin.Set(t, "order", 0)
		forward := stacktest.Solve(t, lps, onCUDA)
		for _, order := range []int64{-1, 7} {
			standin.Set(t, "order", order)
			stacktest.RequireSame(t, forward, stacktest.Solve(t, lps, onCUDA))
		}
	}
}

// counted solves a stack, and returns by how much that raised the stand-in's counts.
func counted(t *testing.T, lps stack.LPs, names ...string) (result *engine.StackResult, counts []int64) {
	for _, name := range names {
		counts = append(counts, -standin.Get(name))
	}
	result = stacktest.Solve(t, lps, onCUDA)
	for k, name := range names {
		counts[k] += standin.Get(name)
	}
	return result, counts
}

func TestLaunchesAndWaitsDependOnNeitherLPsNorPivots(t *testing.T) {
	standin.Require(t)
	stacktest.Solve(t, stacktest.Gaussian(2, 2, 2, stacktest.Costs), onCUDA) // the device has started
	_, want := counted(t, stacktest.Gaussian(2, 2, 2, stacktest.Costs), "kernels", "waits")
	require.EqualValues(t, 1, want[0])
	for _, lps := range []stack.LPs{
		stacktest.Gaussian(1200, 2, 8, stacktest.Costs), stacktest.Gaussian(3, 40, 40, stacktest.All),
		stacktest.Mixed(1, 50, 6, 6, stacktest.All),
	} {
		_, got := counted(t, lps, "kernels", "waits")
		require.Equal(t, want, got)
	}
}

// leaveRoom shrinks the stand-in until buffers may take no more than some bytes.
func leaveRoom(t *testing.T, bytes int64) {
	gpu, err := cublas.Open(0, kernels.PTX())
	require.NoError(t, err)
	for room := new(meter.Plan).Bytes() + bytes; meter.Spare(gpu) > room; {
		standin.Set(t, "memory", standin.Get("memory")-meter.Spare(gpu)+room)
	}
	require.NoError(t, gpu.Close())
}

func TestLargeStackGoesInChunksAndSharedArraysCrossOnce(t *testing.T) {
	standin.Require(t)
	const count, rows, cols = 40, 200, 4
	lps := stacktest.Gaussian(count, rows, cols, stacktest.Costs)
	whole, counts := counted(t, lps, "uploaded")
	require.Less(t, counts[0], int64(8*(count*cols+2*rows*cols)))

	leaveRoom(t, 30<<10)
	chunked, after := counted(t, lps, "uploaded", "kernels")
	require.Greater(t, after[1], int64(2))
	require.Equal(t, counts[0], after[0])
	chunked.Device = whole.Device
	stacktest.RequireSame(t, whole, chunked)
}

func TestHostFinishesWhatTheKernelLeaves(t *testing.T) {
	lps := stacktest.Hard(60, 5, 6)
	want, got := stacktest.Solve(t, lps, engine.Options{Engine: engine.CPU}), stacktest.Solve(t, lps, onCUDA)
	require.Equal(t, want.Status, got.Status)
	for k, status := range got.Status {
		require.True(t, status != model.Optimal || conformance.Close(want.Objective[k], got.Objective[k]), "LP %d", k)
	}
}

// cancelledOnLaunch is a context that ends once the stand-in has run another kernel.
type cancelledOnLaunch struct {
	context.Context
	kernels int64
}

func (c cancelledOnLaunch) Err() error {
	if standin.Get("kernels") > c.kernels {
		return context.Canceled
	}
	return nil
}

func TestCancelledCallKeepsTheChunkUnderWay(t *testing.T) {
	standin.Require(t)
	lps := stacktest.Gaussian(40, 200, 4, stacktest.Costs)
	leaveRoom(t, 30<<10)
	ctx := cancelledOnLaunch{t.Context(), standin.Get("kernels")}
	result, err := engine.SolveStack(ctx, (*engine.Stack)(&lps), &engine.StackOptions{Options: onCUDA})
	require.NoError(t, err)
	require.Equal(t, []model.Status{model.Optimal, model.Interrupted}, slices.Compact(result.Status))
}

func TestEachFailedCallIsAnError(t *testing.T) {
	lps := stacktest.Gaussian(2, 2, 2, stacktest.All)
	standin.FailEachCall(t, func() error {
		_, err := engine.SolveStack(t.Context(), (*engine.Stack)(&lps), &engine.StackOptions{Options: onCUDA})
		return err
	})
}

func TestNoLaunchIsPredictedToTakeLong(t *testing.T) {
	standin.Require(t)
	var own card.Peaks
	var err error
	own.Flops, own.Bandwidth, own.Multiprocessors, err = cublas.Peaks(0)
	require.NoError(t, err)
	for _, shape := range [][2]int{{10, 10}, {60, 60}, {200, 200}, {350, 350}, {20, 2000}, {2000, 20}} {
		lps := stacktest.Gaussian(4, shape[0], shape[1], stacktest.All)
		seen := card.Stack{Rows: shape[0], Cols: shape[1]}
		for _, pivots := range stacktest.Solve(t, lps, engine.Options{Engine: engine.CPU}).Iterations {
			seen.Pivots = max(seen.Pivots, float64(pivots))
		}
		gpu, err := cublas.Open(0, kernels.PTX())
		require.NoError(t, err)
		solver, err := device.New(gpu, stacktest.Gaussian(2, shape[0], shape[1], stacktest.Costs).WithDefaults(), 1<<30)
		require.NoError(t, errors.Join(err, gpu.Close()))
		first := card.NewStack(shape[0], shape[1])
		require.Equal(t, first.MostInALaunch(own), solver.Chunk)
		for _, peaks := range []card.Peaks{own, card.H100, card.RTX4090} {
			count := first.MostInALaunch(peaks)
			seconds := peaks.Seconds(seen.Launch(peaks, count))
			t.Logf("%v, %v pivots: %d LPs in a predicted %.3f s", shape, seen.Pivots, count, seconds)
			require.Less(t, seconds, 0.2)
			require.LessOrEqual(t, peaks.Seconds(seen.Launch(peaks, seen.MostInALaunch(peaks))), 0.1, "the later ones")
		}
	}
}

func TestAutoGivesACardOnlyALargeStackAndGoesOnWithout(t *testing.T) {
	standin.Require(t)
	stacktest.Solve(t, stacktest.Gaussian(2, 2, 2, stacktest.Costs), onCUDA) // the process has started CUDA
	auto := engine.Options{Threads: 1}
	calls := standin.Get("calls")
	require.Equal(t, engine.CPU, stacktest.Solve(t, stacktest.Gaussian(50, 10, 10, stacktest.All), auto).Engine)
	require.Equal(t, calls, standin.Get("calls"))

	large := stacktest.Gaussian(240, 70, 70, stacktest.All)
	want := stacktest.Solve(t, large, auto)
	require.Equal(t, engine.CUDA, want.Engine)
	require.Empty(t, want.Warnings)

	standin.Set(t, "fatal", 702)
	got := stacktest.Solve(t, large, auto)
	require.Equal(t, []any{engine.CPU, engine.Device{}, want.Status}, []any{got.Engine, got.Device, got.Status})
	require.Len(t, got.Warnings, 1)
}
