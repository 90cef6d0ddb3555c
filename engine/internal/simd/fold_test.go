package simd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gpusimplex/gpusimplex/internal/twin/twintest"
)

// randomPanel returns padded vectors in which, if sparse, long runs of positions are zero throughout.
func randomPanel(r *rand.Rand, size, terms int, sparse bool) [][]float64 {
	panel := make([][]float64, terms)
	for k := range panel {
		panel[k] = Aligned(Padded(size))
		for i := range size {
			if !sparse || i/30%2 == 0 && r.IntN(2*terms) == 0 {
				panel[k][i] = r.NormFloat64()
			}
		}
	}
	return panel
}

func TestFoldMatchesItsDefinitionOnEveryPath(t *testing.T) {
	t.Run(portable.name, func(t *testing.T) { testFold(t, portable) })
	for _, p := range folds {
		t.Run(p.name, func(t *testing.T) {
			twintest.Need(t, p.check)
			testFold(t, p)
		})
	}
}

func testFold(t *testing.T, p path) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial, shape := range [][3]int{
		{1, 1, 1}, {23, 7, 3}, {24, 8, 4}, {25, 9, 5}, {192, 50, 32}, {130, 130, 64}, {700, 700, 17}, {1500, 33, 128},
		{300, 300, 64}, // a triangle that is large enough to be shared
	} {
		for _, sparse := range []bool{false, true} {
			rows, cols, count := shape[0], shape[1], shape[2]
			team := NewTeam(1 + trial%3)
			terms := Terms{randomPanel(r, rows, count, sparse), randomPanel(r, cols, count, sparse)}
			terms.Right[0][cols/2] = math.Copysign(0, -1)
			c := new(Arena).Matrix(rows, cols)
			for j, column := range randomPanel(r, rows, cols, false) {
				copy(c.Col(j), column)
			}
			want, lower := slices.Clone(c.Data), rows == cols
			f := newFolder(p, team)
			f.Reserve(rows, cols, count)
			f.Fold(&c, -1, terms, lower)
			team.Close()
			for j := range cols {
				for k := range count {
					subtract1Go(want[j*c.Stride:][:rows], terms.Left[k], terms.Right[k][j])
				}
				if lower {
					copy(want[j*c.Stride:], c.Col(j)[:j])
				}
			}
			requireClose(t, want, c.Data, fmt.Sprint(p.name, shape, sparse))
		}
	}
}

func BenchmarkFold(b *testing.B) {
	for _, p := range append([]path{portable}, folds...) {
		for _, shape := range [][3]int{{1000, 1000, 48}, {3000, 3000, 48}} {
			for _, threads := range []int{1, 2} {
				m, n, k := shape[0], shape[1], shape[2]
				b.Run(fmt.Sprintf("%s/m=%d/n=%d/k=%d/threads=%d", p.name, m, n, k, threads), func(b *testing.B) {
					if p.check != nil {
						twintest.Need(b, p.check)
					}
					r, team, c := rand.New(rand.NewPCG(1, 2)), NewTeam(threads), new(Arena).Matrix(m, n)
					defer team.Close()
					f, terms := newFolder(p, team), Terms{randomPanel(r, m, k, false), randomPanel(r, n, k, false)}
					f.Reserve(m, n, k)
					f.Fold(&c, 1, terms, false)
					for b.Loop() {
						f.Fold(&c, -1, terms, false)
					}
					b.ReportMetric(2e-9*float64(m*n*k)*float64(b.N)/b.Elapsed().Seconds(), "GFLOP/s")
				})
			}
		}
	}
}
