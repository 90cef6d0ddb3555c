package simd

import "slices"

// Terms is the sum of the rank-one matrices Left[k] Right[k]'. The vectors of Left are padded like a Matrix's columns.
type Terms struct{ Left, Right [][]float64 }

// Folder adds Terms to matrices. It skips the columns, and the tiles of rows, in which every term is zero.
type Folder struct {
	path
	team    *Team
	members []workspace

	// The fold under way.
	c       *Matrix
	left    [][]float64
	lower   bool
	depth   int // the number of terms, rounded up to unroll
	band    int // rows in each part
	parts   int
	columns []int     // the offsets in c.Data of the columns to update
	right   []float64 // their entries of Right, packed
}

// workspace holds one band of Left, packed.
type workspace struct {
	left []float64
	tops []int
}

const (
	// bandEntries is the size of a packed band, which must stay in the second-level cache.
	bandEntries = 32 << 10

	// Fewer terms than leastDepth get no longer band, since it would push the matrix out of that cache.
	leastDepth = 32

	// sharedWork is the number of multiplications from which a fold is worth sharing. A helper takes its part of the
	// matrix out of the caller's cache.
	sharedWork = 1 << 21
)

// NewFolder returns a Folder that works on a team. Reserve must follow.
func NewFolder(team *Team) *Folder { return newFolder(*widest(), team) }

func newFolder(p path, team *Team) *Folder {
	return &Folder{path: p, team: team, members: make([]workspace, team.Size())}
}

// Reserve makes room for folds of up to so many rows, columns and terms.
func (f *Folder) Reserve(rows, cols, terms int) {
	room := func(storage []float64, size int) []float64 {
		if size > len(storage) {
			return Aligned(max(size, 2*len(storage)))
		}
		return storage
	}
	rows, cols, terms = Padded(rows), Padded(cols), roundUp(terms, unroll)
	f.columns, f.right = slices.Grow(f.columns[:0], cols), room(f.right, cols*terms)
	for k := range f.members {
		w := &f.members[k]
		w.left, w.tops = room(w.left, min(rows*terms, bandEntries+Align*terms)), slices.Grow(w.tops[:0], rows/f.height)
	}
}

// Fold adds sign times the terms to c. With lower set, the entries above the diagonal may or may not be updated.
func (f *Folder) Fold(c *Matrix, sign float64, terms Terms, lower bool) {
	if len(terms.Left) == 0 || c.Rows == 0 {
		return
	}
	for k, left := range terms.Left {
		_, _ = left[:roundUp(c.Rows, f.height)], terms.Right[k][:c.Cols] // the assembly checks nothing
	}
	f.c, f.left, f.lower, f.depth = c, terms.Left, lower, roundUp(len(terms.Left), unroll)
	f.packRight(terms.Right, sign)
	parts := (c.Rows*max(f.depth, leastDepth) + bandEntries - 1) / bandEntries
	size := f.team.Size()
	shared := size > 1 && c.Rows*len(f.columns)*f.depth >= sharedWork
	if shared {
		if parts = roundUp(parts, size); lower {
			parts = max(parts, 4*size) // the bands of a triangle differ in length
		}
	}
	f.band = Padded((c.Rows + parts - 1) / parts)
	f.parts = (c.Rows + f.band - 1) / f.band
	if shared {
		f.team.Run(f, f.parts)
		return
	}
	for part := range f.parts {
		f.Do(part, 0)
	}
}

func (f *Folder) packRight(right [][]float64, sign float64) {
	f.columns = f.columns[:0]
	for j := range f.c.Cols {
		for k := len(right) - 1; k >= 0; k-- { // a pivot erases only from the terms before it
			if right[k][j] != 0 {
				f.columns = append(f.columns, j)
				break
			}
		}
	}
	for first := 0; first < len(f.columns); first += f.width {
		packed := f.right[first*f.depth:][:f.width*f.depth]
		group := f.columns[first:min(first+f.width, len(f.columns))]
		if len(group) == f.width && group[len(group)-1]-group[0] == len(group)-1 {
			interleave(packed, right, group[0], f.width, sign)
			continue
		}
		clear(packed)
		for k, vector := range right {
			row := packed[k*f.width:][:len(group)]
			for at, j := range group {
				row[at] = sign * vector[j]
			}
		}
	}
	for len(f.columns)%f.width != 0 {
		f.columns = append(f.columns, f.c.Cols)
	}
	for at := range f.columns {
		f.columns[at] *= f.c.Stride
	}
}

// interleave fills dst with so many entries of one vector after another, from the first on and times a factor, and then
// with zeros. The count is even, and each vector has that many.
func interleave(dst []float64, vectors [][]float64, first, count int, factor float64) {
	clear(dst[len(vectors)*count:])
	if passes.Usable() {
		interleaveAsm(dst, vectors, first, count, factor)
	} else {
		interleaveGo(dst, vectors, first, count, factor)
	}
}

func interleaveGo(dst []float64, vectors [][]float64, first, count int, factor float64) {
	for k, vector := range vectors {
		room := dst[k*count:][:count]
		for at, x := range vector[first:][:count] {
			room[at] = factor * x
		}
	}
}

// Do folds one band of rows, the lowest first.
func (f *Folder) Do(part, member int) {
	first := (f.parts - 1 - part) * f.band
	left, tops := f.packLeft(&f.members[member], first, min(first+f.band, f.c.Rows))
	for at := 0; at < len(f.columns); at += f.width {
		for f.lower && len(tops) > 0 && (tops[0]+f.height)*f.c.Stride <= f.columns[at] {
			left, tops = left[f.height*f.depth:], tops[1:]
		}
		if len(tops) == 0 {
			return
		}
		f.tiles(f.c.Data, f.columns[at:at+f.width], tops, left, f.right[at*f.depth:][:f.width*f.depth])
	}
}

func (f *Folder) packLeft(w *workspace, first, end int) (left []float64, tops []int) {
	tops = w.tops[:0]
	for top := first; top < end; top += f.height {
		packed := w.left[len(tops)*f.height*f.depth:][:f.height*f.depth]
		interleave(packed, f.left, top, f.height, 1)
		if slices.ContainsFunc(packed, func(x float64) bool { return x != 0 }) {
			tops = append(tops, top)
		}
	}
	return w.left, tops
}
