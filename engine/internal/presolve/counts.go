package presolve

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// counts tells how many nonzeros each line has among the lines that are left, up to a few.
type counts struct {
	count []uint8

	// The last entry seen, as the factor by which the partner's input enters the line's output.
	partner []int32
	factor  []float64

	open    openRows
	counted [2]int // how many lines each side had at the last count
}

// mostCounted is the most entries that are counted in a column. In a row it is two.
const mostCounted = 9

// countEntries stops reading a line when it has seen enough, so it barely touches a dense block. A side's counts stand
// while the other side loses no line.
func (r *Reduced) countEntries() *counts {
	c := &r.counts
	if c.count == nil {
		*c = counts{
			make([]uint8, len(r.curves)), make([]int32, len(r.curves)), zeros(len(r.curves)),
			make(openRows, r.A.Rows+1), [2]int{-1, -1},
		}
	}
	columns := r.Lines[Columns]
	simd.Spread(r.sharesFor(len(columns)+len(r.Lines[Rows])), 1+(len(columns)+runLines-1)/runLines, func(part int) {
		switch {
		case part == 0 && c.counted[Columns] != len(columns):
			r.countRows(c)
		case part > 0 && c.counted[Rows] != len(r.Lines[Rows]) && r.ctx.Err() == nil:
			r.countColumns(c, columns[(part-1)*runLines:min(len(columns), part*runLines)])
		}
	})
	c.counted = [2]int{Columns: len(r.Lines[Columns]), Rows: len(r.Lines[Rows])}
	return c
}

func (r *Reduced) countColumns(c *counts, columns []int32) {
	removed := r.removed[r.A.Cols:]
	for _, j := range columns {
		index, values := r.A.Line(int(j))
		count, last := 0, 0
		for k := 0; k < len(values) && count < mostCounted; k++ {
			if !removed[colmajor.Row(index, k)] && values[k] != 0 {
				count, last = count+1, k
			}
		}
		if c.count[j] = uint8(count); count == 1 {
			c.partner[j], c.factor[j] = int32(r.A.Cols+colmajor.Row(index, last)), -values[last]
		}
	}
}

func (r *Reduced) countRows(c *counts) {
	first, open := r.A.Cols, 0
	count, removed := c.count[first:], r.removed[first:]
	clear(count)
	if a, b := r.twoFullColumns(); b != nil { // which settle most rows of a regression at once
		for i, x := range a {
			if x != 0 && b[i] != 0 && !removed[i] {
				count[i] = 2
			}
		}
	}
	for i, seen := range count {
		if c.open[i] = int32(i + 1); seen == 0 && !removed[i] {
			c.open[i], open = int32(i), open+1
		}
	}
	c.open[len(count)] = int32(len(count))
	for n, j := range r.Lines[Columns] {
		if open == 0 || r.stops(n) {
			break
		}
		index, values := r.A.Line(int(j))
		for k := 0; k < len(values); k++ {
			i := int32(colmajor.Row(index, k))
			if v := first + int(i); c.open[i] != i {
				k = seek(index, k, c.open.from(i)) - 1
			} else if x := values[k]; x != 0 {
				if c.count[v]++; c.count[v] == 1 {
					c.partner[v], c.factor[v] = j, x
				} else {
					c.open[i], open = i+1, open-1
				}
			}
		}
	}
}

// twoFullColumns returns the first two columns that store an entry for every row. The second is nil if there are fewer.
func (r *Reduced) twoFullColumns() (a, b []float64) {
	for _, j := range r.Lines[Columns] {
		if _, values := r.A.Line(int(j)); len(values) == r.A.Rows && a != nil {
			return a, values
		} else if len(values) == r.A.Rows {
			a = values
		}
	}
	return a, nil
}

// openRows leads from each row to the next that may have fewer than two entries so far.
type openRows []int32

func (o openRows) from(i int32) int32 {
	for o[i] != i {
		o[i], i = o[o[i]], o[o[i]]
	}
	return i
}

// seek returns the first entry of a column, after entry k, that lies in some row or a later one.
func seek(index []int32, k int, row int32) int {
	if index == nil {
		return int(row)
	}
	end := min(len(index), k+int(row-index[k]))
	if index[end-1] < row {
		return end
	}
	skip, _ := slices.BinarySearch(index[k:end], row)
	return k + skip
}
