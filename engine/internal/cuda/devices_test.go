//go:build cuda

package cuda_test

import (
	"bytes"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

func TestASecondSolveLoadsNoModuleAndCreatesNoHandle(t *testing.T) {
	standin.Require(t)
	setUp := func(family string, kind engine.Kind) [2]int64 {
		modules, handles := standin.Get("modules"), standin.Get("handles")
		conformance.Solve(t, conformance.Generate(t, family, 9, 8, 1).Problem, engine.Options{Engine: kind})
		return [2]int64{standin.Get("modules") - modules, standin.Get("handles") - handles}
	}
	require.Equal(t, [2]int64{1, 1}, setUp("planted", engine.CUDA))
	require.Zero(t, setUp("mixed", engine.CUDA))
	require.Zero(t, setUp("packing", engine.Offload))
}

func TestEightGoroutinesSolveConcurrently(t *testing.T) {
	var solvers sync.WaitGroup
	for k := range 8 {
		m := conformance.Generate(t, "mixed", 8+k, 16-k, k)
		solvers.Go(func() {
			for range 3 {
				result, err := engine.Solve(t.Context(), m.Problem, &onCUDA)
				if assert.NoError(t, err) {
					assert.True(t, conformance.Close(m.Objective, result.Objective))
				}
				assert.NoError(t, cublas.Release()) // so that handles come and go among the others' captures
			}
		})
	}
	solvers.Wait()
}

// solveOnTwoDevices runs a batch, and returns the number of optima from each device, the errors and the warnings.
func solveOnTwoDevices(t *testing.T, sizes ...int) (solved map[int]int, failed []error, log string) {
	standin.Set(t, "devices", 2)
	var jobs []engine.Job
	var models []*gen.Model
	for seed, size := range sizes {
		m := conformance.Generate(t, "planted", size, size, seed)
		models, jobs = append(models, m), append(jobs, func(int64) (*model.Problem, error) { return m.Problem, nil })
	}
	var text bytes.Buffer
	opts := onCUDA
	opts.Logger = slog.New(slog.NewTextHandler(&text, &slog.HandlerOptions{Level: slog.LevelWarn}))
	outcomes, err := engine.Batch(t.Context(), jobs, &engine.BatchOptions{Options: opts})
	require.NoError(t, err)
	solved = map[int]int{}
	for o := range outcomes {
		if o.Err != nil {
			failed = append(failed, o.Err)
			continue
		}
		conformance.RequireAnswer(t, model.Optimal, models[o.Index].Objective, o.Result)
		require.True(t, o.Result.Device.StandIn)
		solved[o.Result.Device.Index]++
	}
	return solved, failed, text.String()
}

var sixteen = []int{9, 8, 7, 6, 9, 8, 7, 6, 9, 8, 7, 6, 9, 8, 7, 6}

func TestABatchUsesTwoDevices(t *testing.T) {
	standin.Require(t)
	solved, failed, log := solveOnTwoDevices(t, sixteen...)
	require.Len(t, solved, 2)
	require.Equal(t, len(sixteen), solved[0]+solved[1])
	require.Empty(t, failed)
	require.Empty(t, log)
}

func TestABatchRetiresADeviceThatFails(t *testing.T) {
	for bad, fault := range []string{"broken", "full"} {
		t.Run(fault, func(t *testing.T) {
			standin.Require(t)
			standin.Set(t, fault, int64(bad))
			solved, failed, log := solveOnTwoDevices(t, append(sixteen, sixteen...)...)
			require.Empty(t, failed)
			require.Equal(t, map[int]int{1 - bad: 2 * len(sixteen)}, solved)
			require.Contains(t, log, "retiring a device")
		})
	}
}

func TestModelsThatFitNowhereRetireNoDevice(t *testing.T) {
	standin.Require(t)
	standin.Set(t, "memory", 9<<20)
	solved, failed, log := solveOnTwoDevices(t, 400, 400, 400, 400, 400, 400, 400, 400, 9, 8)
	require.Equal(t, 2, solved[0]+solved[1])
	require.Len(t, failed, 8)
	require.ErrorContains(t, failed[0], "device 0 can spare")
	require.ErrorContains(t, failed[0], "device 1 can spare")
	require.Empty(t, log)
}

func TestABatchOfOneShapeAllocatesAndCapturesOnlyOnceForEachLane(t *testing.T) {
	standin.Require(t)
	const lanes = 4
	var started sync.WaitGroup
	started.Add(lanes)
	var calls atomic.Int32
	opts := &engine.BatchOptions{Options: onCUDA}
	opts.Trace = func(engine.Pivot) { // the first models wait for each other here, on the device
		if calls.Add(1) <= lanes {
			started.Done()
			started.Wait()
		}
	}
	spend := func(count int) [2]int64 {
		jobs := make([]engine.Job, count)
		for k := range jobs {
			p := conformance.Generate(t, []string{"mixed", "boxed", "planted"}[k%3], 12, 15, k).Problem
			jobs[k] = func(int64) (*model.Problem, error) { return p, nil }
		}
		allocations, captures := standin.Get("allocations"), standin.Get("captures")
		outcomes, err := engine.Batch(t.Context(), jobs, opts)
		require.NoError(t, err)
		for o := range outcomes {
			require.NoError(t, o.Err)
			require.Equal(t, model.Optimal, o.Result.Status)
		}
		return [2]int64{standin.Get("allocations") - allocations, standin.Get("captures") - captures}
	}
	modules := standin.Get("modules")
	first := spend(lanes)
	require.EqualValues(t, 1, standin.Get("modules")-modules)
	opts.Trace = nil
	standin.Set(t, "most_in_flight", 0)
	require.Zero(t, spend(100-lanes))
	require.Greater(t, standin.Get("most_in_flight"), int64(1))
	t.Logf("the first %d took %d allocations and %d captures; at most %d in flight", lanes, first[0], first[1],
		standin.Get("most_in_flight"))
}

func TestModelsThatFitOnlyAloneTakeTurns(t *testing.T) {
	standin.Require(t)
	standin.Set(t, "memory", 12<<20) // of which each lane's workspace takes a third
	solved, failed, _ := solveOnTwoDevices(t, sixteen...)
	require.Empty(t, failed)
	require.Equal(t, len(sixteen), solved[0]+solved[1])
}
