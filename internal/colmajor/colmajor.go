// Package colmajor converts between gonum matrices and the column-major storage that the readers and engines use.
package colmajor

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Matrix is a dense matrix stored column by column, without padding.
type Matrix struct {
	Rows, Cols int
	Data       []float64
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix {
	data := memory.Make[float64](rows * cols)
	memory.Prepare(data)
	return Matrix{Rows: rows, Cols: cols, Data: data}
}

// Col returns column j, sharing its storage.
func (a Matrix) Col(j int) []float64 { return a.Data[j*a.Rows : (j+1)*a.Rows : (j+1)*a.Rows] }

// Gonum returns a view of a that View takes back without copying. It is nil when a has no entries, since gonum has no
// empty matrix.
func (a Matrix) Gonum() mat.Matrix {
	if a.Rows == 0 || a.Cols == 0 {
		return nil
	}
	return mat.NewDense(a.Cols, a.Rows, a.Data[:a.Rows*a.Cols]).T()
}

// copyRowMajor fills a from rows that begin so many entries apart.
func (a Matrix) copyRowMajor(src []float64, stride int) {
	transposeTiles(src, a.Rows, a.Cols, stride, func(j, top, _ int) []float64 { return a.Col(j)[top:] })
}

// SetRow writes the entries of row i.
func (a Matrix) SetRow(i int, entries []float64) {
	for j, x := range entries {
		a.Col(j)[i] = x
	}
}
