package main

import (
	"bytes"
	"context"
	"errors"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func runCommand(t *testing.T, cmd *cobra.Command, args ...string) (code int, output string) {
	var out bytes.Buffer
	root := &cobra.Command{SilenceUsage: true, SilenceErrors: true}
	root.AddCommand(cmd)
	root.SetOut(&out)
	root.SetErr(&out)
	root.SetArgs(append([]string{cmd.Name()}, args...))
	return execute(t.Context(), root), out.String()
}

// checkAFakeGPU lets the CPU engine play the device, with what befalls its results. The stack is solved by the
// reference engine.
func checkAFakeGPU(t *testing.T, standIn bool, spoil func(*engine.Result) error, args ...string) (int, string) {
	return runCommand(t, newCheckGPUCommand(&gpuCheck{
		kind: engine.Reference,
		devices: func() ([]engine.Device, error) {
			return []engine.Device{{Name: "fake", Memory: 1 << 30, StandIn: standIn}}, nil
		},
		solve: func(ctx context.Context, p *model.Problem, opts *engine.Options) (*engine.Result, error) {
			own := *opts
			own.Engine = engine.CPU
			result, err := engine.Solve(ctx, p, &own)
			if err == nil && opts.Engine != engine.CPU {
				err = spoil(result)
			}
			return result, err
		},
	}), append([]string{"--models=1", "--sizes=10"}, args...)...)
}

func TestCheckGPUReportsEachCheck(t *testing.T) {
	sound := func(*engine.Result) error { return nil }
	code, report := checkAFakeGPU(t, true, sound)
	require.Equal(t, exitAnswered, code, report)
	require.Contains(t, report, "device 0: fake, 1.0 GiB")
	require.Contains(t, report, "not a GPU: its times mean nothing")
	require.Regexp(t, `\| planted 10 by 10, auto \| \d+ \| \d+ \| [\d.]+ \| [\d.]+ \|`, report)
	require.Contains(t, report, "Every check passed")

	code, report = checkAFakeGPU(t, false, func(r *engine.Result) error {
		if r.Objective++; len(r.X) == 1500 {
			return errors.New("cuLaunchKernel: CUDA_ERROR_LAUNCH_FAILED")
		}
		return nil
	})
	require.Equal(t, exitError, code)
	require.NotContains(t, report, "stand-in")
	for _, want := range []string{
		"| answers on every family | **failed** |", "packing: the objectives are", "to reproduce:",
		"concurrent solves: cuLaunchKernel: CUDA_ERROR_LAUNCH_FAILED", "| stacks | 5 shapes agree |",
	} {
		require.Contains(t, report, want)
	}

	for _, wrong := range []string{"--device=1", "--device=-1", "--sizes=0", "--models=0"} {
		code, report = checkAFakeGPU(t, false, sound, wrong)
		require.Equal(t, exitUsage, code, report)
	}
}
