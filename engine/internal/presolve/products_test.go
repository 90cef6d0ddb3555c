package presolve_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/planted"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

func TestATransposeChangesNoResult(t *testing.T) {
	for _, application := range planted.Applications {
		p, random := application.Model(300, 0, model.Optimal), rand.New(rand.NewPCG(1, 2))
		rows, cols := p.Dims()
		a := colmajor.View(p.A, rows, cols)
		want, got := presolve.Reduce(t.Context(), p, a, 1), presolve.Reduce(t.Context(), p, a, 2)
		got.Lend(new(a.Transposed(1)))

		var some [2][]int32
		input := make([]float64, len(want.Lengths))
		for side, lines := range want.Lines {
			for _, v := range lines {
				if random.IntN(5) == 0 {
					some[side], input[v] = append(some[side], v), random.NormFloat64()
				}
			}
		}
		var prices, entries, shares [2][]float64
		for k, r := range []*presolve.Reduced{want, got} {
			prices[k] = make([]float64, len(input))
			r.Multiply(prices[k], input, presolve.Columns, r.Lines[presolve.Columns])
			core := colmajor.New(len(some[presolve.Columns]), len(some[presolve.Rows]))
			r.Extract(core, some, presolve.Rows)
			entries[k] = core.Data
			for _, partner := range r.Partners(presolve.Rows, some[presolve.Rows]) {
				shares[k] = append(shares[k], partner.Share)
			}
		}
		require.InDeltaSlice(t, prices[0], prices[1], 1e-11, application.Name)
		require.Equal(t, entries[0], entries[1], application.Name)
		require.InDeltaSlice(t, shares[0], shares[1], 1e-14, application.Name)
	}
}

func TestLeveragesAreSharesOfTheLinesAcross(t *testing.T) {
	p := &model.Problem{
		Cost: []float64{1, -1, 1}, A: mat.NewDense(3, 3, []float64{3, 0, 100, 4, 1, -100, 0, -1, 200}),
		Upper: []float64{1, 1, 1}, RowLower: []float64{1, 2, 3}, RowUpper: []float64{1, 2, 3},
	}
	r := presolve.Reduce(t.Context(), p, colmajor.View(p.A, 3, 3), 1)
	require.InDeltaSlice(t, []float64{0.36 + 1./6, 0.64 + 0.5 + 1./6, 0.5 + 4./6}, r.Leverages(presolve.Rows)[3:], 1e-14)
	require.InDelta(t, 9./10009+16./10017, r.Leverages(presolve.Columns)[0], 1e-14)
}
