//go:build cuda

package main

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/kernels"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

func TestOnTheStandinCheckGPULaunchesEveryKernel(t *testing.T) {
	standin.Require(t)
	standin.TakeLaunched()
	check := &gpuCheck{solve: engine.Solve, devices: engine.Devices, kind: engine.CUDA}
	code, report := runCommand(t, newCheckGPUCommand(check), "--models=2", "--sizes=20")
	require.Equal(t, exitAnswered, code, report)
	require.Regexp(t, `\| planted 20 by 20, auto (\| [\d.]+ ){5}\| 0\.00\d+ \|`, report, "the prediction")

	var all []string
	for _, entry := range regexp.MustCompile(`\.entry (\w+)`).FindAllStringSubmatch(kernels.PTX(), -1) {
		all = append(all, entry[1])
	}
	require.ElementsMatch(t, all, standin.TakeLaunched())
	t.Log(len(all), "kernels")
}

func TestOnTheStandinBenchMarksItsPredictions(t *testing.T) {
	standin.Require(t)
	code, table := runCommand(t, newBenchCommand(), "--sizes=30", "--rules=dantzig", "--engines=cpu,cuda")
	require.Equal(t, exitAnswered, code, table)
	require.Regexp(t, `predicted H100 +predicted RTX 4090\n.* cpu .* - +-\n.* cuda .* 0\.00\d+ +0\.00\d+\n`, table)
	require.Contains(t, table, "not measured")
}
