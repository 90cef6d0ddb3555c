//go:build cuda

package cuda_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

// regressionDual returns the dual of a quantile regression: few equations, and every column boxed.
func regressionDual(rows, cols int, draw func(*rand.Rand) float64) *model.Problem {
	random := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	a := mat.NewDense(rows, cols, nil)
	p := &model.Problem{
		A: a, Cost: make([]float64, cols), RowLower: make([]float64, rows), RowUpper: make([]float64, rows),
		Lower: slices.Repeat([]float64{-0.2}, cols), Upper: slices.Repeat([]float64{0.8}, cols),
	}
	for j := range cols {
		p.Cost[j] = draw(random)
		for i := range rows {
			a.Set(i, j, 1+draw(random))
			p.Cost[j] += a.At(i, j)
		}
	}
	return p
}

func dualPivots(t *testing.T, p *model.Problem, kind engine.Kind, rule engine.Rule) (*engine.Result, []engine.Pivot) {
	var pivots []engine.Pivot
	result := conformance.Solve(t, p, engine.Options{
		Engine: kind, Method: engine.Dual, Rule: rule, NoPresolve: true,
		Trace: func(pivot engine.Pivot) { pivots = append(pivots, pivot) },
	})
	return result, pivots
}

// One block takes the narrow rows' long steps, and a grid the others'.
func TestTheLongStepTakesTheCPUEnginesPivotsAndFlips(t *testing.T) {
	for _, c := range []struct {
		rows, cols int
		rule       engine.Rule
	}{
		{12, 300, engine.SteepestEdge}, {9, 1024, engine.Devex}, {5, 1025, engine.Dantzig},
		{conformance.Share(6, 24), conformance.Share(5000, 54000), engine.SteepestEdge},
		{conformance.Share(2, 150), 1300, engine.Devex},
	} {
		p := regressionDual(c.rows, c.cols, (*rand.Rand).NormFloat64)
		_, want := dualPivots(t, p, engine.CPU, c.rule)
		_, got := dualPivots(t, p, engine.CUDA, c.rule)
		require.Len(t, got, len(want), c)
		mostFlips := 0
		for k, pivot := range want {
			which := func(p engine.Pivot) [4]int { return [4]int{p.Entering, p.Leaving, p.Flips, p.FlipSum} }
			require.Equal(t, which(pivot), which(got[k]), "%v, pivot %d", c, k)
			require.True(t, conformance.Close(pivot.FlipGain, got[k].FlipGain), "%v, pivot %d", c, k)
			require.True(t, pivot.Slope > 0 && conformance.Close(pivot.Slope, got[k].Slope), "%v, pivot %d", c, k)
			mostFlips = max(mostFlips, pivot.Flips)
		}
		require.Greater(t, mostFlips, c.cols/10)
	}
}

// Small integers make hundreds of breakpoints tie, and tiny entries make the step backtrack.
func TestTheSpreadLongStepCopesInEveryThreadOrder(t *testing.T) {
	standin.Require(t)
	integers := regressionDual(4, 1500, func(r *rand.Rand) float64 { return float64(r.IntN(3)) })
	tiny := regressionDual(3, 1100, func(r *rand.Rand) float64 {
		return r.NormFloat64()*[]float64{1, 1e-5}[r.IntN(2)] - 1
	})
	infeasible := regressionDual(3, 1100, (*rand.Rand).Float64)
	infeasible.RowLower[1], infeasible.RowUpper[1] = 1e4, 1e4
	for _, p := range []*model.Problem{integers, tiny, infeasible} {
		want, _ := dualPivots(t, p, engine.CPU, engine.SteepestEdge)
		var forward []engine.Pivot
		for _, order := range []int64{0, -1, 7} {
			standin.Set(t, "order", order)
			got, pivots := dualPivots(t, p, engine.CUDA, engine.SteepestEdge)
			if conformance.RequireAnswer(t, want.Status, want.Objective, got); order == 0 {
				forward = pivots
			}
			require.Equal(t, forward, pivots)
		}
	}
}
