package ranging

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

// vertex is the values and the multipliers of a basis. Its variables are the columns and then the rows' activities.
//
// A solution has them only within its tolerances, and beside a bound of 1e12 to four decimals. A range divides their
// distances from their limits by rates that may be small. So they get a step of iterative refinement, with sums in
// twice the precision.
type vertex struct {
	p           *model.Problem
	statuses    []model.BasisStatus
	values      []proof.Sum
	multipliers []proof.Sum
}

// newVertex returns the vertex of a solution's basis. The rates are nil if A has no entries.
func newVertex(p *model.Problem, a *colmajor.Compact, s *model.Solution, rates *rates) *vertex {
	x := &vertex{
		p: p, statuses: slices.Concat(s.Basis.Columns, s.Basis.Rows),
		values: make([]proof.Sum, a.Cols+a.Rows), multipliers: make([]proof.Sum, a.Cols+a.Rows),
	}
	activities, duals := x.values[a.Cols:], x.multipliers[a.Cols:]
	for i, dual := range s.Duals {
		duals[i].Add(dual, 1)
	}
	for j, cost := range p.Cost {
		value := x.resting(j, s.X[j])
		x.values[j].Add(value, 1)
		x.multipliers[j].Add(cost, 1)
		for i, entry := range a.Col(j).All() {
			activities[i].Add(entry, value)
			x.multipliers[j].Add(-entry, s.Duals[i])
		}
	}
	if rates != nil {
		x.refine(rates, a.Cols)
	}
	return x
}

// refine moves each nonbasic row to its bound, and prices out the multipliers that the basic variables have.
func (x *vertex) refine(rates *rates, cols int) {
	var rows, basic []int32
	var moves, costs []float64
	for v, status := range x.statuses {
		if status == model.Basic {
			basic, costs = append(basic, int32(v)), append(costs, x.multipliers[v].Value())
		} else if v >= cols {
			move := distance(x.values[v], x.resting(v, x.values[v].Value()))
			x.values[v].Add(move, 1)
			rows, moves = append(rows, int32(v)), append(moves, move)
		}
	}
	rates.ofColumns(rows, moves, func(v int, change float64) { x.values[v].Add(change, 1) })
	rates.ofRows(basic, costs, func(v int, change float64) { x.multipliers[v].Add(change, 1) })
}

func (x *vertex) bounds(v int) (bounds Interval) {
	if i := v - len(x.p.Cost); i >= 0 {
		bounds.Lower, bounds.Upper = x.p.RowBounds(i)
	} else {
		bounds.Lower, bounds.Upper = x.p.ColumnBounds(v)
	}
	return bounds
}

// resting returns where the basis has a variable, or the given value if it does not say.
func (x *vertex) resting(v int, value float64) float64 {
	switch status, bounds := x.statuses[v], x.bounds(v); {
	case status == model.AtLower && !math.IsInf(bounds.Lower, 0):
		return bounds.Lower
	case status == model.AtUpper && !math.IsInf(bounds.Upper, 0):
		return bounds.Upper
	case status == model.Free:
		return 0
	}
	return value
}

// distance returns a limit, which may be infinite, less a value.
func distance(value proof.Sum, limit float64) float64 {
	value.Add(limit, -1)
	return -value.Value()
}
