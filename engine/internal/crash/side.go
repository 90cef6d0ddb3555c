package crash

import (
	"cmp"
	"math"
)

// variable is a column's value or a row's price, with its convex function: one slope below zero and one above, within
// bounds. A column has its cost as both slopes. A price has no bounds, and its logical's bounds as slopes.
type variable struct {
	lower, upper float64
	down, up     float64

	now, anchor, next float64
	trial             float64 // where the last gradient step led, before the function had its say
}

// clamp is cheaper than min and max, which must mind NaN and signed zeros.
func clamp(x, lower, upper float64) float64 {
	if x < lower {
		x = lower
	}
	if x > upper {
		x = upper
	}
	return x
}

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

// side is the variables that take a step together: the columns, or the prices.
type side struct {
	variables []variable
	isPrices  bool
	size      float64 // of a step
}

// distance returns how far the results of the last step are from a point.
func (s *side) distance(from func(*variable) float64) float64 {
	sum := 0.0
	for k := range s.variables {
		v := &s.variables[k]
		d := v.next - from(v)
		sum += d * d
	}
	return math.Sqrt(sum)
}

// slope guesses the length of the other side's solution: by this side's slopes, or if those are zero by the other's
// bounds.
func (s *side) slope(other *side) float64 {
	length := func(variables []variable, ends func(variable) (float64, float64)) (sum float64) {
		for _, v := range variables {
			a, b := ends(v)
			if least := min(math.Abs(a), math.Abs(b)); !math.IsInf(least, 0) {
				sum += least * least
			}
		}
		return math.Sqrt(sum)
	}
	return cmp.Or(
		length(s.variables, func(v variable) (float64, float64) { return v.down, v.up }),
		length(other.variables, func(v variable) (float64, float64) { return v.lower, v.upper }), 1)
}

func (s *side) restart() {
	for k := range s.variables {
		v := &s.variables[k]
		v.now, v.anchor = v.next, v.next
	}
}
