package colmajor

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// View returns the rows by cols matrix a by columns; a nil a is all zeros. It copies nothing when a is a *Compact or
// the transpose of a contiguous *mat.Dense, so the result must not be written to. A matrix that can list its nonzeros
// costs time and memory by those.
func View(a mat.Matrix, rows, cols int) Compact {
	if a == nil || rows == 0 || cols == 0 {
		return Shape(rows, make([]int, cols))
	}
	inner, transposed := a, false
	if t, ok := a.(mat.Transpose); ok {
		inner, transposed = t.Matrix, true
	}
	switch inner := inner.(type) {
	case Given:
		return *inner.Compact
	case *Compact:
		if transposed {
			return inner.Transposed(1)
		}
		return *inner
	case *mat.Dense:
		return fromDense(inner, transposed).Compact()
	case mat.NonZeroDoer:
		if transposed {
			c := Gather(cols, rows, inner.DoNonZero)
			return c.Transposed(1)
		}
		return Gather(rows, cols, inner.DoNonZero)
	}
	out := New(rows, cols)
	for j := range cols {
		for i := range rows {
			out.Data[j*rows+i] = a.At(i, j)
		}
	}
	return out.Compact()
}

// Given is a matrix whose storage its receiver may keep, and write to.
type Given struct{ *Compact }

// ViewIsOwn reports whether nothing else has a use for the storage of a's View.
func ViewIsOwn(a mat.Matrix) bool {
	switch a.(type) {
	case Given, *mat.Dense:
		return true
	}
	return false
}

// ListsNonzeros reports whether View reads a by its nonzeros.
func ListsNonzeros(a mat.Matrix) bool {
	switch outer := a.(type) {
	case Given:
		return !outer.IsDense()
	case mat.Transpose:
		a = outer.Matrix
	}
	_, ok := a.(mat.NonZeroDoer)
	return ok
}

func fromDense(d *mat.Dense, transposed bool) Matrix {
	raw := d.RawMatrix()
	if !transposed {
		out := New(raw.Rows, raw.Cols)
		out.copyRowMajor(raw.Data, raw.Stride)
		return out
	}
	if raw.Stride == raw.Cols {
		return Matrix{Rows: raw.Cols, Cols: raw.Rows, Data: raw.Data[:raw.Rows*raw.Cols]}
	}
	out := New(raw.Cols, raw.Rows)
	for j := range out.Cols {
		copy(out.Col(j), d.RawRowView(j))
	}
	return out
}

// Gather is Collect for entries in any order. It sums those that share a place.
func Gather(rows, cols int, entries func(add func(i, j int, value float64))) Compact {
	next, counts, total, ordered := make([]int, cols), make([]int, cols), 0, true
	entries(func(i, j int, _ float64) {
		ordered = ordered && i >= next[j]
		next[j], counts[j], total = i+1, counts[j]+1, total+1
	})
	if ordered {
		return Collect(rows, cols, entries)
	}
	type entry struct {
		row   int
		value float64
	}
	columns, room := make([][]entry, cols), memory.Make[entry](total)
	for j, count := range counts {
		columns[j], room = room[:0:count], room[count:]
	}
	entries(func(i, j int, value float64) { columns[j] = append(columns[j], entry{i, value}) })
	for _, column := range columns {
		slices.SortStableFunc(column, func(a, b entry) int { return cmp.Compare(a.row, b.row) })
	}
	return Collect(rows, cols, func(add func(i, j int, value float64)) {
		for j, column := range columns {
			sum := 0.0
			for k, e := range column {
				if sum += e.value; k+1 == len(column) || column[k+1].row != e.row {
					add(e.row, j, sum)
					sum = 0
				}
			}
		}
	})
}
