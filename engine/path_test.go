package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func workshop() *model.Problem {
	return &model.Problem{
		Maximize: true, Cost: []float64{45, 80}, A: mat.NewDense(2, 2, []float64{5, 20, 10, 15}),
		RowUpper: []float64{400, 450},
	}
}

// By hand: with 225 of wood all hours go to chairs, and with none the model has one point.
func TestAPathHasEveryBreakpointAndSaysWhereItEnds(t *testing.T) {
	pieces := conformance.Path(t, workshop(), engine.Options{}, engine.Direction{RowUpper: []float64{-100, 0}}, 5)
	var got []string
	for _, p := range pieces {
		got = append(got, fmt.Sprintf("%.6g to %.6g %s %.6f %.6f", p.From, p.To, p.Status, p.Objective, p.X[1]))
	}
	require.Equal(t, []string{
		"0 to 1.75 optimal [2200.000000 2025.000000] [45.000000 0.000000]",
		"1.75 to 4 optimal [2025.000000 0.000000] [0.000000 0.000000]",
		"4 to 5 infeasible [NaN NaN] []",
	}, got)
}

func TestLongPathsAgreeWithColdSolves(t *testing.T) {
	for seed := range conformance.Share(6, 60) {
		r := rand.New(rand.NewPCG(uint64(seed), 9))
		p := conformance.Generate(t, []string{"degenerate", "mixed", "quantile"}[seed%3], 25, 60, seed).Problem
		conformance.RequirePath(t, p, engine.Options{}, conformance.RandomDirection(r, p, seed/3%2 == 0), 0.5, seed)
	}
}

func TestALimitEndsAPathWithItsStatus(t *testing.T) {
	p := conformance.Generate(t, "planted", 30, 30, 1).Problem
	direction := conformance.RandomDirection(rand.New(rand.NewPCG(1, 1)), p, true)
	first := conformance.Solve(t, p, engine.Options{})
	pieces := conformance.Path(t, p, engine.Options{Basis: &first.Basis, IterationLimit: 5}, direction, 1)
	require.Greater(t, len(pieces), 3)
	require.Equal(t, model.IterationLimit, pieces[len(pieces)-1].Status)
}

func TestABadDirectionIsAnErrorThatNamesIt(t *testing.T) {
	solver, err := engine.NewSolver(workshop(), nil)
	require.NoError(t, err)
	defer solver.Close()
	two := []float64{1, 1}
	for want, c := range map[string]struct {
		engine.Direction
		until float64
	}{
		"not for both":                    {engine.Direction{Cost: two, RowLower: two}, 1},
		"3 rates for the costs of 2 colu": {engine.Direction{Cost: slices.Repeat(two[:1], 3)}, 1},
		"upper bound of row 1 moves at":   {engine.Direction{RowUpper: []float64{0, math.NaN()}}, 1},
		"cannot run until -1":             {engine.Direction{Cost: two}, -1},
	} {
		var last error
		for _, last = range solver.Path(t.Context(), c.Direction, c.until) {
		}
		require.ErrorIs(t, last, model.ErrInvalid)
		require.ErrorContains(t, last, want)
	}
}

// The path of the costs must meet a distant bound of a variable that rests between two, and that of the rows' bounds
// must not take its tolerances from them.
func TestPathsBesideDistantBounds(t *testing.T) {
	const far = 1e10
	p := &model.Problem{
		Cost: []float64{1, 1, 0}, A: mat.NewDense(2, 3, []float64{1, 2, 0, 1, -1, 0}),
		Lower: []float64{-far, 0, -far}, Upper: []float64{far, far, far},
		RowLower: []float64{2, -1}, RowUpper: []float64{far, far},
	}
	opts := engine.Options{Method: engine.Dual}
	pieces := conformance.RequirePath(t, p, opts, engine.Direction{RowLower: []float64{-1, 0}}, 5, "bounds")
	require.Len(t, pieces, 2)
	require.InDelta(t, 3, pieces[0].To, 1e-12)

	pieces = conformance.RequirePath(t, p, opts, engine.Direction{Cost: []float64{0, 0, -1}}, 5, "costs")
	require.Len(t, pieces, 1)
	require.Equal(t, 1-5*far, pieces[0].Objective[1])
}

// At the breakpoint the only cost is zero, so any rounding in the dual is all of a free column's reduced cost.
func TestAPathPassesThroughCostsOfZero(t *testing.T) {
	for entry := 1.0; entry < 20; entry++ {
		p := &model.Problem{
			Cost: []float64{12}, Lower: []float64{math.Inf(-1)}, A: mat.NewDense(1, 1, []float64{entry}),
			RowLower: []float64{1}, RowUpper: []float64{2},
		}
		pieces := conformance.Path(t, p, engine.Options{}, engine.Direction{Cost: []float64{-2}}, 9)
		require.Len(t, pieces, 2, entry)
		require.InDelta(t, 6, pieces[0].To, 1e-12, entry)
		require.InDelta(t, -12/entry, pieces[1].Objective[1], 1e-12, entry)
	}
}
