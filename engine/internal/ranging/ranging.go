// Package ranging finds how far each cost and right-hand side can move before an optimal basis changes.
package ranging

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

// Interval is a closed range of numbers. Either end may be infinite.
type Interval struct{ Lower, Upper float64 }

// Of returns the ranges of an optimal solution of p: of each cost, and then of each row's right-hand side.
func Of(p *model.Problem, s *model.Solution) ([]Interval, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	rows, cols := p.Dims()
	if s == nil || s.Status != model.Optimal {
		return nil, errors.New("ranging needs an optimal solution")
	}
	if len(s.X) != cols || len(s.ReducedCosts) != cols || len(s.Basis.Columns) != cols ||
		len(s.Activities) != rows || len(s.Duals) != rows || len(s.Basis.Rows) != rows {
		return nil, fmt.Errorf("the solution does not have the model's %d rows and %d columns", rows, cols)
	}
	var basic []int32
	for v, status := range slices.Concat(s.Basis.Columns, s.Basis.Rows) {
		if status == model.Basic {
			basic = append(basic, int32(v))
		}
	}
	if len(basic) != rows {
		return nil, fmt.Errorf("the basis has %d basic variables for %d rows", len(basic), rows)
	}
	var r ranger
	a := colmajor.View(p.A, rows, cols)
	if rows > 0 && cols > 0 {
		var err error
		if r.rates, err = newRates(p, a, basic); err != nil {
			return nil, err
		}
	}
	r.vertex = newVertex(p, &a, s, r.rates)
	return append(r.costs(), r.rightHandSides()...), nil
}

// ranger is one call of Of.
type ranger struct {
	*vertex
	rates *rates
}

var everything = Interval{math.Inf(-1), math.Inf(1)}

// keep narrows the interval to the steps t for which value + t rate stays within its limits.
func (v *Interval) keep(value proof.Sum, rate float64, within Interval) {
	down, up := min(distance(value, within.Lower), 0)/rate, max(distance(value, within.Upper), 0)/rate
	v.Lower, v.Upper = max(v.Lower, min(down, up)), min(v.Upper, max(down, up))
}

func (v Interval) around(centre float64) Interval {
	return Interval{centre + v.Lower, centre + v.Upper}
}

// rightSign returns where the multiplier of a nonbasic row or column may lie.
func (r *ranger) rightSign(v int) Interval {
	switch status, bounds := r.statuses[v], r.bounds(v); {
	case bounds.Lower == bounds.Upper:
		return everything
	case status == model.Free:
		return Interval{}
	case (status == model.AtLower) != r.p.Maximize:
		return Interval{0, math.Inf(1)}
	}
	return Interval{math.Inf(-1), 0}
}

func (r *ranger) costs() []Interval {
	ranges := make([]Interval, len(r.p.Cost))
	for j, cost := range r.p.Cost {
		steps := everything
		keep := func(v int, rate float64) { steps.keep(r.multipliers[v], rate, r.rightSign(v)) }
		if r.statuses[j] == model.Basic {
			r.rates.ofRow(j, keep)
		} else {
			keep(j, 1)
		}
		ranges[j] = steps.around(cost)
	}
	return ranges
}

func (r *ranger) rightHandSides() []Interval {
	ranges := make([]Interval, len(r.statuses)-len(r.p.Cost))
	for i := range ranges {
		if v := len(r.p.Cost) + i; r.statuses[v] == model.AtLower || r.statuses[v] == model.AtUpper {
			ranges[i] = r.activeBound(v)
		} else {
			ranges[i] = r.nearerBound(v)
		}
	}
	return ranges
}

// activeBound returns the range of the bound at which a row rests, which cannot pass the other.
func (r *ranger) activeBound(row int) Interval {
	steps, bounds := everything, r.bounds(row)
	r.rates.ofColumn(row, func(v int, rate float64) { steps.keep(r.values[v], rate, r.bounds(v)) })
	ends := steps.around(r.resting(row, r.values[row].Value()))
	switch {
	case bounds.Lower == bounds.Upper:
	case r.statuses[row] == model.AtLower:
		ends.Upper = min(ends.Upper, bounds.Upper)
	default:
		ends.Lower = max(ends.Lower, bounds.Lower)
	}
	return ends
}

// nearerBound returns the range of a bound at which a row does not rest: it may come as near as the activity.
func (r *ranger) nearerBound(row int) Interval {
	switch activity, bounds := r.values[row].Value(), r.bounds(row); {
	case bounds.Lower == bounds.Upper:
		return bounds
	case bounds.Upper-activity <= activity-bounds.Lower:
		return Interval{min(activity, bounds.Upper), math.Inf(1)}
	default:
		return Interval{math.Inf(-1), max(activity, bounds.Lower)}
	}
}
