// Package sift solves a presolved model by working sets: a series of small cores, while the other lines rest. After
// each it checks those in bulk, takes in some that are violated or nearly so, and lets go of some that are far from
// moving. On the columns that is known as sifting, and on the rows as constraint generation.
package sift

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// sifter is one call of Solve.
type sifter struct {
	*presolve.Reduced
	scratch
	solve        lp.CoreSolver
	in           []bool
	round        int
	violated     [2]int // the lines outside that were, at the last check
	admitted     [2]int // after it
	blocks       int    // rounds in a row without an optimum
	mostViolated int
	nextSearch   int  // the round in which to look for partners again
	banded       int  // how many boxed lines near the fit of a sample it took, if it began so
	sampled      bool // the working set holds a sample of a long side
	cautious     bool // a working set has had no optimum, so more resting lines are kept

	tolerance [2]float64 // by side, as of the last check: the violation that counts as none
}

// scratch is the storage that one solve hands to the next.
type scratch struct {
	working, outside [2][]int32
	rooms            [2][]float64 // of each outside line, as of the last check
	began            []int32      // the pieces, if they were a basis
	drops            []uint8      // how often each line was let go
	ranks            []rank
	near             []float64
	list, places     []int32
}

func newSifter(r *presolve.Reduced, solve lp.CoreSolver, memory *Memory) *sifter {
	f := &sifter{Reduced: r, solve: solve}
	if memory != nil {
		f.scratch = memory.scratch
	}
	return f
}

const (
	// mostDrops bounds how often a line may leave the working set, so that the rounds end.
	mostDrops = 3

	// leastLines is how many lines a round may take in on each side, however small the basis.
	leastLines = 32
)

// Solve moves the point to the model's answer. With sample set, a cold start is from the fit of a sample. The solver
// ends the series, by its failure, when a working set has grown too large. The memory may be nil.
func Solve(r *presolve.Reduced, sample bool, memory *Memory, solve lp.CoreSolver) (end presolve.Ending, err error) {
	f := newSifter(r, solve, memory)
	if memory != nil && r.Warm {
		f.in, f.banded = memory.in, 3*memory.passed
	}
	f.in = append(f.in, make([]bool, max(0, len(r.Input)-len(f.in)))...)[:len(r.Input)]
	f.drops = append(f.drops[:0], make([]uint8, len(r.Input))...)
	defer f.remember(memory)(&end, &err)
	if err := r.Stopped(); err != nil {
		return end, err
	}
	for _, lines := range r.Lines {
		f.list = r.Unrested(f.list[:0], lines)
		f.take(f.list)
	}
	if short := r.Lines[1-LongSide(r)]; !r.Warm && sample {
		if end, err = f.solveSample(LongSide(r)); err != nil {
			return end, err
		}
	} else if !r.Warm {
		f.begin()
	} else if IsThin(r) {
		f.take(short)
	}
	for more := true; more; f.round++ {
		f.divide()
		switch end, err = r.Solve(f.working, f.solveRound); {
		case err != nil:
			return end, err
		case end.Status == model.Optimal:
			more, f.blocks = f.price(), 0
		default:
			if more = f.block(end.Side, end.Direction); more {
				end.Release()
			}
			f.cautious = f.cautious || f.round > 1
		}
	}
	return end, nil
}

// solveRound tells the solver how far the series has come.
func (f *sifter) solveRound(core *lp.Core) (model.Solution, error) {
	if f.mostViolated > 0 {
		core.Done = 1 - float64(f.violated[0]+f.violated[1])/float64(f.mostViolated)
	}
	return f.solve(core)
}

// LongSide returns the side with more lines.
func LongSide(r *presolve.Reduced) int {
	if len(r.Lines[presolve.Rows]) > len(r.Lines[presolve.Columns]) {
		return presolve.Rows
	}
	return presolve.Columns
}

// IsThin reports whether one side is so much the shorter that it is taken whole.
func IsThin(r *presolve.Reduced) bool {
	const ratio = 10
	long := LongSide(r)
	return len(r.Lines[long]) >= ratio*len(r.Lines[1-long])
}

// divide sorts the lines into the working set and the rest, which mostly comes in long runs.
func (f *sifter) divide() {
	for side, lines := range f.Lines {
		working, outside := f.working[side][:0], slices.Grow(f.outside[side][:0], len(lines))
		for len(lines) > 0 {
			if v := lines[0]; f.in[v] {
				working, lines = append(working, v), lines[1:]
				continue
			}
			count := len(lines)
			if skip := slices.Index(f.in[lines[0]:], true); skip >= 0 {
				next := lines[0] + int32(skip)
				if count = min(skip, count); lines[count-1] >= next { // some are removed
					count, _ = slices.BinarySearch(lines[:count], next)
				}
			}
			outside, lines = append(outside, lines[:count]...), lines[count:]
		}
		f.working[side], f.outside[side] = working, outside
	}
}

func (f *sifter) take(lines []int32) {
	for _, v := range lines {
		f.in[v] = true
	}
}

