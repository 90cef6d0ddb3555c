package proof

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// planted returns a model with equality rows, of which the first columns are dense and the others have one entry, and
// its optimum.
func planted(rows, dense, sparse int) (*Model, *Answer) {
	r, cols := rand.New(rand.NewPCG(1, 2)), dense+sparse
	m := &Model{A: colmajor.Shape(rows, slices.Concat(slices.Repeat([]int{rows}, dense), slices.Repeat([]int{1}, sparse)))}
	a := &Answer{Status: Optimal, Activities: make([]float64, rows)}
	for range rows {
		a.Duals = append(a.Duals, r.NormFloat64())
	}
	for j := range cols {
		col, x, reduced := m.A.Col(j), float64(j%2)*r.Float64(), float64(1-j%2)*r.Float64()
		cost := Sum{high: reduced}
		for k := range col.Value {
			if col.Value[k] = r.NormFloat64(); col.Index != nil {
				col.Index[k] = int32(j % rows)
			}
			cost.Add(col.Value[k], a.Duals[col.Row(k)])
			a.Activities[col.Row(k)] += col.Value[k] * x
		}
		m.Cost, a.X, a.ReducedCosts = append(m.Cost, cost.Value()), append(a.X, x), append(a.ReducedCosts, reduced)
		a.Objective += cost.Value() * x
	}
	m.RowLower, m.RowUpper = a.Activities, a.Activities
	return m, a
}

func newChecker(threads int) *Checker {
	return &Checker{Feasibility: 1e-7, Optimality: 1e-7, Threads: threads}
}

func TestPlainSumsAgreeWithCompensatedOnes(t *testing.T) {
	for _, rows := range []int{1, 7, 8, 9, 43} {
		m, a := planted(rows, 5, 6)
		plain, compensated := newChecker(1), newChecker(1)
		plain.begin(m, rows)
		compensated.begin(m, rows)
		for _, pair := range [][2][]float64{{a.X, a.Duals}, {a.X, nil}} {
			plain.plainSums(pair[0], pair[1])
			compensated.compensatedSums(pair[0], pair[1])
			require.InDeltaSlice(t, compensated.Activity, plain.Activity, 1e-13)
			require.InDeltaSlice(t, compensated.RowSize, plain.RowSize, 1e-13)
			require.InDeltaSlice(t, compensated.Product, plain.Product, 1e-13)
			require.InDeltaSlice(t, compensated.ColumnSize, plain.ColumnSize, 1e-13)
		}
	}
}

func TestSumKeepsWhatCancellationLoses(t *testing.T) {
	var s Sum
	s.Add(1e19, 3)
	s.Add(1+0x1p-30, 1-0x1p-30)
	s.Add(-3, 1e19)
	require.Equal(t, 1.0, s.Value())
	s = Sum{high: -1}
	s.Add(1+0x1p-30, 1-0x1p-30)
	require.Equal(t, -0x1p-60, s.Value())
	s.Add(1e300, 1e300)
	require.Equal(t, math.Inf(1), s.Value())
}

func TestThreadsChangeNothing(t *testing.T) {
	m, a := planted(1001, 800, 900)
	one, three := newChecker(1), newChecker(3)
	require.True(t, one.Check(m, a))
	require.True(t, three.Check(m, a))
	require.NotEmpty(t, one.partial)
	require.NotZero(t, one.slip, "an ordinary answer needs no compensated sums")
	require.Equal(t, one.Sums, three.Sums)
	require.InDeltaSlice(t, a.Activities, one.Activity, 1e-11)
}

func TestAWarmCheckerAllocatesNothing(t *testing.T) {
	m, a := planted(10, 10, 3)
	c, wrong := newChecker(1), *a
	wrong.Duals = make([]float64, 10)
	require.Zero(t, testing.AllocsPerRun(10, func() {
		if !c.Check(m, a) || !c.Clear(m, a.X, a.Duals, &c.Sums) || c.Check(m, &wrong) {
			t.Fail()
		}
	}))
}

func BenchmarkOptimal(b *testing.B) {
	for _, shape := range [][3]int{{10, 10, 0}, {2000, 2000, 0}, {54000, 24, 108000}, {24, 54000, 0}} {
		m, a := planted(shape[0], shape[1], shape[2])
		for threads := 1; threads <= 2; threads++ {
			b.Run(fmt.Sprint(shape, threads), func(b *testing.B) {
				c := newChecker(threads)
				for b.Loop() {
					if !c.Check(m, a) {
						b.Fatal("rejected")
					}
				}
			})
		}
	}
}

func TestAPanicInAnyBandReachesTheCaller(t *testing.T) {
	m, a := planted(1001, 800, 900)
	m.A.Col(m.A.Cols - 1).Index[0] = 1001
	require.Panics(t, func() { newChecker(3).Check(m, a) })
}
