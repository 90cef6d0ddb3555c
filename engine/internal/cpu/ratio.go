package cpu

import (
	"cmp"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// limit is the result of a ratio test.
type limit struct {
	at         int  // the limiting position, or -1
	flip       bool // the entering variable reaches its other bound first
	degenerate bool
	passed     []breakpoint // boxed columns that the dual step passes, and that must flip
}

// breakpoint is the step at which a reduced cost changes sign.
type breakpoint struct {
	at   int
	step float64
}

// ratioTest is Harris's: among the values that leave their interval no later than the first one leaves it by the
// tolerance, it takes the one with the largest entry. The steps stay in the limited side's scratch.
func (e *Engine) ratioTest(c choice, edge []float64) limit {
	s, tolerance := e.limited, e.tolerance(e.limited)
	l := limit{at: -1}
	if e.settings.Method == driver.Primal {
		bound := s.Ratios(s.scratch, edge, c.sign, e.settings.Pivot, tolerance)
		l.at = e.steadiest(edge, 0, bound)
		span := e.span(c.at)
		l.flip = number.Finite(span) && (l.at < 0 || span <= s.scratch[l.at])
	} else {
		bound := s.Ratios(s.scratch, edge, -c.sign, e.settings.Pivot, tolerance)
		l.at, l.passed = e.longStep(edge, bound, e.rows.Violation(c.at))
	}
	l.degenerate = l.at >= 0 && s.scratch[l.at]*math.Abs(edge[l.at]) <= tolerance
	return l
}

// steadiest returns the position with the largest entry, or under Bland's rule the lowest variable, among those whose
// step lies from least to most. It is -1 if there is none.
func (e *Engine) steadiest(edge []float64, least, most float64) int {
	s, best, largest := e.limited, -1, 0.0
	for _, k := range simd.AtMost(s.list, s.scratch, min(most, math.MaxFloat64)) {
		size := math.Abs(edge[k])
		if e.settings.Rule == driver.Bland {
			size = 1
		}
		if s.scratch[k] >= least && (size > largest || size == largest && s.variable[k] < s.variable[best]) {
			best, largest = int(k), size
		}
	}
	return best
}

// longStep is the dual ratio test with bound flipping. Passing a boxed column's breakpoint flips it, which mends part
// of the row's violation. The step goes on until the rest would be overshot.
func (e *Engine) longStep(row []float64, bound, violation float64) (at int, passed []breakpoint) {
	points, turn := e.breakpointsToTurn(row, bound, violation-e.settings.Feasibility)
	if turn == len(points) {
		return -1, nil
	}
	steps, least, most := e.cols.scratch, points[turn].step, infinity
	for turn > 0 && points[turn-1].step == least {
		turn--
	}
	if turn > 0 {
		// Harris's bound, over the breakpoints from the turn on.
		reach := func(j int) float64 { return steps[j] + e.settings.Optimality/math.Abs(row[j]) }
		for _, j := range simd.AtMost(e.cols.list, steps, reach(points[turn].at)) {
			if steps[j] >= least {
				most = min(most, reach(int(j)))
			}
		}
		bound = most
	}
	if at = e.steadiest(row, least, bound); at < 0 {
		return -1, nil
	}
	for k := turn - 1; k >= 0; k-- {
		if math.Abs(row[points[k].at]) > driver.Backtrack*math.Abs(row[at]) {
			return points[k].at, points[:k]
		}
	}
	return at, points[:turn]
}

// breakpointsToTurn returns the first breakpoints in order, and the index of the one that uses up the slope. That is
// their number if none does. It looks ever further beyond Harris's bound, since sorting them all would be slow.
func (e *Engine) breakpointsToTurn(row []float64, bound, slope float64) (points []breakpoint, turn int) {
	steps := e.cols.scratch
	drop := func(j int) float64 { return math.Abs(row[j]) * e.span(j) }
	for reach, growth := bound, 4.0; ; reach, growth = reach*growth, 2*growth {
		last := !(reach > 0 && reach < math.MaxFloat64)
		if last {
			reach = math.MaxFloat64
		}
		list, total, wall := simd.AtMost(e.cols.list, steps, reach), 0.0, infinity
		for _, j := range list {
			d := drop(int(j))
			if total += d; d >= slope {
				wall = min(wall, steps[j])
			}
		}
		if total < slope && !last {
			continue
		}
		points = e.breakpoints[:0]
		for _, j := range list {
			if steps[j] <= wall {
				points = append(points, breakpoint{int(j), steps[j]})
			}
		}
		break
	}
	slices.SortFunc(points, func(a, b breakpoint) int { return cmp.Compare(a.step, b.step) })
	for turn = range points {
		if slope -= drop(points[turn].at); slope <= 0 {
			return points, turn
		}
	}
	return points, len(points)
}

// flipPassed flips the columns whose breakpoints the dual step passes, and moves the basic values to match.
func (e *Engine) flipPassed(passed []breakpoint) {
	if len(passed) == 0 {
		return
	}
	list, moves := e.cols.list[:len(passed)], e.cols.moves
	for k, point := range passed {
		list[k], moves[point.at] = int32(point.at), e.flip(point.at)
	}
	e.y.subtractLines(e.rows.Value, e.rows.axis, moves, list)
	for _, j := range list {
		moves[j] = 0
	}
}
