package stack

import (
	"context"
	"slices"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/stacked"
)

// Working solves the LPs of a stack on a working set of the long side's lines. The set grows until the lines outside
// allow its optimum, and the next LP begins with it.
type Working struct {
	// Since they were last taken: the lines that optima have needed and Begin had not given, and the work spent.
	Needed []int
	Work   int

	outside
	ctx        context.Context
	tolerances verify.Tolerances

	members      []int
	isMember     []bool
	known        []bool // of the members: given to Begin, or in Needed
	hasIntervals bool

	part  *part         // the LP on the members, or nil if they have changed
	parts map[int]*part // by their room for lines

	whole *checker // made when it is first needed
	spare []float64
}

// part is an LP with room for some lines. Those without a member are columns fixed at zero, or rows without bounds.
type part struct {
	lps    LPs
	solver *Solver
	answer Answer

	cost, lower, upper, own []float64 // by line; own has the entries at the LP's own place
}

// step is the number of lines by which the room of a part grows.
const step = 16

// NewWorking returns a Working on which Begin must follow.
func NewWorking(ctx context.Context, l *Long, tolerances verify.Tolerances) *Working {
	return &Working{
		outside: newOutside(l), ctx: ctx, tolerances: tolerances, isMember: make([]bool, l.length), parts: map[int]*part{},
	}
}

// Begin makes the given lines the set, and the results that follow independent of the LPs that came before.
func (w *Working) Begin(lines []int) {
	for _, line := range w.members {
		w.isMember[line] = false
	}
	w.members, w.known, w.hasIntervals, w.part = w.members[:0], w.known[:0], false, nil
	if w.ownLine >= 0 {
		w.add(w.ownLine)
	}
	for _, line := range lines {
		w.add(line)
	}
	for at := range w.known {
		w.known[at] = true
	}
}

func (w *Working) add(line int) {
	if w.admit(line); !w.isMember[line] {
		w.members, w.known, w.isMember[line], w.part = append(w.members, line), append(w.known, false), true, nil
	}
}

// Solve is that of a Solver, but the answer need not have room for the reduced costs.
func (w *Working) Solve(k int, a *Answer) {
	a.Outcome, a.Iterations = Unfinished, 0
	if !w.turnTo(k) {
		return
	}
	if !w.hasIntervals {
		w.setIntervals(w.add)
		for _, line := range w.members {
			w.admit(line)
		}
		w.hasIntervals = w.sharesData()
	}
	for limit := w.Work + 2*w.Whole(); w.Work < limit && len(w.members) <= w.most; {
		p, count := w.load(), len(w.members)
		p.solver.Solve(0, &p.answer)
		a.Iterations, w.Work = a.Iterations+p.answer.Iterations, w.Work+w.round(len(p.lower))
		priced := w.price(p)
		if len(w.members) > count {
			continue
		}
		if priced && p.answer.Outcome == Optimal && p.solver.wasClear {
			w.expand(p, a)
			return
		}
		if w.expand(p, a); w.acceptsWhole(a) {
			return
		}
		break
	}
	a.Outcome = Unfinished
	w.Work += w.Whole()
}

// acceptsWhole judges what is not a clear optimum. The verifier's allowances reason from the matrix, so it needs all.
func (w *Working) acceptsWhole(a *Answer) bool {
	const passes = 4
	if a.Outcome == Unfinished {
		return false
	}
	if w.whole == nil {
		w.whole, w.spare = new(checker), make([]float64, w.lps.Cols)
		w.whole.init(w.lps, w.tolerances)
	}
	if a.ReducedCosts == nil {
		a.ReducedCosts = w.spare
		w.expand(w.part, a)
	}
	w.Work += passes * w.pass()
	return w.whole.Accepts(w.k, a)
}

// load returns the present LP on the members.
func (w *Working) load() *part {
	changed := w.part == nil
	if changed {
		w.part = w.partFor(max(step, (len(w.members)+step-1)/step*step))
		w.gatherMatrix()
	}
	p, s, k := w.part, w.lps, w.k
	if changed || !w.sharesData() {
		cost, lower, upper := w.data()
		open := [...]float64{-infinity, infinity}
		if w.wide {
			open = [2]float64{}
			w.gather(p.cost, cost, 0)
		}
		w.gather(p.lower, lower, open[0])
		w.gather(p.upper, upper, open[1])
	}
	if w.ownPlace >= 0 {
		w.gather(p.own, w.vectors[w.ownPlace], 0)
	}
	if own := &p.lps; w.wide {
		own.RowLower, own.RowUpper = stacked.Entries(s.RowLower, s.Rows, k), stacked.Entries(s.RowUpper, s.Rows, k)
		own.ColumnEntries = stacked.Entries(s.ColumnEntries, s.Rows, k)
	} else {
		own.Lower, own.Upper = stacked.Entries(s.Lower, s.Cols, k), stacked.Entries(s.Upper, s.Cols, k)
		own.Cost, own.RowEntries = stacked.Entries(s.Cost, s.Cols, k), stacked.Entries(s.RowEntries, s.Cols, k)
	}
	return p
}

