package presolve

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// distinct returns the leading columns of the core's matrix.
func (c *core) distinct(dense bool) colmajor.Compact {
	height, width := len(c.lines[1-c.across]), len(c.lines[c.across])
	if c.across == Columns && height == c.A.Rows && width == c.A.Cols && (!dense || c.A.IsDense() && len(c.copies) == 0) {
		return c.A.Clipped()
	}
	if !dense && !c.A.IsDense() {
		return c.compressed()
	}
	size := height * (width + len(c.copies))
	storage := c.storage
	if !dense {
		storage = simd.Aligned(height * width)
	} else if cap(storage) < size {
		storage = simd.Reserved(max(size, min(3*cap(storage), 1<<21)))
		memory.Prepare(storage[:height*width])
		c.storage = storage
	}
	a := colmajor.Matrix{Rows: height, Cols: width, Data: storage[:height*width]}
	c.Extract(a, c.lines, c.across)
	return a.Compact()
}

// compressed returns the same columns, each stored as suits it.
func (c *core) compressed() colmajor.Compact {
	picked := make([]int32, len(c.lines[Rows]))
	for k, v := range c.lines[Rows] {
		picked[k] = v - int32(c.A.Cols)
	}
	if c.across == Rows {
		return c.A.SelectTransposed(picked, c.lines[Columns], -1)
	}
	return c.A.Select(picked, c.lines[Columns])
}

// Extract writes the entries of some lines, which are in order, to the leading columns of a: those of A, or if the
// rows go across those of -A'.
func (r *Reduced) Extract(a colmajor.Matrix, lines [2][]int32, across int) {
	// The columns of from are the lines of one side, numbered from first. Its rows are numbered from top.
	from, side, first, top, factor := &r.A, Columns, int32(0), int32(r.A.Cols), 1.0
	if across == Rows && r.byRows != nil {
		from, side, first, top, factor = r.byRows, Rows, top, 0, -1
	}
	cols := lines[side]
	r.picking = memory.Resized(r.picking, from.Rows+len(lines[1-side]))
	position, picked := r.picking[:from.Rows], r.picking[from.Rows:] // a position is one too high
	clear(position)
	for k, v := range lines[1-side] {
		picked[k], position[v-top] = v-top, int32(k+1)
	}
	parts := partsFor(len(picked) * len(cols))
	if across != side {
		r.extractRows(a, cols, picked, position, parts)
		return
	}
	all := picks{picked, position, 0}
	simd.Spread(r.threads, parts, func(part int) {
		for k := part * len(cols) / parts; k < (part+1)*len(cols)/parts; k++ {
			index, values := from.Line(int(cols[k] - first))
			dst := a.Col(k)[:len(picked)]
			if index == nil && len(picked) == from.Rows && side == Columns {
				copy(dst, values)
				continue
			}
			if index != nil {
				clear(dst)
			}
			all.copy(dst, 1, index, values, factor)
		}
	})
}

// picks are some rows of a list, from a first one on. A position is the place in that list, and one too high.
type picks struct {
	rows, position []int32
	first          int
}

// copy writes a column's entries in the rows, times a factor, so far apart. It has none in the list's later rows.
func (p *picks) copy(dst []float64, stride int, index []int32, values []float64, factor float64) {
	for from := 0; from < len(values); {
		end, top := colmajor.Cut(index, values, from)
		if top >= 0 {
			first, _ := slices.BinarySearch(p.rows, int32(top))
			count, _ := slices.BinarySearch(p.rows[first:], int32(top+end-from))
			if count > 0 {
				gather(dst[first*stride:], stride, values[from:end], p.rows[first:][:count], top, factor)
			}
			from = end
		}
		for ; from < end; from++ {
			if at := int(p.position[index[from]]) - 1 - p.first; at >= 0 {
				dst[at*stride] = factor * values[from]
			}
		}
	}
}

// gather writes some rows of a run that begins at top. On its own, its loop keeps everything in registers.
//
//go:noinline
func gather(dst []float64, stride int, run []float64, rows []int32, top int, factor float64) {
	for k, i := range rows {
		dst[k*stride] = factor * run[int(i)-top]
	}
}

// extractRows transposes a band of rows at a time, so that what it writes stays in cache.
func (r *Reduced) extractRows(a colmajor.Matrix, cols, picked, position []int32, parts int) {
	const band = 128
	bands := (len(picked) + band - 1) / band
	parts = min(parts, bands)
	simd.Spread(r.threads, parts, func(part int) {
		next := make([]int, len(cols)) // in each compressed column
		for top := part * bands / parts * band; top < min(len(picked), (part+1)*bands/parts*band); top += band {
			some := picked[top:min(top+band, len(picked))]
			block := a.Data[top*a.Rows : (top+len(some))*a.Rows]
			clear(block)
			own := picks{some, position, top}
			for k, j := range cols {
				index, values := r.A.Line(int(j))
				if index != nil {
					from := next[k]
					count, _ := slices.BinarySearch(index[from:], some[len(some)-1]+1)
					index, values, next[k] = index[from:from+count], values[from:from+count], from+count
				}
				own.copy(block[k:], a.Rows, index, values, -1)
			}
		}
	})
}
