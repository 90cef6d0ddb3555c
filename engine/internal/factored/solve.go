package factored

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// solve solves in place, for a vector by pivot: with the factors if it lies along a column, and with their transposes
// if along a row. It visits the marked entries alone, and takes those up to drop for zero.
func (f *factors) solve(t *blocked.Vector, side int, drop float64) {
	p, all, x := len(f.inverse), len(f.lines[side]), t.X
	first := &f.own[side]
	for word := 0; word<<6 < p; word++ {
		for done := uint64(0); t.Marks[word]&^done != 0; {
			bit := bits.TrailingZeros64(t.Marks[word] &^ done)
			k := word<<6 + bit
			if done |= 1 << bit; k >= p {
				break
			}
			if math.Abs(x[k]) <= drop {
				x[k] = 0
				continue
			}
			if side == rows {
				x[k] *= f.inverse[k]
			}
			if from, end := first.Starts[k], first.Starts[k+1]; from < end {
				t.Subtract(first.Index[from:end], first.Value[from:end], x[k])
			}
		}
	}
	f.subtractDots(t, f.borders[1-side])
	if f.solveKernel(x[p:all], side, drop) {
		t.Mark(p, all)
		f.subtractBorders(t, f.borders[side])
	}
	second := &f.transposed[1-side]
	for word := (all - 1) >> 6; word >= 0; word-- {
		for done := uint64(0); t.Marks[word]&^done != 0; {
			bit := 63 - bits.LeadingZeros64(t.Marks[word]&^done)
			k := word<<6 + bit
			if done |= 1 << bit; math.Abs(x[k]) <= drop {
				x[k] = 0
				continue
			}
			if side == columns && k < p {
				x[k] *= f.inverse[k]
			}
			if from, end := second.Starts[k], second.Starts[k+1]; from < end {
				t.Subtract(second.Index[from:end], second.Value[from:end], x[k])
			}
		}
	}
}

// solveKernel reports whether x has used entry.
func (f *factors) solveKernel(x []float64, side int, drop float64) bool {
	if simd.Scale(x, 1, drop); !slices.ContainsFunc(x, func(entry float64) bool { return entry != 0 }) {
		return false
	}
	if side == columns {
		f.kernel.Solve(x)
	} else {
		f.kernel.SolveTransposed(x)
	}
	simd.Scale(x, 1, drop)
	return true
}

// subtractDots takes from each border's entry of t its product with the sparse part of t.
func (f *factors) subtractDots(t *blocked.Vector, borders []border) {
	if len(borders) == 0 {
		return
	}
	p, marked := len(f.inverse), 0
	for _, marks := range t.Marks[:(p+63)/64] {
		marked += bits.OnesCount64(marks)
	}
	if 12*marked > p {
		for _, b := range borders {
			t.Add(b.pivot, -simd.Dot(b.x, t.X))
		}
		return
	}
	list := t.Collect(0)
	count, _ := slices.BinarySearch(list, int32(p))
	for _, b := range borders {
		sum := 0.0
		for _, k := range list[:count] {
			sum += b.x[k] * t.X[k]
		}
		t.Add(b.pivot, -sum)
	}
}

// subtractBorders takes from the sparse part of t each border times its entry.
func (f *factors) subtractBorders(t *blocked.Vector, borders []border) {
	sum, used := simd.Combination{Dst: t.X[:len(f.inverse)]}, false
	for _, b := range borders {
		sum.Subtract(b.x, t.X[b.pivot])
		used = used || t.X[b.pivot] != 0
	}
	if sum.Flush(); used {
		t.Mark(0, len(f.inverse))
	}
}