// partFor returns a part with room for so many lines. An LP's own line is its first.
func (w *Working) partFor(room int) *part {
	const kept = 4 // each run of LPs begins again with a smaller set
	if p := w.parts[room]; p != nil {
		return p
	}
	if len(w.parts) >= kept {
		clear(w.parts)
	}
	memory := newArena(room * (w.short + 4))
	p := &part{cost: memory.take(room), lower: memory.take(room), upper: memory.take(room)}
	if w.ownPlace >= 0 {
		p.own = memory.take(room)
	}
	s := &p.lps
	if s.Count, s.Maximize, s.A = 1, w.lps.Maximize, memory.take(room*w.short); w.wide {
		s.Rows, s.Cols, s.Cost, s.Lower, s.Upper = w.short, room, p.cost, p.lower, p.upper
		s.RowIndex, s.RowEntries = w.ownPlace, p.own
	} else {
		s.Rows, s.Cols, s.RowLower, s.RowUpper = room, w.short, p.lower, p.upper
		s.ColumnIndex, s.ColumnEntries = w.ownPlace, p.own
	}
	memory = newArena(2*s.Cols + s.Rows)
	p.answer = Answer{X: memory.take(s.Cols), ReducedCosts: memory.take(s.Cols), Duals: memory.take(s.Rows)}
	p.solver, w.parts[room] = NewSolver(w.ctx, s, w.tolerances), p
	p.solver.share(w.lps)
	return p
}

func (w *Working) gather(dst, byLine []float64, absent float64) {
	for at, line := range w.members {
		dst[at] = byLine[line]
	}
	for at := len(w.members); at < len(dst); at++ {
		dst[at] = absent
	}
}

func (w *Working) gatherMatrix() {
	s := &w.part.lps
	lineStride, placeStride := s.Cols, 1
	if w.wide {
		lineStride, placeStride = 1, s.Cols
	}
	clear(s.A)
	for place, across := range w.across {
		for at, line := range w.members {
			s.A[at*lineStride+place*placeStride] = across[line]
		}
	}
	w.part.solver.reload()
}

// price adds lines that refute the part's answer, and reports whether it could tell.
func (w *Working) price(p *part) (told bool) {
	a, feasibility := &p.answer, w.tolerances.Feasibility
	switch {
	case a.Outcome == Optimal && w.wide:
		told = w.multiply(a.Duals, w.lps.Sense(), feasibility)
		w.violated(w.add)
	case a.Outcome == Optimal:
		told = w.multiply(a.X, 1, feasibility)
		w.violated(w.add)
	case a.Outcome == Infeasible && w.wide:
		told = w.multiply(a.Duals, 1, feasibility)
		w.breaking(w.add)
	case a.Outcome == Unbounded && !w.wide:
		told = w.multiply(a.ReducedCosts, 1, feasibility)
		w.breaking(w.add)
	}
	return told
}

// expand writes the part's answer as the LP's. Of an optimum it notes the members that it needs, or that tie.
func (w *Working) expand(p *part, a *Answer) {
	from := &p.answer
	a.Outcome, a.Objective = from.Outcome, from.Objective
	scatter := func(dst, byMember []float64) {
		for at, line := range w.members {
			dst[line] = byMember[at]
		}
	}
	if w.wide {
		clear(a.X)
		scatter(a.X, from.X)
		if copy(a.Duals, from.Duals); a.ReducedCosts != nil {
			if clear(a.ReducedCosts); a.Outcome == Optimal {
				w.reducedCosts(a.ReducedCosts)
			}
			scatter(a.ReducedCosts, from.ReducedCosts)
		}
	} else {
		clear(a.Duals)
		scatter(a.Duals, from.Duals)
		copy(a.X, from.X)
		copy(a.ReducedCosts, from.ReducedCosts)
	}
	for at, known := range w.known {
		if !known && a.Outcome == Optimal && p.needs(at, w.wide) {
			w.Needed, w.known[at] = append(w.Needed, w.members[at]), true
		}
	}
}

func (p *part) needs(line int, wide bool) bool {
	if wide {
		return p.answer.X[line] != 0 || p.answer.ReducedCosts[line] == 0
	}
	sums := &p.solver.sums
	slack := min(sums.Activity[line]-p.lower[line], p.upper[line]-sums.Activity[line])
	return slack <= Tolerance*sums.RowSize[line]
}

// Basis returns that of the last optimum, like that of a Solver.
func (w *Working) Basis() (model.Basis, bool) {
	basis, ok := w.part.solver.Basis()
	if !ok {
		return basis, false
	}
	statuses, members := slices.Repeat([]model.BasisStatus{model.Basic}, w.length), &basis.Rows
	if _, lower, _ := w.data(); w.wide {
		for line := range statuses {
			if statuses[line] = model.AtUpper; lower[line] == 0 {
				statuses[line] = model.AtLower
			}
		}
		members = &basis.Columns
	}
	for at, line := range w.members {
		statuses[line] = (*members)[at]
	}
	*members = statuses
	return basis, true
}
