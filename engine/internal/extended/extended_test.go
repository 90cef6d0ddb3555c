package extended_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine/internal/extended"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

var ample = extended.Options{Noise: 1e-26, BoundUnit: 1, CostUnit: 1, Work: 1e9, Pivots: 1000}

// scaled returns the minimisation of p's costs under random factors, and a random basis, which may be singular.
func scaled(p *model.Problem, seed uint64) (*lp.Model, extended.Point) {
	r := rand.New(rand.NewPCG(seed, 5))
	rows, cols := p.Dims()
	m := &lp.Model{A: new(colmajor.View(p.A, rows, cols)).Dense()}
	add := func(cost, lower, upper float64) {
		m.Cost, m.Lower, m.Upper = append(m.Cost, cost), append(m.Lower, lower), append(m.Upper, upper)
	}
	for j := range cols {
		factor := math.Ldexp(1, r.IntN(9)-4)
		m.ColScale = append(m.ColScale, factor)
		add(p.Cost[j]*factor, p.Lower[j]/factor, p.Upper[j]/factor)
	}
	for i := range rows {
		factor := math.Ldexp(1, r.IntN(9)-4)
		m.RowScale = append(m.RowScale, factor)
		add(0, -p.RowUpper[i]*factor, -p.RowLower[i]*factor)
	}
	from := extended.Point{Basic: make([]bool, cols+rows), Values: make([]float64, cols+rows)}
	for _, v := range r.Perm(cols + rows)[:rows] {
		from.Basic[v] = true
	}
	return m, from
}

func TestSolveExactlyAgreesWithRationalsFromAnyBasis(t *testing.T) {
	seen := map[model.Status]bool{}
	for seed := range conformance.Share(300, 5000) {
		for _, p := range []*model.Problem{
			conformance.SmallModel(uint64(seed)), conformance.HardFamilies[seed%3].Model(seed),
		} {
			p.Maximize, p.Offset = false, 0
			status, objective := conformance.Exact(p)
			m, from := scaled(p, uint64(seed))
			got := extended.SolveExactly(t.Context(), m, from, ample)
			require.Equal(t, status, got.Status, seed)
			if seen[status] = true; status == model.Optimal {
				require.InDelta(t, objective, got.Objective, 1e-15*math.Abs(objective), seed)
			}
		}
	}
	require.Len(t, seen, 3)
}

func TestSolveExactlyKeepsToItsLimits(t *testing.T) {
	m, from := scaled(conformance.Kernel(rand.New(rand.NewPCG(1, 1)), 6), 1)
	whole := extended.SolveExactly(t.Context(), m, from, ample)
	require.Equal(t, model.Optimal, whole.Status)

	littleWork, fewPivots := ample, ample
	littleWork.Work, fewPivots.Pivots = (ample.Work-whole.Work)/2, whole.Pivots-1
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	require.Equal(t, model.NumericalError, extended.SolveExactly(t.Context(), m, from, littleWork).Status)
	require.Equal(t, model.NumericalError, extended.SolveExactly(t.Context(), m, from, fewPivots).Status)
	require.Equal(t, model.NumericalError, extended.SolveExactly(cancelled, m, from, ample).Status)
}

// The rows are x - y <= 0, x - y >= 0 and x - y = 0, at x = y = 1.
func TestLeaningTightensEachInequality(t *testing.T) {
	inf := math.Inf(1)
	m := &lp.Model{
		A:     colmajor.Matrix{Rows: 3, Cols: 2, Data: []float64{1, 1, 1, -1, -1, -1}},
		Lower: []float64{0, 0, 0, -inf, 0}, Upper: []float64{inf, inf, inf, 0, 0},
	}
	a := extended.Leaning(m, []float64{1, 1, 0, 0, 0}).A
	require.Positive(t, a.Col(0)[0]+a.Col(1)[0])
	require.Negative(t, a.Col(0)[1]+a.Col(1)[1])
	require.Zero(t, a.Col(0)[2]+a.Col(1)[2])
	require.InEpsilonSlice(t, m.A.Data, a.Data, 1e-15)
	require.Equal(t, []float64{1, 1, 1, -1, -1, -1}, m.A.Data)
}
