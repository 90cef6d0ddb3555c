package colmajor

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Clipped returns a view of c to whose storage nothing can be appended.
func (c *Compact) Clipped() Compact {
	view := *c
	view.values = slices.Clip(view.values)
	return view
}

// positions returns the place of each of count things among those picked, or -1, in some storage if that has room.
func positions(storage, picked []int32, count int) []int32 {
	places := memory.Resized(storage, count)
	for k := range places {
		places[k] = -1
	}
	for k, at := range picked {
		places[at] = int32(k)
	}
	return places
}

// Select returns a copy of some rows and columns. The rows are in order.
func (c *Compact) Select(rows, cols []int32) Compact {
	place, counts := positions(nil, rows, c.Rows), make([]int, len(cols))
	for k, j := range cols {
		index, _ := c.Line(int(j))
		if index == nil {
			counts[k] = len(rows)
		}
		for _, i := range index {
			counts[k] += int(^place[i]>>31) & 1
		}
	}
	out := Shape(len(rows), counts)
	for k, j := range cols {
		index, values := c.Line(int(j))
		toIndex, to := out.Line(k)
		next := 0
		if index == nil {
			for at, i := range rows {
				to[at] = values[i]
			}
		}
		for e, i := range index {
			if at := place[i]; at >= 0 && toIndex == nil {
				to[at] = values[e]
			} else if at >= 0 {
				toIndex[next], to[next] = at, values[e]
				next++
			}
		}
	}
	return out
}

// SelectTransposed returns the transpose of what Select does, times a factor. It goes through a band of rows at a time,
// so that what it writes stays in cache.
func (c *Compact) SelectTransposed(rows, cols []int32, factor float64) Compact {
	place, counts, dense := positions(nil, rows, c.Rows), make([]int, len(rows)), 0
	for _, j := range cols {
		index, _ := c.Line(int(j))
		if index == nil {
			dense++
		}
		for _, i := range index {
			if at := place[i]; at >= 0 {
				counts[at]++
			}
		}
	}
	if dense > 0 {
		c.countDense(counts, rows, cols)
	}
	out, read := Shape(len(cols), counts), make([]int, len(cols))
	band := max(128, len(rows)*len(cols)/max(1, len(out.values)/8)) // or a sparse matrix would visit its columns in vain
	targets, written := make([]Column, min(band, len(rows))), make([]int, min(band, len(rows)))
	group, tile := make([][]float64, 0, 32), []float64(nil)
	for top := 0; top < len(rows); top += band {
		some := rows[top:min(top+band, len(rows))]
		for at := range some {
			targets[at], written[at] = out.Col(top+at), 0
		}
		put := func(at, k int, x float64) {
			if to := &targets[at]; to.Index == nil {
				to.Value[k] = factor * x
			} else {
				to.Index[written[at]], to.Value[written[at]] = int32(k), factor*x
				written[at]++
			}
		}
		for k := 0; k < len(cols); k++ {
			if group = c.denseColumns(group[:0], cols[k:]); len(group) > 0 {
				tile = tileOf(tile, group, some)
				for at := range some {
					written[at] = targets[at].putRun(written[at], k, tile[at*len(group):][:len(group)], factor)
				}
				k += len(group) - 1
				continue
			}
			index, values := c.Line(int(cols[k]))
			e := read[k]
			for ; e < len(index) && index[e] <= some[len(some)-1]; e++ {
				if at := int(place[index[e]]); at >= 0 {
					put(at-top, k, values[e])
				}
			}
			read[k] = e
		}
	}
	return out
}

// denseColumns appends the dense columns that a list begins with, as far as the group has room.
func (c *Compact) denseColumns(group [][]float64, cols []int32) [][]float64 {
	for _, j := range cols {
		if len(group) == cap(group) || !c.isDense(int(j)) {
			break
		}
		group = append(group, c.Col(int(j)).Value)
	}
	return group
}

// tileOf returns some rows of a group of dense columns, one after the other, in the storage of the last tile.
func tileOf(tile []float64, group [][]float64, rows []int32) []float64 {
	width := len(group)
	tile = slices.Grow(tile[:0], width*len(rows))[:width*len(rows)]
	if top := int(rows[0]); int(rows[len(rows)-1])-top == len(rows)-1 {
		for k, values := range group {
			group[k] = values[top:][:len(rows)]
		}
		transpose(group, func(at int) []float64 { return tile[at*width:] })
		return tile
	}
	for k, values := range group {
		for at, i := range rows {
			tile[at*width+k] = values[i]
		}
	}
	return tile
}

// putRun writes the nonzeros of a run to the rows from top on. It takes and returns the number of entries that a
// compressed column has so far.
func (c Column) putRun(written, top int, run []float64, factor float64) int {
	index, values := c.Index, c.Value
	if index != nil && written+len(run) <= len(index) {
		return written + pack(index[written:], values[written:], run, int32(top), factor)
	}
	for k, x := range run {
		if x != 0 && index == nil {
			values[top+k] = factor * x
		} else if x != 0 {
			index[written], values[written] = int32(top+k), factor*x
			written++
		}
	}
	return written
}

// pack writes the nonzeros of a run, times a factor, and their rows. It has room for all of the run, and so needs no
// branch.
func pack(index []int32, values, run []float64, top int32, factor float64) (count int) {
	values = values[:len(index)]
	for k, x := range run {
		index[count], values[count] = top+int32(k), factor*x
		count += oneIfNonzero(x)
	}
	return count
}

func oneIfNonzero(x float64) int {
	bits := math.Float64bits(x) << 1
	return int((bits | -bits) >> 63)
}

// countDense adds to the count of each row its nonzeros in the dense columns.
func (c *Compact) countDense(counts []int, rows, cols []int32) {
	full := 0
	for _, j := range cols {
		if index, values := c.Line(int(j)); index == nil && len(rows) == c.Rows && !slices.Contains(values, 0) {
			full++
		} else if index == nil {
			for at, i := range rows {
				counts[at] += oneIfNonzero(values[i])
			}
		}
	}
	for at := range counts {
		counts[at] += full
	}
}

// Transpose copies a matrix whose rows begin stride entries apart to one whose columns begin room entries apart.
func Transpose(dst []float64, room int, src []float64, rows, cols, stride int) {
	transposeTiles(src, rows, cols, stride, func(j, top, _ int) []float64 { return dst[j*room+top:] })
}
