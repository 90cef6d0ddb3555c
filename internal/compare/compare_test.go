package compare

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func TestVerdicts(t *testing.T) {
	pivot := func(entering, leaving int, step, score float64) engine.Pivot {
		return engine.Pivot{Entering: entering, Leaving: leaving, Step: step, Score: score}
	}
	first, second := pivot(0, 5, 1, 9), pivot(1, 6, 2, 4)
	run := func(status model.Status, objective float64, more ...engine.Pivot) Run {
		return Run{status, objective, append([]engine.Pivot{first}, more...)}
	}
	for name, c := range map[string]struct {
		other Run
		want  Verdict
		at    int
	}{
		"the same":        {run(model.Optimal, 3, second), Same, -1},
		"an equal score":  {run(model.Optimal, 3, pivot(2, 6, 7, 4)), Tie, 1},
		"an equal step":   {run(model.Optimal, 3, pivot(1, 7, 2, 4)), Tie, 1},
		"a worse score":   {run(model.Optimal, 3, pivot(2, 6, 2, 3)), Disagreement, 1},
		"a longer step":   {run(model.Optimal, 3, pivot(1, 7, 2.1, 4)), Disagreement, 1},
		"an early end":    {run(model.Optimal, 3), Disagreement, 1},
		"another optimum": {run(model.Optimal, 3.001, second), Disagreement, -1},
		"another status":  {run(model.Unbounded, 3, second), Disagreement, -1},
		"a limit":         {run(model.TimeLimit, 1), Unfinished, -1},
	} {
		got := Runs(run(model.Optimal, 3, second), c.other, engine.Primal)
		require.Equal(t, c.want, got.Verdict, name)
		require.Equal(t, c.at, got.At, name)
	}

	stalled := slices.Repeat([]engine.Pivot{pivot(1, 2, 0, 1)}, stall)
	got := Runs(run(model.Optimal, 3, stalled...), run(model.Optimal, 3, append(stalled, second)...), engine.Primal)
	require.Equal(t, Tie, got.Verdict)
}
