package colmajor

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// Block is some rows of a matrix, in storage that belongs to a caller in another language. Its lines are its columns,
// or with ByRows its rows. Without Starts they are dense. Otherwise line k has the Values from Starts[k] to
// Starts[k+1], at the Indices beside them, in any order; those for one place are summed.
type Block struct {
	Rows    int
	ByRows  bool
	Values  []float64
	Starts  []int64
	Indices []int32
}

// Join returns the matrix that has the blocks one below the other. It copies each entry once, on up to so many
// threads, or shares the storage of a lone block of columns. If release is not nil, call it once the matrix is no
// longer used, to let a later call have its storage.
func Join(cols int, blocks []Block, threads int) (_ Compact, release func(), _ error) {
	rows, entries := 0, 0
	for _, b := range blocks {
		if err := b.checkShape(cols); err != nil {
			return Compact{}, nil, err
		}
		rows, entries = rows+b.Rows, entries+len(b.Values)
	}
	if rows > math.MaxInt32 {
		return Compact{}, nil, fmt.Errorf("a matrix cannot have %d rows", rows)
	}
	const entriesPerThread = 1 << 15
	threads = max(1, min(threads, entries/entriesPerThread))
	blocks = slices.Clone(blocks)
	for k, b := range blocks {
		if b.Starts != nil && len(b.Values) == b.Rows*cols && b.ordered(cols, threads) {
			blocks[k].Starts, blocks[k].Indices = nil, nil // it has every entry
		}
	}
	if len(blocks) == 1 {
		if c, ok := blocks[0].borrow(cols, threads); ok {
			return c, nil, nil
		}
	}
	if c, s := copyOrdered(rows, cols, blocks, threads); s != nil {
		return c, s.giveBack, nil
	}
	c, err := gather(rows, cols, blocks)
	return c, nil, err
}

// copyOrdered is the quick way to join blocks. It returns no storage if it finds indices out of range or order.
func copyOrdered(rows, cols int, blocks []Block, threads int) (Compact, *storage) {
	var bands []band
	top, entries := 0, 0
	for k := range blocks {
		bands = append(bands, blocks[k].bands(top, cols, threads)...)
		top, entries = top+blocks[k].Rows, entries+len(blocks[k].Values)
	}
	counts := make([]int, cols)
	if 8*entries >= 7*rows*cols { // so few zeros are not worth a count
		for j := range counts {
			counts[j] = rows
		}
	} else if !countEntries(bands, counts, threads) {
		return Compact{}, nil
	}
	c, values, indices := layOut(rows, counts, nil)
	s := takeStorage(values, indices, threads)
	c.values, c.indices = s.values[:values], s.indices[:indices]
	if !inParallel(threads, threads*len(bands), func(k int) bool {
		return bands[k%len(bands)].copyTo(&c, k/len(bands), threads)
	}) {
		return Compact{}, nil
	}
	return c, s
}

// countEntries adds up the entries in each column, and tells each band how many lie above its own.
func countEntries(bands []band, counts []int, threads int) (ordered bool) {
	if !inParallel(threads, len(bands), func(k int) bool { return bands[k].count() }) {
		return false
	}
	for _, b := range bands {
		for j, count := range b.counts {
			b.counts[j], counts[j] = int32(counts[j]), counts[j]+int(count)
		}
	}
	return true
}

// inParallel calls do with each number below the count, and reports whether all returned true.
func inParallel(threads, count int, do func(k int) bool) bool {
	var failed atomic.Bool
	workers.Spread(threads, count, func(k int) {
		if !do(k) {
			failed.Store(true)
		}
	})
	return !failed.Load()
}

// lines returns the number of lines, and the length of each.
func (b *Block) lines(cols int) (count, length int) {
	if b.ByRows {
		return b.Rows, cols
	}
	return cols, b.Rows
}

func (b *Block) checkShape(cols int) error {
	count, length := b.lines(cols)
	if b.Starts == nil {
		if len(b.Values) != count*length {
			return fmt.Errorf("a matrix of %d rows and %d columns has %d entries", b.Rows, cols, len(b.Values))
		}
		return nil
	}
	if len(b.Starts) != count+1 || b.Starts[0] != 0 ||
		b.Starts[count] != int64(len(b.Values)) || len(b.Indices) != len(b.Values) {
		return fmt.Errorf("a sparse matrix needs %d starts, from 0 to the number of its values and indices", count+1)
	}
	for k := range count {
		if b.Starts[k+1] < b.Starts[k] {
			return fmt.Errorf("the starts of a sparse matrix fall from %d to %d", b.Starts[k], b.Starts[k+1])
		}
	}
	return nil
}

func (b *Block) line(k int) Column {
	return Column{b.Indices[b.Starts[k]:b.Starts[k+1]], b.Values[b.Starts[k]:b.Starts[k+1]]}
}

// borrow returns a view of the block, if it is by columns and in order. Its compressed columns stay so, however full.
func (b *Block) borrow(cols, threads int) (Compact, bool) {
	c := Compact{Rows: b.Rows, Cols: cols, values: b.Values}
	if b.ByRows || b.Starts == nil {
		return c, !b.ByRows
	}
	if !b.ordered(cols, threads) {
		return c, false
	}
	c.starts = make([]int, cols+1)
	for j, start := range b.Starts {
		c.starts[j] = int(start)
	}
	c.firsts, c.indices = c.starts, b.Indices
	return c, true
}

// ordered reports whether the indices of each compressed line are ascending and in range.
func (b *Block) ordered(cols, threads int) bool {
	count, length := b.lines(cols)
	return inParallel(threads, threads, func(part int) bool {
		for k, end := b.share(count, part, threads); k < end; k++ {
			if !ascending(b.line(k).Index, length) {
				return false
			}
		}
		return true
	})
}

// share splits so many lines into parts with about as many entries each, and returns the lines of part k.
func (b *Block) share(lines, k, parts int) (from, to int) {
	first := func(k int) int {
		if b.Starts == nil || k == parts {
			return lines * k / parts
		}
		line, _ := slices.BinarySearch(b.Starts, int64(len(b.Values)*k/parts))
		return line
	}
	return first(k), first(k + 1)
}

// gather is the slow way to join blocks, whatever their indices.
func gather(rows, cols int, blocks []Block) (Compact, error) {
	for _, b := range blocks {
		_, length := b.lines(cols)
		for k, index := range b.Indices {
			if uint(index) >= uint(length) {
				return Compact{}, fmt.Errorf("entry %d of a sparse matrix has index %d, outside 0 to %d", k, index, length-1)
			}
		}
	}
	return Gather(rows, cols, func(add func(i, j int, value float64)) {
		top := 0
		for _, b := range blocks {
			count, length := b.lines(cols)
			for k := range count {
				var line Column
				if b.Starts == nil {
					line.Value = b.Values[k*length : (k+1)*length]
				} else {
					line = b.line(k)
				}
				for at, x := range line.All() {
					if b.ByRows {
						add(top+k, at, x)
					} else {
						add(top+at, k, x)
					}
				}
			}
			top += b.Rows
		}
	}), nil
}
