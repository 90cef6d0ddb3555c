package colmajor

// band is some rows of a block, which can be copied to their place in a Compact without regard to any others.
type band struct {
	*Block
	top      int     // the row of the Compact that is the block's first
	from, to int     // rows of the block
	counts   []int32 // the entries in each column; once all bands have counted, those in the bands above
	checked  bool    // its compressed rows are known to be in range and order
}

// bands splits the block. Threads share compressed rows by taking a band each, and any other block by its columns.
func (b *Block) bands(top, cols, threads int) []band {
	if b.Starts == nil || !b.ByRows {
		return []band{{Block: b, top: top, to: b.Rows, counts: make([]int32, cols)}}
	}
	bands := make([]band, max(1, min(threads, len(b.Values)/(cols+1))))
	for k := range bands {
		from, to := b.share(b.Rows, k, len(bands))
		bands[k] = band{Block: b, top: top, from: from, to: to, counts: make([]int32, cols)}
	}
	return bands
}

// count sets the counts. It returns false if it finds indices that are out of range or order.
func (b *band) count() bool {
	counts := b.counts
	switch {
	case b.Starts == nil:
		for j := range counts {
			counts[j] = int32(b.Rows)
		}
	case !b.ByRows:
		for j := range counts {
			counts[j] = int32(min(b.Starts[j+1]-b.Starts[j], int64(b.Rows)))
		}
	default:
		b.checked = b.countRows()
		return b.checked
	}
	return true
}

// copyTo does part k of the copying. It returns false if it finds indices that are out of range or order.
func (b *band) copyTo(c *Compact, k, parts int) bool {
	if b.Starts != nil && b.ByRows {
		return k > 0 || b.copyRows(c)
	}
	from, to := b.share(c.Cols, k, parts)
	if b.ByRows {
		src := b.Values[min(from, len(b.Values)):]
		transposeTiles(src, b.Rows, to-from, c.Cols, func(k, first, height int) []float64 {
			return c.Col(from+k).run(b.top+first, int(b.counts[from+k])+first, height)
		})
		return true
	}
	for j := from; j < to; j++ {
		col, above := c.Col(j), int(b.counts[j])
		if b.Starts == nil {
			copy(col.run(b.top, above, b.Rows), b.Values[j*b.Rows:])
		} else if line := b.line(j); ascending(line.Index, b.Rows) {
			col.place(b.top, above, b.Rows, line)
		} else {
			return false
		}
	}
	return true
}

// run returns the room for so many successive rows from top on, in a column that has so many entries above them.
func (c Column) run(top, above, rows int) []float64 {
	if c.Index == nil {
		return c.Value[top : top+rows]
	}
	for k := range rows {
		c.Index[above+k] = int32(top + k)
	}
	return c.Value[above : above+rows]
}

// place writes the entries of so many rows from top on, to a column that has so many entries above them.
func (c Column) place(top, above, rows int, entries Column) {
	if c.Index == nil {
		if len(entries.Index) == rows {
			copy(c.Value[top:], entries.Value)
		} else {
			entries.expandFrom(0, c.Value[top:top+rows])
		}
		return
	}
	for k, i := range entries.Index {
		c.Index[above+k] = int32(top) + i
	}
	copy(c.Value[above:], entries.Value)
}
