// Package kkt factors the augmented system of an interior-point method,
//
//	K = [ -D  A' ]
//	    [  A  E  ]
//
// with positive diagonals D and E. Such a matrix has a factorisation L D L' in any order of its nodes, which are the
// columns and then the rows of A. The short side of each dense block goes last, with any other long line, and makes the
// tail. The rest is eliminated in a minimum-degree order, by supernodes. So for a dense A the work is one symmetric
// product and one dense factorisation, and a chain beside a block adds only its length times the block's width.
package kkt

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/dense"
)

// System is K for one A, and the last diagonal.
type System struct {
	Work

	a       *blocked.Matrix
	stopped func() bool

	// The nodes in the order of their elimination, and the place of each. Those of the tail begin at split.
	order, place []int32
	split        int32
	signs        []float64 // by place

	// Each node's entries in the rest of A that come after it, by place.
	entries blocked.Sparse

	supernodes []supernode
	linked     []int32 // those with more than a pivot
	owner      []int32 // of each place before the tail
	rows       []int32
	values     []float64
	inverse    []float64 // of each pivot before the tail
	diagonal   []float64 // the size of K's entry there
	pivotAt    []int     // where that is among the values
	entryAt    []int     // and each of the entries
	products   []int32   // the places of those of the listed supernodes
	listed     int       // how many there are
	updates    []update
	relative   []int32
	terms      []term
	termAt     []int // where the value of each is
	runs       []run

	border  border
	pending pending
	tail    *dense.LDL

	squarer *dense.Squarer
	square  dense.Matrix
	vectors [][]float64
	weights []float64
	scratch [3][]float64
}

// Work is what a System takes.
type Work struct {
	Dense, Sparse float64 // multiplications of Factor: on the dense kernels, and elsewhere
	Entries       float64 // of the sparse columns and the tail, which Solve reads
	Bytes         int64
}

// supernode is some consecutive columns of L with one pattern. Their values are a dense matrix by columns, whose rows
// are those columns and then the rows below.
type supernode struct {
	first, width int32
	rows, height int // where the rows below are listed, and how many there are
	values       int
	updates      int  // where its updates end
	postponed    bool // its update of the tail is not among them, but is made in bulk
	listed       bool // it has products in their place
}

// update is the part of a supernode's rows that are columns of one later supernode, or of the tail.
type update struct {
	from, to int32 // among the rows below
	target   int32 // or none for the tail
	relative int   // where the target's rows for those from "from" on are listed
}

// mostWidth is the most columns of a supernode, whose own factorisation runs on one thread.
const mostWidth = 64

// scatterCost is how many multiplications of the dense kernel take as long as one whose result goes to a listed place.
const scatterCost = 32

// Analyse finds the order and the pattern of the factors. Allocate must follow. It returns nil if stopped says so, or
// if the sparse columns would have more than so many entries.
func Analyse(a *blocked.Matrix, mostEntries int64, stopped func() bool) *System {
	s := &System{a: a, stopped: stopped}
	g := newGraph(a)
	inTail := s.chooseTail(g)
	sparse := minimumDegree(g, inTail, s.burdens(g, inTail), stopped)
	if stopped() {
		return nil
	}
	tail := s.order
	s.arrange(sparse, tail)
	sparse, parents := postorder(sparse, s.tree(g))
	s.arrange(sparse, tail)
	counts := s.count(g, parents, mostEntries)
	if counts == nil {
		return nil
	}
	cut := denseEnd(counts, len(tail))
	s.arrange(sparse[:cut], slices.Concat(tail, sparse[cut:]))
	s.listEntries()
	s.joinColumns(parents, counts)
	s.listRows()
	s.analyseBorder()
	n := float64(len(s.order)) - float64(s.split)
	s.Dense, s.Entries, s.Bytes = s.Dense+n*n*(n/6+40), s.Entries+n*n/16, s.Bytes+2*dense.Bytes(int(n), int(n))
	return s
}

