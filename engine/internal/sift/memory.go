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

// SolveWhole solves all lines at once, and leaves the memory, unless that is nil, a working set for the next solve.
func SolveWhole(r *presolve.Reduced, memory *Memory, solve lp.CoreSolver) (end presolve.Ending, err error) {
	defer (&sifter{Reduced: r}).remember(memory)(&end, &err)
	return r.Solve(r.Lines, solve)
}

// remember notes where a solve begins, and returns what must be called at its end.
func (f *sifter) remember(memory *Memory) func(*presolve.Ending, *error) {
	if memory == nil {
		return func(*presolve.Ending, *error) {}
	}
	var began []int32
	if f.Warm {
		began = slices.Clone(f.Piece)
	}
	return func(end *presolve.Ending, err *error) {
		if *memory = (Memory{}); *err == nil && end.Status == model.Optimal {
			*memory = f.nextSet(began)
		}
	}
}

// nextSet keeps the last working set, which the engine holds. If there is none, or if lines are passing from one bound
// to another, it takes the lines that are nearest to moving.
func (f *sifter) nextSet(began []int32) Memory {
	m, long, basic := Memory{in: f.in}, LongSide(f.Reduced), 0
	for _, v := range f.Lines[long] {
		if began != nil && f.Piece[v] != began[v] && !f.Moves(v) && (f.Piece[v]-began[v])%2 == 0 {
			m.passed++
		}
	}
	sides := []int{long}
	if m.passed = min(m.passed, len(f.Lines[long])/16); m.in == nil {
		m.in, sides = make([]bool, len(f.Piece)), []int{long, 1 - long}
	} else if m.passed <= leastLines/2 {
		return m
	}
	for _, v := range f.Lines[1-long] {
		if f.Moves(v) {
			basic++
		}
	}
	for _, side := range sides {
		f.list = f.list[:0]
		for _, v := range f.Lines[side] {
			if m.in[v] = false; !f.Moves(v) {
				f.list = append(f.list, v)
			}
		}
		for _, r := range best(f.nearest(f.list), 4*m.passed+4*basic) {
			m.in[r.line] = true
		}
	}
	return m
}
