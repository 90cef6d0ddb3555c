package crash

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// planted returns a model of inequalities around a known optimal basis, with the given number of basic columns. Only
// as many of those as are tight are away from zero.
func planted(rows, cols, basic, tight int, entry func(r *rand.Rand, i, j int) float64) (*lp.Model, []bool) {
	r, count := rand.New(rand.NewPCG(1, 2)), rows+cols
	m := &lp.Model{
		A:        colmajor.Matrix{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)},
		RowScale: slices.Repeat([]float64{1}, rows), ColScale: slices.Repeat([]float64{1}, cols),
		Cost: make([]float64, count), Lower: make([]float64, count), Upper: slices.Repeat([]float64{math.Inf(1)}, count),
	}
	want, prices := make([]bool, count), make([]float64, rows)
	for i := range rows {
		if want[cols+i] = i >= basic; i < basic {
			prices[i] = 1 + r.Float64()
		} else {
			m.Lower[cols+i] = -1 - r.Float64()
		}
	}
	for j := range cols {
		value := 0.0
		if want[j] = j < basic; j >= basic {
			m.Cost[j] = 1 + r.Float64()
		} else if j < tight {
			value = 1 + r.Float64()
		}
		for i := range rows {
			a := entry(r, i, j)
			m.A.Col(j)[i], m.Cost[j], m.Lower[cols+i] = a, m.Cost[j]-a*prices[i], m.Lower[cols+i]-a*value
		}
	}
	return m, want
}

func normal(r *rand.Rand, _, _ int) float64 { return r.NormFloat64() }

func guess(ctx context.Context, t *testing.T, m *lp.Model, threads int) ([]lp.State, int) {
	t.Helper()
	host := NewHost(ctx, m, threads)
	defer host.Close()
	places, steps, err := Basis(ctx, m, host)
	require.NoError(t, err)
	return places, steps
}

func requireNear(t *testing.T, want []bool, places []lp.State, rows int) {
	t.Helper()
	require.Len(t, places, len(want))
	basic, wrong := 0, 0
	for v, place := range places {
		if place == lp.Basic {
			if basic++; !want[v] {
				wrong++
			}
		}
	}
	require.Equal(t, rows, basic)
	require.Less(t, wrong, 12)
}

func TestFindsAPlantedBasisWhateverTheThreads(t *testing.T) {
	for name, entry := range map[string]func(r *rand.Rand, i, j int) float64{
		"normal":   normal,
		"positive": func(r *rand.Rand, _, _ int) float64 { return 1 + r.NormFloat64() },
		"partly sparse": func(r *rand.Rand, i, j int) float64 {
			if (i%5 == 4 || j%5 == 4) && r.IntN(12) > 0 {
				return 0
			}
			return r.NormFloat64()
		},
	} {
		for _, size := range [][2]int{{203, 901}, {901, 203}, {400, 400}} {
			t.Run(name, func(t *testing.T) {
				m, want := planted(size[0], size[1], 60, 60, entry)
				one, _ := guess(t.Context(), t, m, 1)
				three, _ := guess(t.Context(), t, m, 3)
				requireNear(t, want, one, size[0])
				require.Equal(t, one, three)
			})
		}
	}
}

// Numbers beyond the range of float32 must cost neither the guess nor many steps.
func TestExtremeNumbers(t *testing.T) {
	scaleAll := func(factor float64, vectors ...[]float64) {
		for _, vector := range vectors {
			for k := range vector {
				vector[k] *= factor
			}
		}
	}
	for name, change := range map[string]func(m *lp.Model){
		"tiny entries": func(m *lp.Model) {
			for k, x := range m.A.Data {
				if x == 0 {
					m.A.Data[k] = []float64{5e-324, 1e-300, -1e-160, 1e-42, 1e-20}[k%5]
				}
			}
		},
		"huge upper bounds": func(m *lp.Model) { copy(m.Upper, slices.Repeat([]float64{1e19}, len(m.Upper))) },
		"huge slack":        func(m *lp.Model) { m.Lower[len(m.Lower)-1], m.Lower[len(m.Lower)-2] = -1e19, -1e300 },
		"huge costs":        func(m *lp.Model) { m.Cost[100], m.Cost[101] = 1e19, 1e300 },
		"tiny lower bounds": func(m *lp.Model) { copy(m.Lower, slices.Repeat([]float64{1e-300}, m.A.Cols)) },
		"tiny units":        func(m *lp.Model) { scaleAll(1e-300, m.Cost, m.Lower) },
		"huge units":        func(m *lp.Model) { scaleAll(1e200, m.Cost, m.Lower) },
	} {
		for _, size := range [][2]int{{150, 400}, {400, 150}} {
			t.Run(name, func(t *testing.T) {
				m, want := planted(size[0], size[1], 50, 50, func(r *rand.Rand, _, _ int) float64 {
					return float64(r.IntN(2)) * r.NormFloat64()
				})
				_, usual := guess(t.Context(), t, m, 1)
				change(m)
				places, steps := guess(t.Context(), t, m, 1)
				requireNear(t, want, places, size[0])
				require.LessOrEqual(t, steps, usual+2*Period)
			})
		}
	}
}