// moving counts those of some lines that move. Of either side, that is the order of the basis without its logicals.
func (f *sifter) moving(lines []int32) (count int) {
	for _, v := range lines {
		if f.Moves(v) {
			count++
		}
	}
	return count
}

// least returns how many lines of a side a round may take in and keep, however small the basis: as many as cost it
// about half of what checking all does.
func (f *sifter) least(side int) int {
	k := len(f.working[1-side])
	return max(leastLines, len(f.Lines[side])*(k+50)/(4000+k*(k+50)*4))
}

// begin chooses the first working set.
//
// If a tail of the long side must leave its bounds, that is a random sample of each side with room for the tail. Else
// it is some violated lines, and their partners. A short side is then taken whole. Unless its lines have clear
// partners, as the states of a decision process have, a random sample of the long side comes with it. That stays, since
// it keeps every later point near the optimum.
func (f *sifter) begin() {
	long := LongSide(f.Reduced)
	short := f.Lines[1-long]
	if tail := Tail(f.Reduced); tail > 0 {
		f.nextSearch = math.MaxInt // any line of a sample does for a partner
		f.take(f.draw(short, leastLines))
		f.take(f.draw(f.Lines[long], 2*(int(tail)+len(f.Unrested(f.list[:0], short)))))
		return
	}
	if !IsThin(f.Reduced) {
		f.divide()
		for side := range f.Lines {
			if f.check(side) > 0 {
				f.admit(side, f.rank(side, leastLines), leastLines)
			}
		}
		return
	}
	f.take(short)
	f.divide()
	if f.sampled = 2*f.admitPartners(1-long, short) < len(short); f.sampled {
		size := 2 * len(short)
		for _, v := range short {
			if f.Linear(v) {
				size += 2 // it has no bounds of its own to keep it near
			}
		}
		for _, v := range f.draw(f.Lines[long], max(8*leastLines, size)) {
			f.in[v], f.drops[v] = true, mostDrops
		}
	}
}

// draw returns so many of some lines at random, in scratch.
func (f *sifter) draw(lines []int32, count int) []int32 {
	f.ranks, f.list = slices.Grow(f.ranks[:0], len(lines)), f.list[:0]
	for _, v := range lines {
		f.ranks = append(f.ranks, rank{v, f.chance(v)})
	}
	for _, r := range best(f.ranks, count) {
		f.list = append(f.list, r.line)
	}
	return f.list
}

// price changes the working set after an optimum of it, and reports whether any line outside was violated.
func (f *sifter) price() bool {
	violated := [2]int{f.check(0), f.check(1)}
	if violated == [2]int{} {
		return false
	}
	k := f.moving(f.working[presolve.Rows])
	for side := range violated {
		keep := max(f.least(side), k/2, min(f.banded, f.banded/8+8*violated[side])) // the more, the further the fit moves
		if f.cautious {
			keep = max(keep, k, violated[side])
		}
		f.drop(side, keep)
	}
	for side := range violated {
		// Where the lines that come in only pass from one bound to another, the rest stay violated. So each such round
		// takes twice as many.
		count := max(f.least(side), k/2, len(f.working[side])/4, f.banded)
		if before := f.violated[side]; 4*violated[side] > 3*before && violated[side] > 2*count && before > 0 {
			count = max(count, 2*f.admitted[side])
		}
		f.admitted[side] = min(count, k/6+2*violated[side]+f.least(side)/4)
		f.admit(side, f.rank(side, f.admitted[side]), f.admitted[side])
	}
	f.violated, f.mostViolated = violated, max(f.mostViolated, violated[0]+violated[1])
	return true
}

// admit takes in the best of some lines of a side, or all if few would be left.
func (f *sifter) admit(side int, ranks []rank, count int) {
	lines := f.outside[side]
	if len(lines) > 2*count {
		lines = nil
		for _, r := range best(ranks, count) {
			lines = append(lines, r.line)
		}
		slices.Sort(lines)
	}
	for _, v := range lines {
		// The dual method goes on, with its long steps, if a new column of the core rests where its output says. To move
		// one of the core's rows would change all duals.
		if f.in[v] = true; (side == presolve.Rows) == f.Dual() && f.Curve(v).Boxed() {
			f.settle(v)
		}
	}
	if f.round >= f.nextSearch && (side == presolve.Rows || f.round == 0) {
		f.admitPartners(side, lines)
	}
}

// drop lets go of the resting lines of a side, but for some that are nearest to moving.
func (f *sifter) drop(side, keep int) {
	if len(f.outside[side]) == 0 {
		return
	}
	f.list = f.list[:0]
	for _, v := range f.working[side] {
		if !f.Moves(v) && f.drops[v] < mostDrops && !f.Linear(v) {
			f.list = append(f.list, v)
		}
	}
	ranks := f.nearest(f.list)
	for _, r := range ranks[len(best(ranks, keep)):] {
		f.in[r.line] = false
		f.drops[r.line]++
	}
}
