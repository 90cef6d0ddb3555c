package factored_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/factored"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
)

// A basis is made of too many variables or too few, and then takes exchanges until it has been factored again.
func TestLinesAreThoseOfTheBasis(t *testing.T) {
	team, refactored := simd.NewTeam(1), 0
	for seed := range uint64(90) {
		m, a := drivertest.Patterned(seed)
		r, rows, cols := rand.New(rand.NewPCG(seed, 3)), m.A.Rows, m.A.Cols
		all := mat.NewDense(rows, cols+rows, nil)
		all.Copy(a)
		for i := range rows {
			all.Set(i, cols+i, 1)
		}
		var offered []int32
		for v, shares := 0, [2]float64{r.Float64(), r.Float64() / 2}; v < cols+rows; v++ {
			if r.Float64() < shares[min(1, v/cols)] {
				offered = append(offered, int32(v))
			}
		}
		b := factored.NewBasis(m, blocked.New(m, team), 1<<30)
		require.NoError(t, b.Factor(offered, 0.1, func() bool { return false }))
		size := 1.0 // of the longest line since the basis was factored, whose error the updates carry on
		for range 60 {
			entering, position := r.IntN(cols+rows), r.IntN(rows)
			b.Column(int32(entering))
			b.Row(position)
			x, row := make([]float64, cols+rows), b.Leaving.X[:cols+rows]
			size = max(size, floats.Norm(b.Entering.X, 1), floats.Norm(row, 1))
			for at, v := range b.Variables {
				x[v] = b.Entering.X[at]
			}
			require.InDeltaSlice(t, mat.Col(nil, entering, all), drivertest.Times(all, x), 1e-11*size, seed)

			require.InDeltaSlice(t, drivertest.Times(all.T(), row[cols:]), row, 1e-11*size, seed)
			for at, v := range b.Variables {
				require.InDelta(t, float64(1-min(1, max(at-position, position-at))), row[v], 1e-11*size, seed)
			}
			if len(b.Entering.List) > 0 && !slices.Contains(b.Variables, int32(entering)) {
				best := slices.MaxFunc(b.Entering.List, func(i, j int32) int {
					return int(math.Copysign(1, math.Abs(b.Entering.X[i])-math.Abs(b.Entering.X[j])))
				})
				if b.Exchange(int(best), int32(entering)); b.Fresh() {
					refactored, size = refactored+1, 1
				}
				require.True(t, b.Sound(), seed)
			}
		}
	}
	require.Greater(t, refactored, 20)
}

func TestFactorsOutliveAppendedColumns(t *testing.T) {
	upTo := func(count int) (all []int32) {
		for k := range int32(count) {
			all = append(all, k)
		}
		return all
	}
	for seed := range uint64(30) {
		m, a := drivertest.Patterned(seed)
		rows, cols, e := m.A.Rows, m.A.Cols, factored.New(1, 1<<30)
		before, first := *m, (cols+1)/2
		before.A.Cols, before.Distinct = first, m.Distinct.Select(upTo(rows), upTo(first))
		_, err := e.Load(&before, lp.Kept{})
		require.NoError(t, err)
		require.NoError(t, e.Basis().Factor(upTo(first), 0.1, func() bool { return false }))
		states := slices.Repeat([]lp.State{lp.AtLower}, first+rows)
		for _, v := range e.Basis().Variables {
			states[v] = lp.Basic
		}
		e.SetBasis(states)
		_, err = e.Refresh()
		require.NoError(t, err)
		b := e.Basis()
		b.Column(int32(first - 1))
		b.Row(rows / 2)
		column, prices := slices.Clone(b.Entering.X), slices.Clone(b.Leaving.X[first:][:rows])

		added := slices.Repeat([]int32{lp.New}, cols-first)
		_, err = e.Load(m, lp.Kept{Rows: upTo(rows), Cols: append(upTo(first), added...)})
		require.NoError(t, err)
		b = e.Basis()
		require.True(t, b.Fresh(), seed)
		b.Column(int32(first - 1))
		b.Row(rows / 2)
		tolerance := 1e-11 * (1 + floats.Norm(column, 1) + floats.Norm(prices, 1))
		require.InDeltaSlice(t, column, b.Entering.X, tolerance, seed)
		require.InDeltaSlice(t, append(drivertest.Times(a.T(), prices), prices...), b.Leaving.X[:cols+rows], tolerance, seed)
		require.InDelta(t, 1, b.Leaving.X[b.Variables[rows/2]], tolerance, seed)
		require.NoError(t, e.Close())
	}
}
