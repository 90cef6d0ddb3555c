package verify_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
)

type v = []float64

var inf = math.Inf(1)

// Each returns a problem and its proof, worked out from the definitions.
var proofs = map[model.Status]func() (*model.Problem, *model.Solution){
	// Maximise 3x + 2y subject to x + y <= 4, x + 3y <= 9 and x <= 3.
	model.Optimal: func() (*model.Problem, *model.Solution) {
		return &model.Problem{
				Maximize: true, Cost: v{3, 2}, A: mat.NewDense(2, 2, v{1, 1, 1, 3}), RowUpper: v{4, 9}, Upper: v{3, inf},
			}, &model.Solution{
				Status: model.Optimal, Objective: 11, X: v{3, 1}, Activities: v{4, 6}, Duals: v{2, 0}, ReducedCosts: v{1, 0},
			}
	},
	// x + y <= 1 and x + y >= 2.
	model.Infeasible: func() (*model.Problem, *model.Solution) {
		return &model.Problem{Cost: v{0, 0}, A: mat.NewDense(2, 2, v{1, 1, 1, 1}), RowLower: v{-inf, 2}, RowUpper: v{1, inf}},
			&model.Solution{Status: model.Infeasible, Farkas: v{-1, 1}}
	},
	// Minimise -x subject to x - y <= 1.
	model.Unbounded: func() (*model.Problem, *model.Solution) {
		return &model.Problem{Cost: v{-1, 0}, A: mat.NewDense(1, 2, v{1, -1}), RowUpper: v{1}},
			&model.Solution{Status: model.Unbounded, Objective: -1, X: v{1, 0}, Ray: v{1, 1}}
	},
}

func TestAcceptsEachKindOfProof(t *testing.T) {
	for status, proof := range proofs {
		p, s := proof()
		residuals, err := verify.Solution(p, s, verify.Tolerances{})
		require.NoError(t, err, status)
		require.Zero(t, residuals)
	}
}

func TestRejectsTampering(t *testing.T) {
	type solution = model.Solution
	for _, c := range []struct {
		status model.Status
		tamper func(*solution)
		cause  string
	}{
		{model.Optimal, func(s *solution) { s.X[1] += 1e-5 }, `row "r0" is 4.00001, outside`},
		{model.Optimal, func(s *solution) { s.X = v{4, 0} }, `column "x0" is 4, outside`},
		{model.Optimal, func(s *solution) { s.X[0] = math.NaN() }, `column "x0" has NaN`},
		{model.Optimal, func(s *solution) { s.X = s.X[:1] }, "1 entries"},
		{model.Optimal, func(s *solution) { s.Objective += 1e-4 }, "the objective is given as"},
		{model.Optimal, func(s *solution) { s.Activities[1] = 7 }, `the activity of row "r1"`},
		{model.Optimal, func(s *solution) { s.X, s.Objective, s.Activities = v{3, 0}, 9, nil }, `gap of 2; row "r0"`},
		{model.Optimal, func(s *solution) { s.Duals[0] = 1.9 }, `column "x1" has the multiplier`},
		{model.Optimal, func(s *solution) { s.Duals = v{5, -1} }, `row "r1" has the multiplier -1`},
		{model.Optimal, func(s *solution) { s.Duals[1] = 1e-3 }, "gap"},
		{model.Optimal, func(s *solution) { s.ReducedCosts[0] = 0 }, `the reduced cost of column "x0"`},
		{model.Optimal, func(s *solution) { s.Status = model.Infeasible }, "0 entries for the Farkas"},
		{model.Optimal, func(s *solution) { s.Status, s.Ray = model.Unbounded, v{0, 1} }, "the ray moves row"},
		{model.Optimal, func(s *solution) { s.Status = model.TimeLimit }, "not an answer"},
		{model.Infeasible, func(s *solution) { s.Farkas = v{1, -1} }, "on a bound that row"},
		{model.Infeasible, func(s *solution) { s.Farkas[1] += 1e-6 }, "on a bound that column"},
		{model.Infeasible, func(s *solution) { s.Farkas[0] = -2 }, "no contradiction"},
		{model.Infeasible, func(s *solution) { clear(s.Farkas) }, "no contradiction"},
		{model.Unbounded, func(s *solution) { s.Ray[1] -= 1e-6 }, `the ray moves row "r0"`},
		{model.Unbounded, func(s *solution) { s.Ray = v{-1, 0} }, `the ray moves column "x0"`},
		{model.Unbounded, func(s *solution) { s.Ray[0] = 0 }, "does not improve"},
		{model.Unbounded, func(s *solution) { s.X[0], s.Objective = 2, -2 }, `row "r0" is 2, outside`},
	} {
		p, s := proofs[c.status]()
		c.tamper(s)
		_, err := verify.Solution(p, s, verify.Tolerances{})
		require.ErrorIs(t, err, verify.ErrRejected, c.cause)
		require.ErrorContains(t, err, c.cause)
	}
}

