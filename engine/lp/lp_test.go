package lp_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	gonum "gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func TestAgreesWithGonumWhereverThatAnswers(t *testing.T) {
	outcomes := map[error]int{}
	for seed := range uint64(1000) {
		r := rand.New(rand.NewPCG(seed, 0))
		draw := func(count int, mean float64) (values []float64) {
			for range count {
				values = append(values, mean+r.NormFloat64())
			}
			return values
		}
		rows := 1 + r.IntN(12)
		cols := rows + 1 + r.IntN(20)
		c, a, b := draw(cols, 1), mat.NewDense(rows, cols, draw(rows*cols, 0)), draw(rows, 0)
		want, wantX, wantErr := gonum.Simplex(c, a, b, 1e-10, nil)
		if wantErr != nil && !errors.Is(wantErr, gonum.ErrInfeasible) && !errors.Is(wantErr, gonum.ErrUnbounded) {
			continue
		}
		outcomes[wantErr]++
		got, x, err := lp.Simplex(c, a, b, 1e-10, nil)
		require.ErrorIs(t, err, wantErr, seed)
		require.True(t, want == got || conformance.Close(want, got) || math.IsNaN(want) && math.IsNaN(got), seed)
		require.InDeltaSlice(t, wantX, x, 1e-6*max(1, slices.Max(append(x, 0))), seed)
	}
	t.Log(outcomes)
	require.Greater(t, min(outcomes[nil], outcomes[lp.ErrInfeasible], outcomes[lp.ErrUnbounded]), 50)
}

func TestSolvesWhatGonumRefuses(t *testing.T) {
	c, b := []float64{1, 2, 5}, []float64{2, 4, 0, 2}
	a := mat.NewDense(4, 3, []float64{1, 1, 0, 2, 2, 0, 0, 0, 0, 1, 1, 0})
	for _, start := range [][]int{nil, {1}, {0, 1, 2}} {
		objective, x, err := lp.Simplex(c, a, b, 0, start)
		require.NoError(t, err)
		require.Equal(t, 2.0, objective)
		require.Equal(t, []float64{2, 0, 0}, x)
	}
	for _, call := range []struct {
		c, b  []float64
		start []int
	}{{c[:2], b, nil}, {c, b[:1], nil}, {c, nil, nil}, {c, b, []int{3}}} {
		_, _, err := lp.Simplex(call.c, a, call.b, 0, call.start)
		require.ErrorIs(t, err, model.ErrInvalid)
	}
}

func BenchmarkGame400(b *testing.B) {
	const size = 400
	p := conformance.Generate(b, "game", size, size, 1).Problem
	var a mat.Dense
	a.Augment(p.A, mat.NewDiagDense(size, p.RowUpper))
	c := append(p.Cost, make([]float64, size)...)
	type solver = func([]float64, mat.Matrix, []float64, float64, []int) (float64, []float64, error)
	for name, simplex := range map[string]solver{"gpusimplex": lp.Simplex, "gonum": gonum.Simplex} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, _, err := simplex(c, &a, p.RowUpper, 1e-10, nil)
				require.NoError(b, err)
			}
		})
	}
}
