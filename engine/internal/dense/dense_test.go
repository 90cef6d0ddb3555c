package dense

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

var sizes = []int{1, 7, 24, 25, 70, 200, 410, 800}

func never() bool { return false }

func random(r *rand.Rand, rows, cols int) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(_, _ int, _ float64) float64 { return r.NormFloat64() }, a)
	return a
}

func set(m *Matrix, a mat.Matrix) {
	m.Reset(a.Dims())
	for j := range m.Cols {
		mat.Col(m.Col(j), j, a)
	}
}

func times(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// onTeams checks that compute gives the same on one thread and on three, and returns that.
func onTeams(t *testing.T, compute func(*simd.Team) []float64) []float64 {
	one, three := simd.NewTeam(1), simd.NewTeam(3)
	defer three.Close()
	got := compute(one)
	require.Equal(t, got, compute(three))
	return got
}

func TestSquaresAreSummed(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for k, n := range sizes {
		count := []int{3000, 1, 450}[k%3]
		a, weights, x := random(r, count, n), random(r, 1, count).RawRowView(0), random(r, 1, n).RawRowView(0)
		for i := 0; k%2 == 1 && i < count; i++ { // a band, which leaves whole panels empty
			clear(a.RawRowView(i)[:i*n/count/2])
			clear(a.RawRowView(i)[(i*n/count+n)/2+1:])
		}
		vectors, want := make([][]float64, count), times(a, x)
		for i := range vectors {
			vectors[i], want[i] = a.RawRowView(i), want[i]*weights[i]
		}
		got := onTeams(t, func(team *simd.Team) []float64 {
			var c Matrix
			c.Reset(n, n)
			NewSquarer(team).Add(&c, vectors, weights)
			whole := mat.NewDense(n, n, nil)
			whole.Apply(func(i, j int, _ float64) float64 { return c.Col(min(i, j))[max(i, j)] }, whole)
			return times(whole, x)
		})
		require.InDeltaSlice(t, times(a.T(), want), got, 1e-9, n)
	}
}

func quasiDefinite(r *rand.Rand, n int) (a *mat.Dense, signs []float64) {
	a = random(r, n, n)
	a.Add(a, mat.DenseCopyOf(a.T()))
	for i := range n {
		signs = append(signs, float64(1-2*r.IntN(2)))
		a.Set(i, i, signs[i]*float64(10+n))
	}
	return a, signs
}

func TestLDLSolves(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, n := range sizes {
		a, signs := quasiDefinite(r, n)
		want := random(r, 1, n).RawRowView(0)
		require.InDeltaSlice(t, want, onTeams(t, func(team *simd.Team) []float64 {
			f, x := NewLDL(signs, team), times(a, want)
			set(&f.Matrix, a)
			f.Factor(never)
			f.Solve(x)
			return x
		}), 1e-10, n)
	}
}

func TestLUFindsTheRankAndSolves(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, shape := range [][3]int{{1, 1, 1}, {9, 9, 9}, {70, 40, 40}, {40, 170, 40}, {150, 140, 67}, {300, 300, 300}} {
		var a mat.Dense
		a.Mul(random(r, shape[0], shape[2]), random(r, shape[2], shape[1]))
		for j := 2; j < shape[1] && shape[2] < shape[1]; j += 5 {
			a.SetCol(j, mat.Col(nil, j-2, &a))
		}
		want := random(r, 1, shape[2]).RawRowView(0)
		require.InDeltaSlice(t, slices.Concat(want, want), onTeams(t, func(team *simd.Team) []float64 {
			f := NewLU(team)
			set(&f.Matrix, &a)
			require.True(t, f.Factor(1e-8, never))
			require.Len(t, f.TakenCols, shape[2])
			part := mat.NewDense(shape[2], shape[2], nil)
			part.Apply(func(i, j int, _ float64) float64 { return a.At(int(f.TakenRows[i]), int(f.TakenCols[j])) }, part)
			x, y := times(part, want), times(part.T(), want)
			f.Solve(x)
			f.SolveTransposed(y)
			return append(x, y...)
		}), 1e-6, shape)
	}
}

// The rates compare with that of simd's BenchmarkFold.
func BenchmarkFactorisations(b *testing.B) {
	team := simd.NewTeam(2)
	defer team.Close()
	for _, n := range []int{300, 1000, 2000, 3000} {
		a, signs := quasiDefinite(rand.New(rand.NewPCG(1, 1)), n)
		var original Matrix
		set(&original, a)
		vectors, ldl, lu, squarer := make([][]float64, n), NewLDL(signs, team), NewLU(team), NewSquarer(team)
		for k := range vectors {
			vectors[k] = original.Col(k)
		}
		lu.Reset(n, n)
		run := func(name string, share float64, m *Matrix, do func()) {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				for b.Loop() {
					b.StopTimer()
					copy(m.Data, original.Data)
					b.StartTimer()
					do()
				}
				b.ReportMetric(share*float64(n*n*n)*float64(b.N)/float64(b.Elapsed()), "GFLOPS")
			})
		}
		run("squares", 1, &ldl.Matrix, func() { squarer.Add(&ldl.Matrix, vectors, signs) })
		run("LDL", 1.0/3, &ldl.Matrix, func() { ldl.Factor(never) })
		run("LU", 2.0/3, &lu.Matrix, func() { lu.Factor(0, never) })
	}
}

// The two take turns, so that a change in the machine's pace does not show in the ratio of their rates.
func BenchmarkLDLBesideTheFold(b *testing.B) {
	const terms = 48
	team := simd.NewTeam(2)
	defer team.Close()
	for _, n := range []int{1000, 2000, 3000} {
		a, signs := quasiDefinite(rand.New(rand.NewPCG(1, 1)), n)
		var original Matrix
		set(&original, a)
		ldl, folder, y := NewLDL(signs, team), simd.NewFolder(team), new(simd.Arena).Matrix(n, n)
		var window simd.Terms
		for k := range terms {
			window.Left, window.Right = append(window.Left, original.Col(k)), append(window.Right, original.Col(terms+k))
		}
		folder.Reserve(n, n, terms)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var factoring, folding time.Duration
			folds := n / (6 * terms) // about as much arithmetic
			for b.Loop() {
				copy(ldl.Data, original.Data)
				started := time.Now()
				ldl.Factor(never)
				factoring += time.Since(started)
				folder.Fold(&y, 1, window, false) // which brings y into the cache
				started = time.Now()
				for range folds {
					folder.Fold(&y, -1, window, false)
				}
				folding += time.Since(started)
			}
			b.ReportMetric(100*float64(n)/float64(6*terms*folds)*folding.Seconds()/factoring.Seconds(), "%fold")
		})
	}
}
