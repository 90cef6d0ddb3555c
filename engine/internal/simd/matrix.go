package simd

import (
	"unsafe"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Matrix is column-major. Its columns are padded with zeros to a multiple of Align, and one spare column follows the
// last, so that the fold works on whole tiles only.
type Matrix struct {
	Rows, Cols int
	Stride     int
	Data       []float64
}

// Matrix returns a matrix of zeros.
func (a *Arena) Matrix(rows, cols int) Matrix {
	stride := Padded(rows)
	if stride%64 == 0 && rows > 0 {
		stride += Align // or a row would fall into a few cache sets
	}
	return Matrix{Rows: rows, Cols: cols, Stride: stride, Data: a.Take(stride * (cols + 1))}
}

// Col returns column j with its padding.
func (m *Matrix) Col(j int) []float64 { return m.Data[j*m.Stride:][:Padded(m.Rows)] }

// Aligned returns n zeros that start on a cache line.
func Aligned(n int) []float64 {
	data := Reserved(n)
	memory.Prepare(data)
	return data
}

// Reserved is Aligned for storage of which much may never be used.
func Reserved(n int) []float64 {
	const line = 64
	data := memory.Make[float64](n + line/8)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % line / 8)
	return data[skip : skip+n : skip+n]
}
