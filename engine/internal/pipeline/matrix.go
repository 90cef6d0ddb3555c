package pipeline

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/sift"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// When the matrix changes, the presolved model, the working set and the engine each keep what they can.

// replaceColumn gives a dense column new entries where it is stored, so that no other line is touched.
func (s *Session) replaceColumn(j int, entries []float64) {
	copy(s.a.Col(j).Value, entries)
	kept := &s.presolved
	if r := kept.reduced; r != nil && (!r.A.Shares(&s.a) || !r.Replace(j)) {
		s.dropPresolved()
	}
	if s.sets.Admit(int32(j)); !s.a.IsDense() {
		s.byRows, s.past.ByColumns = nil, 0
	} else if s.byRows != nil {
		s.byRows.Dense().SetRow(j, entries)
	}
	if s.replaced = append(s.replaced, int32(j)); len(s.replaced) > s.a.Cols {
		s.noteReplaced()
	}
}

func (s *Session) noteReplaced() {
	if len(s.replaced) == 0 {
		return
	}
	slices.Sort(s.replaced)
	columns := slices.Compact(s.replaced)
	s.noteEdit(len(columns), func(line int32) int32 {
		if _, found := slices.BinarySearch(columns, line); found {
			return lp.New
		}
		return line
	})
	s.replaced = s.replaced[:0]
}

// limitEdits makes the edits once they are as large as the matrix, so that those which undo each other do not pile up.
func (s *Session) limitEdits() {
	if s.edits.Entries() > len(s.a.Values())+s.a.Rows+s.a.Cols {
		defer memory.Recover(new(error)) // they stay pending, and the next solve reports it
		s.applyEdits()
	}
}

// applyEdits brings the matrix up to date.
func (s *Session) applyEdits() {
	if s.noteReplaced(); !s.edits.Pending() {
		return
	}
	moved := s.edits.Apply(&s.a)
	s.places = append(append(s.places[:0], moved[Columns]...), moved[Rows]...)
	places, lines := s.places, s.a.Cols+s.a.Rows
	added := lines - len(places)
	for v, place := range places {
		if place == colmajor.Gone {
			added++
		} else if v >= len(moved[Columns]) {
			places[v] += int32(s.a.Cols)
		}
	}
	s.problem.A, s.byRows, s.shape, s.past.ByColumns, s.machine.moved = s.a.Gonum(), nil, nil, 0, true

	// To follow the edits is only worth its while for a presolved model that the last solve used.
	kept := &s.presolved
	near := func(now, then int) bool { return 8*max(now-then, then-now) <= then }
	if !near(s.a.Rows, kept.measured[Rows]) || !near(s.a.Cols, kept.measured[Columns]) {
		kept.features = nil
	}
	if !kept.atBasis || s.a.WastesZeros() || !kept.reduced.Follow(s.problem, s.a, places) {
		s.dropPresolved()
	}
	s.sets.Move(places, lines)
	s.noteEdit(added, func(line int32) int32 { return max(places[line], lp.New) })
}

func (s *Session) dropPresolved() {
	if r := s.presolved.reduced; r != nil && r.Renumbered() {
		s.sets = sift.Memory{}
	}
	s.presolved.reduced.Release()
	s.presolved = presolving{}
}

// noteEdit tells the planner of so many new lines, and the machine where those that it holds have gone.
func (s *Session) noteEdit(added int, place func(line int32) int32) {
	s.duals = s.duals[:0]
	if s.past.NoteEdit(s.presolved.reduced == nil, added); s.machine.source != nil {
		return
	}
	for _, lines := range [][]int32{s.machine.rowLines, s.machine.columnLines} {
		for k, line := range lines {
			if line != lp.New {
				lines[k] = place(line)
			}
		}
	}
}
