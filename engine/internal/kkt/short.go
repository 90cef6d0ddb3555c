package kkt

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/dense"
)

// A supernode of one short column would spend more on finding where its products go than on making them. So it lists
// the place of each: in the supernodes' values, or the complement of that in the tail.

// mostListed is the greatest height of such a column. Its list grows with the square.
const mostListed = 32

// lists reports whether a supernode lists its products.
func (s *System) lists(node *supernode) bool {
	tail := len(s.order) - int(s.split)
	return node.width == 1 && node.height <= mostListed && !node.postponed &&
		s.Entries < math.MaxInt32 && dense.Bytes(tail, tail)/8 < math.MaxInt32/2
}

// listProducts turns the updates of a supernode into the places of its products.
func (s *System) listProducts(node *supernode, updates []update) {
	for _, u := range updates {
		first, stride, flip := 0, s.tail.Stride, -1
		if u.target != none {
			to := &s.supernodes[u.target]
			first, stride, flip = to.values, int(to.width)+to.height, 0
		}
		places := s.relative[u.relative:][:node.height-int(u.from)]
		for j, column := range places[:u.to-u.from] {
			for _, row := range places[j:] {
				s.products = append(s.products, int32((first+int(column)*stride+int(row))^flip))
			}
		}
	}
}

// eliminateListed factors and spreads a supernode whose places begin a list, and returns the rest of that.
func (s *System) eliminateListed(node *supernode, places []int32) []int32 {
	values, tail, sign := s.values, s.tail.Data, s.signs[node.first]
	pivot, below := values[node.values], values[node.values+1:][:node.height]
	inverse := 1 / dense.Pivot(pivot, max(s.diagonal[node.first], sign*pivot), sign)
	for s.inverse[node.first] = inverse; len(below) > 0; below, places = below[1:], places[len(below):] {
		weight := below[0] * inverse
		for k, at := range places[:len(below)] {
			if at >= 0 {
				values[at] -= weight * below[k]
			} else {
				tail[^at] -= weight * below[k]
			}
		}
	}
	return places
}
