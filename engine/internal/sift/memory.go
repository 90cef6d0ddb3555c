package sift

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// Memory is what a solve leaves for that of a changed model. The zero value is empty.
type Memory struct {
	in     []bool // by line: the working set to begin with
	passed int    // lines that ended on another piece than they began on
	scratch
}

// Move renumbers the lines after an edit, given the new place of each or else a negative one. New lines are in the set.
func (m *Memory) Move(places []int32, lines int) {
	if m.in == nil {
		return
	}
	in := slices.Repeat([]bool{true}, lines)
	for v, place := range places {
		if place >= 0 {
			in[place] = m.in[v]
		}
	}
	m.in = in
}

// Admit puts a line whose entries have changed in the set.
func (m *Memory) Admit(line int32) {
	if m.in != nil {
		m.in[line] = true
	}
}

// SolveWhole solves all lines at once, and leaves the memory, unless that is nil, a working set for the next solve.
func SolveWhole(r *presolve.Reduced, memory *Memory, solve lp.CoreSolver) (end presolve.Ending, err error) {
	defer newSifter(r, solve, memory).remember(memory)(&end, &err)
	return r.Solve(r.Lines, solve)
}

// remember notes where a solve begins, and returns what must be called at its end.
func (f *sifter) remember(memory *Memory) func(*presolve.Ending, *error) {
	if memory == nil {
		return func(*presolve.Ending, *error) {}
	}
	if f.began = f.began[:0]; f.Warm {
		f.began = append(f.began, f.Piece...)
	}
	return func(end *presolve.Ending, err *error) {
		if memory.in, memory.passed = nil, 0; *err == nil && end.Status == model.Optimal {
			memory.in, memory.passed = f.nextSet()
		}
		memory.scratch = f.scratch
	}
}

// passes counts the lines of a side that rest elsewhere than they began, and those of them that have risen.
func (f *sifter) passes(side int) (passed, risen int) {
	lines := f.Lines[side]
	if len(f.began) == 0 || len(lines) == 0 {
		return 0, 0
	}
	first := lines[0]
	pieces := f.Piece[first : lines[len(lines)-1]+1]
	for k, began := range f.began[first:][:len(pieces)] {
		if steps := pieces[k] - began; steps != 0 && steps%2 == 0 && !f.Moves(first+int32(k)) {
			if passed++; steps > 0 {
				risen++
			}
		}
	}
	return passed, risen
}

// nextSet keeps the last working set, which the engine holds. If there is none, or if lines are passing from one bound
// to another, it takes the lines that are nearest to moving.
func (f *sifter) nextSet() (in []bool, passed int) {
	in, long := f.in, LongSide(f.Reduced)
	passed, risen := f.passes(long)
	drift, sides := float64(2*risen-passed)/float64(passed+leastLines/2), []int{long}
	if passed = min(passed, len(f.Lines[long])/16); in == nil {
		in, sides = make([]bool, len(f.Piece)), []int{long, 1 - long}
	} else if passed <= leastLines/2 {
		return in, passed
	}
	basic := f.moving(f.Lines[1-long])
	for _, side := range sides {
		f.list = slices.Grow(f.list[:0], len(f.Lines[side]))
		for _, v := range f.Lines[side] {
			if in[v] = false; !f.Moves(v) {
				f.list = append(f.list, v)
			}
		}
		rooms, count := f.roomsOf(f.list), 4*passed+4*basic
		if side == long && passed > 0 {
			f.favour(rooms, f.list, drift)
		}
		for _, r := range best(f.leastOf(rooms, f.list, count), count) {
			in[r.line] = true
		}
	}
	return in, passed
}

// favour shrinks the rooms of the lines that would pass the way that most have, as more will if the data go on moving
// so. The drift is from -1, if all fell, to 1.
func (f *sifter) favour(rooms []float64, lines []int32, drift float64) {
	const trust = 0.8
	factors := [2]float64{1 + trust*drift, 1 - trust*drift}
	for k, v := range lines {
		var rises int // which needs no branch
		if f.Piece[v] == 0 {
			rises = 1
		}
		rooms[k] *= factors[rises]
	}
}
