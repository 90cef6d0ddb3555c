package colmajor

import (
	"cmp"
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Edits are changes to the rows and columns of a matrix that wait to be made in one pass. The zero value has none.
//
// Each line has a slot, which it keeps when others go. A line that is added, or replaced, gets a new one, and has its
// entries by the slots across it. An entry belongs to the matrix while both of its slots are in use.
type Edits struct {
	slots   [2][]int32 // of the lines as they stand, columns first
	added   [2][]Column
	base    [2]int // the slots below these are the matrix's own lines
	entries int
	begun   bool

	stored Column // the entries of the latest added lines
	reused
}

// reused is the storage that one Apply hands to the next.
type reused struct {
	spare   Compact  // the matrix before the last
	offsets [2][]int // of that, and of the last
	places  [2][]int32
	counts  []int
}

// The sides of a matrix.
const (
	Columns = 0
	Rows    = 1
)

// mostSpare is the size of the largest storage that is kept for the next edits.
const mostSpare = 1 << 22

// Gone stands for a line that was deleted or replaced.
const Gone = -1

// Pending reports whether there are any edits.
func (e *Edits) Pending() bool { return e.begun }

// Entries returns how many entries the edits hold.
func (e *Edits) Entries() int { return e.entries }

func (e *Edits) begin(c *Compact) {
	if e.begun {
		return
	}
	e.begun, e.base = true, [2]int{c.Cols, c.Rows}
	for side, count := range e.base {
		e.slots[side] = upTo(e.slots[side], count)
	}
}

// Put replaces line k of a side of c, or adds it if k is the number of lines.
func (e *Edits) Put(c *Compact, side, k int, line Column) {
	e.begin(c)
	own := e.store(line, e.slots[1-side])
	if k == len(e.slots[side]) {
		e.slots[side] = append(e.slots[side], 0)
	}
	e.slots[side][k] = int32(e.base[side] + len(e.added[side]))
	e.added[side], e.entries = append(e.added[side], own), e.entries+len(own.Value)+1
}

// store returns a copy of a line's nonzeros, by the slots across it. Short lines share their storage.
func (e *Edits) store(line Column, slots []int32) Column {
	const least = 1 << 10
	count := 0
	for _, x := range line.Value {
		if x != 0 {
			count++
		}
	}
	s := &e.stored
	if s.Index == nil || len(s.Index)+count > cap(s.Index) {
		room := max(count, min(2*cap(s.Index), 16*least), least)
		*s = Column{make([]int32, 0, room), make([]float64, 0, room)}
	}
	index, values, next := s.Index[len(s.Index):][:count], s.Value[len(s.Value):][:count], 0
	for k, x := range line.Value {
		if x != 0 {
			index[next], values[next] = slots[Row(line.Index, k)], x
			next++
		}
	}
	s.Index, s.Value = s.Index[:len(s.Index)+count], s.Value[:len(s.Value)+count]
	return Column{index, values}
}

// Delete removes some lines of a side of c, which are in order.
func (e *Edits) Delete(c *Compact, side int, lines []int) {
	e.begin(c)
	e.slots[side] = Without(e.slots[side], lines)
}

// Without closes up a slice over the given places, which are in order. An empty slice stays so.
func Without[T any](values []T, places []int) []T {
	if len(values) == 0 || len(places) == 0 {
		return values
	}
	end := places[0]
	for k, at := range places {
		next := len(values)
		if k+1 < len(places) {
			next = places[k+1]
		}
		end += copy(values[end:], values[at+1:next])
	}
	clear(values[end:])
	return values[:end]
}

// Apply makes the edits to c, and forgets them. For each side it returns where the old lines now are, or Gone. That,
// and the views of c, are valid until the next Apply.
func (e *Edits) Apply(c *Compact) (moved [2][]int32) {
	for side, slots := range e.slots {
		e.places[side] = positions(e.places[side], slots, e.base[side]+len(e.added[side]))
		moved[side] = e.places[side][:e.base[side]]
	}
	old := *c
	if *c = e.rebuilt(c, e.places); len(old.values) <= mostSpare {
		e.spare = old
	}
	clear(e.added[Columns])
	clear(e.added[Rows])
	*e = Edits{
		slots: e.slots, added: [2][]Column{e.added[Columns][:0], e.added[Rows][:0]}, reused: e.reused,
		stored: Column{e.stored.Index[:0], e.stored.Value[:0]},
	}
	return moved
}

// shape is Shape, with any contents, in the spare storage if that is of a like size. A matrix that keeps growing gets
// room to do so.
func (e *Edits) shape(rows int, counts []int) Compact {
	e.offsets = [2][]int{e.offsets[1], memory.Resized(e.offsets[0], 2*len(counts)+2)}
	c, values, indices := layOut(rows, counts, e.offsets[1])
	c.values, c.indices = recycled(e.spare.values, values), recycled(e.spare.indices, indices)
	e.spare = Compact{}
	return c
}

func recycled[T any](storage []T, size int) []T {
	switch {
	case size > mostSpare:
		return memory.Make[T](size)
	case storage == nil || 4*size < cap(storage):
		return memory.Make[T](size + size/8)[:size]
	case size > cap(storage):
		return memory.Make[T](min(2*size, mostSpare))[:size]
	}
	return storage[:size]
}

func (e *Edits) rebuilt(c *Compact, places [2][]int32) Compact {
	// addedRows visits the entries of the added rows, in the order of the rows.
	addedRows := func(visit func(i, j int32, x float64)) {
		for i, slot := range e.slots[Rows] {
			if int(slot) < c.Rows {
				continue
			}
			row := e.added[Rows][int(slot)-c.Rows]
			for k, across := range row.Index {
				if j := places[Columns][across]; j != Gone {
					visit(int32(i), j, row.Value[k])
				}
			}
		}
	}
	e.counts = memory.Resized(e.counts, len(e.slots[Columns]))
	place, counts := places[Rows], e.counts
	runs, kept := runsOf(place[:c.Rows])
	unmoved := kept == c.Rows
	e.eachColumn(c, func(j int, index []int32, values []float64, added bool) {
		if counts[j] = len(index); index == nil && len(values) > 0 {
			counts[j] = kept
		} else if !unmoved || added {
			for _, i := range index {
				counts[j] += int(place[i] >> 31)
			}
		}
	}, func(j int, rows []int32, _ []float64) int {
		for k, i := range rows {
			counts[j+k] = 1 + int(place[i]>>31)
		}
		return len(rows)
	})
	addedRows(func(_, j int32, _ float64) { counts[j]++ })
	out := e.shape(len(e.slots[Rows]), counts)
	e.eachColumn(c, func(j int, index []int32, values []float64, added bool) {
		switch toIndex, to := out.Line(j); {
		case index == nil && toIndex == nil && len(values) > 0:
			copyRuns(to, values, runs, place)
		case len(index) > 1 && toIndex != nil && unmoved && !added:
			counts[j] = copy(toIndex, index)
			copy(to, values)
		default:
			counts[j] = scatter(toIndex, to, index, values, place)
		}
	}, func(j int, rows []int32, values []float64) int {
		toRows, to := out.Singletons(j, j+len(rows))
		for k, i := range rows[:len(toRows)] {
			toRows[k], counts[j+k] = place[i], 1+int(place[i]>>31) // if it has gone, an added row takes its room
		}
		return copy(to, values)
	})
	addedRows(func(i, j int32, x float64) {
		if index, values := out.Line(int(j)); index == nil {
			values[i] = x
		} else {
			index[counts[j]], values[counts[j]] = i, x
			counts[j]++
		}
	})
	if !slices.IsSorted(e.slots[Rows]) { // a row that was replaced lies among the others
		for j := range out.Cols {
			out.Col(j).sort()
		}
	}
	return out
}

// eachColumn visits the columns as they stand, without the added rows. It first offers runs of c's singletons whole,
// and is told how many of them need no visit.
func (e *Edits) eachColumn(
	c *Compact, visit func(j int, index []int32, values []float64, added bool),
	offer func(j int, rows []int32, values []float64) (taken int),
) {
	slots := e.slots[Columns]
	for j, end := 0, 0; j < len(slots); {
		slot := int(slots[j])
		if slot >= c.Cols {
			added := &e.added[Columns][slot-c.Cols]
			visit(j, added.Index, added.Value, true)
			j++
			continue
		}
		for end = max(end, j+1); end < len(slots) && slots[end] == slots[end-1]+1; {
			end++
		}
		rows, values := c.Singletons(slot, min(slot+end-j, c.Cols))
		if len(rows) == 0 {
			index, values := c.Line(slot)
			visit(j, index, values, false)
			j++
		}
		for len(rows) > 0 {
			taken := offer(j, rows, values)
			if taken == 0 {
				visit(j, rows[:1], values[:1], false)
				taken = 1
			}
			j, rows, values = j+taken, rows[taken:], values[taken:]
		}
	}
}

// copyRuns writes a dense column's runs to their places, and zeros between them.
func copyRuns(to, values []float64, runs []run, place []int32) {
	end := 0
	for _, r := range runs {
		top := int(place[r.first])
		clear(to[end:top])
		end = top + copy(to[top:], values[r.first:r.end])
	}
	clear(to[end:])
}

// scatter writes a column's entries to the places of their rows, and returns how many a compressed column has got.
func scatter(toIndex []int32, to []float64, index []int32, values []float64, place []int32) (count int) {
	if toIndex == nil {
		clear(to)
	}
	for k, x := range values {
		if i := place[Row(index, k)]; i != Gone && toIndex == nil {
			to[i] = x
		} else if i != Gone {
			toIndex[count], to[count] = i, x
			count++
		}
	}
	return count
}

// run is some consecutive rows that stay so.
type run struct{ first, end int }

// runsOf returns the runs of the rows that have a place, and how many do.
func runsOf(places []int32) (runs []run, count int) {
	for i, place := range places {
		switch {
		case place == Gone:
			continue
		case i > 0 && places[i-1] != Gone && places[i-1] == place-1:
			runs[len(runs)-1].end++
		default:
			runs = append(runs, run{i, i + 1})
		}
		count++
	}
	return runs, count
}

// sort puts the entries of a compressed column in the order of their rows.
func (c Column) sort() {
	if slices.IsSorted(c.Index) {
		return
	}
	order, index, values := make([]int, len(c.Index)), slices.Clone(c.Index), slices.Clone(c.Value)
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(index[a], index[b]) })
	for k, from := range order {
		c.Index[k], c.Value[k] = index[from], values[from]
	}
}
