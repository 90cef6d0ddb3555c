package engine_test

import (
	"math"
	"math/big"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// vertex is a basis in rational arithmetic. Its variables are the columns and then the rows' activities.
type vertex struct {
	p            *model.Problem
	statuses     []model.BasisStatus
	lower, upper []float64
	rates        map[int][]*big.Rat // of each basic variable, with each nonbasic one
	values       []*big.Rat
	multipliers  []*big.Rat
}

func rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func addProduct(sum, a, b *big.Rat) {
	if a.Sign() != 0 && b.Sign() != 0 {
		sum.Add(sum, new(big.Rat).Mul(a, b))
	}
}

// exactVertex returns nil unless the basis is regular, and each nonbasic variable can rest where it says.
func exactVertex(p *model.Problem, basis model.Basis) *vertex {
	x := &vertex{
		p: p, statuses: slices.Concat(basis.Columns, basis.Rows),
		lower: slices.Concat(p.Lower, p.RowLower), upper: slices.Concat(p.Upper, p.RowUpper),
	}
	if !x.eliminate() {
		return nil
	}
	for v, status := range x.statuses {
		value := map[model.BasisStatus]float64{model.AtLower: x.lower[v], model.AtUpper: x.upper[v]}[status]
		if status != model.Basic && (math.IsInf(value, 0) || value < x.lower[v] || value > x.upper[v]) {
			return nil
		}
		x.values, x.multipliers = append(x.values, rational(value)), append(x.multipliers, x.cost(v))
	}
	for basic, rates := range x.rates {
		for v, rate := range rates {
			if x.statuses[v] != model.Basic {
				addProduct(x.values[basic], rate, x.values[v])
				addProduct(x.multipliers[v], rate, x.cost(basic))
			}
		}
	}
	return x
}

func (x *vertex) cost(v int) *big.Rat {
	if v < len(x.p.Cost) {
		return rational(x.p.Cost[v])
	}
	return new(big.Rat)
}

// eliminate solves A x - activities = 0 for the basic variables, by Gauss and Jordan.
func (x *vertex) eliminate() (regular bool) {
	rows, cols := x.p.Dims()
	equations := make([][]*big.Rat, rows)
	for i := range equations {
		for v := range x.statuses {
			entry := new(big.Rat)
			if v < cols {
				entry.SetFloat64(x.p.A.At(i, v))
			} else if v == cols+i {
				entry.SetInt64(-1)
			}
			equations[i] = append(equations[i], entry)
		}
	}
	x.rates = map[int][]*big.Rat{}
	for v, status := range slices.Backward(x.statuses) {
		if status != model.Basic {
			continue
		}
		used := len(x.rates)
		at := slices.IndexFunc(equations[used:], func(equation []*big.Rat) bool { return equation[v].Sign() != 0 })
		if at < 0 {
			return false
		}
		equations[used], equations[used+at] = equations[used+at], equations[used]
		rates, pivot := equations[used], new(big.Rat).Neg(equations[used][v])
		for _, entry := range rates {
			entry.Quo(entry, pivot)
		}
		for i, equation := range equations {
			if multiple := new(big.Rat).Set(equation[v]); i != used {
				for k, rate := range rates {
					addProduct(equation[k], multiple, rate)
				}
			}
		}
		x.rates[v] = rates
	}
	return len(x.rates) == rows
}

// span is the values to which a number can move from its centre.
type span struct {
	engine.Interval
	centre *big.Rat
}

func spanAround(centre *big.Rat) *span {
	return &span{engine.Interval{Lower: math.Inf(-1), Upper: math.Inf(1)}, centre}
}

// keep cuts the span where a value, which moves at a rate, would cross a limit. One that is beyond may go no further.
func (s *span) keep(value, rate *big.Rat, lower, upper float64) {
	for sign, limit := range map[int]float64{-1: lower, 1: upper} {
		if math.IsInf(limit, 0) || rate.Sign() == 0 {
			continue
		}
		step := new(big.Rat).Sub(rational(limit), value)
		if step.Sign() != sign {
			step.SetInt64(0)
		}
		if end, _ := step.Add(step.Quo(step, rate), s.centre).Float64(); sign == rate.Sign() {
			s.Upper = min(s.Upper, end)
		} else {
			s.Lower = max(s.Lower, end)
		}
	}
}

func (x *vertex) costRange(j int) engine.Interval {
	s := spanAround(x.cost(j))
	keep := func(v int, rate *big.Rat) {
		switch status := x.statuses[v]; {
		case status == model.Basic || x.lower[v] == x.upper[v]:
		case status == model.Free:
			s.keep(x.multipliers[v], rate, 0, 0)
		case (status == model.AtLower) != x.p.Maximize:
			s.keep(x.multipliers[v], rate, 0, math.Inf(1))
		default:
			s.keep(x.multipliers[v], rate, math.Inf(-1), 0)
		}
	}
	keep(j, rational(1))
	for v, rate := range x.rates[j] {
		keep(v, rate)
	}
	return s.Interval
}

// rightHandSideRanges has two answers for a row that is halfway between its bounds.
func (x *vertex) rightHandSideRanges(i int) (ranges []engine.Interval) {
	v := len(x.p.Cost) + i
	lower, upper, s := x.lower[v], x.upper[v], spanAround(x.values[v])
	if x.statuses[v] == model.Basic || x.statuses[v] == model.Free {
		if lower == upper {
			return []engine.Interval{{Lower: lower, Upper: upper}}
		}
		activity, _ := x.values[v].Float64()
		const tie = 1 + 1e-9
		if math.Abs(upper-activity) <= tie*math.Abs(activity-lower) {
			ranges = append(ranges, engine.Interval{Lower: min(activity, upper), Upper: math.Inf(1)})
		}
		if math.Abs(activity-lower) <= tie*math.Abs(upper-activity) {
			ranges = append(ranges, engine.Interval{Lower: math.Inf(-1), Upper: max(activity, lower)})
		}
		return ranges
	}
	if lower < upper && x.statuses[v] == model.AtLower {
		s.Upper = upper
	} else if lower < upper {
		s.Lower = lower
	}
	for basic, rates := range x.rates {
		s.keep(x.values[basic], rates[v], x.lower[basic], x.upper[basic])
	}
	return []engine.Interval{s.Interval}
}
