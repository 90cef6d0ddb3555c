package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/internal/twin/twintest"
)

func requireClose(t *testing.T, want, got []float64, what string) {
	t.Helper()
	require.Len(t, got, len(want), what)
	for i := range want {
		if want[i] != got[i] && !(math.Abs(want[i]-got[i]) <= 1e-12*max(1, math.Abs(want[i]))) {
			require.Failf(t, "entries differ", "%s: entry %d is %v, want %v", what, i, got[i], want[i])
		}
	}
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	twintest.Need(t, &passes)
	r := rand.New(rand.NewPCG(3, 4))
	for n := range 70 {
		v := randomPanel(r, n, 7, false)
		for k := range v {
			v[k] = v[k][:n]
		}
		b, weight := Bounded{v[0], slices.Clone(v[1]), slices.Clone(v[1])}, make([]float64, n)
		for i := range n {
			b.Upper[i] += []float64{0, 1, math.Inf(1)}[r.IntN(3)]
			b.Lower[i] -= []float64{0, math.Inf(1)}[r.IntN(2)]
			weight[i] = 1 + r.Float64()
			v[2][i] *= float64(r.IntN(3))
		}
		want, got := slices.Clone(v[0]), slices.Clone(v[0])

		sum := Combination{Dst: got}
		for k, x := range v {
			sum.Subtract(x, float64(k))
			subtract1Go(want, x, float64(k))
		}
		sum.Flush()
		requireClose(t, want, got, "Combination")

		Scale(got, -3, 2)
		scaleGo(want, -3, 2)
		requireClose(t, want, got, "Scale")

		requireClose(t, []float64{dotGo(v[0], v[1])}, []float64{Dot(v[0], v[1])}, "Dot")
		require.Equal(t, atMostGo([]int32{}, v[2], 0, 0), AtMost(make([]int32, n), v[2], 0))

		require.Equal(t, scoresGo(want, b.Value, b.Lower, b.Upper, weight, 0.3), b.Scores(got, weight, 0.3))
		requireClose(t, want, got, "Scores")

		for _, sign := range []float64{1, -1} {
			bound := ratiosGo(want, b.Value, b.Lower, b.Upper, v[2], sign, 0.2, 0.01)
			requireClose(t, []float64{bound}, []float64{b.Ratios(got, v[2], sign, 0.2, 0.01)}, "Harris's bound")
			requireClose(t, want, got, "Ratios")
		}

		w, twinWeight := slices.Clone(v[3]), slices.Clone(weight)
		Steepen(weight, w, v[4], 0.7)
		steepenGo(twinWeight, v[3], v[4], 0.7)
		requireClose(t, slices.Concat(twinWeight, v[3]), slices.Concat(weight, w), "Steepen")
	}
}

func TestSinglePrecisionKernelsMatchTheirTwins(t *testing.T) {
	twintest.Need(t, &passes)
	r := rand.New(rand.NewPCG(5, 6))
	for n := Lanes32; n <= 5*Lanes32; n += Lanes32 {
		draw := func() []float32 { // small integers, so that every order of adding is exact
			x := Aligned32(n)
			for i := range x {
				x[i] = float32(r.IntN(19) - 9)
			}
			return x
		}
		q, x, weights := Quartet{draw(), draw(), draw(), draw()}, draw(), [4]float32{2, -3, 0, 5}
		var dots [4]float32
		dots32Go(&dots, x, q[0], q[1], q[2], q[3])
		require.Equal(t, dots, q.Dots(x))

		want := slices.Clone(x)
		add32Go(want, &weights, q[0], q[1], q[2], q[3])
		q.AddTo(x, &weights)
		require.Equal(t, want, x)
	}
}
