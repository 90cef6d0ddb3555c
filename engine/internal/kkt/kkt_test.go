package kkt_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/kkt"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

func never() bool { return false }

func TestEveryPatternIsSolvedAlikeOnAnyTeam(t *testing.T) {
	for seed := range uint64(120) {
		m, a := drivertest.Patterned(seed)
		solveAlike(t, m, a, seed)
	}
}

// Each of many columns has rows of its own, and meets a few long columns only through them, as in a robust model.
func TestManyColumnsThatFillTheTail(t *testing.T) {
	const long, short, rowsEach = 40, 450, 20
	r, a := rand.New(rand.NewPCG(1, 1)), mat.NewDense(short*rowsEach, long+short, nil)
	for i := range short * rowsEach {
		a.Set(i, r.IntN(long), r.NormFloat64())
		a.Set(i, long+i/rowsEach, r.NormFloat64())
	}
	solveAlike(t, unscaled(a), a, 1)
}

// Row k of each of three blocks meets one more column, as the classes of a classifier meet an observation's slack.
func TestBlocksThatColumnsLink(t *testing.T) {
	const blocks, height, width = 3, 300, 20
	r, a := rand.New(rand.NewPCG(1, 1)), mat.NewDense(blocks*height, blocks*width+height, nil)
	for i := range blocks * height {
		for j := range width {
			a.Set(i, i/height*width+j, r.NormFloat64())
		}
		a.Set(i, blocks*width+i%height, 1)
	}
	solveAlike(t, unscaled(a), a, 1)
}

func unscaled(a *mat.Dense) *lp.Model {
	rows, cols := a.Dims()
	m := &lp.Model{A: colmajor.Matrix{Rows: rows, Cols: cols}, Distinct: colmajor.View(a, rows, cols)}
	m.RowScale, m.ColScale = slices.Repeat([]float64{1}, rows), slices.Repeat([]float64{1}, cols)
	m.Distinct = m.Distinct.Compressed(1)
	return m
}

// solveAlike solves a seeded system on two teams. The model's scaled matrix is a.
func solveAlike(t *testing.T, m *lp.Model, a *mat.Dense, seed uint64) {
	t.Helper()
	r, cols := rand.New(rand.NewPCG(seed, 2)), m.A.Cols
	want, diagonal := drivertest.Random(r, cols+m.A.Rows, 1), make([]float64, cols+m.A.Rows)
	side := append(drivertest.Times(a.T(), want[cols:]), drivertest.Times(a, want[:cols])...)
	for v := range diagonal {
		diagonal[v] = math.Exp(r.NormFloat64())
		side[v] += math.Copysign(diagonal[v], float64(v-cols)) * want[v]
	}
	var solutions [][]float64
	for _, threads := range []int{1, 3} {
		team := simd.NewTeam(threads)
		system, x := kkt.Analyse(blocked.New(m, team), math.MaxInt64, never), slices.Clone(side)
		system.Allocate()
		system.Factor(slices.Repeat([]float64{3}, len(diagonal))) // which must leave nothing behind
		system.Factor(diagonal)
		system.Solve(x)
		team.Close()
		require.InDeltaSlice(t, want, x, 1e-8, seed)
		solutions = append(solutions, x)
	}
	require.Equal(t, solutions[0], solutions[1], seed)
}
