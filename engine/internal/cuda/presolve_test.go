//go:build cuda

package cuda_test

import (
	"testing"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/planted"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// The minimax fit is large enough for a working set, which loads one engine several times.
func TestPresolvedModelsAgreeWithTheCPU(t *testing.T) {
	for k, a := range planted.Applications {
		size := 20
		if a.Name == "minimax" || conformance.Share(0, 1) > 0 {
			size = 250
		}
		for _, status := range []model.Status{model.Optimal, []model.Status{model.Infeasible, model.Unbounded}[k%2]} {
			p := a.Model(size, 1, status)
			want := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, NoPresolve: true})
			got := conformance.Solve(t, p, engine.Options{Engine: engine.CUDA})
			conformance.RequireAnswer(t, want.Status, want.Objective, got, a.Name, status)
		}
	}
}
