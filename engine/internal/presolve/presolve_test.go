package presolve_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/planted"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// The last core's objective must translate into the model's, and a basis must come back through presolve as it left.
func TestObjectivesAndBasesTranslate(t *testing.T) {
	optima := 0
	for seed := range uint64(1500) {
		p := planted.Model(seed, planted.Structures)
		rows, cols := p.Dims()
		solve := func(basis *model.Basis) (solution model.Solution, objective float64, pivots int) {
			r := presolve.Reduce(t.Context(), p, colmajor.View(p.A, rows, cols), 1)
			solution, err := r.Run(t.Context(), basis, false, func() (presolve.Ending, error) {
				return r.Solve(r.Lines, func(core *lp.Core) (model.Solution, error) {
					opts := &engine.Options{NoPresolve: true, Basis: core.Basis, Threads: 1}
					got, err := engine.Solve(t.Context(), core.Whole(), opts)
					require.NoError(t, err)
					objective, pivots = core.Objective(got.Objective), got.Iterations
					return got.Solution, nil
				})
			})
			require.NoError(t, err)
			_, err = verify.Solution(p, &solution, verify.Tolerances{})
			require.NoError(t, err, seed)
			return solution, objective, pivots
		}
		if cold, objective, _ := solve(nil); cold.Status == model.Optimal {
			require.InDelta(t, cold.Objective, objective, 1e-8, seed)
			warm, _, pivots := solve(&cold.Basis)
			require.InDelta(t, cold.Objective, warm.Objective, 1e-8, seed)
			require.Zero(t, pivots, seed)
			optima++
		}
	}
	require.Greater(t, optima, 300)
}
