package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// An edit checks all of its arguments before it changes anything. Most of those of the matrix wait for the next
// solve, since each would otherwise copy all of it.

// Side is the columns or the rows.
type Side int

// The sides.
const (
	Columns Side = colmajor.Columns
	Rows    Side = colmajor.Rows
)

func (s Side) String() string { return [...]string{Columns: "column", Rows: "row"}[s] }

// Own gives the session its own copy of the problem and the basis, which edits need.
func (s *Session) Own() {
	p := withBounds(s.problem, s.a.Rows)
	if s.problem, s.basis, s.owned = p, cloneBasis(s.basis), true; s.a.WastesZeros() {
		s.a = s.a.Compressed(s.opts.Threads)
	} else if !s.ownsA {
		s.a = s.a.Clone(s.opts.Threads)
	}
	p.A, p.Cost, p.Integer = s.a.Gonum(), slices.Clone(p.Cost), nil
	p.RowNames, p.ColumnNames = slices.Clone(p.RowNames), slices.Clone(p.ColumnNames)
}

// Problem returns the problem as it stands, which is valid until the next edit.
func (s *Session) Problem() *model.Problem {
	s.applyEdits()
	return s.problem
}

// vectors returns what the problem has for each line of a side. The statuses are nil unless the basis fits.
func (s *Session) vectors(side Side) (lower, upper *[]float64, names *[]string, statuses *[]model.BasisStatus) {
	p, b := s.problem, cmp.Or(s.basis, &model.Basis{})
	if lower, upper, names, statuses = &p.Lower, &p.Upper, &p.ColumnNames, &b.Columns; side == Rows {
		lower, upper, names, statuses = &p.RowLower, &p.RowUpper, &p.RowNames, &b.Rows
	}
	if len(*statuses) != len(*lower) {
		statuses = new([]model.BasisStatus)
	}
	return lower, upper, names, statuses
}

// Count returns the number of lines of a side.
func (s *Session) Count(side Side) int {
	if side == Rows {
		return len(s.problem.RowLower)
	}
	return len(s.problem.Cost)
}

// SetCost changes the cost of column j.
func (s *Session) SetCost(j int, cost float64) error {
	if uint(j) >= uint(len(s.problem.Cost)) || !number.Finite(cost) {
		return cmp.Or(s.checkIndex(Columns, j), checkCost(j, cost))
	}
	if s.problem.Cost[j] != cost {
		s.problem.Cost[j], s.duals = cost, s.duals[:0]
		s.presolved.changed[Columns].Include(lp.Range{From: j, To: j + 1})
	}
	return nil
}

// SetBounds changes the bounds of line k.
func (s *Session) SetBounds(side Side, k int, lower, upper float64) error {
	if err := cmp.Or(s.checkIndex(side, k), checkBounds(side, k, lower, upper)); err != nil {
		return err
	}
	if p := s.problem; side == Rows {
		p.RowLower[k], p.RowUpper[k] = lower, upper
	} else {
		p.Lower[k], p.Upper[k] = lower, upper
	}
	s.changed[side].Include(lp.Range{From: k, To: k + 1})
	return nil
}

// Lines are rows or columns to add. Each slice is empty, for its default, or has an entry for each. Rows have no costs.
type Lines struct {
	A                  mat.Matrix // as they are to lie in the model's; nil for zeros
	Cost, Lower, Upper []float64
	Names              []string
	count              int
}

// Add appends lines to a side.
func (s *Session) Add(side Side, added Lines) error {
	entries, err := s.checkLines(side, &added)
	if err != nil {
		return err
	}
	first := s.Count(side)
	lower, upper, names, statuses := s.vectors(side)
	if slices.ContainsFunc(added.Names, func(name string) bool { return name != "" }) || len(*names) > 0 {
		*names = append(*names, make([]string, first+added.count-len(*names))...)
		copy((*names)[first:], added.Names)
	}
	for k := range added.count {
		s.edits.Put(&s.a, int(side), first+k, entries.Col(k))
		status := model.Basic
		if side == Columns {
			status = plan.Resting(added.Lower[k], added.Upper[k])
		}
		*statuses = append(*statuses, status)
	}
	*lower, *upper = append(*lower, added.Lower...), append(*upper, added.Upper...)
	s.problem.Cost = append(s.problem.Cost, added.Cost...)
	s.changed[side].Include(lp.Range{From: first, To: first + added.count})
	s.limitEdits()
	return nil
}

