package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/modelfile"
)

// degenerateModel returns a model of small integers that has an optimum, at which many bounds are met and many
// multipliers are zero. Some of its lines are multiples or sums of others, and some models have large bounds.
func degenerateModel(r *rand.Rand) *model.Problem {
	rows, cols, zeros := 1+r.IntN(9), 1+r.IntN(9), 0.7*r.Float64()
	small := func() float64 {
		if r.Float64() < zeros {
			return 0
		}
		return float64(r.IntN(11) - 5)
	}
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(int, int, float64) float64 { return small() }, a)
	for range r.IntN(5) {
		lines, count, set := mat.Matrix(a), rows, a.SetRow
		if r.IntN(2) == 0 {
			lines, count, set = a.T(), cols, a.SetCol
		}
		line := mat.Row(nil, r.IntN(count), lines)
		floats.Scale([]float64{1, 1, -1, 2, -3}[r.IntN(5)], line)
		floats.AddScaled(line, float64(r.IntN(3)/2), mat.Row(nil, r.IntN(count), lines))
		set(r.IntN(count), line)
	}

	p, x, large := &model.Problem{A: a, Maximize: r.IntN(2) == 0}, make([]float64, cols), math.Inf(1)
	if r.IntN(3) == 0 {
		large = math.Pow10(6 + r.IntN(7))
	}
	around := func(x float64) (lower, upper, multiplier float64) {
		bound := func(sign float64) float64 {
			return []float64{x, x, x + sign, x + 4*sign, sign * large, sign * large, sign * math.Inf(1)}[r.IntN(7)]
		}
		lower, upper, multiplier = bound(-1), bound(1), small()
		if multiplier > 0 && x > lower || multiplier < 0 && x < upper {
			multiplier = 0
		}
		return lower, upper, multiplier
	}
	for j := range x {
		x[j] = small()
		lower, upper, reduced := around(x[j])
		p.Lower, p.Upper, p.Cost = append(p.Lower, lower), append(p.Upper, upper), append(p.Cost, reduced)
	}
	for i := range rows {
		lower, upper, dual := around(floats.Dot(a.RawRowView(i), x))
		p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
		floats.AddScaled(p.Cost, dual, a.RawRowView(i))
	}
	if p.Maximize {
		floats.Scale(-1, p.Cost)
	}
	return p
}

// inOtherUnits returns p with its rows and columns times powers of two, and those factors.
func inOtherUnits(r *rand.Rand, p *model.Problem, mostExponent int) (_ *model.Problem, byRow, byColumn []float64) {
	rows, cols := p.Dims()
	factors := make([]float64, rows+cols)
	for k := range factors {
		factors[k] = math.Ldexp(1, r.IntN(2*mostExponent+1)-mostExponent)
	}
	byRow, byColumn = factors[:rows], factors[rows:]
	return conformance.Scaled(p, byRow, byColumn), byRow, byColumn
}

// sameRange reports whether the ends of two ranges agree to nine digits, or to as many decimals of a unit. An end is a
// step away from the present number, so it cannot be finer than the last digits of that.
func sameRange(want, got engine.Interval, unit, present float64) bool {
	same := func(want, got float64) bool {
		return want == got ||
			math.Abs(want-got) <= 1e-9*max(unit, min(math.Abs(want), math.Abs(got)))+1e-13*math.Abs(present)
	}
	return same(want.Lower, got.Lower) && same(want.Upper, got.Upper)
}

// rangesFault tells how the ranges of an optimum differ from those of its basis in exact arithmetic.
func rangesFault(p *model.Problem, s *model.Solution, byRow, byColumn []float64) error {
	exact := exactVertex(p, s.Basis)
	if exact == nil {
		return fmt.Errorf("this is no regular basis: %v", s.Basis)
	}
	ranges, err := engine.Ranging(p, s)
	if err != nil {
		return err
	}
	for j, got := range ranges.Costs {
		if want := exact.costRange(j); !sameRange(want, got, byColumn[j], p.Cost[j]) {
			return fmt.Errorf("cost %d has the range %v, and not %v", j, want, got)
		}
	}
	for i, got := range ranges.RightHandSides {
		same := func(want engine.Interval) bool { return sameRange(want, got, byRow[i], s.Activities[i]) }
		if want := exact.rightHandSideRanges(i); !slices.ContainsFunc(want, same) {
			return fmt.Errorf("row %d has the range %v, and not %v", i, want, got)
		}
	}
	return nil
}

// restartsAtOnce reports whether a solve from an optimal basis needs no repair and no pivot, with or without presolve.
func restartsAtOnce(t *testing.T, p *model.Problem, opts engine.Options, from *engine.Result, about any) bool {
	opts.Basis = &from.Basis
	for _, opts.NoPresolve = range []bool{false, true} {
		again := conformance.Solve(t, p, opts)
		conformance.RequireAnswer(t, model.Optimal, from.Objective, again, about)
		if again.Iterations > 0 || len(again.Warnings) > 0 {
			return false
		}
	}
	return true
}