// finite checks every number that a saddle reports.
type finite struct {
	Saddle
	t *testing.T
}

func (f finite) Run(outerSize, innerSize float64, age int) (outer, inner Progress) {
	outer, inner = f.Saddle.Run(outerSize, innerSize, age)
	for _, x := range []float64{outerSize, innerSize, outer.Residual, outer.Distance, inner.Residual, inner.Distance} {
		require.False(f.t, math.IsNaN(x) || math.IsInf(x, 0))
	}
	return outer, inner
}

func TestHopelessMatricesStayFinite(t *testing.T) {
	for name, entry := range map[string]func(r *rand.Rand, i, j int) float64{
		"zero":     func(*rand.Rand, int, int) float64 { return 0 },
		"rank one": func(*rand.Rand, int, int) float64 { return 1 },
		"huge":     func(r *rand.Rand, _, _ int) float64 { return 1e250 * r.NormFloat64() },
		"wild":     func(r *rand.Rand, _, _ int) float64 { return math.Ldexp(r.NormFloat64(), r.IntN(400)-200) },
		"kernel":   func(_ *rand.Rand, i, j int) float64 { return math.Exp(-float64((i-j)*(i-j)) / 20) },
	} {
		t.Run(name, func(t *testing.T) {
			m, _ := planted(130, 200, 40, 40, entry)
			host := NewHost(t.Context(), m, 1)
			defer host.Close()
			_, steps, err := Basis(t.Context(), m, finite{host, t})
			require.NoError(t, err)
			require.Positive(t, steps)
		})
	}
}

func TestGivesUpEarly(t *testing.T) {
	infeasible, _ := planted(300, 300, 100, 100, normal)
	for j := range 300 {
		infeasible.A.Col(j)[0] = 1
	}
	infeasible.Lower[300] = 1000
	degenerate, _ := planted(200, 600, 200, 10, normal)
	for name, m := range map[string]*lp.Model{"infeasible": infeasible, "degenerate": degenerate} {
		places, steps := guess(t.Context(), t, m, 1)
		require.Nil(t, places, name)
		require.LessOrEqual(t, steps, 8*Period, name)
	}
}

// Wherever the context ends, there is no guess. It is looked at in each part of each pass, the first included.
func TestEndsWithItsContext(t *testing.T) {
	for _, size := range [][2]int{{100, 300}, {300, 100}} {
		m, _ := planted(size[0], size[1], 30, 30, normal)
		whole := drivertest.Countdown(t.Context(), math.MaxInt32)
		places, all := guess(whole, t, m, 1)
		require.NotNil(t, places)
		looks := math.MaxInt32 - whole.Left.Load()
		require.Greater(t, looks, int64(all))
		for after := int64(0); after < looks-1; after += 1 + after/3 {
			ctx := drivertest.Countdown(t.Context(), after)
			places, steps := guess(ctx, t, m, 1)
			require.Nil(t, places)
			require.LessOrEqual(t, steps, int(after)+Period)
		}
	}
}

func TestRanked(t *testing.T) {
	depths := []float64{math.Inf(1), 7, 1, 1, 1e-60, -1e-3, -2, -2, -1e60, math.Inf(-1)}
	var keys []uint64
	for v, depth := range depths {
		keys = append(keys, key(depth, v))
	}
	require.True(t, slices.IsSorted(keys))
	for k, want := range keys {
		shuffled := slices.Clone(keys)
		slices.Reverse(shuffled)
		require.Equal(t, want, ranked(shuffled, k+1))
	}
}
