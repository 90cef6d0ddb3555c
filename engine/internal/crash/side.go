package crash

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// variable is a column's value or a row's price, with its convex function: one slope below zero and one above, within
// bounds. A column has its cost as both slopes. A price has no bounds, and its logical's bounds as slopes.
type variable struct {
	lower, upper float64
	down, up     float64

	now, anchor, next float64
	trial             float64 // where the last gradient step led, before the function had its say
}

func clamp(x, lower, upper float64) float64 { return min(max(x, lower), upper) }

// step takes a proximal step, and returns the reflection of the point in its result.
func (v *variable) step(size, gradient float64) float64 {
	v.trial = v.now - size*gradient
	v.next = clamp(v.trial-clamp(v.trial, size*v.down, size*v.up), v.lower, v.upper)
	return 2*v.next - v.now
}

// pull moves the point to the reflection, pulled towards the anchor by a share.
func (v *variable) pull(reflection, share float64) { v.now = reflection + share*(v.anchor-reflection) }

// depth returns how far the last step was from making the variable nonbasic, which is negative if it did, and whether
// the upper bound is the nearer.
func (v *variable) depth(size float64, isPrice bool) (depth float64, upper bool) {
	below, above := v.trial-size*v.down-v.lower, v.upper-(v.trial-size*v.down)
	if isPrice {
		below, above = v.trial-size*v.down, size*v.up-v.trial
	}
	if isPrice && v.down == v.up || v.lower == v.upper {
		return math.Inf(-1), false
	}
	return min(below, above), above < below
}

// side is the variables that take a step together: the columns, or the prices. The last is spare.
type side struct {
	variables []variable
	basic     []bool // after the last period
	isPrices  bool
	size      float64 // of a step
}

// newSide returns a side whose variables have the given factors, and start at zero if they can.
func newSide(m *lp.Model, u Units, factors []float64, isPrices bool) (side, Lengths) {
	s := side{variables: make([]variable, len(factors)), basic: make([]bool, len(factors)), isPrices: isPrices}
	var lengths Lengths
	for k, f := range factors {
		v := &s.variables[k]
		v.lower, v.upper = math.Inf(-1), math.Inf(1)
		switch logical := m.A.Cols + k; {
		case k == len(factors)-1:
		case isPrices:
			v.down, v.up = inUnits(m.Lower[logical], u.Bound)*f, inUnits(m.Upper[logical], u.Bound)*f
		default:
			cost := inUnits(m.Cost[k], u.Cost) * f
			v.lower, v.upper, v.down, v.up = inUnits(m.Lower[k], u.Bound)/f, inUnits(m.Upper[k], u.Bound)/f, cost, cost
			v.next = clamp(0, v.lower, v.upper)
		}
		lengths.Slopes += smallerSquare(v.down, v.up)
		lengths.Bounds += smallerSquare(v.lower, v.upper)
	}
	return s, lengths
}

func inUnits(x, unit float64) float64 {
	if math.IsInf(x, 0) {
		return x
	}
	return simd.Confine(x/unit, 1/DataLimit, DataLimit)
}

func smallerSquare(a, b float64) float64 {
	if least := min(math.Abs(a), math.Abs(b)); least < Outlying {
		return least * least
	}
	return 0
}

// progress describes some of the variables, after a step that pulled by a share. It leaves Moving to the caller.
func (s *side) progress(first, end int, share float64) (p Progress) {
	unpull := 1 / (1 - share)
	for k := first; k < end; k++ {
		v := &s.variables[k]
		reflection := v.anchor + (v.now-v.anchor)*unpull
		p.Residual += (reflection - v.next) * (reflection - v.next)
		p.Distance += (v.next - v.anchor) * (v.next - v.anchor)
		depth, _ := v.depth(s.size, s.isPrices)
		basic := depth > 0 && k < len(s.variables)-1
		if basic {
			p.Basic++
		}
		if basic != s.basic[k] {
			s.basic[k] = basic
			p.Changed++
		}
	}
	return p
}

func (s *side) restart() {
	for k := range s.variables {
		v := &s.variables[k]
		v.now, v.anchor = v.next, v.next
	}
}
