package kkt

import (
	"github.com/gpusimplex/gpusimplex/engine/internal/dense"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// Factor factors K, given the size of its diagonal entry at each node. If it is stopped, it leaves nonsense.
func (s *System) Factor(diagonal []float64) {
	s.fill(diagonal)
	s.pending.vectors, s.pending.weights = s.pending.vectors[:0], s.pending.weights[:0]
	done, products := 0, s.products
	for n, k := range s.linked {
		node := &s.supernodes[k]
		if (n%4096 == 0 || node.height > mostWidth) && s.stopped() {
			return
		}
		if node.listed {
			products = s.eliminateListed(node, products)
			continue
		}
		s.factorSupernode(node)
		s.spread(node, s.updates[done:node.updates])
		if done = node.updates; node.postponed {
			s.postpone(node)
		}
	}
	s.flush()
	s.setTerms()
	s.eliminateBorder()
	s.tail.Factor(s.stopped)
}

// fill sets the supernodes and the tail to K, but for its blocks. It inverts each pivot as if nothing came before it.
func (s *System) fill(diagonal []float64) {
	clear(s.values)
	for at, place := range s.pivotAt {
		size, sign := diagonal[s.order[at]], s.signs[at]
		s.diagonal[at], s.values[place], s.inverse[at] = size, sign*size, 1/dense.Pivot(sign*size, size, sign)
	}
	for e, place := range s.entryAt {
		s.values[place] = s.entries.Value[e]
	}
	for j := range s.tail.Rows {
		at, column := s.split+int32(j), s.tail.Col(j)
		clear(column[max(0, j-simd.Align):])
		column[j] = s.signs[at] * diagonal[s.order[at]]
		index, values := s.entries.Line(at)
		for e, i := range index {
			column[i-s.split] = values[e]
		}
	}
}

func (s *System) column(node *supernode, c int32) []float64 {
	length := int(node.width) + node.height
	return s.values[node.values+int(c)*length:][:length]
}

// factorSupernode leaves the columns of L D, as the updates need them.
func (s *System) factorSupernode(node *supernode) {
	for c := range node.width {
		at, column := node.first+c, s.column(node, c)
		start := max(s.diagonal[at], s.signs[at]*column[c])
		if c > 0 {
			sum := simd.Combination{Dst: column[c:]}
			for before := range c {
				earlier := s.column(node, before)
				sum.Subtract(earlier[c:], earlier[c]*s.inverse[node.first+before])
			}
			sum.Flush()
		}
		s.inverse[at] = 1 / dense.Pivot(column[c], start, s.signs[at])
	}
}

// spread takes a supernode's products with itself from the later columns.
func (s *System) spread(node *supernode, updates []update) {
	const squaredFrom = 6 // columns, from which the dense kernel repays its packing
	width, height := int(node.width), node.height
	squared := width >= squaredFrom && height >= simd.Align/2 && len(updates) > 0
	if squared {
		s.vectors = s.vectors[:0]
		for c := range node.width {
			s.vectors = append(s.vectors, s.column(node, c)[width:])
		}
		s.square.Reset(height, height)
		s.squarer.Add(&s.square, s.vectors, s.inverse[node.first:][:width])
	}
	values, inverse := s.values[node.values+width:], s.inverse[node.first:][:width]
	for _, u := range updates {
		target, stride := s.tail.Data, s.tail.Stride
		if u.target != none {
			to := &s.supernodes[u.target]
			target, stride = s.values[to.values:], int(to.width)+to.height
		}
		places := s.relative[u.relative:][:height-int(u.from)]
		for j := int(u.from); j < int(u.to); j, places = j+1, places[1:] {
			dst := target[int(places[0])*stride:]
			if squared {
				subtractAt(dst, places, s.square.Col(j)[j:], 1)
				continue
			}
			c := width & 1
			if c == 1 {
				subtractAt(dst, places, values[j:], values[j]*inverse[0])
			}
			for ; c < width; c += 2 {
				x, y := values[c*(width+height)+j:][:len(places)], values[(c+1)*(width+height)+j:][:len(places)]
				v, w := x[0]*inverse[c], y[0]*inverse[c+1]
				for k, i := range places {
					dst[i] -= v*x[k] + w*y[k]
				}
			}
		}
	}
}

// subtractAt takes w times x from some places of dst, which are in order.
func subtractAt(dst []float64, places []int32, x []float64, w float64) {
	if n := len(places); n >= 8 && int(places[n-1]-places[0]) == n-1 {
		simd.Subtract(dst[places[0]:][:n], x, w)
		return
	}
	x = x[:len(places)]
	for k, i := range places {
		dst[i] -= w * x[k]
	}
}
