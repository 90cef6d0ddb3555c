package kkt

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/dense"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// pending is the columns that meet so much of the tail that their products with themselves are cheaper in bulk, zeros
// included. Each is written out over all rows of the tail.
type pending struct {
	storage []float64
	vectors [][]float64
	weights []float64
}

// mostPending is how many columns wait at a time.
const mostPending = 384

// inTail returns how many of the rows below a supernode are the tail's.
func (s *System) inTail(node *supernode) int {
	first, _ := slices.BinarySearch(s.below(node), s.split)
	return node.height - first
}

// tailWork returns the multiplications that a supernode's part in the tail takes: in bulk, and entry by entry.
func (s *System) tailWork(node *supernode) (bulk, scattered float64) {
	size, rows := float64(len(s.order)-int(s.split)), float64(s.inTail(node))
	return float64(node.width) * (size + simd.Align) * (size/2 + 24), rows * (rows/2 + 4)
}

// postpone adds the columns of a supernode to those that wait.
func (s *System) postpone(node *supernode) {
	p, length, rows := &s.pending, simd.Padded(s.tail.Rows), s.below(node)
	rows = rows[len(rows)-s.inTail(node):]
	if p.storage == nil {
		p.storage = simd.Aligned(mostPending * length)
	}
	for c := range node.width {
		vector, column := p.storage[len(p.vectors)*length:][:s.tail.Rows], s.column(node, c)
		clear(vector)
		for k, x := range column[len(column)-len(rows):] {
			vector[rows[k]-s.split] = x
		}
		p.vectors, p.weights = append(p.vectors, vector), append(p.weights, -s.inverse[node.first+c])
		if len(p.vectors) == mostPending {
			s.flush()
		}
	}
}

// flush takes the products of the columns that wait from the tail.
func (s *System) flush() {
	p, size := &s.pending, s.tail.Rows
	s.squarer.Add(&dense.Matrix{Rows: size, Cols: size, Stride: s.tail.Stride, Data: s.tail.Data}, p.vectors, p.weights)
	p.vectors, p.weights = p.vectors[:0], p.weights[:0]
}
