package factored

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/dense"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

const (
	columns = blocked.Columns
	rows    = blocked.Rows
)

// factors is the LU factorisation of some columns of A in some rows. Its pivots are a sparse part, and then a dense
// kernel. The shorter side of each block, and any other long line, is kept out of the sparse part, and so belongs to
// the kernel. Its own part of L or U is a dense vector: a border.
type factors struct {
	a *blocked.Matrix

	lines   [2][]int32 // of A, by pivot
	pivotOf [2][]int32 // of each line of A, or none
	places  [2][]basicPlaces

	// For each side, the lines of the sparse pivots: L's columns and U's rows. The transposes have a line for every pivot.
	own, transposed [2]blocked.Sparse
	inverse         []float64
	borders         [2][]border
	kernel          *dense.LU

	cost float64 // the nanoseconds that factoring takes, roughly
	construction
}

// basicPlaces is the lines of one side of a block that are in the factors: their places in it, and their pivots.
type basicPlaces struct{ places, pivots []int32 }

// border is a column of U, or a row of L, over the sparse pivots.
type border struct {
	pivot int32
	x     []float64 // nil if it is all zeros
}

// construction is what factoring works in. A line's slot is its index among the given columns, or its row.
type construction struct {
	given     [2][]int32
	slots     [2][]int32 // by line of A, or none
	kept      [2][]bool  // by slot: out of the sparse part
	matrix    blocked.Sparse
	sparse    elimination
	outer     [2][]int32 // the slots that are kept out
	inner     [2][]int32 // and the others that got no sparse pivot
	edges     [2]dense.Matrix
	storage   []float64
	line, run []float64
	sieve     *dense.LU
}

// limits bound a factorisation.
type limits struct {
	least   float64 // pivot
	memory  int64
	stopped func() bool
}

// factor factors as many of the given columns and rows as are independent, and prefers the earlier columns.
func (f *factors) factor(cols, tight []int32, limit limits) error {
	f.given = [2][]int32{cols, tight}
	for side, lines := range f.given {
		f.slots[side] = filled(f.slots[side], f.a.Size[side], none)
		for k, line := range lines {
			if f.slots[side][line] = line; side == columns {
				f.slots[side][line] = int32(k)
			}
		}
	}
	f.findPlaces(f.slots)
	f.keepOut()
	f.eliminate(limit)
	if err := f.factorKernel(limit); err != nil {
		return err
	}
	f.renumber()
	f.findPlaces(f.pivotOf)
	k, p := float64(len(f.kernel.TakenCols)), float64(len(f.inverse))
	f.cost = 4*float64(f.a.Size[rows]) + float64(f.a.Size[columns]) + 80*p + 25*float64(len(f.matrix.Index)) +
		4*float64(f.sparse.work) + float64(len(f.outer[rows])+len(f.outer[columns]))*(4*p+60) + k*k*(5+k/150)
	return nil
}

// findPlaces lists the lines of each block that have a number.
func (f *factors) findPlaces(numbers [2][]int32) {
	for side := range f.places {
		f.places[side] = blocked.Resized(f.places[side], len(f.a.Blocks))
		for k := range f.places[side] {
			in := &f.places[side][k]
			in.places, in.pivots = in.places[:0], in.pivots[:0]
		}
		for _, line := range f.given[side] {
			for _, member := range f.a.Members(side, line) {
				if in, number := &f.places[side][member.Block], numbers[side][line]; number != none {
					in.places, in.pivots = append(in.places, member.Place), append(in.pivots, number)
				}
			}
		}
	}
}

// keepOut chooses the lines that the sparse part lacks.
func (f *factors) keepOut() {
	f.kept = [2][]bool{filled(f.kept[columns], len(f.given[columns]), false), filled(f.kept[rows], f.a.Size[rows], false)}
	for k := range f.a.Blocks {
		side := columns
		if len(f.places[rows][k].places) < len(f.places[columns][k].places) {
			side = rows
		}
		for _, slot := range f.places[side][k].pivots {
			f.kept[side][slot] = true
		}
	}
	// Each elimination that touches a line searches it, so a long one would cost the square of its length.
	long := 100 + int(math.Sqrt(16*float64(len(f.given[columns]))))
	for side, lines := range f.given {
		f.outer[side] = f.outer[side][:0]
		for _, line := range lines {
			slot, count := f.slots[side][line], 0
			if index, _ := f.a.Rest[side].Line(line); len(index) > long {
				for _, across := range index {
					count += int(^f.slots[1-side][across]>>31) & 1
				}
			}
			if f.kept[side][slot] = f.kept[side][slot] || count > long; f.kept[side][slot] {
				f.outer[side] = append(f.outer[side], slot)
			}
		}
	}
}

