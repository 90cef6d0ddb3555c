package cpu

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// limit is the result of a ratio test.
type limit struct {
	at         int  // the limiting position, or -1
	flip       bool // the entering variable reaches its other bound first
	degenerate bool
	passed     []int32 // boxed columns that the dual step passes, and that must flip
}

// ratioTest is that of Harris, "Pivot selection methods of the Devex LP code" (1973): among the values that leave their
// interval no later than the first one leaves it by the tolerance, it takes the one with the largest entry. The steps
// stay in the limited side's scratch.
func (e *Engine) ratioTest(c choice, edge []float64) limit {
	s, tolerance := e.limited, e.tolerance(e.limited)
	l := limit{at: -1}
	if e.settings.Method == lp.Primal {
		bound := s.Ratios(s.scratch, edge, c.sign, e.settings.Pivot, tolerance)
		l.at = e.steadiest(edge, simd.AtMost(s.list, s.scratch, min(bound, math.MaxFloat64)), 0, bound)
		span := e.span(c.at)
		l.flip = number.Finite(span) && (l.at < 0 || span <= s.scratch[l.at])
	} else {
		bound := s.Ratios(s.scratch, edge, -c.sign, e.settings.Pivot, tolerance)
		l.at, l.passed = e.longStep(edge, bound, e.rows.Violation(c.at))
	}
	l.degenerate = l.at >= 0 && s.scratch[l.at]*math.Abs(edge[l.at]) <= tolerance
	return l
}

// steadiest returns the position with the largest entry, or under Bland's rule the lowest variable, among those of a
// list whose step lies from least to most. It is -1 if there is none.
func (e *Engine) steadiest(edge []float64, list []int32, least, most float64) int {
	s, best, largest := e.limited, -1, 0.0
	for _, k := range list {
		if s.scratch[k] < least || s.scratch[k] > most {
			continue
		}
		size := math.Abs(edge[k])
		if e.settings.Rule == lp.Bland {
			size = 1
		}
		if size > largest || size == largest && s.variable[k] < s.variable[best] {
			best, largest = int(k), size
		}
	}
	return best
}