func newGraph(a *blocked.Matrix) *graph {
	byColumns, byRows := &a.Rest[blocked.Columns], &a.Rest[blocked.Rows]
	g := &graph{slices.Concat(byColumns.Starts, byRows.Starts[1:]), slices.Concat(byColumns.Index, byRows.Index)}
	for k := range byColumns.Index {
		g.index[k] += int32(a.Size[blocked.Columns])
	}
	for v := len(byColumns.Starts); v < len(g.starts); v++ {
		g.starts[v] += len(byColumns.Index)
	}
	return g
}

// node returns the node of a line.
func (s *System) node(side int, line int32) int32 {
	return line + int32(side*s.a.Size[blocked.Columns])
}

// chooseTail lists the nodes of the tail as the order, and marks them.
func (s *System) chooseTail(g *graph) []bool {
	inTail := make([]bool, len(g.starts)-1)
	add := func(v int32) {
		if !inTail[v] {
			inTail[v], s.order = true, append(s.order, v)
		}
	}
	for _, b := range s.a.Blocks {
		for _, line := range b.Lines[b.Short()] {
			add(s.node(b.Short(), line))
		}
	}
	long := longDegree(g)
	for v := range int32(len(inTail)) {
		if len(g.neighbours(v)) >= long {
			add(v)
		}
	}
	return inTail
}

// burdens returns each node's entries in the tail, those of the blocks included, as a number of sparse ones. Whatever
// is eliminated after a node and next to it gets those entries too.
func (s *System) burdens(g *graph, inTail []bool) []int32 {
	const cheaper = 8 // they are handled as vectors
	entries := make([]int32, len(inTail))
	for _, b := range s.a.Blocks {
		for _, line := range b.Lines[1-b.Short()] {
			entries[s.node(1-b.Short(), line)] += int32(len(b.Lines[b.Short()]))
		}
	}
	for v := range entries {
		for _, u := range g.neighbours(int32(v)) {
			if inTail[u] {
				entries[v]++
			}
		}
		entries[v] /= cheaper
	}
	return entries
}

// longDegree returns the degree from which a node is left for the tail. The ordering would take the square of it, which
// is more than the tail's factors pay for the node while they have fewer than twice so many.
func longDegree(g *graph) int {
	nodes := len(g.starts) - 1
	long := 16 + int(10*math.Sqrt(float64(nodes)))
	counts := make([]int, long+1)
	for v := range int32(nodes) {
		counts[min(long, len(g.neighbours(v)))]++
	}
	least, longer := 32+4*len(g.index)/max(1, nodes), counts[long]
	for degree := long - 1; degree >= least && longer+counts[degree] <= 2*degree; degree-- {
		long, longer = degree, longer+counts[degree]
	}
	return long
}

func (s *System) arrange(sparse, tail []int32) {
	s.order, s.split = slices.Concat(sparse, tail), int32(len(sparse))
	s.place = blocked.Resized(s.place, len(s.order))
	for k, v := range s.order {
		s.place[v] = int32(k)
	}
}

// tree returns the parent of each place before the tail in the elimination tree, or none.
func (s *System) tree(g *graph) []int32 {
	parents, ancestors := slices.Repeat([]int32{none}, int(s.split)), slices.Repeat([]int32{none}, int(s.split))
	for k, v := range s.order[:s.split] {
		for _, u := range g.neighbours(v) {
			for at := s.place[u]; at != none && at < int32(k); {
				next := ancestors[at]
				if ancestors[at] = int32(k); next == none {
					parents[at] = int32(k)
				}
				at = next
			}
		}
	}
	return parents
}

// postorder reorders nodes so that each subtree is consecutive, and returns their parents in that order.
func postorder(nodes, parents []int32) (ordered, newParents []int32) {
	sizes := make([]int32, len(nodes))
	for k, parent := range parents {
		if sizes[k]++; parent != none {
			sizes[parent] += sizes[k]
		}
	}
	// From the last on, each node takes the end of the room that its parent has left, and notes its own in its size.
	places, end := make([]int32, len(nodes)), int32(len(nodes))
	ordered, newParents = make([]int32, len(nodes)), make([]int32, len(nodes))
	for k, parent := range slices.Backward(parents) {
		room, newParent := &end, int32(none)
		if parent != none {
			room, newParent = &sizes[parent], places[parent]
		}
		places[k], *room = *room-1, *room-sizes[k]
		ordered[places[k]], newParents[places[k]], sizes[k] = nodes[k], newParent, places[k]
	}
	return ordered, newParents
}