func (f *factors) lineOf(side int, slot int32) int32 {
	if side == columns {
		return f.given[columns][slot]
	}
	return slot
}

// expand sets f.line, which is by slot, to a line's entries. It must be zeros before.
func (f *factors) expand(side int, slot int32) {
	line := f.lineOf(side, slot)
	index, values := f.a.Rest[side].Line(line)
	for k, across := range index {
		if at := f.slots[1-side][across]; at != none {
			f.line[at] = values[k]
		}
	}
	for _, member := range f.a.Members(side, line) {
		in := &f.places[1-side][member.Block]
		f.run = blocked.Resized(f.run, len(in.places))
		f.a.Blocks[member.Block].Gather(f.run, side, member.Place, in.places)
		for k, at := range in.pivots {
			f.line[at] = f.run[k]
		}
	}
}

// eliminate factors the sparse part.
func (f *factors) eliminate(limit limits) {
	e, cols := &f.sparse, f.given[columns]
	f.line = filled(f.line, max(len(cols), f.a.Size[rows]), 0)
	f.matrix.Reset(len(cols))
	for slot, j := range cols {
		if index, values := f.a.Rest[columns].Line(j); !f.kept[columns][slot] {
			for k, i := range index {
				if f.slots[rows][i] != none && !f.kept[rows][i] {
					f.matrix.Append(i, values[k])
				}
			}
		}
		f.matrix.End()
	}
	e.outside, e.least, e.bordered = filled(e.outside, len(cols), 0), limit.least, len(f.outer[columns]) > 0
	for _, i := range f.outer[rows] {
		if len(f.matrix.Index) > 0 {
			f.expand(rows, i)
			simd.Raise(e.outside, f.line[:len(cols)], 1)
			clear(f.line[:len(cols)])
		}
	}
	e.start(&f.matrix, f.a.Size[rows])
	e.run(limit.stopped)
	f.inverse = e.inverse
	for side, lines := range f.given {
		f.pivotOf[side] = filled(f.pivotOf[side], f.a.Size[side], none)
		f.lines[side], f.inner[side] = f.lines[side][:0], f.inner[side][:0]
		for _, slot := range e.pivots[side] {
			f.addPivot(side, slot)
		}
		for _, line := range lines {
			slot := f.slots[side][line]
			if f.pivotOf[side][line] == none && !f.kept[side][slot] &&
				(len(e.index[side][slot]) > 0 || len(f.outer[1-side]) > 0) {
				f.inner[side] = append(f.inner[side], slot)
			}
		}
	}
}

func (f *factors) addPivot(side int, slot int32) {
	line := f.lineOf(side, slot)
	f.pivotOf[side][line], f.lines[side] = int32(len(f.lines[side])), append(f.lines[side], line)
}

// findBorders eliminates in each line that was kept out. What is left of it goes to a column of its side's edge: first
// in the inner lines across, and then, for a column, in the outer rows.
func (f *factors) findBorders(side int) {
	e, across := &f.sparse, f.inner[1-side]
	if side == columns {
		across = append(across, f.outer[rows]...)
	}
	p, edge := len(e.inverse), &f.edges[side]
	edge.Reset(len(across), len(f.outer[side]))
	f.borders[side] = f.borders[side][:0]
	for k, slot := range f.outer[side] {
		x, used := f.storage[(side*len(f.outer[columns])+k)*p:][:p], false
		if len(across) == 0 && p == 0 {
			f.borders[side] = append(f.borders[side], border{})
			continue
		}
		f.expand(side, slot)
		for at, pivot := range e.pivots[1-side] {
			t := f.line[pivot]
			if f.line[pivot] = 0; side == rows {
				t *= e.inverse[at]
			}
			if x[at] = t; t != 0 {
				index, values := e.factors[side].Line(int32(at))
				for n, i := range index {
					f.line[i] -= t * values[n]
				}
				used = true
			}
		}
		column := edge.Col(k)
		for at, i := range across {
			column[at] = f.line[i]
		}
		if side == rows {
			clear(f.line[:len(f.given[columns])])
		} else {
			for _, i := range f.given[rows] {
				f.line[i] = 0
			}
		}
		if !used {
			x = nil
		}
		f.borders[side] = append(f.borders[side], border{x: x})
	}
}