func TestTolerancesAreTheUsers(t *testing.T) {
	p, s := proofs[model.Optimal]()
	s.X[1] += 1e-5
	residuals, err := verify.Solution(p, s, verify.Tolerances{Feasibility: 1e-4, Optimality: 1e-4})
	require.NoError(t, err)
	require.InEpsilon(t, 1e-5/4, residuals.Primal, 1e-6)
}

// Each wrong answer is off by far less than the size of the numbers around it.
func TestLargeNumbersBuyNoTolerance(t *testing.T) {
	free, cycle := v{-inf, -inf}, mat.NewDense(1, 3, v{1, -1, 1e10})
	parallel := &model.Problem{
		Maximize: true, Cost: v{1, 1 + 1e-10}, A: mat.NewDense(2, 2, v{1, 1, 1, 1 + 1e-10}), RowUpper: v{1, 2}, Lower: free,
	}
	for cause, c := range map[string]struct {
		p *model.Problem
		s model.Solution
	}{
		`row "r0" is 1e+10, outside`: {
			&model.Problem{Cost: v{0, 1, 0}, A: cycle, RowUpper: v{1e10 - 2}, Lower: v{0, 0, 1}, Upper: v{inf, inf, 1}},
			model.Solution{Status: model.Optimal, X: v{0, 0, 1}, Duals: v{0}},
		},
		`row "r0" is 1e+10, outside its bounds [-Inf, 9.999999997e+09]`: {
			&model.Problem{Cost: v{0, 1, 0}, A: cycle, RowUpper: v{1e10 - 3}, Lower: v{0, 0, 1}, Upper: v{inf, inf, 1}},
			model.Solution{Status: model.Optimal, X: v{0, 0, 1 - 1e-9}, Duals: v{0}},
		},
		`row "r1" misses its bound by only 2e-10`: {
			&model.Problem{
				Cost: v{0, 1, 0}, A: mat.NewDense(2, 3, v{1, -1, 1e10, 0, 0, 1}), RowLower: v{-inf, 1}, RowUpper: v{1e10 - 2, 1},
			},
			model.Solution{Status: model.Optimal, X: v{0, 0, 1 - 2e-10}, Duals: v{0, 0}},
		},
		`column "x0" is 1.000000003e+09, outside`: {
			&model.Problem{Cost: v{0}, Upper: v{1e9}}, model.Solution{Status: model.Optimal, X: v{1e9 + 3}},
		},
		"misses its bound by 2.5": {
			&model.Problem{Cost: v{1, -1}, A: mat.NewDense(1, 2, v{1, -1}), RowLower: v{2.5}, Lower: v{-1e15, -1e15}},
			model.Solution{Status: model.Optimal, X: v{-1e15, -1e15}, Duals: v{1}},
		},
		"a gap of 0.06": {
			&model.Problem{Cost: v{-6e-8}, Upper: v{1e6}},
			model.Solution{Status: model.Optimal, X: v{0}},
		},
		"nothing shows that it cannot move far": {
			parallel, model.Solution{Status: model.Optimal, Objective: 1, X: v{1, 0}, Duals: v{1, 0}},
		},
		`the ray moves row "r1"`: {parallel, model.Solution{Status: model.Unbounded, X: v{0, 0}, Ray: v{-1, 1}}},
		`on a bound that column "x1" lacks`: {
			&model.Problem{Cost: v{0, 0}, A: parallel.A, RowLower: v{-inf, 2}, RowUpper: v{1, inf}, Lower: free},
			model.Solution{Status: model.Infeasible, Farkas: v{-1, 1}},
		},
	} {
		_, err := verify.Solution(c.p, &c.s, verify.Tolerances{})
		require.ErrorContains(t, err, cause)
	}
}

