package engine_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
)

// holding returns the exact status of p without its costs, and with only the given bounds.
func holding(p *model.Problem, members []engine.ConflictMember) model.Status {
	rows, cols := p.Dims()
	all := func(count, sign int) []float64 { return slices.Repeat([]float64{math.Inf(sign)}, count) }
	q := &model.Problem{
		A: p.A, Cost: make([]float64, cols),
		RowLower: all(rows, -1), RowUpper: all(rows, 1), Lower: all(cols, -1), Upper: all(cols, 1),
	}
	for _, m := range members {
		map[[2]bool][]float64{
			{true, false}: q.RowLower, {true, true}: q.RowUpper, {false, false}: q.Lower, {false, true}: q.Upper,
		}[[2]bool{m.Row, m.Upper}][m.Index] = m.Bound
	}
	status, _ := conformance.Exact(q)
	return status
}

func TestIrreducibleConflictIsInfeasibleAndNeedsEachMember(t *testing.T) {
	tested := 0
	for seed := range conformance.Share(500, 5000) {
		p := conformance.SmallModel(uint64(seed))
		if family := conformance.HardFamilies[seed/4%len(conformance.HardFamilies)]; seed%4 == 0 && family.Settled {
			p = family.Model(seed)
		}
		opts := hardOptions[seed%5%len(hardOptions)]
		got := conformance.Solve(t, p, opts)
		if got.Status != model.Infeasible {
			continue
		}
		tested++
		first, err := engine.FindConflict(t.Context(), p, &got.Solution, &opts)
		require.NoError(t, err)
		require.Positive(t, first.Amount, seed)
		require.Equal(t, model.Infeasible, holding(p, first.Members), seed)

		c, err := engine.IrreducibleConflict(t.Context(), p, &got.Solution, &opts)
		require.NoError(t, err)
		require.True(t, c.Irreducible, seed)
		require.Equal(t, model.Infeasible, holding(p, c.Members), seed)
		for k := range c.Members {
			require.Equal(t, model.Optimal, holding(p, slices.Delete(slices.Clone(c.Members), k, k+1)), "seed %d: %d", seed, k)
		}
	}
	require.Greater(t, tested, 50)
}

func TestConflictSinglesOneOutAndSaysByHowMuch(t *testing.T) {
	// 2x + 2y >= 10 with x and y at most 1 and 2, and apart from that z = 1 and z = 2.
	p := &model.Problem{
		Cost: []float64{0, 0, 0}, A: mat.NewDense(3, 3, []float64{2, 2, 0, 0, 0, 1, 0, 0, 1}),
		RowLower: []float64{10, 1, 2}, RowUpper: []float64{math.Inf(1), 1, 2}, Upper: []float64{1, 2, 5},
	}
	proof := func(farkas ...float64) *model.Solution {
		return &model.Solution{Status: model.Infeasible, Farkas: farkas}
	}
	c, err := engine.FindConflict(t.Context(), p, proof(4, 0, 0), nil)
	require.NoError(t, err)
	require.Equal(t, &engine.Conflict{Amount: 4, Members: []engine.ConflictMember{
		{Row: true, Bound: 10, Weight: 1}, {Upper: true, Bound: 1, Weight: 2}, {Index: 1, Upper: true, Bound: 2, Weight: 2},
	}}, c)

	both := proof(1, -1, 1)
	c, err = engine.FindConflict(t.Context(), p, both, nil)
	require.NoError(t, err)
	require.Less(t, len(c.Members), 4)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	c, err = engine.IrreducibleConflict(cancelled, p, both, nil)
	require.NoError(t, err)
	require.False(t, c.Irreducible)
	require.Equal(t, model.Infeasible, holding(p, c.Members))

	_, err = engine.FindConflict(t.Context(), p, proof(0, 1, 0), nil)
	require.ErrorIs(t, err, verify.ErrRejected)
	_, err = engine.IrreducibleConflict(t.Context(), p, nil, nil)
	require.ErrorContains(t, err, "proves the model infeasible")
}

func TestConflictOfCrossedBoundsAndOfAnEmptyRow(t *testing.T) {
	for members, p := range map[int]*model.Problem{
		2: {Cost: []float64{1}, Lower: []float64{5}, Upper: []float64{2}},
		1: {Cost: []float64{1}, RowLower: []float64{3}},
	} {
		c, err := engine.IrreducibleConflict(t.Context(), p, &conformance.Solve(t, p, engine.Options{}).Solution, nil)
		require.NoError(t, err)
		require.Len(t, c.Members, members)
		require.Equal(t, 3.0, c.Amount)
		require.True(t, c.Irreducible)
	}
}