// choose returns the places among the inner lines of a side that go to the kernel. Of those with entries in the outer
// lines alone, no more can be independent than there are outer lines, and a singular basis may have thousands.
func (f *factors) choose(side int, limit limits) (chosen []int32) {
	var empty []int32
	for at, slot := range f.inner[side] {
		if len(f.sparse.index[side][slot]) > 0 {
			chosen = append(chosen, int32(at))
		} else {
			empty = append(empty, int32(at))
		}
	}
	edge := &f.edges[1-side]
	if len(empty) <= edge.Cols {
		return append(chosen, empty...)
	}
	f.sieve.Reset(len(empty), edge.Cols)
	for k := range edge.Cols {
		for at, i := range empty {
			f.sieve.Col(k)[at] = edge.Col(k)[i]
		}
	}
	f.sieve.Factor(limit.least, limit.stopped)
	for _, at := range f.sieve.TakenRows {
		chosen = append(chosen, empty[at])
	}
	return chosen
}

// factorKernel builds and factors the kernel, which has the outer columns and then the inner ones, in the inner rows
// and then the outer ones.
func (f *factors) factorKernel(limit limits) error {
	outer, p := [2]int{len(f.outer[columns]), len(f.outer[rows])}, len(f.inverse)
	order := [2]int{
		min(len(f.inner[columns]), f.sparse.active[columns]+outer[rows]),
		min(len(f.inner[rows]), f.sparse.active[rows]+outer[columns]),
	}
	bytes := dense.Bytes(order[rows]+outer[rows], order[columns]+outer[columns]) +
		dense.Bytes(len(f.given[rows]), outer[columns]) + dense.Bytes(len(f.given[columns]), outer[rows])
	if bytes > limit.memory && bytes > 1<<20 {
		return &memory.TooLargeError{
			Rows: order[rows] + outer[rows], Cols: order[columns] + outer[columns], Limit: limit.memory,
		}
	}
	if size := (outer[columns] + outer[rows]) * p; size > len(f.storage) {
		f.storage = simd.Aligned(size + size/4)
	}
	f.findBorders(columns)
	f.findBorders(rows)
	chosen := [2][]int32{f.choose(columns, limit), f.choose(rows, limit)}
	height, kernel := len(chosen[rows]), f.kernel
	kernel.Reset(height+outer[rows], outer[columns]+len(chosen[columns]))
	for k, w := range f.borders[columns] {
		column, edge := kernel.Col(k), f.edges[columns].Col(k)
		for at, i := range chosen[rows] {
			column[at] = edge[i]
		}
		for at, v := range f.borders[rows] {
			if column[height+at] = edge[len(f.inner[rows])+at]; v.x != nil && w.x != nil {
				column[height+at] -= simd.Dot(v.x, w.x)
			}
		}
	}
	place := f.sparse.place
	for at, i := range chosen[rows] {
		place[f.inner[rows][i]] = int32(at)
	}
	for k, j := range chosen[columns] {
		column, slot := kernel.Col(outer[columns]+k), f.inner[columns][j]
		for n, i := range f.sparse.index[columns][slot] {
			column[place[i]] = f.sparse.values[slot][n]
		}
		for at := range outer[rows] {
			column[height+at] = f.edges[rows].Data[at*f.edges[rows].Stride+int(j)]
		}
	}
	if !kernel.Factor(limit.least, limit.stopped) {
		return driver.ErrStopped
	}
	for side, taken := range [2][]int32{kernel.TakenCols, kernel.TakenRows} {
		for _, k := range taken {
			inOuter, inChosen := int(k), int(k)-outer[columns]
			if side == rows {
				inOuter, inChosen = int(k)-height, int(k)
			}
			if inOuter >= 0 && inOuter < outer[side] {
				f.borders[side][inOuter].pivot = int32(len(f.lines[side])) + 1
				f.addPivot(side, f.outer[side][inOuter])
			} else {
				f.addPivot(side, f.inner[side][chosen[side][inChosen]])
			}
		}
		f.borders[side] = slices.DeleteFunc(f.borders[side], func(b border) bool { return b.pivot == 0 || b.x == nil })
		for k := range f.borders[side] {
			f.borders[side][k].pivot--
		}
	}
	return nil
}

// renumber gives the entries of the sparse factors their pivots, and drops those of the lines that got none.
func (f *factors) renumber() {
	for side := range f.own {
		from, to := &f.sparse.factors[side], &f.own[side]
		to.Reset(len(f.inverse))
		to.Grow(len(from.Index))
		for k := range int32(len(f.inverse)) {
			index, values := from.Line(k)
			for n, slot := range index {
				if pivot := f.pivotOf[1-side][f.lineOf(1-side, slot)]; pivot != none {
					to.Append(pivot, values[n])
				}
			}
			to.End()
		}
		f.transposed[side].Transpose(to, len(f.lines[side]))
	}
}