// count returns the number of entries below the diagonal in each column before the tail, or nil if it gives up.
func (s *System) count(g *graph, parents []int32, most int64) []int32 {
	counts, seen := make([]int32, s.split), slices.Repeat([]int32{none}, int(s.split))
	for k, v := range s.order {
		if most < 0 || k%1024 == 0 && s.stopped() {
			return nil
		}
		for _, u := range g.neighbours(v) {
			for at := s.place[u]; at != none && at < min(int32(k), s.split) && seen[at] != int32(k); at = parents[at] {
				seen[at], counts[at], most = int32(k), counts[at]+1, most-1
			}
		}
	}
	return counts
}

// denseEnd returns the place from which the sparse part is so full that it is cheaper in the tail.
func denseEnd(counts []int32, tail int) int {
	const slowdown = 3 // of the supernodes, beside the dense factorisation
	n := len(counts)
	best, saved, mostSaved := n, 0.0, 1e5
	for k := n - 1; k >= 0 && saved > -mostSaved; k-- {
		sparse, full := float64(counts[k]), float64(n-1-k+tail)
		if saved += slowdown*sparse*sparse - full*full; saved > mostSaved {
			best, mostSaved = k, saved
		}
	}
	return best
}

func (s *System) listEntries() {
	s.signs = make([]float64, len(s.order))
	s.entries.Reset(len(s.order))
	s.entries.Grow(len(s.a.Rest[blocked.Columns].Index))
	columns := int32(s.a.Size[blocked.Columns])
	for k, v := range s.order {
		side, line := blocked.Columns, v
		if s.signs[k] = -1; v >= columns {
			side, line, s.signs[k] = blocked.Rows, v-columns, 1
		}
		index, values := s.a.Rest[side].Line(line)
		for e, across := range index {
			if at := s.place[s.node(1-side, across)]; at > int32(k) {
				s.entries.Append(at, values[e])
			}
		}
		s.entries.End()
	}
}

// joinColumns makes the supernodes. A column joins the one before if it is that one's parent, and the zeros that this
// stores are few beside what a wider update saves. To a listed column they would only add work.
func (s *System) joinColumns(parents, counts []int32) {
	const mostZeros = 0.25
	s.owner, s.supernodes = make([]int32, s.split), make([]supernode, 0, s.split)
	var width, nonzeros float64 // of the last supernode
	for k := range s.split {
		count := float64(counts[k])
		stored := (width + 1) * (count + width/2)
		if k > 0 && parents[k-1] == k && width < mostWidth &&
			(counts[k-1] == counts[k]+1 || counts[k-1] > mostListed && nonzeros+count >= (1-mostZeros)*stored) {
			s.supernodes[len(s.supernodes)-1].width++
		} else {
			s.supernodes, width, nonzeros = append(s.supernodes, supernode{first: k, width: 1}), 0, 0
		}
		s.owner[k], width, nonzeros = int32(len(s.supernodes)-1), width+1, nonzeros+count
	}
}

