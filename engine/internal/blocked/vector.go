package blocked

import (
	"math"
	"math/bits"
)

// Vector is a dense vector with a mark on each entry that may be nonzero, so that work on it costs by those.
type Vector struct {
	X     []float64
	Marks []uint64
	List  []int32 // the nonzeros in order, as of Collect
}

// NewVector returns n zeros.
func NewVector(n int) *Vector {
	return &Vector{X: make([]float64, n), Marks: make([]uint64, (n+63)/64), List: make([]int32, 0, n)}
}

// Add adds to entry i.
func (v *Vector) Add(i int32, x float64) {
	v.X[i] += x
	v.Marks[i>>6] |= 1 << (i & 63)
}

// Subtract takes w times a sparse line from v.
func (v *Vector) Subtract(index []int32, values []float64, w float64) {
	x, marks, values := v.X, v.Marks, values[:len(index)]
	for k, i := range index {
		x[i] -= w * values[k]
		marks[i>>6] |= 1 << (i & 63)
	}
}

// Mark marks the entries from first up to end.
func (v *Vector) Mark(first, end int) {
	for ; first < end; first = first&^63 + 64 {
		v.Marks[first>>6] |= ^uint64(0) >> (64 - min(64-first&63, end-first)) << (first & 63)
	}
}

// Collect zeroes the entries that are no larger than drop, and lists the others.
func (v *Vector) Collect(drop float64) []int32 {
	x, list, count, least := v.X, v.List[:len(v.X)], 0, math.Float64bits(drop)<<1
	see := func(i int) {
		entry, kept := math.Float64bits(x[i]), 1
		if entry<<1 <= least {
			entry, kept = 0, 0 // this compiles without a branch, which would be hard to predict
		}
		x[i], list[count] = math.Float64frombits(entry), int32(i)
		count += kept
	}
	for word, marks := range v.Marks {
		if marks == 0 {
			continue
		}
		if bits.OnesCount64(marks) > 16 { // to find a mark takes four times as long as to see an entry
			for i := word << 6; i < min(word<<6+64, len(x)); i++ {
				see(i)
			}
			continue
		}
		for ; marks != 0; marks &= marks - 1 {
			see(word<<6 + bits.TrailingZeros64(marks))
		}
	}
	v.List = list[:count]
	return v.List
}

// Clear zeroes the vector.
func (v *Vector) Clear() {
	for word, marks := range v.Marks {
		if marks == 0 {
			continue
		}
		if v.Marks[word] = 0; marks&(marks-1) == 0 {
			v.X[word<<6+bits.TrailingZeros64(marks)] = 0
		} else {
			clear(v.X[word<<6 : min(word<<6+64, len(v.X))])
		}
	}
	v.List = v.List[:0]
}
