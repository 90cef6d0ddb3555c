//go:build cuda

package cuda_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

// inFreshProcess runs a test again in a process of its own, with some settings, and reports whether this is that one.
func inFreshProcess(t *testing.T, settings ...string) bool {
	const marker = "GPUSIMPLEX_FRESH"
	if os.Getenv(marker) != "" {
		return true
	}
	standin.Require(t)
	child := exec.Command(os.Args[0], "-test.v", "-test.run=^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$")
	child.Env = append(append(os.Environ(), marker+"=1"), settings...)
	output, err := child.CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.Contains(t, string(output), "--- PASS: "+t.Name())
	return false
}

func driverIsLoaded(t *testing.T) bool {
	maps, err := os.ReadFile("/proc/self/maps")
	require.NoError(t, err)
	return strings.Contains(string(maps), "libcuda.so")
}

// lengthy begins a solve that would take one thread some seconds.
func lengthy(t *testing.T) *engine.Result {
	result := conformance.Solve(t, conformance.Generate(t, "planted", 2200, 2200, 1).Problem,
		engine.Options{Threads: 1, Rule: engine.Dantzig, IterationLimit: 2})
	require.Equal(t, model.IterationLimit, result.Status)
	return result
}

// middling returns a model that repays a card once the process has started one, on one thread.
func middling(t *testing.T, seed int) *gen.Model {
	return conformance.Generate(t, "planted", 900, 900, seed)
}

var auto = engine.Options{Threads: 1}

func startCUDA(t *testing.T) {
	standin.Require(t)
	conformance.Solve(t, &model.Problem{}, onCUDA)
	require.NoError(t, cublas.Release())
}

func TestOnlyWorkThatRepaysItLoadsTheDriver(t *testing.T) {
	if !inFreshProcess(t) {
		return
	}
	small := conformance.Generate(t, "mixed", 60, 80, 1).Problem
	jobs := make([]engine.Job, 200)
	for k := range jobs {
		jobs[k] = func(int64) (*model.Problem, error) { return small, nil }
	}
	outcomes, err := engine.Batch(t.Context(), jobs, nil)
	require.NoError(t, err)
	for o := range outcomes {
		require.Equal(t, engine.CPU, o.Result.Engine)
	}
	require.Equal(t, engine.CPU, conformance.Solve(t, middling(t, 1).Problem, auto).Engine)
	require.False(t, driverIsLoaded(t))

	large := lengthy(t)
	require.Equal(t, engine.CUDA, large.Engine)
	require.True(t, large.Device.StandIn)
	require.Empty(t, large.Warnings)

	calls := standin.Get("calls")
	require.Equal(t, engine.CPU, conformance.Solve(t, small, auto).Engine)
	require.Equal(t, calls, standin.Get("calls"))
}

func TestAMachineWithoutAGPUGetsNoWarning(t *testing.T) {
	if inFreshProcess(t, "STANDIN_DEVICES=0") {
		result := lengthy(t)
		require.Equal(t, engine.CPU, result.Engine)
		require.Empty(t, result.Warnings)
	}
}

func TestAnOldDriverGetsAWarning(t *testing.T) {
	if inFreshProcess(t, "STANDIN_DRIVER=11080") {
		result := lengthy(t)
		require.Equal(t, engine.CPU, result.Engine)
		require.Len(t, result.Warnings, 1)
		require.Contains(t, result.Warnings[0], "the NVIDIA driver is too old")
	}
}

func TestAnUnusableCardGivesWayWithOneWarning(t *testing.T) {
	const launchTimeout = 702
	m := middling(t, 1)
	for _, c := range []struct {
		setting string
		value   int64
		cause   string
	}{
		{"busy", 0, "CUDA_ERROR_DEVICE_UNAVAILABLE"}, {"full", 0, "device 0 can spare"}, {"old", 0, "the GPU is too old"},
		{"memory", 20 << 20, "device 0 can spare"}, {"broken", 0, "CUDA_ERROR_ECC_UNCORRECTABLE"},
		{"fatal", launchTimeout, "CUDA_ERROR_LAUNCH_TIMEOUT, after which this process cannot use CUDA"},
	} {
		t.Run(c.setting, func(t *testing.T) {
			startCUDA(t)
			checkContext := func() {}
			if c.setting == "busy" || c.setting == "memory" { // the second card can solve it, or fails too
				checkContext = standin.AsAnotherUser(t)
			}
			standin.Set(t, c.setting, c.value)
			result := conformance.Solve(t, m.Problem, auto)
			conformance.RequireAnswer(t, model.Optimal, m.Objective, result)
			require.Len(t, result.Warnings, 1)
			require.Contains(t, result.Warnings[0], c.cause)
			if c.setting == "busy" {
				require.Equal(t, []any{engine.CUDA, 1}, []any{result.Engine, result.Device.Index})
			} else {
				require.Equal(t, []any{engine.CPU, engine.Device{}}, []any{result.Engine, result.Device})
			}

			_, err := engine.Solve(t.Context(), m.Problem, &onCUDA)
			require.ErrorContains(t, err, c.cause)
			checkContext()
		})
	}
}

func TestACardThatFailsInMidSolveGivesWay(t *testing.T) {
	startCUDA(t)
	m := middling(t, 2)
	for _, call := range []int64{20, 300, 900} {
		standin.Set(t, "fail", standin.Get("calls")+call)
		solver, err := engine.NewSolver(m.Problem, &auto)
		require.NoError(t, err)
		for _, warnings := range []int{1, 0} { // the Solver does not go back
			result, err := solver.Solve(t.Context())
			require.NoError(t, err)
			conformance.RequireAnswer(t, model.Optimal, m.Objective, result)
			require.Equal(t, engine.CPU, result.Engine)
			require.Len(t, result.Warnings, warnings, call)
		}
		require.NoError(t, solver.Close())
	}
}

func TestASolverStaysOnTheCardThatHoldsItsModel(t *testing.T) {
	startCUDA(t)
	m := middling(t, 4)
	solver, err := engine.NewSolver(m.Problem, &auto)
	require.NoError(t, err)
	defer func() { require.NoError(t, solver.Close()) }()
	for _, sendsA := range []bool{true, false} {
		result, err := solver.Solve(t.Context())
		require.NoError(t, err)
		require.Equal(t, []any{model.Optimal, engine.CUDA}, []any{result.Status, result.Engine})
		require.Equal(t, sendsA, result.Transfers.SetupBytes > 8*900*900)
		require.NoError(t, solver.SetCost(0, 1.1*m.Cost[0]))
	}
}

func TestABatchUsesACardBesideItsThreads(t *testing.T) {
	startCUDA(t)
	models := []*gen.Model{middling(t, 3), conformance.Generate(t, "planted", 9, 9, 1)}
	var jobs []engine.Job
	for _, m := range models {
		jobs = append(jobs, func(int64) (*model.Problem, error) { return m.Problem, nil })
	}
	outcomes, err := engine.Batch(t.Context(), jobs, &engine.BatchOptions{Options: auto})
	require.NoError(t, err)
	var engines []engine.Kind
	for o := range outcomes {
		require.NoError(t, o.Err)
		conformance.RequireAnswer(t, model.Optimal, models[o.Index].Objective, o.Result)
		engines = append(engines, o.Result.Engine)
	}
	require.Equal(t, []engine.Kind{engine.CPU, engine.CUDA}, engines, "the one thread goes on while the card solves")
}
