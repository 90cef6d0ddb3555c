package colmajor

import (
	"iter"
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// Compact is a matrix stored column by column. Each column is either dense, or compressed to its nonzeros, so that a
// dense block beside an identity costs no more than the block. It is a mat.Matrix, and its zero value has no entries.
type Compact struct {
	Rows, Cols int

	// Column j has the values from starts[j] to starts[j+1], and unless those are as many as the rows, the indices from
	// firsts[j] on. Without starts every column is dense.
	starts, firsts []int
	indices        []int32
	values         []float64
}

// Column is one column of a Compact. A dense one has a nil Index and a Value for each row. Otherwise Index holds the
// rows of the values, in ascending order. Both kinds may hold zeros.
type Column struct {
	Index []int32
	Value []float64
}

// All yields the nonzeros with their rows, in order.
func (c Column) All() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for k, x := range c.Value {
			if x != 0 && !yield(c.Row(k), x) {
				return
			}
		}
	}
}

// Row returns the row of Value[k].
func (c Column) Row(k int) int { return Row(c.Index, k) }

// leastRun is the length from which consecutive rows are worth treating as a dense vector.
const leastRun = 16

// Cut returns where the piece of a column that begins at some entry ends. If its rows are consecutive, the first is
// top, and otherwise that is negative. A dense block that was stacked with others thus still gets vector code.
func Cut(index []int32, values []float64, from int) (end, top int) {
	if index == nil {
		return len(values), 0
	}
	if len(index)-from < leastRun {
		return len(index), -1
	}
	return cut(index, from)
}

func cut(index []int32, from int) (end, top int) {
	runs := func(from, count int) bool { return int(index[from+count-1]-index[from]) == count-1 }
	least := min(max(leastRun, len(index)/64), 8*leastRun) // short runs in a long column are chance, and hard to predict
	for end = from; end+least <= len(index) && !runs(end, least); {
		end += least / 4
	}
	switch {
	case end+least > len(index):
		return len(index), -1
	case end > from:
		return end, -1
	}
	// Most runs end at the column's end or just before it. Any other is sought from its start.
	step := leastRun
	if end = max(from+1, len(index)-step); !runs(from, end-from) {
		for end = from + least; end+step <= len(index) && runs(from, end+step-from); step *= 2 {
			end += step
		}
	}
	for ; step > 0; step /= 2 {
		if end+step <= len(index) && runs(from, end+step-from) {
			end += step
		}
	}
	return end, int(index[from])
}

// MostlyRun reports whether the middle half of a compressed column's rows are consecutive, and worth a Cut.
func MostlyRun(index []int32) bool {
	quarter := len(index) / 4
	return 2*quarter >= leastRun && int(index[3*quarter]-index[quarter]) == 2*quarter
}

// At returns the entry in row i.
func (c Column) At(i int) float64 {
	if c.Index == nil {
		return c.Value[i]
	}
	if k, found := slices.BinarySearch(c.Index, int32(i)); found {
		return c.Value[k]
	}
	return 0
}

// Expand writes the column, zeros included, to dst, which has an entry for each row.
func (c Column) Expand(dst []float64) {
	if c.Index == nil {
		copy(dst, c.Value)
		return
	}
	clear(dst)
	for k, i := range c.Index {
		dst[i] = c.Value[k]
	}
}

// Stored returns how many values a column of so many nonzeros takes, and how many indices. From a third full it is
// dense: that takes at most twice the memory, and runs on vector units.
func Stored(rows, nonzeros int) (values, indices int) {
	if 3*nonzeros >= rows {
		return rows, 0
	}
	return nonzeros, nonzeros
}

// Shape returns a matrix of zeros with room for the given number of entries in each column. The caller fills it
// through Col: all of each compressed column's Index, in ascending order, and the Values.
func Shape(rows int, counts []int) Compact {
	c, values, indices := layOut(rows, counts, nil)
	c.values, c.indices = memory.Make[float64](values), memory.Make[int32](indices)
	memory.Prepare(c.values)
	memory.Prepare(c.indices)
	return c
}

// layOut is Shape without the storage. It returns how much that must hold. The offsets go to some room, or to new if
// that is nil.
func layOut(rows int, counts, room []int) (c Compact, values, indices int) {
	if room == nil {
		room = make([]int, 2*len(counts)+2)
	}
	c = Compact{Rows: rows, Cols: len(counts), starts: room[:len(counts)+1], firsts: room[len(counts)+1:]}
	for j, count := range counts {
		c.starts[j], c.firsts[j] = values, indices
		own, listed := Stored(rows, count)
		values, indices = values+own, indices+listed
	}
	if c.starts[c.Cols], c.firsts[c.Cols] = values, indices; values == rows*c.Cols {
		c.starts, c.firsts = nil, nil
	}
	return c, values, indices
}

// Collect returns the matrix of some entries, which it goes through twice. Within each column the rows must ascend.
func Collect(rows, cols int, entries func(add func(i, j int, value float64))) Compact {
	counts := make([]int, cols)
	entries(func(_, j int, _ float64) { counts[j]++ })
	c := Shape(rows, counts)
	clear(counts)
	entries(func(i, j int, value float64) {
		if index, values := c.Line(j); index == nil {
			values[i] = value
		} else {
			index[counts[j]], values[counts[j]] = int32(i), value
			counts[j]++
		}
	})
	return c
}

// Compact returns a view of a.
func (a Matrix) Compact() Compact {
	return Compact{Rows: a.Rows, Cols: a.Cols, values: a.Data[:a.Rows*a.Cols]}
}

