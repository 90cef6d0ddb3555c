package cpu

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// Nonbasic columns, and rows with basic logicals, can leave a model without a change to the rest of Y. New ones add
// only their own lines to it. So the Y of the next working set, or of an edited model, is mostly that of the last.

// carried is the part of the last Y that the loaded model keeps.
type carried struct {
	entries   []float64
	offsets   [2][]int  // among them, of each line that is kept
	variables Positions // of those lines, as they are now numbered, and then the new ones
	basic     int       // how many columns of A are
}

// keep returns what the next model keeps of Y, or nil if it has lost a line that the basis rests on.
func (t *tableau) keep(kept lp.Kept) *carried {
	if kept.Rows == nil {
		return nil
	}
	before, cols := int32(t.model.A.Cols), int32(len(kept.Cols))
	now, added := simd.Ints[int32](t.arena, int(before)+t.model.A.Rows), Positions{}
	for v := range now {
		now[v] = lp.New
	}
	for side, lines := range [2][]int32{Columns: kept.Cols, Rows: kept.Rows} {
		added[side] = simd.Ints[int32](t.arena, len(lines))[:0]
		for k, old := range lines {
			if v := int32(k) + int32(side)*cols; old == lp.New {
				added[side] = append(added[side], v)
			} else {
				now[old+int32(side)*before] = v
			}
		}
	}
	c := &carried{entries: t.y.stored.Data}
	for side, variables := range t.positions {
		offsets := simd.Ints[int](t.arena, len(variables))[:0]
		stay := simd.Ints[int32](t.arena, len(variables)+len(added[side]))[:0]
		step := [...]int{down: 1, across: t.y.stored.Stride}[t.axes[side]]
		for k, v := range variables {
			exchanged := (v < before) == (side == Rows)
			if now[v] != lp.New {
				offsets, stay = append(offsets, k*step), append(stay, now[v])
			} else if exchanged {
				return nil
			}
			if exchanged && side == Rows {
				c.basic++
			}
		}
		c.offsets[side], c.variables[side] = offsets, append(stay, added[side]...)
	}
	return c
}

// carry makes Y that of the carried basis, if that is the cheaper way to some states and is accurate enough.
func (t *tableau) carry(states []lp.State, stopped func() bool) bool {
	c := t.carried
	if t.carried = nil; c == nil || c.basic == 0 || !c.pays(states) {
		return false
	}
	for side := range t.positions {
		copy(t.positions[side], c.variables[side])
	}
	inA := t.placesInA()
	t.gather(c, &inA)
	return t.extend(Columns, len(c.offsets[Columns]), &inA, stopped) &&
		t.extend(Rows, len(c.offsets[Rows]), &inA, stopped) && t.isAccurate()
}

// pays compares the work for each entry of Y, in terms of a fold. An exchange costs about twice its term.
func (c *carried) pays(states []lp.State) bool {
	const exchange, gathering = 2, 24
	exchanges, fresh := 0, 0
	for _, v := range c.variables[Columns] {
		if states[v] == lp.Basic {
			exchanges++
		}
	}
	for _, state := range states[:len(c.variables[Columns])] {
		if state == lp.Basic {
			fresh++
		}
	}
	share := func(side int) float64 { return float64(len(c.offsets[side])) / float64(len(c.variables[side])) }
	return gathering+float64(c.basic)*(1-share(Rows)*share(Columns)) < exchange*float64(fresh-exchanges)
}

// inA tells where the line of each position's variable begins in A, and its scale. That of a row is its logical's. The
// factors are zero for the variables that have changed sides.
type inA struct {
	offsets [2][]int
	factors [2][]float64
}

func (t *tableau) placesInA() (in inA) {
	for side, variables := range t.positions {
		in.offsets[side], in.factors[side] = simd.Ints[int](t.arena, len(variables)), t.arena.Take(len(variables))
		for k, v := range variables {
			if own, offset, factor := t.lineInA(v); own == side {
				in.offsets[side][k], in.factors[side][k] = offset, factor
			}
		}
	}
	return in
}

func (t *tableau) lineInA(v int32) (side, offset int, factor float64) {
	m := t.model
	if i := int(v) - m.A.Cols; i >= 0 {
		return Rows, i, m.RowScale[i]
	}
	return Columns, int(v) * m.A.Rows, m.ColScale[v]
}

