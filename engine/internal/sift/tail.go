package sift

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Tail returns how many boxed lines of the long side must end at their other bound, where an equality across them all
// but counts those. They are the worst scenarios of a value at risk, or the observations beyond an outer quantile. It
// is zero unless there is such a tail, and a small one.
func Tail(r *presolve.Reduced) float64 {
	const small, cosine = 0.25, 0.95
	long := LongSide(r)
	var equalities []int32
	for _, v := range r.Lines[1-long] {
		if r.Linear(v) {
			equalities = append(equalities, v)
		}
	}
	if len(equalities) == 0 {
		return 0
	}
	// Each has the inputs of the long side, and then the outputs of the equalities.
	rest, cross := memory.Floats.Zeros(len(r.Lengths)), memory.Floats.Zeros(len(r.Lengths))
	defer memory.Floats.Give(&rest, &cross)
	var boxed, squares float64
	for _, v := range r.Lines[long] {
		c := r.Curve(v)
		if rest[v] = c.Rest(); c.Boxed() {
			lower, upper := c.Domain()
			cross[v] = lower + upper - 2*rest[v]
			boxed, squares = boxed+1, squares+cross[v]*cross[v]
		}
	}
	if boxed == 0 {
		return 0
	}
	r.Multiply(rest, rest, 1-long, equalities)
	r.Multiply(cross, cross, 1-long, equalities)
	for _, v := range equalities {
		tail := boxed * (r.Curve(v).Levels[0] - rest[v]) / cross[v]
		if math.Abs(cross[v]) > cosine*r.Lengths[v]*math.Sqrt(squares) && tail >= 1 && tail <= small*boxed {
			return tail
		}
	}
	return 0
}
