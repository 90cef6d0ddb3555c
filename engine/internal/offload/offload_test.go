//go:build cuda

package offload_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

func TestConforms(t *testing.T) { conformance.Run(t, engine.Options{Engine: engine.Offload}) }

func TestEachChoiceMovesWhatItsTableLists(t *testing.T) {
	const m, n = 9, 13
	const sn, list, index, matrices = 8 * n, 4 * n, 8, 8*m*n + 8*m*m
	p := conformance.Generate(t, "packing", m, n, 1).Problem
	for rule, bytes := range map[engine.Rule]int{
		engine.Bland:             sn + index,
		engine.Dantzig:           sn + index,
		engine.LeastRecent:       sn + list + index,
		engine.Partial:           sn + list + index,
		engine.SteepestEdge:      sn + list + matrices + index,
		engine.GreatestIncrement: sn + list + matrices + 2*8*m + 8*n + index,
	} {
		result := conformance.Solve(t, p, engine.Options{Engine: engine.Offload, Rule: rule})
		choices := result.Iterations + 1 // the last finds none
		require.EqualValues(t, choices*bytes, result.Transfers.LoopBytes, rule)
		require.EqualValues(t, choices, result.Transfers.LoopSyncs, rule)
	}
}

func TestEveryFailingCallIsAnError(t *testing.T) {
	standin.FailEachCall(t, func() error {
		p := conformance.Generate(t, "packing", 2, 3, 1).Problem
		_, err := engine.Solve(t.Context(), p, &engine.Options{Engine: engine.Offload})
		return err
	})
}
