package conformance

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// textbook solves as the textbook does, and returns the pivots too.
func (s suite) textbook(t *testing.T, p *model.Problem, rule engine.Rule, size int) (*engine.Result, []engine.Pivot) {
	t.Helper()
	var pivots []engine.Pivot
	result := s.solve(t, p, engine.Options{
		Method: engine.Primal, Rule: rule, NoScale: true, SegmentSize: size,
		Trace: func(pivot engine.Pivot) { pivots = append(pivots, pivot) },
	})
	require.Len(t, pivots, result.Iterations)
	return result, pivots
}

// choices uses columns that each have a row to themselves, so that a pivot changes no other column:
//
//	column           0     1     2     3     4     5
//	-cost            1     3     6     5     4     2
//	entry            1     2     12    1     8     3
//	right side       1     20    6     1.4   4     12
//	step             1     10    0.5   1.4   0.5   4
//	increment        1     30    3     7     2     8
//	cost^2/(1+a^2)   0.5   1.8   0.25  12.5  0.246 0.4
func (s suite) choices(t *testing.T) {
	p := &model.Problem{
		Cost: []float64{-1, -3, -6, -5, -4, -2}, A: mat.NewDiagDense(6, []float64{1, 2, 12, 1, 8, 3}),
		RowUpper: []float64{1, 20, 6, 1.4, 4, 12},
	}
	for rule, want := range map[engine.Rule][]int{
		engine.Bland:             {0, 1, 2, 3, 4, 5},
		engine.Dantzig:           {2, 3, 4, 1, 5, 0},
		engine.GreatestIncrement: {1, 5, 3, 2, 4, 0},
		engine.SteepestEdge:      {3, 1, 0, 5, 2, 4},
		engine.LeastRecent:       {2, 3, 4, 5, 0, 1}, // Dantzig's first, and then round
		engine.Partial:           {1, 2, 4, 0, 3, 5}, // the best of {0, 1}, {2, 3} and {4, 5} in turn
		engine.PartialDynamic:    {1, 2, 3, 4, 5, 0}, // the best of {0, 1}, after which a segment is one variable
	} {
		result, pivots := s.textbook(t, p, rule, 2)
		RequireAnswer(t, model.Optimal, -51, result, rule)
		require.Equal(t, want, entering(pivots), rule)
	}

	// Column 0 enters on the pivot 1 in row 0. That raises column 1's reduced cost to -5 and its Devex weight to 9,
	// so Dantzig's rule takes it next, and Devex takes column 2, at 4/1 against 25/9.
	p = &model.Problem{
		Cost: []float64{-3, 4, -2}, A: mat.NewDense(3, 3, []float64{1, -3, 0, 0, 1, 0, 0, 0, 1}),
		RowUpper: []float64{1, 1, 1},
	}
	for rule, want := range map[engine.Rule][]int{engine.Dantzig: {0, 1, 2}, engine.Devex: {0, 2, 1}} {
		_, pivots := s.textbook(t, p, rule, 0)
		require.Equal(t, want, entering(pivots), rule)
	}
}

func entering(pivots []engine.Pivot) (variables []int) {
	for _, pivot := range pivots {
		variables = append(variables, pivot.Entering)
	}
	return variables
}

func (s suite) samePivots(t *testing.T) {
	if s.kind == engine.Reference {
		s = suite{engine.CPU, engine.Options{Engine: engine.CPU}}
	}
	for seed := range Share(2, 100) {
		family := []string{"boxed", "packing"}[seed%2]
		p := Generate(t, family, 8+seed*7%17, 22-seed*5%13, seed).Problem
		for _, rule := range engine.Rules() {
			_, want := suite{engine.Reference, engine.Options{Engine: engine.Reference}}.textbook(t, p, rule, 0)
			_, got := s.textbook(t, p, rule, 0)
			about := fmt.Sprint(family, " seed ", seed, " ", rule)
			require.Equal(t, entering(want), entering(got), about)
			for k := range want {
				require.Equal(t, want[k].Leaving, got[k].Leaving, about)
				require.True(t, Close(want[k].Step, got[k].Step) && Close(want[k].Score, got[k].Score), about, want[k], got[k])
			}
		}
	}
}

// cycling uses Beale's example, and one on which the largest pivot does not break the cycle (Hall and McKinnon).
func (s suite) cycling(t *testing.T) {
	beale := &model.Problem{
		Cost: []float64{-0.75, 150, -0.02, 6}, RowUpper: []float64{0, 0, 1},
		A: mat.NewDense(3, 4, []float64{0.25, -60, -0.04, 9, 0.5, -90, -0.02, 3, 0, 0, 1, 0}),
	}
	twoBySix := &model.Problem{
		Maximize: true, Cost: []float64{2.3, 2.15, -13.55, -0.4}, RowUpper: []float64{0, 0},
		A: mat.NewDense(2, 4, []float64{0.4, 0.2, -1.4, -0.2, -7.8, -1.4, 7.8, 0.4}),
	}
	for _, rule := range engine.Rules() {
		result, _ := s.textbook(t, beale, rule, 0)
		RequireAnswer(t, model.Optimal, -0.05, result, rule)
		result, _ = s.textbook(t, twoBySix, rule, 0)
		RequireAnswer(t, model.Unbounded, math.NaN(), result, rule)
	}
}

func (s suite) kleeMinty(t *testing.T) {
	for _, n := range []int{3, 7} {
		m := Generate(t, "klee-minty", n, n, 0)
		result, _ := s.textbook(t, m.Problem, engine.Dantzig, 0)
		RequireAnswer(t, model.Optimal, m.Objective, result)
		require.Equal(t, 1<<n-1, result.Iterations)
	}
}
