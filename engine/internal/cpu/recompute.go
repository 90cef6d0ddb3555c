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
	for ; e.refines(e.refined, rounds); e.refined++ {
		if e.refined == 0 {
			clear(e.rows.Value)
		}
		e.y.Residual(residual, e.values(e.byVariable))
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

// refines reports whether a round of refinement is to be made.
func (e *Engine) refines(round, rounds int) bool {
	return round < rounds && !e.stale && (round == 0 || !e.stopped())
}

// Duals implements driver.Engine. Each round prices every column by A, and takes out what is left on the basic ones.
func (e *Engine) Duals(rounds int) {
	m := e.model
	for round := 0; e.refines(round, rounds); round++ {
		if round == 0 {
			clear(e.cols.Value)
		}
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