// fill sets the entries of a vector along a side, from the first on, to those of a scaled line of A.
func (in *inA) fill(dst []float64, along, first int, line []float64, factor float64) {
	dst = dst[first:len(in.offsets[along])]
	for k, offset := range in.offsets[along][first:] {
		dst[k] = line[offset]
	}
	simd.Product(dst, dst, in.factors[along][first:], factor)
}

// gather gives Y its kept entries, and elsewhere those of A.
func (t *tableau) gather(c *carried, in *inA) {
	stored, along := &t.y.stored, slices.Index(t.axes[:], down)
	offsets := c.offsets[along]
	t.team.Each(stored.Cols, 1+stored.Rows*stored.Cols/simd.SharedEntries, func(_, first, end int) {
		for at := first; at < end; at++ {
			dst, kept := stored.Col(at), 0
			if at < len(c.offsets[1-along]) {
				old := c.entries[c.offsets[1-along][at]:]
				if kept = len(offsets); offsets[kept-1] == kept-1 {
					copy(dst, old[:kept])
				} else {
					for k, offset := range offsets {
						dst[k] = old[offset]
					}
				}
			}
			in.fill(dst, along, kept, t.model.A.Data[in.offsets[1-along][at]:], in.factors[1-along][at])
		}
	})
}

// extend completes the lines at the new positions of a side, which begin at first. A new column gains the columns of
// the nonbasic logicals, times its entries in their rows. A new row loses the rows of the basic columns likewise.
func (t *tableau) extend(side, first int, in *inA, stopped func() bool) bool {
	if first == t.length(side) {
		return true
	}
	const few = 3 // lines, whose passes over Y cost less than to copy it into terms
	if t.length(side)-first <= few {
		t.extendEach(side, first, in)
		return true
	}
	for at, v := range t.positions[side][:first] {
		own, offset, factor := t.lineInA(v)
		if own == side {
			continue
		}
		t.y.storedLine(t.axes[1-side], at)
		weights := t.last(side)
		clear(weights[max(0, first-simd.Align):first])
		in.fill(weights, side, first, t.model.A.Data[offset:], [...]float64{Columns: -factor, Rows: factor}[side])
		if t.y.terms++; t.y.terms == t.window {
			if t.y.foldFrom(t.folder, t.axes[side], first); stopped() {
				return false
			}
		}
	}
	t.y.foldFrom(t.folder, t.axes[side], first)
	return true
}

// extendEach is extend by one product for each line.
func (t *tableau) extendEach(side, first int, in *inA) {
	weights, list, axis := make([]float64, t.length(side)), []int32(nil), t.axes[1-side]
	for k := first; k < t.length(side); k++ {
		entries := t.model.A.Data[in.offsets[side][k]:]
		for at, v := range t.positions[side][:first] {
			if own, offset, factor := t.lineInA(v); own != side {
				weights[at] = [...]float64{Columns: -factor, Rows: factor}[side] * entries[offset] * in.factors[side][k]
			}
		}
		line := t.y.storedLine(axis, k)
		list = nonzeros(list, weights)
		t.y.subtractLines(line, axis, weights, list)
		t.y.store(axis, k, line)
	}
}

// isAccurate reports whether Y meets the rows about as well as a fresh one would, at a random point.
func (t *tableau) isAccurate() bool {
	const mostError = 1e-11 // of the largest value
	values, moves := t.arena.Take(t.length(Rows)+t.length(Columns)), t.arena.Take(t.length(Columns))
	for q, v := range t.positions[Columns] {
		moves[q] = driver.Probe(q)
		values[v] = moves[q]
	}
	basics, largest := t.arena.Take(t.length(Rows)), 1.0
	t.SubtractLines(basics, Rows, moves, nonzeros(simd.Ints[int32](t.arena, len(moves)), moves))
	for r, v := range t.positions[Rows] {
		values[v], largest = basics[r], max(largest, math.Abs(basics[r]))
	}
	t.Residual(basics, values)
	return !slices.ContainsFunc(basics, func(x float64) bool { return !(math.Abs(x) <= mostError*largest) })
}
