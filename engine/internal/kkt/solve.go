package kkt

import "github.com/gpusimplex/gpusimplex/engine/internal/simd"

// Solve replaces x, which has an entry for each node, by the inverse of K times x.
//
// The blocks' part of L is not stored, since it is the blocks themselves times a solve with the sparse part. So that
// part is solved once for the tail's right-hand side, and again with the tail's solution.
func (s *System) Solve(x []float64) {
	y, z := s.scratch[0], s.scratch[1]
	s.permute(y, x, s.order)
	if s.forward(y); len(s.a.Blocks) > 0 {
		clear(z[copy(z, y[:s.split]):])
		s.backward(z)
		s.subtractBlocks(y, z, true)
	}
	if s.tail.Solve(y[s.split:]); len(s.a.Blocks) > 0 {
		clear(z)
		s.subtractBlocks(z, y, false)
		s.forward(z)
		simd.Subtract(y[:s.split], z, -1)
	}
	s.backward(y)
	s.permute(x, y, s.place)
}

// permute sets each entry of dst to the listed one of src.
func (s *System) permute(dst, src []float64, from []int32) {
	const shared = 1 << 13 // entries
	s.a.Team.Each(len(from), min(1+len(from)/shared, s.a.Team.Size()), func(_, first, end int) {
		some := dst[first:end]
		for k, at := range from[first:end] {
			some[k] = src[at]
		}
	})
}

// term is an entry of L.
type term struct {
	row, column int32
	value       float64
}

// run is the terms of some small supernodes, up to an end, and then a large one or none. A plain list of terms is the
// fastest way through short columns.
type run struct {
	end  int
	then *supernode
}

// listTerms finds the runs, and where each term's value is.
func (s *System) listTerms() {
	const shortColumn, fewTerms = 16, 48
	large := func(node *supernode) bool {
		length := int(node.width) + node.height
		return length >= shortColumn && int(node.width)*length >= fewTerms
	}
	count := 0
	for _, k := range s.linked {
		if node := &s.supernodes[k]; !large(node) {
			count += int(node.width)*node.height + int(node.width*(node.width-1)/2)
		}
	}
	s.terms, s.termAt = make([]term, 0, count), make([]int, 0, count)
	for _, k := range s.linked {
		node := &s.supernodes[k]
		if large(node) {
			s.runs = append(s.runs, run{len(s.terms), node})
			continue
		}
		for c := range node.width {
			at := node.values + int(c)*(int(node.width)+node.height)
			for later := c + 1; later < node.width; later++ {
				s.terms, s.termAt = append(s.terms, term{node.first + later, node.first + c, 0}), append(s.termAt, at+int(later))
			}
			for n, row := range s.below(node) {
				s.terms, s.termAt = append(s.terms, term{row, node.first + c, 0}), append(s.termAt, at+int(node.width)+n)
			}
		}
	}
	s.runs = append(s.runs, run{end: len(s.terms)})
}

func (s *System) setTerms() {
	for k, at := range s.termAt {
		s.terms[k].value = s.values[at] * s.inverse[s.terms[k].column]
	}
}

// forward solves with the sparse columns of L.
func (s *System) forward(y []float64) {
	done := 0
	for _, r := range s.runs {
		for _, t := range s.terms[done:r.end] {
			y[t.row] -= t.value * y[t.column]
		}
		if done = r.end; r.then == nil {
			return
		}
		node, width := r.then, int(r.then.width)
		part := s.scratch[2][:width+node.height]
		clear(part[copy(part, y[node.first:][:width]):])
		for first := 0; first < width; first += 4 { // so many columns in each pass over the rest
			end := min(first+4, width)
			sum := simd.Combination{Dst: part[end:]}
			for c := first; c < end; c++ {
				column, weight := s.column(node, int32(c)), part[c]*s.inverse[int(node.first)+c]
				for later := c + 1; later < end; later++ {
					part[later] -= weight * column[later]
				}
				sum.Subtract(column[end:], weight)
			}
			sum.Flush()
		}
		copy(y[node.first:], part[:width])
		subtractAt(y, s.below(node), part[width:], -1)
	}
}

// backward solves with D and the transposes of the same columns.
func (s *System) backward(y []float64) {
	simd.Product(y[:s.split], y, s.inverse, 1)
	for k := len(s.runs) - 1; k >= 0; k-- {
		terms := s.terms[:s.runs[k].end]
		if k > 0 {
			terms = terms[s.runs[k-1].end:]
		}
		if node := s.runs[k].then; node != nil {
			width := int(node.width)
			part := s.scratch[2][:width+node.height]
			for at, i := range s.below(node) {
				part[width+at] = y[i]
			}
			for c := width - 1; c >= 0; c-- {
				at := int(node.first) + c
				y[at] -= simd.Dot(part[c+1:], s.column(node, int32(c))[c+1:]) * s.inverse[at]
				part[c] = y[at]
			}
		}
		for n := len(terms) - 1; n >= 0; {
			column := terms[n].column
			sum := y[column]
			for ; n >= 0 && terms[n].column == column; n-- {
				sum -= terms[n].value * y[terms[n].row]
			}
			y[column] = sum
		}
	}
}

// subtractBlocks takes the blocks times src from dst, both by place: from the nodes before the tail to the tail, or the
// other way.
func (s *System) subtractBlocks(dst, src []float64, toTail bool) {
	for k, block := range s.a.Blocks {
		side, from, to := block.Short(), s.border.short[k], s.border.long[k]
		if toTail {
			side, from, to = 1-side, to, from
		}
		for at, x := range block.Times(side, src, from) {
			dst[to[at]] -= x
		}
	}
}
