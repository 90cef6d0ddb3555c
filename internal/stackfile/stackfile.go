// Package stackfile reads a stack of linear programs, some at a time, from a NumPy archive in which an array has a
// leading axis.
package stackfile

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/npy"
	"github.com/gpusimplex/gpusimplex/internal/number"
	"github.com/gpusimplex/gpusimplex/internal/stacked"
)

// File is an open stack.
type File struct {
	Count, Rows, Cols int
	Ignored           []string // the arrays that are no part of a model
	Relaxation        bool     // some column is declared integer; known after Check

	file                        *os.File
	c, aUB, bUB, aEQ, bEQ, ends *part
	column, row                 *part // a line that each LP has for itself
	index                       int   // of that line
	integrality                 *npy.Array
}

// Open reads the headers of an archive, and checks that the shapes agree. It returns nil, with no error, for a file
// that is not a stack: the readers of single models have more to say about that.
func Open(path string) (*File, error) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil, nil
	}
	f := new(File)
	if f.file, err = os.Open(path); err != nil {
		return nil, nil
	}
	arrays, err := npy.ListModel(f.file, info.Size(), func(name string) { f.Ignored = append(f.Ignored, name) },
		"column_index", "column_entries", "row_index", "row_entries")
	if err != nil || !isStack(arrays) {
		return nil, f.Close()
	}
	if err := f.fit(arrays); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *File) parts() []*part {
	all := []*part{f.c, f.aUB, f.bUB, f.aEQ, f.bEQ, f.ends, f.column, f.row}
	return slices.DeleteFunc(all, func(p *part) bool { return p == nil })
}

// Check refuses LPs that are too large, and reads the file once through, so that no LP is taken from a damaged one.
func (f *File) Check(ctx context.Context, maxMemory int64) error {
	if err := memory.Check(f.Rows, f.Cols, maxMemory); err != nil {
		return err
	}
	for _, p := range f.parts() {
		if err := p.Chunks(func([]float64) bool { return ctx.Err() == nil }); err != nil {
			return err
		}
	}
	if f.integrality == nil {
		return ctx.Err()
	}
	semicontinuous := false
	err := f.integrality.Chunks(func(kinds []float64) bool {
		f.Relaxation = f.Relaxation || slices.Contains(kinds, 1)
		semicontinuous = slices.Max(kinds) > 1
		return !semicontinuous
	})
	if semicontinuous {
		return errors.New("integrality makes a column semi-continuous: this is not a linear program")
	}
	return errors.Join(err, ctx.Err())
}

// OwnEntries returns how many numbers Read returns for each LP, besides those that all share.
func (f *File) OwnEntries() (entries int) {
	for _, p := range []*part{f.c, f.column, f.row} {
		if p.own() {
			entries += p.size
		}
	}
	if f.aUB.own() || f.aEQ.own() {
		entries += f.Rows * f.Cols
	}
	if f.bUB.own() || f.bEQ.own() {
		entries += 2 * f.Rows
	}
	if f.ends.own() {
		entries += 2 * f.Cols
	}
	return entries
}

// Read returns count LPs from LP first on, which must come after those that were read before.
func (f *File) Read(first, count int) (*stacked.LPs, error) {
	for _, p := range f.parts() {
		if err := p.read(first, count); err != nil {
			return nil, err
		}
	}
	s := &stacked.LPs{Count: count, Rows: f.Rows, Cols: f.Cols, Cost: f.c.values}
	if f.column != nil {
		s.ColumnIndex, s.ColumnEntries = f.index, f.column.values
	} else if f.row != nil {
		s.RowIndex, s.RowEntries = f.index, f.row.values
	}
	s.A, s.RowUpper = join(f.aUB, f.aEQ, count), slices.Clone(join(f.bUB, f.bEQ, count))
	for k, upper := range s.RowUpper {
		s.RowUpper[k] = number.Bound(upper)
	}
	if f.bEQ != nil {
		s.RowLower = slices.Clone(s.RowUpper)
		for k := range s.RowLower {
			if k%f.Rows < f.Rows-f.bEQ.size {
				s.RowLower[k] = math.Inf(-1)
			}
		}
	}
	if f.ends != nil {
		s.Lower, s.Upper = f.columnBounds(0), f.columnBounds(1)
	}
	return s, nil
}

// join puts each LP's inequalities above its equalities.
func join(above, below *part, count int) []float64 {
	switch {
	case above == nil && below == nil:
		return nil
	case above == nil:
		return below.values
	case below == nil:
		return above.values
	case !above.own() && !below.own():
		count = 1
	}
	both := memory.Make[float64](count * (above.size + below.size))[:0]
	for k := range count {
		both = append(append(both, above.of(k)...), below.of(k)...)
	}
	return both
}

// columnBounds returns the lower bounds for 0, and the upper for 1. NaN, which None becomes, means no bound.
func (f *File) columnBounds(end int) []float64 {
	count := len(f.ends.values) / f.ends.size
	bounds := memory.Make[float64](count * f.Cols)[:0]
	for k := range count {
		pairs := f.ends.of(k)
		for j := range f.Cols {
			bound := number.Bound(pairs[(2*j+end)%len(pairs)])
			if math.IsNaN(bound) {
				bound = math.Inf(2*end - 1)
			}
			bounds = append(bounds, bound)
		}
	}
	return bounds
}

// Close releases the file, and removes what was copied from it.
func (f *File) Close() error {
	err := f.file.Close()
	for _, p := range f.parts() {
		err = errors.Join(err, p.close())
	}
	if err != nil {
		return fmt.Errorf("cannot close the archive: %w", err)
	}
	return nil
}
