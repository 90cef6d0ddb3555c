// Package assemble builds a dense problem from a file whose size is known only at its end.
package assemble

import (
	"math"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Builder collects a problem. It keeps the coefficients in compact runs until Finish. Once the problem is too large
// for the memory limit it keeps none, and only counts on, so that the refusal can give the size.
type Builder struct {
	model.Problem
	Rows, Columns map[string]int

	byRows  bool
	limit   int64
	spent   int64 // on names and coefficients
	refused bool
	blocks  []*block
	last    *block
	next    cell // the one that would continue the last run
}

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
	return &Builder{
		Rows: map[string]int{}, Columns: map[string]int{}, byRows: byRows, limit: memory.Limit(maxMemory), last: &block{},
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

func (b *Builder) grew(name string) {
	const perName = 400 // with its map entry, bounds and the slack of growing slices
	b.spent += perName + int64(len(name))
	if memory.Needed(len(b.RowNames), len(b.Cost)) > b.limit {
		b.refused, b.blocks, b.last = true, nil, nil
	}
}

// Add adds to the coefficient in row i and column j.
func (b *Builder) Add(i, j int, value float64) {
	if b.refused {
		return
	}
	if full := len(b.last.values); full == cap(b.last.values) {
		b.last, b.next = &block{values: make([]float64, 0, min(max(64, 2*full), 1<<16))}, cell{-1, -1}
		b.blocks = append(b.blocks, b.last)
		b.spent += 8 * int64(cap(b.last.values))
	}
	at, last := cell{int32(i), int32(j)}, b.last
	if at != b.next {
		last.runs = append(last.runs, run{first: at})
		b.spent += 12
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
	const anyway = 256 << 20 // so that a small limit still yields the whole size
	if b.spent <= max(b.limit, anyway) {
		return nil
	}
	return &memory.TooLargeError{Rows: len(b.RowNames), Cols: len(b.Cost), Limit: b.limit, Partial: true}
}

// Finish returns the problem. It sums the entries for one coefficient, and tells repeated of each.
func (b *Builder) Finish(repeated func(i, j int)) (*model.Problem, error) {
	rows, cols := len(b.RowNames), len(b.Cost)
	if err := memory.Check(rows, cols, b.limit); err != nil {
		return nil, err
	}
	a := colmajor.New(rows, cols)
	for _, block := range b.blocks {
		values := block.values
		for _, run := range block.runs {
			at := run.first
			for _, value := range values[:run.length] {
				entry := &a.Data[int(at.col)*rows+int(at.row)]
				if *entry != 0 {
					repeated(int(at.row), int(at.col))
				}
				*entry += value
				at = b.after(at)
			}
			values = values[run.length:]
		}
	}
	p := b.Problem
	p.A = a.Gonum()
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return &p, nil
}
