package kkt

import (
	"math/bits"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/dense"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// border is the part of L D that the blocks give: for each node before the tail, a dense vector over the short sides of
// some blocks. A node on a block's long side starts with its line, and hands a multiple on to each row of its column.
type border struct {
	short, long [][]int32 // the places of each block's lines
	groups      []group
	groupOf     []int32     // by place, or none
	vectors     [][]float64 // by place
	computed    []int32     // the places whose vectors are more than a line of a block
	crossings   []crossing
	crossed     []int32 // the crossing of each sparse entry in the tail, of each node with a vector
	storage     []float64
}

// group is the nodes that meet the same blocks.
type group struct {
	blocks  uint64
	offsets []int   // in a vector, for each of those blocks
	places  []int32 // in the tail, for each entry of a vector; none for padding
	nodes   []int32
}

// crossing is the sum of the vectors of a group, each times its node's sparse entry in one row of the tail.
type crossing struct {
	row, group int32
	sum        []float64
}

// mostGroups bounds the groups of several blocks, since each is added to the tail on its own.
const mostGroups = 128

func eachBlock(set uint64, visit func(k, block int)) {
	for k := 0; set != 0; k, set = k+1, set&(set-1) {
		visit(k, bits.TrailingZeros64(set))
	}
}

func (s *System) analyseBorder() {
	b, sets := &s.border, make([]uint64, s.split)
	for k, block := range s.a.Blocks {
		var places [2][]int32
		for side, lines := range block.Lines {
			for _, line := range lines {
				places[side] = append(places[side], s.place[s.node(side, line)])
			}
		}
		b.short, b.long = append(b.short, places[block.Short()]), append(b.long, places[1-block.Short()])
		for _, at := range b.long[k] {
			if at < s.split {
				sets[at] |= 1 << k
			}
		}
	}
	inherits, known, last := make([]bool, s.split), map[uint64]int32{}, int32(none)
	b.groupOf = slices.Repeat([]int32{none}, int(s.split))
	for k := range s.supernodes {
		node := &s.supernodes[k]
		for at := node.first; at < node.first+node.width; at++ {
			if sets[at] == 0 {
				continue
			}
			if last == none || b.groups[last].blocks != sets[at] {
				last = s.groupFor(sets[at], known)
			}
			g, below := &b.groups[last], s.below(node)
			b.groupOf[at], g.nodes = last, append(g.nodes, at)
			length, reach := float64(len(g.places)), int(node.first+node.width-at-1)+node.height
			s.Dense, s.Sparse = s.Dense+length*(length/2+24), s.Sparse+12+float64(reach)*(8+length/8)
			if inherits[at] || bits.OnesCount64(g.blocks) > 1 {
				b.computed, s.Bytes = append(b.computed, at), s.Bytes+8*int64(length)
			}
			if parent := at + 1; parent < node.first+node.width {
				sets[parent], inherits[parent] = sets[parent]|g.blocks, true
			} else if len(below) > 0 && below[0] < s.split {
				sets[below[0]], inherits[below[0]] = sets[below[0]]|g.blocks, true
			}
		}
	}
}

func (s *System) groupFor(set uint64, known map[uint64]int32) int32 {
	b := &s.border
	if _, found := known[set]; !found && len(known) >= mostGroups && bits.OnesCount64(set) > 1 {
		set = 1<<len(s.a.Blocks) - 1
	}
	if k, found := known[set]; found {
		return k
	}
	g := group{blocks: set}
	eachBlock(set, func(_, block int) {
		g.offsets = append(g.offsets, len(g.places))
		for _, at := range b.short[block] {
			g.places = append(g.places, at-s.split)
		}
		g.places = append(g.places, slices.Repeat([]int32{none}, -len(g.places)&7)...)
	})
	known[set], b.groups = int32(len(b.groups)), append(b.groups, g)
	return known[set]
}

func (s *System) allocateBorder() {
	b, size := &s.border, 0
	if len(s.a.Blocks) == 0 {
		return
	}
	b.vectors = make([][]float64, s.split)
	for k, block := range s.a.Blocks {
		block.Store(1 - block.Short())
		for line, at := range b.long[k] {
			if at < s.split {
				b.vectors[at] = block.Line(1-block.Short(), int32(line))
			}
		}
	}
	for _, at := range b.computed {
		size += len(b.groups[b.groupOf[at]].places)
	}
	b.storage = simd.Aligned(size)
	rest, known := b.storage, map[[2]int32]int32{}
	for _, at := range b.computed {
		length := len(b.groups[b.groupOf[at]].places)
		b.vectors[at], rest = rest[:length], rest[length:]
	}
	for _, k := range s.linked {
		node := &s.supernodes[k]
		below := s.below(node)
		first, _ := slices.BinarySearch(below, s.split)
		for _, g := range b.groupOf[node.first:][:node.width] {
			if g == none {
				continue
			}
			for _, row := range below[first:] {
				key := [2]int32{row - s.split, g}
				at, found := known[key]
				if !found {
					at = int32(len(b.crossings))
					known[key], b.crossings = at, append(b.crossings, crossing{key[0], g, make([]float64, len(b.groups[g].places))})
				}
				b.crossed = append(b.crossed, at)
			}
		}
	}
}

// eliminateBorder takes the blocks' part of the Schur complement from the tail.
func (s *System) eliminateBorder() {
	b := &s.border
	if len(s.a.Blocks) == 0 {
		return
	}
	s.startBorder()
	crossed := b.crossed
	for _, k := range s.linked {
		node := &s.supernodes[k]
		for c := range node.width {
			at := node.first + c
			if b.groupOf[at] == none {
				continue
			}
			column, inverse := s.column(node, c), s.inverse[at]
			for later := c + 1; later < node.width; later++ {
				b.hand(at, node.first+later, column[later]*inverse)
			}
			for n, row := range s.below(node) {
				if weight := column[int(node.width)+n] * inverse; row < s.split {
					b.hand(at, row, weight)
				} else {
					simd.Subtract(b.crossings[crossed[0]].sum, b.vectors[at], weight)
					crossed = crossed[1:]
				}
			}
		}
	}
	for k := range b.groups {
		if !s.stopped() {
			s.addGroup(&b.groups[k])
		}
	}
	for _, c := range b.crossings {
		for at, place := range b.groups[c.group].places {
			if place == c.row {
				s.addToTail(place, place, 2*c.sum[at])
			} else if place != none {
				s.addToTail(place, c.row, c.sum[at])
			}
		}
		clear(c.sum)
	}
}

// startBorder gives the computed vectors their lines of the blocks, and the tail those of its own nodes.
func (s *System) startBorder() {
	b := &s.border
	s.a.Team.Each(len(b.computed), min(1+len(b.storage)/simd.SharedEntries*2, 8), func(_, first, end int) {
		for _, at := range b.computed[first:end] {
			s.startVector(at)
		}
	})
	for k, block := range s.a.Blocks {
		for n, at := range b.long[k] {
			if at < s.split {
				continue
			}
			for e, x := range block.Line(1-block.Short(), int32(n))[:len(b.short[k])] {
				s.addToTail(at-s.split, b.short[k][e]-s.split, x)
			}
		}
	}
}

// startVector sets a computed vector to its node's lines of the blocks, and to zeros elsewhere.
func (s *System) startVector(at int32) {
	b, side, line := &s.border, blocked.Columns, s.order[at]
	if columns := int32(s.a.Size[blocked.Columns]); line >= columns {
		side, line = blocked.Rows, line-columns
	}
	vector, done := b.vectors[at], 0
	for _, in := range s.a.Members(side, line) { // in the order of the blocks
		offset := b.groups[b.groupOf[at]].offset(int(in.Block))
		clear(vector[done:offset])
		done = offset + copy(vector[offset:], s.a.Blocks[in.Block].Line(side, in.Place))
	}
	clear(vector[done:])
}

func (g *group) offset(block int) int { return g.offsets[bits.OnesCount64(g.blocks&(1<<block-1))] }

// hand takes a multiple of one node's vector from that of a later one, which meets all of its blocks.
func (b *border) hand(from, to int32, weight float64) {
	source, target := b.vectors[from], b.vectors[to]
	if len(source) == len(target) {
		simd.Subtract(target, source, weight)
		return
	}
	own, other := &b.groups[b.groupOf[from]], &b.groups[b.groupOf[to]]
	eachBlock(own.blocks, func(k, block int) {
		simd.Subtract(target[other.offset(block):][:len(b.short[block])], source[own.offsets[k]:], weight)
	})
}

func (s *System) addToTail(i, j int32, x float64) {
	s.tail.Data[int(min(i, j))*s.tail.Stride+int(max(i, j))] += x
}

// addGroup takes the products of a group's vectors with themselves from the tail. The first block has the tail's first
// nodes, so for it that happens in place.
func (s *System) addGroup(g *group) {
	s.vectors, s.weights = s.vectors[:0], s.weights[:0]
	for _, at := range g.nodes {
		s.vectors, s.weights = append(s.vectors, s.border.vectors[at]), append(s.weights, -s.inverse[at])
	}
	if size := len(s.border.short[0]); g.blocks == 1 {
		s.squarer.Add(&dense.Matrix{Rows: size, Cols: size, Stride: s.tail.Stride, Data: s.tail.Data}, s.vectors, s.weights)
		return
	}
	s.square.Reset(len(g.places), len(g.places))
	s.squarer.Add(&s.square, s.vectors, s.weights)
	for j, column := range g.places {
		if column == none {
			continue
		}
		sums := s.square.Col(j)
		s.addToTail(column, column, sums[j])
		for i := j + 1; i < len(sums); i++ {
			if row := g.places[i]; row == column {
				s.addToTail(row, row, 2*sums[i]) // two blocks share a row
			} else if row != none {
				s.addToTail(row, column, sums[i])
			}
		}
	}
}
