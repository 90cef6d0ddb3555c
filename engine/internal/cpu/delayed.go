package cpu

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// The two axes of a stored matrix.
const (
	down   = 0 // along a stored column, contiguous
	across = 1
)

// delayed is a matrix less some rank-one terms that are not folded into it yet. It treats its two axes alike: a line
// runs along one axis, at a position on the other.
type delayed struct {
	stored simd.Matrix
	panel  [2][][]float64 // for each axis, the terms' factors along it; the one after the last is scratch
	terms  int
}

func newDelayed(arena *simd.Arena, stored simd.Matrix, window int) delayed {
	return delayed{
		stored: stored,
		panel:  [2][][]float64{newPanel(arena, stored.Rows, window), newPanel(arena, stored.Cols, window)},
	}
}

// newPanel returns count padded vectors.
func newPanel(arena *simd.Arena, size, count int) [][]float64 {
	storage, panel := arena.Matrix(size, count), make([][]float64, count)
	for k := range panel {
		panel[k] = storage.Col(k)
	}
	return panel
}

// line computes the line along an axis into the scratch factor of that axis, and returns it.
func (y *delayed) line(axis, at int) []float64 {
	dst := y.storedLine(axis, at)
	sum := simd.Combination{Dst: dst}
	for k, factor := range y.panel[axis][:y.terms] {
		sum.Subtract(factor, y.panel[1-axis][k][at])
	}
	sum.Flush()
	return dst
}

// storedLine is line without the terms.
func (y *delayed) storedLine(axis, at int) []float64 {
	dst := y.panel[axis][y.terms]
	if m := &y.stored; axis == down {
		copy(dst, m.Col(at))
	} else {
		gather(dst[:m.Cols], m.Data[at:], m.Stride)
	}
	return dst
}

func gather(dst, src []float64, stride int) {
	for k := range dst {
		dst[k] = src[k*stride]
	}
}

// store sets a line while there are no terms.
func (y *delayed) store(axis, at int, line []float64) {
	if m := &y.stored; axis == down {
		copy(m.Col(at), line)
	} else {
		for j, x := range line[:m.Cols] {
			m.Data[j*m.Stride+at] = x
		}
	}
}

// erase zeroes a line.
func (y *delayed) erase(axis, at int) {
	if m := &y.stored; axis == down {
		clear(m.Col(at))
	} else {
		for j := range m.Cols {
			m.Data[j*m.Stride+at] = 0
		}
	}
	for _, factor := range y.panel[1-axis][:y.terms] {
		factor[at] = 0
	}
}

// negate negates a line while there are no terms.
func (y *delayed) negate(axis, at int) {
	if m := &y.stored; axis == down {
		simd.Scale(m.Col(at), -1, 0)
	} else {
		for j := range m.Cols {
			m.Data[j*m.Stride+at] *= -1
		}
	}
}

// subtractLines takes from dst the lines along an axis, each times its weight. The list holds the positions whose
// weight is not zero.
func (y *delayed) subtractLines(dst []float64, axis int, weights []float64, list []int32) {
	m, sum := &y.stored, simd.Combination{Dst: dst}
	few := len(list) < len(weights)/16
	dot := func(x []float64) (total float64) {
		if !few {
			return simd.Dot(weights, x)
		}
		for _, at := range list {
			total += weights[at] * x[at]
		}
		return total
	}
	if axis == down {
		for _, at := range list {
			sum.Subtract(m.Col(int(at)), weights[at])
		}
	} else {
		for j := range m.Cols {
			dst[j] -= dot(m.Col(j))
		}
	}
	for k, factor := range y.panel[axis][:y.terms] {
		sum.Subtract(factor, -dot(y.panel[1-axis][k]))
	}
	sum.Flush()
}

// fold takes the terms into the stored matrix.
func (y *delayed) fold(f *simd.Folder) {
	f.Fold(&y.stored, -1, simd.Terms{Left: y.panel[down][:y.terms], Right: y.panel[across][:y.terms]}, false)
	y.terms = 0
}

// foldFrom is fold for terms that are zero before some position on an axis.
func (y *delayed) foldFrom(f *simd.Folder, axis, first int) {
	part, factors := y.stored, [2][][]float64{y.panel[down][:y.terms], y.panel[across][:y.terms]}
	if axis == down {
		first -= first % simd.Align
		part.Rows, part.Data = part.Rows-first, part.Data[first:]
	} else {
		part.Cols, part.Data = part.Cols-first, part.Data[first*part.Stride:]
	}
	factors[axis] = slices.Clone(factors[axis])
	for k, factor := range factors[axis] {
		factors[axis][k] = factor[first:]
	}
	f.Fold(&part, -1, simd.Terms{Left: factors[down], Right: factors[across]}, false)
	y.terms = 0
}
