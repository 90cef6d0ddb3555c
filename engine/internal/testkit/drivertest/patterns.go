package drivertest

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Patterned returns a model of up to three dense blocks of any shape, which may share rows, beside chains, long lines
// and scattered entries, in a random order. It also returns the scaled matrix.
func Patterned(seed uint64) (*lp.Model, *mat.Dense) {
	r := rand.New(rand.NewPCG(seed, 7))
	rows, cols := 1+r.IntN(400), 1+r.IntN(400)
	a, rowOrder, colOrder := mat.NewDense(rows, cols, nil), r.Perm(rows), r.Perm(cols)
	set := func(i, j int) { a.Set(i, j, r.NormFloat64()) }
	if seed%2 == 0 {
		set = func(i, j int) { a.Set(rowOrder[i], colOrder[j], r.NormFloat64()) }
	}
	fill := func(top, left, height, width int, share float64) {
		for k := range height * width {
			if r.Float64() < share {
				set(top+k/width, left+k%width)
			}
		}
	}
	blocks := r.IntN(4)
	for k := range blocks {
		height := 1 + r.IntN(rows)
		fill(r.IntN(rows-height+1), k*cols/blocks, height, r.IntN(cols/blocks+1), []float64{1, 0.6}[r.IntN(2)])
	}
	for k := range min(rows, cols) * min(1, r.IntN(4)) {
		set(k, k)
		set(k, (k+1)%cols)
	}
	fill(0, 0, r.IntN(2), cols, 1)
	fill(0, cols-1, rows, r.IntN(2), 1)
	fill(0, 0, rows, cols, []float64{0, 0.003, 0.02}[r.IntN(3)])

	m := &lp.Model{A: colmajor.Matrix{Rows: rows, Cols: cols}, Distinct: colmajor.View(a, rows, cols)}
	if seed%3 > 0 {
		m.Distinct = m.Distinct.Compressed(1)
	}
	for range rows {
		m.RowScale = append(m.RowScale, float64(1+r.IntN(2)))
	}
	for range cols {
		m.ColScale = append(m.ColScale, float64(1+r.IntN(2)))
	}
	a.Apply(func(i, j int, x float64) float64 { return x * m.RowScale[i] * m.ColScale[j] }, a)
	return m, a
}

// Random returns n numbers, of which about a share are not zero.
func Random(r *rand.Rand, n int, share float64) []float64 {
	x := make([]float64, n)
	for k := range x {
		if r.Float64() < share {
			x[k] = r.NormFloat64()
		}
	}
	return x
}

// Times returns a x.
func Times(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}
