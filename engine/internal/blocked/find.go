package blocked

import (
	"cmp"
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

const (
	// MostBlocks is the most that a matrix has.
	MostBlocks = 64

	// A line joins a block if it fills one part in thinnest of it: a stored zero costs about that much less than an
	// indexed entry.
	thinnest = 6

	// A smaller block would not repay its own gathering and scattering.
	leastEntries, leastSide = 4096, 3

	// samples is how many entries a line or a set of them is judged by.
	samples = 48

	// mostMisses ends the search in a matrix that has no more blocks.
	mostMisses = 4
)

// finder grows one block after another from the longest column that is in none.
type finder struct {
	a      *colmajor.Compact
	free   []int32 // the columns that are in no block
	counts []int32 // by row
}

// findBlocks returns the columns and rows of each block. No two share a column.
func findBlocks(a *colmajor.Compact) (blocks [][2][]int32) {
	f := finder{a: a, counts: make([]int32, a.Rows)}
	for j := range a.Cols {
		if len(a.Col(j).Value) >= leastSide {
			f.free = append(f.free, int32(j))
		}
	}
	tried := map[int32]bool{}
	for misses := 0; misses < mostMisses && len(blocks) < MostBlocks; {
		seed, longest := int32(-1), 0
		for _, j := range f.free {
			if length := len(a.Col(int(j)).Value); length > longest && !tried[j] {
				seed, longest = j, length
			}
		}
		if seed < 0 || longest*len(f.free) < leastEntries {
			break
		}
		tried[seed] = true
		rows := f.rowsOf(f.columnsOf(f.rowsOf([]int32{seed})))
		cols := f.columnsOf(rows)
		if min(len(rows), len(cols)) < leastSide || len(rows)*len(cols) < leastEntries {
			misses++
			continue
		}
		blocks = append(blocks, [2][]int32{cols, rows})
		f.free = slices.DeleteFunc(f.free, func(j int32) bool {
			_, found := slices.BinarySearch(cols, j)
			return found
		})
	}
	return affordable(blocks)
}

// spread returns the kth of some places below count, which are far from each other and from any period.
func spread(k, count int) int {
	if count <= samples {
		return k
	}
	return int((uint64(k+1) * 0x9e3779b97f4a7c15 >> 32) * uint64(count) >> 32)
}

// rowsOf returns the rows that are well filled in some columns.
func (f *finder) rowsOf(cols []int32) (rows []int32) {
	clear(f.counts)
	seen := min(samples, len(cols))
	for k := range seen {
		for i := range f.a.Col(int(cols[spread(k, len(cols))])).All() {
			f.counts[i]++
		}
	}
	for i, count := range f.counts {
		if count > 0 && thinnest*int(count) >= seen {
			rows = append(rows, int32(i))
		}
	}
	return rows
}

// columnsOf returns the free columns that are well filled in some rows.
func (f *finder) columnsOf(rows []int32) (cols []int32) {
	clear(f.counts)
	for _, i := range rows {
		f.counts[i] = 1
	}
	for _, j := range f.free {
		col := f.a.Col(int(j))
		if thinnest*len(col.Value) < len(rows) || len(rows) == 0 {
			continue
		}
		among, hits := len(col.Index), 0
		if col.Index == nil {
			among = len(rows)
		}
		seen := min(samples, among)
		for k := 0; k < seen && thinnest*hits*among < seen*len(rows); k++ {
			if at := spread(k, among); col.Index != nil {
				hits += int(f.counts[col.Index[at]])
			} else if col.Value[rows[at]] != 0 {
				hits++
			}
		}
		if thinnest*hits*among >= seen*len(rows) {
			cols = append(cols, j)
		}
	}
	return cols
}

// affordable returns the blocks that are worth having. A factorisation treats the short sides of all as one dense
// matrix, which a long chain of small blocks would make far larger than its sparse factors.
func affordable(blocks [][2][]int32) [][2][]int32 {
	const sparseSlowdown = 12 // of an indexed multiplication
	sides := func(b [2][]int32) (short, long float64) {
		return float64(min(len(b[0]), len(b[1]))), float64(max(len(b[0]), len(b[1])))
	}
	aspect := func(b [2][]int32) float64 {
		short, long := sides(b)
		return long / short
	}
	slices.SortStableFunc(blocks, func(a, b [2][]int32) int { return cmp.Compare(aspect(b), aspect(a)) })
	best, mostSaved, order, sparse := 0, 0.0, 0.0, 0.0
	for k, b := range blocks {
		short, long := sides(b)
		order, sparse = order+short, sparse+sparseSlowdown*(short+long)*short*short
		if saved := sparse - order*order*order/3; saved > mostSaved {
			best, mostSaved = k+1, saved
		}
	}
	if best < len(blocks) && best > 0 && 2*aspect(blocks[best]) > aspect(blocks[0]) {
		return nil // a part of such a chain would fill the factors of the rest
	}
	return blocks[:best]
}
