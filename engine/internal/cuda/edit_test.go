//go:build cuda

package cuda_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

// solvedOnce returns a Solver that has solved a problem, and a function that solves again and checks the answer.
func solvedOnce(t *testing.T, p *model.Problem) (*engine.Solver, func() *engine.Result) {
	solver, err := engine.NewSolver(p, &onCUDA)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, solver.Close()) })
	solve := func() *engine.Result {
		result, err := solver.Solve(t.Context())
		require.NoError(t, err)
		require.Equal(t, model.Optimal, result.Status)
		require.Len(t, result.Plans, 1, "a wrong entry would fail verification")
		return result
	}
	solve()
	return solver, solve
}

func TestOnlyAnEditCrosses(t *testing.T) {
	standin.Require(t)
	const size = 120
	p := conformance.Generate(t, "boxed", size, size, 1).Problem
	solver, solve := solvedOnce(t, p)
	other := mat.DenseCopyOf(conformance.Generate(t, "boxed", size+3, size+3, 2).A)
	zeros, ones, minusOnes := make([]float64, 3), []float64{1, 1, 1}, []float64{-1, -1, -1}
	for _, c := range []struct {
		name  string
		lines int
		edit  func() error
	}{
		{"bounds", 0, func() error { return solver.SetRowBounds(3, p.RowLower[3], 1.01*p.RowUpper[3]) }},
		{"new rows", 3, func() error { return solver.AddRows(other.Slice(0, 3, 0, size), minusOnes, ones) }},
		{"deleted rows", 0, func() error { return solver.DeleteRows([]int{0, 50, 51}) }},
		{"new columns", 3, func() error { return solver.AddColumns(ones, other.Slice(0, size, 0, 3), zeros, ones) }},
		{"deleted columns", 0, func() error { return solver.DeleteColumns([]int{7, 60, size + 1}) }},
		{"a row and a column", 2, func() error {
			if err := solver.SetRow(9, other.RawRowView(5)[:size]); err != nil {
				return err
			}
			return solver.SetColumn(70, other.RawRowView(6)[:size])
		}},
	} {
		require.NoError(t, c.edit())
		before := standin.Get("uploaded")
		solve()
		uploaded := standin.Get("uploaded") - before
		t.Log(c.name, uploaded)

		// Beside the lines, a new shape takes a byte for each variable's state, and the record of the addresses.
		require.GreaterOrEqual(t, uploaded, int64(8*size*c.lines), c.name)
		require.Less(t, uploaded, int64((8*size+64)*c.lines+2*size+600), c.name)
	}
}

func TestAReSolveOfOnePivotDoesLittleArithmetic(t *testing.T) {
	standin.Require(t)
	const size = 100
	p := conformance.Generate(t, "planted", size, size, 1).Problem
	solver, solve := solvedOnce(t, p)
	const window = 64 * (2 + 2) * size * size // the folds of Y and of the Gram matrix
	edits := []func(k int) error{
		func(k int) error { return solver.SetRowBounds(k, p.RowLower[k], 1.05*p.RowUpper[k]) },
		func(k int) error { return solver.SetCost(k, 1.05*p.Cost[k]) },
	}
	for _, edit := range edits {
		found := 0
		for k := 0; k < size && found < 2; k++ {
			require.NoError(t, edit(k))
			var pivots int
			if work := standin.Count(func() { pivots = solve().Iterations }); pivots == 1 {
				t.Logf("%.3f of a window: %+v", work.Flops/window, work)
				require.LessOrEqual(t, work.Flops, window/10.0)
				stages := plan.StagesOf(size, size, size)
				modelled := stages.Solve.Plus(1, stages.Pivot)
				require.InEpsilonSlice(t, []float64{work.Launches, work.Waits, work.Bus, work.Flops},
					[]float64{modelled.Launches, modelled.Waits, modelled.Bus, modelled.Flops}, 0.25)
				found++
			}
		}
		require.Positive(t, found)
	}
}

func TestAPathsStepIsCheap(t *testing.T) {
	standin.Require(t)
	const size = 60
	p := conformance.Generate(t, "boxed", size, size, 1).Problem
	rates := slices.Repeat([]float64{1, -1, 0}, size/3)
	for _, d := range []engine.Direction{{Cost: rates}, {RowLower: rates, RowUpper: rates}} {
		solver, _ := solvedOnce(t, p)
		pieces := 0.0
		work := standin.Count(func() {
			for _, err := range solver.Path(t.Context(), d, 3) {
				require.NoError(t, err)
				pieces++
			}
		})
		t.Logf("%v pieces: %+v", pieces, work)
		require.Greater(t, pieces, 30.0)
		require.Less(t, work.Launches/pieces, 40.0)
		require.Less(t, work.Waits/pieces, 3.0)
		require.Less(t, work.Bus/pieces, 30.0*2*size, "the point comes back, and little else")
	}
}