// listRows lists the rows below each supernode, and counts the work.
func (s *System) listRows() {
	child, sibling := slices.Repeat([]int32{none}, len(s.supernodes)), make([]int32, len(s.supernodes))
	seen, size := make([]int32, len(s.order)), 0
	for k := range s.supernodes {
		node := &s.supernodes[k]
		node.rows, node.values = len(s.rows), size
		add := func(rows []int32) {
			for _, i := range rows {
				if i >= node.first+node.width && seen[i] != int32(k+1) {
					seen[i], s.rows = int32(k+1), append(s.rows, i)
				}
			}
		}
		add(s.ownEntries(node))
		for c := child[k]; c != none; c = sibling[c] {
			add(s.below(&s.supernodes[c]))
		}
		node.height = len(s.rows) - node.rows
		below := s.below(node)
		if slices.Sort(below); len(below) > 0 && below[0] < s.split {
			parent := s.owner[below[0]]
			child[parent], sibling[k] = int32(k), child[parent]
		}
		if node.width > 1 || node.height > 0 {
			s.linked = append(s.linked, int32(k))
		}
		size += int(node.width) * (int(node.width) + node.height)
		width, height := float64(node.width), float64(node.height)
		s.Sparse += height*(height/2+4) + width*(8+width*(height+16)/8)
		s.Dense += (width - 1) * height * height / 2
		if bulk, scattered := s.tailWork(node); bulk < scatterCost*scattered {
			node.postponed, s.Dense, s.Sparse = true, s.Dense+bulk, s.Sparse-scattered
		}
	}
	s.Entries, s.Bytes = float64(size), s.Bytes+16*int64(size)
	for _, k := range s.linked {
		if node := &s.supernodes[k]; s.lists(node) {
			node.listed, s.listed = true, s.listed+node.height*(node.height+1)/2
		}
	}
	s.Bytes += 4 * int64(s.listed)
}

func (s *System) below(node *supernode) []int32 { return s.rows[node.rows:][:node.height] }

func (s *System) ownEntries(node *supernode) []int32 {
	return s.entries.Index[s.entries.Starts[node.first]:s.entries.Starts[node.first+node.width]]
}

// Allocate makes room for the factors, and notes where each entry and each update goes.
func (s *System) Allocate() {
	s.tail, s.squarer = dense.NewLDL(s.signs[s.split:], s.a.Team), dense.NewSquarer(s.a.Team)
	s.pivotAt, s.entryAt = make([]int, s.split), make([]int, 0, s.entries.Starts[s.split])
	s.products = make([]int32, 0, s.listed)
	size, position := 0, make([]int32, len(s.order))
	for k := range s.supernodes {
		node := &s.supernodes[k]
		below := s.below(node)
		for at, i := range below {
			position[i] = node.width + int32(at)
		}
		for c := range node.width {
			position[node.first+c] = c
		}
		for c := range node.width {
			index, _ := s.entries.Line(node.first + c)
			for _, i := range index {
				s.entryAt = append(s.entryAt, size+int(position[i]))
			}
			s.pivotAt[node.first+c], size = size+int(c), size+int(node.width)+node.height
		}
		updates, relative := len(s.updates), len(s.relative)
		for from := 0; from < len(below) && (below[from] < s.split || !node.postponed); {
			from = s.addUpdate(below, from)
		}
		if node.listed {
			s.listProducts(node, s.updates[updates:])
			s.updates, s.relative = s.updates[:updates], s.relative[:relative]
		}
		node.updates = len(s.updates)
	}
	s.values, s.inverse, s.diagonal = make([]float64, size), make([]float64, s.split), make([]float64, s.split)
	for k := range s.scratch {
		s.scratch[k] = make([]float64, len(s.order))
	}
	s.listTerms()
	s.allocateBorder()
}

// addUpdate adds the update that begins at some row below a supernode, and returns where it ends.
func (s *System) addUpdate(below []int32, from int) int {
	u := update{from: int32(from), to: int32(len(below)), target: none, relative: len(s.relative)}
	if below[from] >= s.split {
		for _, i := range below[from:] {
			s.relative = append(s.relative, i-s.split)
		}
	} else {
		u.target, u.to = s.owner[below[from]], int32(from)
		target := &s.supernodes[u.target]
		rows, at := s.below(target), 0
		for _, i := range below[from:] {
			if i < target.first+target.width {
				s.relative = append(s.relative, i-target.first)
				u.to++
				continue
			}
			if rows[at] != i {
				skip, _ := slices.BinarySearch(rows[at:], i)
				at += skip
			}
			s.relative = append(s.relative, target.width+int32(at))
			at++
		}
	}
	s.updates = append(s.updates, u)
	return int(u.to)
}