// Col returns column j, sharing its storage.
func (c *Compact) Col(j int) Column {
	index, values := c.Line(j)
	return Column{index, values}
}

// Line returns the fields of Col. Those stay in registers, which makes a pass over short columns twice as fast.
func (c *Compact) Line(j int) (index []int32, values []float64) {
	if c.starts == nil {
		return nil, c.values[j*c.Rows : (j+1)*c.Rows]
	}
	if values = c.values[c.starts[j]:c.starts[j+1]]; len(values) != c.Rows {
		index = c.indices[c.firsts[j]:c.firsts[j+1]]
	}
	return index, values
}

// Singletons returns the rows and the entries of the compressed columns of one entry that follow each other from first
// on, but not from end on.
func (c *Compact) Singletons(first, end int) (rows []int32, values []float64) {
	if c.starts == nil || c.Rows == 1 || first >= end {
		return nil, nil
	}
	starts, count := c.starts[first:end+1], 0
	for count+1 < len(starts) && starts[count+1]-starts[count] == 1 {
		count++
	}
	return c.indices[c.firsts[first]:][:count], c.values[starts[0]:][:count]
}

// Row returns the row of entry k of a Line.
func Row(index []int32, k int) int {
	if index == nil {
		return k
	}
	return int(index[k])
}

func (c *Compact) isDense(j int) bool { return c.starts == nil || c.starts[j+1]-c.starts[j] == c.Rows }

// Values returns all that is stored, column after column.
func (c *Compact) Values() []float64 { return c.values }

// Shares reports whether two matrices have the same storage.
func (c *Compact) Shares(other *Compact) bool {
	return unsafe.SliceData(c.values) == unsafe.SliceData(other.values)
}

// Bytes returns the size of the storage.
func (c *Compact) Bytes() int64 {
	return int64(8*(len(c.values)+len(c.starts)+len(c.firsts)) + 4*len(c.indices))
}

// IsDense reports whether every column is dense, so that Dense copies nothing.
func (c *Compact) IsDense() bool { return c.starts == nil }

// Dense returns the matrix with its zeros. It shares the storage if every column is dense.
func (c *Compact) Dense() Matrix {
	if c.IsDense() {
		return Matrix{Rows: c.Rows, Cols: c.Cols, Data: c.values}
	}
	a := New(c.Rows, c.Cols)
	c.ExpandTo(a)
	return a
}

// ExpandTo writes the entries to the leading columns of a matrix of zeros.
func (c *Compact) ExpandTo(a Matrix) {
	for j := range c.Cols {
		index, values := c.Line(j)
		dst := a.Col(j)
		if index == nil {
			copy(dst, values)
		}
		for k, i := range index {
			dst[i] = values[k]
		}
	}
}

// Clone returns a copy that shares no storage, in which the compressed columns that are full enough are dense.
func (c *Compact) Clone(threads int) Compact {
	counts := make([]int, c.Cols)
	for j := range counts {
		counts[j] = len(c.Col(j).Value)
	}
	out := Shape(c.Rows, counts)
	inShares(threads, len(c.values), c.Cols, func(first, end int) {
		for j := first; j < end; j++ {
			if from, to := c.Col(j), out.Col(j); to.Index == nil {
				from.Expand(to.Value)
			} else {
				copy(to.Index, from.Index)
				copy(to.Value, from.Value)
			}
		}
	})
	return out
}

// inShares calls do for ranges that make up 0 to count, on as many threads as a copy of so many entries repays.
func inShares(threads, entries, count int, do func(first, end int)) {
	const entriesPerThread = 1 << 17
	parts := max(1, min(threads, entries/entriesPerThread))
	workers.Spread(parts, parts, func(part int) { do(part*count/parts, (part+1)*count/parts) })
}

// Transposed returns a copy whose columns are the rows.
func (c *Compact) Transposed(threads int) Compact {
	if c.IsDense() {
		a := New(c.Cols, c.Rows)
		inShares(threads, len(c.values), c.Rows, func(first, end int) {
			Transpose(a.Data[first*a.Rows:], a.Rows, c.values[min(first, len(c.values)):], c.Cols, end-first, c.Rows)
		})
		return a.Compact()
	}
	return c.SelectTransposed(upTo(nil, c.Rows), upTo(nil, c.Cols), 1)
}

// upTo lists the numbers below count, in some storage if that has room.
func upTo(storage []int32, count int) []int32 {
	all := memory.Resized(storage, count)
	for k := range all {
		all[k] = int32(k)
	}
	return all
}

// Gonum returns a view that View takes back without copying: the transpose of a *mat.Dense if every column is dense,
// and nil if there are no rows or no columns.
func (c *Compact) Gonum() mat.Matrix {
	if c.IsDense() || c.Rows == 0 || c.Cols == 0 {
		return c.Dense().Gonum()
	}
	view := *c
	return &view
}

// Dims implements mat.Matrix.
func (c *Compact) Dims() (rows, cols int) { return c.Rows, c.Cols }

// At implements mat.Matrix, and so panics outside the matrix.
func (c *Compact) At(i, j int) float64 {
	if uint(i) >= uint(c.Rows) || uint(j) >= uint(c.Cols) {
		panic(mat.ErrIndexOutOfRange)
	}
	return c.Col(j).At(i)
}

// T implements mat.Matrix.
func (c *Compact) T() mat.Matrix { return mat.Transpose{Matrix: c} }

// DoNonZero implements mat.NonZeroDoer.
func (c *Compact) DoNonZero(do func(i, j int, value float64)) {
	for j := range c.Cols {
		for i, x := range c.Col(j).All() {
			do(i, j, x)
		}
	}
}
