//go:build !cuda

package engine_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func TestThePureGoBuildSaysHowToGetCUDA(t *testing.T) {
	_, err := engine.Solve(t.Context(), &model.Problem{}, &engine.Options{Engine: engine.CUDA})
	require.ErrorContains(t, err, "make cuda")
	_, err = engine.Devices()
	require.ErrorContains(t, err, "make cuda")
}