// checkLines fills in the default bounds, and returns the entries of each line as a column.
func (s *Session) checkLines(side Side, added *Lines) (entries colmajor.Compact, _ error) {
	first, across, a := s.Count(side), s.Count(1-side), added.A
	if v := reflect.ValueOf(a); v.Kind() == reflect.Pointer && v.IsNil() {
		return entries, invalid("the matrix of the new %ss is a nil %T", side, a)
	}
	switch {
	case side == Columns:
		added.count = len(added.Cost)
	case a == nil:
		added.count = max(len(added.Lower), len(added.Upper))
	default:
		added.count, _ = a.Dims()
		a = a.T()
	}
	if a != nil {
		if length, count := a.Dims(); length != across {
			return entries, invalid("%s %d has %d coefficients and needs %d", side, first, length, across)
		} else if count != added.count {
			return entries, invalid("there are coefficients for %d new %ss, and costs for %d", count, side, added.count)
		}
	}
	absent := [...]float64{Columns: 0, Rows: math.Inf(-1)}[side]
	for _, bounds := range []*[]float64{&added.Lower, &added.Upper} {
		if len(*bounds) == 0 {
			*bounds = slices.Repeat([]float64{absent}, added.count)
		} else if len(*bounds) != added.count {
			return entries, invalid("there are %d bounds for %d new %ss", len(*bounds), added.count, side)
		}
		absent = math.Inf(1)
	}
	entries = colmajor.View(a, across, added.count)
	for k := range added.count {
		err := cmp.Or(checkEntries(side, first+k, entries.Col(k)), checkBounds(side, first+k, added.Lower[k], added.Upper[k]))
		if err == nil && side == Columns {
			err = checkCost(first+k, added.Cost[k])
		}
		if err != nil {
			return entries, err
		}
	}
	return entries, s.mayGrow(side, added.count, entries.Bytes())
}

// mayGrow checks that the problem fits in memory with more lines, of so many bytes.
func (s *Session) mayGrow(side Side, count int, bytes int64) error {
	sizes := [...]int{Columns: s.Count(Columns), Rows: s.Count(Rows)}
	sizes[side] += count
	return memory.CheckStored(sizes[Rows], sizes[Columns], s.a.Bytes()+12*int64(s.edits.Entries())+bytes, s.opts.Memory)
}

// SetEntries replaces the entries of line k.
func (s *Session) SetEntries(side Side, k int, entries []float64) error {
	line := colmajor.Column{Value: entries}
	if err := s.checkIndex(side, k); err != nil {
		return err
	}
	if across := s.Count(1 - side); len(entries) != across {
		return invalid("%s %d has %d coefficients and needs %d", side, k, len(entries), across)
	}
	if err := checkEntries(side, k, line); err != nil {
		return err
	}
	if side == Columns && !s.edits.Pending() && s.a.Col(k).Index == nil {
		s.replaceColumn(k, entries)
		return nil
	}
	s.edits.Put(&s.a, int(side), k, line)
	s.limitEdits()
	return nil
}

// Delete removes lines, which may come in any order and more than once. The others close up.
func (s *Session) Delete(side Side, lines []int) error {
	for _, k := range lines {
		if err := s.checkIndex(side, k); err != nil {
			return err
		}
	}
	if len(lines) == 0 {
		return nil
	}
	lines = slices.Compact(slices.Sorted(slices.Values(lines)))
	s.edits.Delete(&s.a, int(side), lines)
	s.changed[side].CloseUp(len(lines))
	s.presolved.changed[side].CloseUp(len(lines))
	lower, upper, names, statuses := s.vectors(side)
	*lower, *upper = colmajor.Without(*lower, lines), colmajor.Without(*upper, lines)
	*names, *statuses = colmajor.Without(*names, lines), colmajor.Without(*statuses, lines)
	if side == Columns {
		s.problem.Cost = colmajor.Without(s.problem.Cost, lines)
	}
	return nil
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", model.ErrInvalid, fmt.Sprintf(format, args...))
}

func (s *Session) checkIndex(side Side, k int) error {
	if count := s.Count(side); k < 0 || k >= count {
		return invalid("there is no %s %d: the model has %d", side, k, count)
	}
	return nil
}

func checkCost(j int, cost float64) error {
	if !number.Finite(cost) {
		return invalid("the cost of column %d is %v", j, cost)
	}
	return nil
}

func checkBounds(side Side, k int, lower, upper float64) error {
	if number.ValidBounds(lower, upper) {
		return nil
	}
	return invalid("%s %d has bounds [%v, %v]", side, k, lower, upper)
}

func checkEntries(side Side, k int, line colmajor.Column) error {
	for at, x := range line.All() {
		if !number.Finite(x) {
			return invalid("coefficient %d of %s %d is %v", at, side, k, x)
		}
	}
	return nil
}
