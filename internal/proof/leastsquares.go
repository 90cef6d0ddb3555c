package proof

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// affordable reports whether leastSquares takes under a second for a matrix of that shape.
func affordable(rows, cols int) bool {
	return float64(rows)*float64(cols)*float64(min(rows, cols)) <= 3e8
}

// leastSquares returns an x that brings a x nearest to b, by QR with pivoting. It leaves at zero the entries for
// columns that depend on the others up to rounding, and overwrites a and b.
func leastSquares(a blas64.General, b []float64) []float64 {
	x := make([]float64, a.Cols)
	if len(a.Data) == 0 {
		return x
	}
	order, reflectors := slices.Repeat([]int{-1}, a.Cols), make([]float64, min(a.Rows, a.Cols))
	const blockSize = 64
	work := make([]float64, (blockSize+2)*(a.Cols+1))
	lapack64.Geqp3(a, order, reflectors, work, len(work))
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
