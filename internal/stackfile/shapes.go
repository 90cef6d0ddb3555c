package stackfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/npy"
)

// isStack reports whether an array has a leading axis, or belongs only to a stack. A single model may give a vector as
// a row or a column, so such an array counts only if it is a column and a matrix says that each LP has one entry of it.
func isStack(arrays map[string]*npy.Array) bool {
	if arrays["c"].Size == 0 {
		return false
	}
	for name, a := range arrays {
		switch name {
		case "column_entries", "row_entries":
			return true
		case "A_ub", "A_eq", "bounds":
			if len(a.Shape) == 3 && (name != "bounds" || a.Size > 2) {
				return true
			}
		case "c", "b_ub", "b_eq":
			if len(a.Shape) == 2 && a.Shape[0] > 1 && (a.Shape[1] > 1 || length(arrays, name) == 1) {
				return true
			}
		}
	}
	return false
}

// length returns the length that a matrix asks of the named vector, and zero if there is no matrix.
func length(arrays map[string]*npy.Array, vector string) int {
	for _, rows := range []string{"ub", "eq"} {
		switch a := arrays["A_"+rows]; {
		case a == nil || len(a.Shape) < 2:
		case vector == "c":
			return a.Shape[len(a.Shape)-1]
		case vector == "b_"+rows:
			return a.Shape[len(a.Shape)-2]
		}
	}
	return 0
}

// fit sets the parts and the sizes from the arrays' shapes.
func (f *File) fit(arrays map[string]*npy.Array) error {
	var err error
	take := func(name string, rank int) *part {
		a := arrays[name]
		if a == nil || err != nil {
			return nil
		}
		p := &part{Array: a, count: 1, shape: a.Shape, size: a.Size}
		switch {
		case rank == 1 && a.IsVector() && (len(a.Shape) != 2 || a.Size == length(arrays, name)):
			p.shape = []int{a.Size}
		case name == "bounds" && a.Size == 2:
			p.shape = []int{1, 2}
		case len(a.Shape) == rank+1:
			p.count, p.shape, p.size = a.Shape[0], a.Shape[1:], a.Size/a.Shape[0]
		case len(a.Shape) != rank:
			err = fmt.Errorf("%s has shape %v, and needs %d or %d dimensions", name, a.Shape, rank, rank+1)
		}
		return p
	}
	f.c, f.bUB, f.bEQ = take("c", 1), take("b_ub", 1), take("b_eq", 1)
	f.aUB, f.aEQ, f.ends = take("A_ub", 2), take("A_eq", 2), take("bounds", 2)
	f.column, f.row = take("column_entries", 1), take("row_entries", 1)
	if err != nil {
		return err
	}
	longest := f.c
	for _, p := range f.parts() {
		if !longest.own() {
			longest = p
		} else if p.own() && p.count != longest.count {
			return disagree(p.Array, longest.Array, "LPs")
		}
	}
	f.Count, f.Cols, f.integrality = longest.count, f.c.size, arrays["integrality"]
	if err := f.fitRows(f.aUB, f.bUB, "ub"); err != nil {
		return err
	}
	if err := f.fitRows(f.aEQ, f.bEQ, "eq"); err != nil {
		return err
	}
	if p := f.ends; p != nil && (p.shape[1] != 2 || p.shape[0] != 1 && p.shape[0] != f.Cols) {
		return fmt.Errorf("bounds has shape %v and c has shape %v: bounds needs [2], [%d 2], [%d 1 2] or [%[4]d %[3]d 2]",
			p.Shape, f.c.Shape, f.Cols, f.Count)
	}
	if a := f.integrality; a != nil && !slices.Contains([]int{1, f.Cols, f.Count * f.Cols}, a.Size) {
		return disagree(a, f.c.Array, "columns")
	}
	return cmp.Or(
		f.fitLine("column", f.column, arrays["column_index"], f.Cols, f.Rows),
		f.fitLine("row", f.row, arrays["row_index"], f.Rows, f.Cols),
	)
}

// fitLine checks the entries of a line that each LP has for itself, and reads which of so many it is.
func (f *File) fitLine(kind string, entries *part, index *npy.Array, count, length int) error {
	switch {
	case entries == nil:
		if index != nil {
			f.Ignored = append(f.Ignored, index.Name)
		}
		return nil
	case index == nil || index.Size != 1:
		return fmt.Errorf("%s_entries needs %[1]s_index, one number that says which %[1]s they replace", kind)
	case f.column != nil && f.row != nil:
		return errors.New("the archive has both column_entries and row_entries: an LP may have only one line of its own")
	case f.aUB.own() || f.aEQ.own():
		return fmt.Errorf("%s_entries needs a shared matrix, and each LP has its own", kind)
	case entries.size != length:
		return fmt.Errorf("%s_entries has shape %v, and a %[1]s has %[3]d entries", kind, entries.Shape, length)
	}
	values, err := index.Values()
	if err != nil {
		return err
	}
	if k := values[0]; k != math.Trunc(k) || k < -float64(count) || k >= float64(count) {
		return fmt.Errorf("%s_index is %v, and there are %d %[1]ss", kind, k, count)
	}
	f.index = (int(values[0]) + count) % count
	return nil
}

// fitRows adds the rows of a matrix and its right-hand side.
func (f *File) fitRows(a, b *part, kind string) error {
	switch {
	case a == nil && b == nil:
		return nil
	case a == nil || b == nil:
		return fmt.Errorf("the archive has only one of A_%s and b_%[1]s", kind)
	case a.shape[1] != f.Cols:
		return disagree(a.Array, f.c.Array, "columns")
	case a.shape[0] != b.size:
		return disagree(b.Array, a.Array, "rows")
	}
	f.Rows += b.size
	return nil
}

func disagree(a, b *npy.Array, what string) error {
	return fmt.Errorf("%s has shape %v and %s has shape %v: they disagree on the number of %s",
		a.Name, a.Shape, b.Name, b.Shape, what)
}
