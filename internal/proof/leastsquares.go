package proof

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// affordable reports whether leastSquares takes under a second for a matrix of that shape.
func affordable(rows, cols int) bool {
	return float64(rows)*float64(cols)*float64(min(rows, cols)) <= 3e8
}

func (c *Checker) stopped() bool { return c.Stopped != nil && c.Stopped() }

// leastSquares returns an x that brings a x nearest to b, by QR with pivoting. It leaves at zero the entries for
// columns that depend on the others up to rounding, and overwrites a and b. If it is stopped, x is all zeros.
func (c *Checker) leastSquares(a blas64.General, b []float64) []float64 {
	x := make([]float64, a.Cols)
	if len(a.Data) == 0 {
		return x
	}
	order, reflectors, norms := make([]int, a.Cols), make([]float64, min(a.Rows, a.Cols)), make([]float64, a.Cols)
	for j := range order {
		order[j], norms[j] = j, blas64.Nrm2(blas64.Vector{N: a.Rows, Inc: a.Stride, Data: a.Data[j:]})
	}
	const blockSize = 16
	work, exactNorms := make([]float64, (blockSize+2)*(a.Cols+1)), slices.Clone(norms)
	for j := 0; j < len(reflectors); {
		if c.stopped() {
			return x
		}
		j += gonum.Implementation{}.Dlaqps(a.Rows, a.Cols-j, j, min(blockSize, len(reflectors)-j), a.Data[j:], a.Stride,
			order[j:], reflectors[j:], norms[j:], exactNorms[j:], work[:blockSize], work[blockSize:], blockSize)
	}
	rank := 0
	for rank < len(reflectors) && math.Abs(a.Data[rank*(a.Stride+1)]) > epsilon*math.Abs(a.Data[0]) {
		rank++
	}
	side := blas64.General{Rows: a.Rows, Cols: 1, Stride: 1, Data: b}
	lapack64.Ormqr(blas.Left, blas.Trans, a, reflectors, side, work, len(work))
	triangle := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: rank, Stride: a.Stride, Data: a.Data}
	blas64.Trsv(blas.NoTrans, triangle, blas64.Vector{N: rank, Inc: 1, Data: b})
	for k, j := range order[:rank] {
		x[j] = b[k]
	}
	return x
}
