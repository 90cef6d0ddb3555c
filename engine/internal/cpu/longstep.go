package cpu

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// breakpoint is the step at which a reduced cost changes sign, and by how much the slope drops there.
type breakpoint struct{ step, drop float64 }

// longStep is the dual ratio test with bound flipping: Kostina, "The long step rule in the bounded-variable dual
// simplex method" (2002). Passing a boxed column's breakpoint flips it, which removes part of the row's violation. The
// step goes on until the rest would be overshot.
func (e *Engine) longStep(row []float64, bound, violation float64) (at int, passed []int32) {
	steps := e.cols.scratch
	near, reach := e.nearBreakpoints(row, bound, violation-e.settings.Feasibility)
	turn := turningStep(e.breakpoints[:len(near)], violation-e.settings.Feasibility)
	if turn == infinity {
		return -1, nil
	}
	passed, most, largest := e.passed[:0], infinity, 0.0
	for _, j := range near {
		size := math.Abs(row[j])
		if steps[j] < turn {
			passed, largest = append(passed, j), max(largest, size)
		} else if steps[j] == turn {
			most = min(most, turn+e.settings.Optimality/size)
		}
	}
	if len(passed) > 0 {
		// Harris's bound, over the breakpoints from the turn on.
		if most > reach {
			near = simd.AtMost(e.cols.list, steps, most)
		}
		for _, j := range near {
			if steps[j] >= turn && steps[j] <= most {
				most = min(most, steps[j]+e.settings.Optimality/math.Abs(row[j]))
			}
		}
		bound = most
	}
	if e.lastTurn = 0; len(passed) > 0 {
		e.lastTurn = turn
	}
	if at = e.steadiest(row, near, turn, bound); at < 0 {
		return -1, nil
	}
	if safe := driver.Backtrack * math.Abs(row[at]); largest > safe {
		return backtrack(row, steps, passed, safe)
	}
	return at, passed
}

// backtrack ends the step at the last of the passed breakpoints whose entry is larger than safe.
func backtrack(row, steps []float64, passed []int32, safe float64) (at int, before []int32) {
	at, before = -1, passed[:0]
	for _, j := range passed {
		if math.Abs(row[j]) > safe && (at < 0 || steps[j] > steps[at]) {
			at = int(j)
		}
	}
	for _, j := range passed {
		if steps[j] < steps[at] {
			before = append(before, j)
		}
	}
	return at, before
}

// nearBreakpoints lists the columns whose breakpoints come first, enough to use up the slope if all can, and stores
// those. It looks ever further beyond Harris's bound, by as much as the drop so far suggests, and returns how far.
func (e *Engine) nearBreakpoints(row []float64, reach, slope float64) (_ []int32, _ float64) {
	reach = max(reach, e.lastTurn) // steps that follow each other are of a like length
	for growth := 16.0; ; growth *= 2 {
		last := !(reach > 0 && reach < math.MaxFloat64)
		if last {
			reach = math.MaxFloat64
		}
		near, total := simd.AtMost(e.cols.list, e.cols.scratch, reach), 0.0
		for k, j := range near {
			drop := math.Abs(row[j]) * e.span(int(j))
			e.breakpoints[k], total = breakpoint{e.cols.scratch[j], drop}, total+drop
		}
		if total >= slope || last {
			return near, reach
		}
		if 16*len(near) > len(e.cols.scratch) {
			growth = 4
		}
		reach *= min(max(growth/8, 1.5*slope/total), growth)
	}
}

// turningStep returns the least step by which the drops add up to the slope, or infinity if they never do. It is a
// weighted selection, in linear time, and reorders the points.
func turningStep(points []breakpoint, slope float64) float64 {
	turn := infinity
	for len(points) > 0 {
		a, b, c := points[0].step, points[len(points)/2].step, points[len(points)-1].step
		pivot := max(min(a, b), min(max(a, b), c))
		below, above, dropBelow, dropAt := 0, len(points), 0.0, 0.0
		for k := 0; k < above; {
			switch p := points[k]; {
			case p.step < pivot:
				points[k], points[below] = points[below], p
				k, below, dropBelow = k+1, below+1, dropBelow+p.drop
			case p.step > pivot:
				above--
				points[k], points[above] = points[above], p
			default:
				k, dropAt = k+1, dropAt+p.drop
			}
		}
		if dropBelow+dropAt < slope {
			points, slope = points[above:], slope-dropBelow-dropAt
		} else if turn, points = pivot, points[:below]; dropBelow < slope {
			break
		}
	}
	return turn
}

// flipPassed flips the columns whose breakpoints the dual step passes, and moves the basic values to match.
func (e *Engine) flipPassed(passed []int32) {
	if len(passed) == 0 {
		return
	}
	for _, j := range passed {
		e.cols.moves[j] = e.flip(int(j))
	}
	e.y.SubtractLines(e.rows.Value, Rows, e.cols.moves, passed)
	for _, j := range passed {
		e.cols.moves[j] = 0
	}
}
