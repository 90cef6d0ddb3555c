package cpu

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// Primals implements driver.Engine. The columns of BaseInv are those of Y for nonbasic logicals, and unit vectors for
// basic ones.
func (e *Engine) Primals(rounds int) {
	cols, residual := int32(e.model.A.Cols), e.rows.scratch
	for e.beginRound(&e.rows, rounds) {
		e.y.Residual(residual, e.values(e.byVariable))
		e.checkPivots(&e.rows, residual)
		for i, v := range e.rows.variable {
			if v >= cols {
				e.rows.Value[i] += residual[v-cols]
			}
		}
		for j, v := range e.cols.variable {
			if v >= cols {
				e.cols.moves[j] = -residual[v-cols]
			}
		}
		e.applyMoves(&e.cols, &e.rows)
	}
}

// beginRound reports whether the values of a side are to have another round of refinement. The first is from zero. The
// second may follow pivots, whose rounding would keep a value that belongs at zero from ever coming back there.
func (e *Engine) beginRound(s *side, rounds int) bool {
	if s.refined >= rounds || e.stale || s.refined > 0 && e.stopped() {
		return false
	}
	if s.refined++; s.refined == 1 {
		clear(s.Value)
		s.pivoted = false
	} else if s.pivoted {
		simd.Scale(s.Value, 1, e.tolerance(s)/64)
	}
	return true
}

// checkPivots has the rounds begin again if the values that pivots left have errors that one round may not remove.
func (e *Engine) checkPivots(s *side, errors []float64) {
	if most := 64 * e.tolerance(s); s.pivoted && !(simd.Dot(errors, errors) <= most*most) {
		s.refined = 0
	}
	s.pivoted = false
}

// Duals implements driver.Engine. Each round prices every column by A, and takes out what is left on the basic ones.
func (e *Engine) Duals(rounds int) {
	m := e.model
	for e.beginRound(&e.cols, rounds) {
		duals := e.duals(e.byVariable)
		prices := e.prices(e.rows.scratch, duals)
		copy(duals[:m.A.Cols], e.cost)
		if simd.Dot(prices, prices) != 0 {
			e.y.SubtractPrices(duals, prices)
		}
		for i, v := range e.rows.variable {
			e.rows.moves[i] = duals[v]
		}
		for j, v := range e.cols.variable {
			e.cols.Value[j] = duals[v]
		}
		e.checkPivots(&e.cols, e.rows.moves)
		e.applyMoves(&e.rows, &e.cols)
	}
}

// applyMoves takes Y times the moves of one side from the values of the other, and clears the moves.
func (e *Engine) applyMoves(from, to *side) {
	if list := nonzeros(from.list, from.moves); len(list) > 0 {
		e.y.SubtractLines(to.Value, to.name, from.moves, list)
		clear(from.moves)
	}
}

func nonzeros(list []int32, x []float64) []int32 {
	list = list[:0]
	for k, entry := range x {
		if entry != 0 {
			list = append(list, int32(k))
		}
	}
	return list
}

// values sets dst to the value of every variable, and returns it.
func (e *Engine) values(dst []float64) []float64 {
	for _, v := range e.cols.variable {
		dst[v] = e.resting(v)
	}
	for i, v := range e.rows.variable {
		dst[v] = e.rows.Value[i]
	}
	return dst
}

// duals sets dst to the reduced cost of every variable, and returns it.
func (e *Engine) duals(dst []float64) []float64 {
	clear(dst)
	for j, v := range e.cols.variable {
		dst[v] = e.cols.Value[j]
	}
	return dst
}

func (e *Engine) prices(dst, duals []float64) []float64 {
	cols := e.model.A.Cols
	for i := range dst {
		dst[i] = e.cost[cols+i] - duals[cols+i]
	}
	return dst
}

// Measure implements driver.Engine.
func (e *Engine) Measure() (m driver.Measures, _ error) {
	for i, x := range e.rows.Value {
		if !(x >= e.rows.Lower[i] && x <= e.rows.Upper[i]) {
			violation := e.rows.Violation(i)
			m.Primal, m.PrimalSum = max(m.Primal, violation), m.PrimalSum+violation
		}
	}
	for j, d := range e.cols.Value {
		if d >= e.cols.Lower[j] && d <= e.cols.Upper[j] {
			continue
		}
		violation := e.cols.Violation(j)
		if m.Dual = max(m.Dual, violation); !number.Finite(e.span(j)) {
			m.Unboxed = max(m.Unboxed, violation)
		}
	}
	m.Objective = simd.Dot(e.model.Cost, e.values(e.byVariable))
	return m, nil
}

// Fetch implements driver.Engine.
func (e *Engine) Fetch() (lp.Point, error) {
	duals := e.duals(memory.Floats.Take(len(e.states)))
	return lp.Point{
		States: slices.Clone(e.states), Values: e.values(memory.Floats.Take(len(e.states))), Duals: duals,
		Prices: e.prices(memory.Floats.Take(e.model.A.Rows), duals),
	}, nil
}