func TestASmallReducedCostPassesIfARowKeepsItsGainSmall(t *testing.T) {
	p := &model.Problem{Cost: v{-1e-9, 0}, A: mat.NewDense(1, 2, v{1, 1}), RowUpper: v{5}}
	s := &model.Solution{Status: model.Optimal, X: v{0, 0}, Duals: v{0}}
	residuals, err := verify.Solution(p, s, verify.Tolerances{})
	require.NoError(t, err)
	require.InEpsilon(t, 5e-9, residuals.Gap, 1e-9)

	p.RowUpper[0] = 5000
	_, err = verify.Solution(p, s, verify.Tolerances{})
	require.ErrorIs(t, err, verify.ErrRejected)
}

// The first model has the point 1e200, and the second the optimum -1e200.
func TestProductsThatUnderflowAreNotZero(t *testing.T) {
	a := mat.NewDense(1, 1, v{1e-200})
	for _, size := range (v{1, 1e-130, 1e-300}) {
		_, err := verify.Solution(&model.Problem{Cost: v{0}, A: a, RowLower: v{1}},
			&model.Solution{Status: model.Infeasible, Farkas: v{size}}, verify.Tolerances{})
		require.ErrorContains(t, err, `on a bound that column "x0" lacks`, size)
		_, err = verify.Solution(&model.Problem{Cost: v{-1}, A: a, RowUpper: v{1}},
			&model.Solution{Status: model.Unbounded, X: v{0}, Ray: v{size}}, verify.Tolerances{})
		require.ErrorContains(t, err, `the ray moves row "r0"`, size)
	}
}

// Each wrong answer is exact for a model that differs by rounding. Each right one needs as much rounding.
func TestRoundingHidesNoWrongObjective(t *testing.T) {
	const ulp, far = 0x1p-52, 0x1p40
	p := &model.Problem{
		Maximize: true, Cost: v{1, 1 + ulp}, A: mat.NewDense(1, 2, v{1, 1}), RowUpper: v{1},
		Lower: v{-inf, 0}, Upper: v{inf, 2 * far},
	}
	s := &model.Solution{Status: model.Optimal, Objective: 1 + ulp*far, X: v{1 - far, far}, Duals: v{1}}
	_, err := verify.Solution(p, s, verify.Tolerances{})
	require.ErrorContains(t, err, "the rounding of the duals hides a gap")

	p.Cost, p.A = v{1, 2}, mat.NewDense(1, 2, v{3, 6})
	p.RowUpper[0], s.X, s.Objective, s.Duals[0] = 3, v{1 - 2*far, far}, 1, 1./3
	_, err = verify.Solution(p, s, verify.Tolerances{})
	require.NoError(t, err)

	p = &model.Problem{
		Cost: v{0, 0, 1}, A: mat.NewDense(3, 3, v{-1, 1, 1, 1, -1, 0, 1, -1, 0}), RowLower: v{0, 1, 1 + 2e-5},
	}
	s = &model.Solution{Status: model.Optimal, Objective: 1, X: v{0x1p32 + 1, 0x1p32, 1}, Duals: v{1, 1, 0}}
	_, err = verify.Solution(p, s, verify.Tolerances{})
	require.ErrorContains(t, err, `row "r2" misses its bound by`)

	p.RowLower = v{0, 1 + 3e-7, 1}
	s.Objective, s.X[2] = 1+3e-7, 1+3e-7
	_, err = verify.Solution(p, s, verify.Tolerances{})
	require.NoError(t, err)
}

// The objective is the first of two nearly parallel rows, and the duals are those of a solve that lost ten digits.
func TestDualsWithinTheToleranceOfAProofAreOne(t *testing.T) {
	p := &model.Problem{
		Maximize: true, Cost: v{1, 1}, A: mat.NewDense(2, 2, v{1, 1, 1, 1 + 0x1p-20}),
		RowUpper: v{4, 3}, Lower: v{-inf, -inf},
	}
	s := &model.Solution{Status: model.Optimal, Objective: 4, X: v{4 + 0x1p20, -0x1p20}, Duals: v{1 + 2e-10, -2e-10}}
	_, err := verify.Solution(p, s, verify.Tolerances{})
	require.NoError(t, err)

	s.X[0], s.Objective = s.X[0]-1e-5, 4-1e-5
	_, err = verify.Solution(p, s, verify.Tolerances{})
	require.ErrorIs(t, err, verify.ErrRejected)
}
