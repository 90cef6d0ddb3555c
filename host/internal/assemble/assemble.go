// Package assemble builds a problem from a file whose size is known only at its end.
package assemble

import (
	"math"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Builder collects a problem in time and memory by its nonzeros. It keeps those in runs until Finish. Once they
// exceed the memory limit it keeps none, and only counts on, so that the refusal can give the size.
type Builder struct {
	model.Problem
	Rows, Columns map[string]int

	byRows         bool
	limit          int64
	mostNames      int64
	names, entries int64 // the bytes spent on each
	refused        bool
	blocks         []*block
	last           *block
	next           cell // the one that would continue the last run
}

// PerName is the bytes that reading takes for a row or a column: its map entry, its bounds, and the slack of growing
// slices.
const PerName = 400

type cell struct{ row, col int32 }

// run is a number of coefficients that follow each other down a column, or along a row.
type run struct {
	first  cell
	length int32
}

type block struct {
	runs   []run
	values []float64
}

// New returns a builder for coefficients that mostly come row by row, or column by column.
func New(byRows bool, maxMemory int64) *Builder {
	const anyway = 32 << 20 // so that a small limit still yields the whole size
	limit := memory.Limit(maxMemory)
	return &Builder{
		Rows: map[string]int{}, Columns: map[string]int{}, byRows: byRows, last: &block{},
		limit: limit, mostNames: max(limit, memory.Limit(anyway)),
	}
}

// AddRow adds a row without bounds, and returns its index.
func (b *Builder) AddRow(name string) int {
	b.Rows[name], b.RowNames = len(b.RowNames), append(b.RowNames, name)
	b.RowLower, b.RowUpper = append(b.RowLower, math.Inf(-1)), append(b.RowUpper, math.Inf(1))
	b.grew(name)
	return len(b.RowNames) - 1
}

// Column returns the index of a column, which it adds, not negative and without a cost, if it is new.
func (b *Builder) Column(name []byte) int {
	if j, known := b.Columns[string(name)]; known {
		return j
	}
	j := len(b.Cost)
	b.ColumnNames, b.Cost, b.Integer = append(b.ColumnNames, string(name)), append(b.Cost, 0), append(b.Integer, false)
	b.Lower, b.Upper = append(b.Lower, 0), append(b.Upper, math.Inf(1))
	b.Columns[b.ColumnNames[j]] = j
	b.grew(b.ColumnNames[j])
	return j
}

func (b *Builder) grew(name string) { b.names += PerName + int64(len(name)) }

// Add adds to the coefficient in row i and column j.
func (b *Builder) Add(i, j int, value float64) {
	if value == 0 || b.refused {
		return
	}
	if full := len(b.last.values); full == cap(b.last.values) {
		if b.names+b.entries > b.limit {
			b.refused, b.blocks, b.last, b.entries = true, nil, nil, 0
			return
		}
		b.last, b.next = &block{values: make([]float64, 0, min(max(64, 2*full), 1<<16))}, cell{-1, -1}
		b.blocks = append(b.blocks, b.last)
		b.entries += 8 * int64(cap(b.last.values))
	}
	at, last := cell{int32(i), int32(j)}, b.last
	if at != b.next {
		last.runs = append(last.runs, run{first: at})
		b.entries += 12
	}
	last.runs[len(last.runs)-1].length++
	last.values = append(last.values, value)
	b.next = b.after(at)
}

func (b *Builder) after(c cell) cell {
	if b.byRows {
		return cell{c.row, c.col + 1}
	}
	return cell{c.row + 1, c.col}
}

// Full returns an error if the part of the file read so far already fills the memory limit.
func (b *Builder) Full() error {
	if b.names <= b.mostNames {
		return nil
	}
	return &memory.TooLargeError{Rows: len(b.RowNames), Cols: len(b.Cost), Limit: b.limit, Partial: true}
}

// Finish returns the problem. It sums the entries for one coefficient, and tells repeated of each.
func (b *Builder) Finish(repeated func(i, j int)) (*model.Problem, error) {
	b.Rows, b.Columns = nil, nil
	counts := b.counts()
	if b.refused || b.names+b.entries+Bytes(len(b.RowNames), counts) > b.limit {
		return nil, &memory.TooLargeError{Rows: len(b.RowNames), Cols: len(b.Cost), Limit: b.limit}
	}
	a := b.matrix(counts, repeated)
	p := b.Problem
	p.A = a.Gonum()
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return &p, nil
}
