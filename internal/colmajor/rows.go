package colmajor

// countRows counts the entries that a band of compressed rows has in each column. Successive indices, as a dense part
// has them, are counted by where they begin and end.
func (b *band) countRows() bool {
	const run = 16
	counts := b.counts
	var steps []int32
	for i := b.from; i < b.to; i++ {
		indices := b.line(i).Index
		if !ascending(indices, len(counts)) {
			return false
		}
		for k := 0; k < len(indices); k++ {
			j := indices[k]
			if k+run > len(indices) || indices[k+run-1] != j+run-1 {
				counts[j]++
				continue
			}
			if steps == nil {
				steps = make([]int32, len(counts)+1)
			}
			for k += run - 1; k+run < len(indices) && indices[k+run] == indices[k]+run; {
				k += run
			}
			steps[j]++
			steps[indices[k]+1]--
		}
	}
	covering := int32(0)
	for j := range len(steps) - 1 {
		covering += steps[j]
		counts[j] += covering
	}
	return true
}

// strip is some adjacent columns, which are either all dense or a mixture.
type strip struct {
	left, right int
	dense       bool
}

// strips cuts the columns so that each strip has some entries in each row, yet its part of a tile stays in cache.
func (b *band) strips(c *Compact) (strips []strip) {
	const leastDense, denseWidth, entriesInRow = 16, 136, 128
	mixedWidth := entriesInRow * max(1, b.Rows*c.Cols/(len(b.Values)+1))
	cut := func(left, right, width int, dense bool) {
		for ; left < right; left += width {
			strips = append(strips, strip{left, min(left+width, right), dense})
		}
	}
	done, firstDense := 0, 0
	for j := range c.Cols + 1 {
		if j < c.Cols && c.isDense(j) {
			continue
		}
		if j-firstDense >= leastDense {
			cut(done, firstDense, mixedWidth, false)
			cut(firstDense, j, denseWidth, true)
			done = j
		}
		firstDense = j + 1
	}
	cut(done, c.Cols, mixedWidth, false)
	return strips
}

// copyRows copies a band of compressed rows, tile by tile. It returns false if it finds indices that are out of range
// or order.
func (b *band) copyRows(c *Compact) bool {
	strips := b.strips(c)
	for _, s := range strips {
		for j := s.left; j < s.right && !s.dense; j++ {
			if c.isDense(j) {
				clear(c.Col(j).Value[b.top+b.from : b.top+b.to])
			}
		}
	}
	var t tile
	for first := b.from; first < b.to; first += tileRows {
		rests := t.rests[:min(tileRows, b.to-first)]
		for i := range rests {
			if rests[i] = b.line(first + i); !b.checked && !ascending(rests[i].Index, c.Cols) {
				return false
			}
		}
		for _, s := range strips {
			if s.dense {
				transpose(t.take(len(rests), s), func(k int) []float64 { return c.Col(s.left + k).Value[b.top+first:] })
				continue
			}
			for i := range rests {
				rests[i].skip(b.scatter(c, b.top+first+i, s.right, rests[i]))
			}
		}
	}
	return true
}

// tile is some compressed rows on their way through the strips.
type tile struct {
	rests    [tileRows]Column // what is left of each
	rows     [tileRows][]float64
	expanded []float64
}

// take returns the part of so many rows in a dense strip, with its zeros. A row that has none there is not copied.
func (t *tile) take(height int, s strip) [][]float64 {
	width := s.right - s.left
	for i := range height {
		rest := &t.rests[i]
		if len(rest.Index) >= width && int(rest.Index[width-1]) == s.right-1 {
			t.rows[i] = rest.Value[:width]
			rest.skip(width)
			continue
		}
		if len(t.expanded) < height*width {
			t.expanded = make([]float64, height*width)
		}
		t.rows[i] = t.expanded[i*width : (i+1)*width]
		rest.skip(rest.expandFrom(s.left, t.rows[i]))
	}
	return t.rows[:height]
}

func (c *Column) skip(entries int) { c.Index, c.Value = c.Index[entries:], c.Value[entries:] }

// expandFrom fills dst with the entries from an index on, and the zeros between them. It returns how many it took.
func (c Column) expandFrom(first int, dst []float64) int {
	clear(dst)
	values := c.Value[:len(c.Index)]
	for k, index := range c.Index {
		at := int(index) - first
		if uint(at) >= uint(len(dst)) {
			return k
		}
		dst[at] = values[k]
	}
	return len(values)
}

// scatter copies the entries of a row that lie before a column, and returns their number.
func (b *band) scatter(c *Compact, row, before int, entries Column) int {
	values, starts, rows, given := c.values, c.starts, c.Rows, entries.Value[:len(entries.Index)]
	for k, index := range entries.Index {
		switch j := int(index); {
		case j >= before:
			return k
		case starts == nil:
			values[j*rows+row] = given[k]
		case starts[j+1]-starts[j] == rows:
			values[starts[j]+row] = given[k]
		default:
			above := int(b.counts[j])
			c.indices[c.firsts[j]+above], values[starts[j]+above] = int32(row), given[k]
			b.counts[j]++
		}
	}
	return len(given)
}