// waysToABasis lead through the small-model path, through presolve, and through the model as it is.
var waysToABasis = []engine.Options{
	{Threads: 1}, {Method: engine.Dual, Threads: 1}, {Method: engine.Primal, Threads: 1}, {NoPresolve: true, Threads: 1},
}

// In units that lie 2^40 apart, rounding alone can exceed the working tolerances. About one such restart in 2,000 then
// pivots, and which ones depends on the processor.
func TestBasesAndRangesAgreeWithExactArithmetic(t *testing.T) {
	const farApart = 20
	count, pivoted := conformance.Share(5000, 200_000), 0
	for seed := range count {
		r, exponent, opts := rand.New(rand.NewPCG(uint64(seed), 3)), []int{0, 5, farApart}[seed%3], waysToABasis[seed%4]
		p, byRow, byColumn := inOtherUnits(r, degenerateModel(r), exponent)
		result := conformance.Solve(t, p, opts)
		conformance.RequireAnswer(t, model.Optimal, math.NaN(), result, seed)
		require.NoError(t, rangesFault(p, &result.Solution, byRow, byColumn), "seed %d", seed)
		if !restartsAtOnce(t, p, opts, result, seed) {
			require.Equal(t, farApart, exponent, "the restart of seed %d pivots", seed)
			pivoted++
		}
	}
	t.Log(pivoted, "of", count, "restarts pivot")
	require.LessOrEqual(t, pivoted, count/1000)
}

// The rate of z's reduced cost with the cost of x is zero, and comes out as rounding.
func TestRoundingDoesNotEndARange(t *testing.T) {
	inf := math.Inf(1)
	p := &model.Problem{
		Cost: []float64{6, -4, -4}, A: mat.NewDense(2, 3, []float64{1, 1, 1, -2, 3, 3}),
		RowLower: []float64{-2, -inf}, RowUpper: []float64{inf, -5},
		Lower: []float64{-inf, -inf, 0}, Upper: []float64{inf, inf, 1},
	}
	for _, opts := range waysToABasis {
		ranges, err := engine.Ranging(p, &conformance.Solve(t, p, opts).Solution)
		require.NoError(t, err)
		require.InDelta(t, 8.0/3, ranges.Costs[0].Lower, 1e-14)
		require.Equal(t, inf, ranges.Costs[0].Upper)
	}
}

// Some rows of this model are sums of others but for rounding, and every column lies between -1e6 and 1e6.
func TestDependentRowsAndLargeBoundsGiveARegularBasis(t *testing.T) {
	p, err := modelfile.ReadFile("testdata/singular-basis.mps", model.ReadOptions{})
	require.NoError(t, err)
	rows, cols := p.Dims()
	for way, opts := range waysToABasis {
		result := conformance.Solve(t, p, opts)
		conformance.RequireAnswer(t, model.Optimal, 7.701556, result, way)
		basis, position := mat.NewDense(rows, rows, nil), 0
		for v, status := range slices.Concat(result.Basis.Columns, result.Basis.Rows) {
			if status == model.Basic && v < cols {
				basis.SetCol(position, mat.Col(nil, v, p.A))
				position++
			} else if status == model.Basic {
				basis.Set(v-cols, position, 1)
				position++
			}
		}
		require.Less(t, mat.Cond(basis, 2), 1e4, way)
		require.True(t, restartsAtOnce(t, p, opts, result, way), way)
	}
}

// The two rows are one equality, and the costs a multiple of it. So every point is optimal, also at the bounds of 1e12,
// where float64 can prove nothing.
func TestAnOptimumLeavesLargeBoundsThatItDoesNotNeed(t *testing.T) {
	line := []float64{3, 3, 2, 0, 3, 5, 2}
	byRow, byColumn := []float64{32, 8}, []float64{0x1p17, 0x1p18, 0x1p19, 0.25, 1, 0x1p-10, 0x1p-12}
	p := conformance.Scaled(&model.Problem{
		Maximize: true, Cost: floats.ScaleTo(make([]float64, 7), 8, line),
		A:     mat.NewDense(2, 7, slices.Concat(line, floats.ScaleTo(make([]float64, 7), -1, line))),
		Lower: []float64{-4, -1e12, 1, -4, -7, -1e12, 2}, Upper: []float64{0, 1e12, 1, 1e12, -3, 1e12, 2},
		RowLower: []float64{-3, 3}, RowUpper: []float64{-3, 1e12},
	}, byRow, byColumn)
	for way, opts := range waysToABasis {
		result := conformance.Solve(t, p, opts)
		conformance.RequireAnswer(t, model.Optimal, -24, result, way)
		require.NoError(t, rangesFault(p, &result.Solution, byRow, byColumn), way)
	}
}
