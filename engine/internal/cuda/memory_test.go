//go:build cuda

package cuda_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

// occupy leaves a device so many bytes free, as another program might.
func occupy(t *testing.T, total, free int64) {
	standin.Set(t, "memory", total)
	gpu := open(t)
	gpu.Alloc(int(gpu.FreeMemory() - free))
	require.NoError(t, gpu.Err())
}

// Of these 64 MiB a plan holds back 8, of which the stand-in's cuBLAS takes 4 at its first product.
func TestAModelIsSolvedOrRefusedUpFront(t *testing.T) {
	p := conformance.Generate(t, "packing", 4, 250, 1).Problem
	opts := onCUDA
	opts.Method = engine.Primal
	for kiB, rule := range map[int64]engine.Rule{7 << 10: "", 14_900: engine.Devex, 16 << 10: engine.SteepestEdge} {
		t.Run(fmt.Sprint(kiB, " KiB free"), func(t *testing.T) {
			standin.Require(t)
			occupy(t, 64<<20, kiB<<10)
			result, err := engine.Solve(t.Context(), p, &opts)
			if rule == "" {
				require.Regexp(t, `needs 2.\d MiB of device memory, and device 0 can spare 0`, err)
				return
			}
			require.NoError(t, err)
			require.Equal(t, model.Optimal, result.Status)
			require.Equal(t, rule, result.Rule)
		})
	}
}

func TestAFailedAllocationIsTriedAgainWithoutTheGramMatrix(t *testing.T) {
	standin.Require(t)
	m := conformance.Generate(t, "packing", 4, 250, 1)
	opts := onCUDA
	opts.Method = engine.Primal
	withGram := conformance.Solve(t, m.Problem, opts)
	require.Equal(t, engine.SteepestEdge, withGram.Rule)

	require.NoError(t, cublas.Release())
	open(t).Close() // so that cuBLAS has its workspace
	standin.Set(t, "largest", 8*250*250-1)
	result := conformance.Solve(t, m.Problem, opts)
	conformance.RequireAnswer(t, model.Optimal, withGram.Objective, result)
	require.Equal(t, engine.Devex, result.Rule)

	standin.Set(t, "largest", 8*4*250-1)
	_, err := engine.Solve(t.Context(), conformance.Generate(t, "packing", 4, 251, 1).Problem, &opts)
	require.ErrorContains(t, err, "device 0 cannot allocate that")
}

func TestOneEngineTakesModelAfterModel(t *testing.T) {
	standin.Require(t)
	e := newEngine(t)
	var live []int64
	for size := 4; size < 28; size++ {
		m := conformance.Generate(t, "planted", size, 2*size, size)
		drivertest.Load(t, e, m.Problem).RequireOptimum(t, m.Objective)
		live = append(live, standin.Get("live"))
	}
	require.LessOrEqual(t, slices.Max(live[20:]), slices.Max(live[:20]), "what is kept must not grow")
}
