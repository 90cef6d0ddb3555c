// Package crossover turns a nearly optimal point into a nearly optimal basis: Megiddo, "On finding primal- and
// dual-optimal bases" (1991), as Bixby and Saltzman carry it out (1994).
//
// It makes a basis of as many of the variables inside their bounds as it can. Then it pushes the reduced cost of each
// other basic variable to zero, and each other inside variable to a bound. A push takes at most one pivot, and costs by
// the nonzeros of its line.
package crossover

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/factored"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

const (
	// leastPivot keeps the basis well conditioned. What a smaller entry would have prevented, the simplex method repairs.
	leastPivot = 1e-6

	// tolerance is how far a push may take a value or a reduced cost beyond its interval for a larger pivot, in units.
	tolerance = 1e-9
)

// Counts tells what a crossover did.
type Counts struct{ DualPushes, PrimalPushes, Pivots int }

// pusher is one crossover. The state of a variable is Basic while it is inside its bounds, in the basis or not.
type pusher struct {
	lp.Point
	Counts
	model   *lp.Model
	basis   *factored.Basis
	basic   []bool
	first   []int32 // the first variable with each source
	next    []int32 // and the next after each variable
	limits  []limit
	stopped func() bool
	rows    rowEtas
}

// limit is a variable, or a position, that a push moves towards the end of its interval.
type limit struct {
	at         int32
	room, rate float64
}

// Run leaves the basis factored, and returns its states. The point has the state Basic for each variable inside its
// bounds, and is overwritten.
func Run(ctx context.Context, m *lp.Model, basis *factored.Basis, point lp.Point) ([]lp.State, Counts, error) {
	p := &pusher{Point: point, model: m, basis: basis, stopped: func() bool { return ctx.Err() != nil }}
	inside := p.inside()
	if err := p.factor(inside, leastPivot); err != nil {
		return nil, p.Counts, err
	}
	p.first, p.next = slices.Repeat([]int32{-1}, len(basis.Leaving.X)), make([]int32, len(basis.Sources))
	for v, source := range basis.Sources {
		p.first[source], p.next[v] = int32(v), p.first[source]
	}
	for _, v := range slices.Clone(basis.Variables) {
		if math.Abs(p.Duals[v]) > tolerance*m.CostUnit && p.basic[v] {
			if err := p.check(p.pushDual(v)); err != nil {
				return nil, p.Counts, err
			}
		}
	}
	if !p.exchangeColumns() {
		if err := p.refactor(); err != nil {
			return nil, p.Counts, err
		}
	}
	for _, v := range slices.Backward(inside) {
		if !p.basic[v] && p.States[v] == lp.Basic {
			if err := p.check(p.pushPrimal(v)); err != nil {
				return nil, p.Counts, err
			}
		}
	}
	for v, basic := range p.basic {
		if basic {
			p.States[v] = lp.Basic
		} else if p.States[v] == lp.Basic {
			p.States[v] = p.nearerBound(int32(v))
		}
	}
	basis.Vouch()
	return p.States, p.Counts, nil
}

// exchangeColumns takes the pivots of the dual pushes into the factors, and reports false unless they are few and all
// go well.
func (p *pusher) exchangeColumns() bool {
	if len(p.rows.pivots) > factored.FewExchanges {
		return false
	}
	b := p.basis
	for _, pivot := range p.rows.pivots {
		at := slices.Index(b.Variables, pivot.leaving)
		if b.Column(pivot.entering); !(math.Abs(b.Entering.X[at]) > leastPivot) {
			return false
		}
		if b.Exchange(at, pivot.entering); !b.Sound() {
			return false
		}
	}
	p.rows.reset()
	return true
}

// inside lists the variables inside their bounds, the deepest first.
func (p *pusher) inside() (variables []int32) {
	type keyed struct {
		depth    float32
		variable int32
	}
	var keys []keyed
	for v, state := range p.States {
		if x := p.Values[v]; state == lp.Basic {
			keys = append(keys, keyed{float32(min(x-p.model.Lower[v], p.model.Upper[v]-x)), int32(v)})
		}
	}
	if len(keys) != p.model.A.Rows {
		slices.SortFunc(keys, func(a, b keyed) int {
			if a.depth == b.depth {
				return int(a.variable - b.variable)
			}
			return cmp.Compare(b.depth, a.depth)
		})
	}
	for _, key := range keys {
		variables = append(variables, key.variable)
	}
	return variables
}

func (p *pusher) refactor() error {
	var variables []int32
	for v, basic := range p.basic {
		if basic {
			variables = append(variables, int32(v))
		}
	}
	return p.factor(variables, driver.Singular)
}

func (p *pusher) factor(variables []int32, least float64) error {
	err := p.basis.Factor(variables, least, p.stopped)
	p.rows.reset()
	p.basic = make([]bool, len(p.States))
	for _, v := range p.basis.Variables {
		p.basic[v] = true
	}
	return err
}

// check follows a push, after which there may be no factors, or new ones may be due.
func (p *pusher) check(pivoted bool) error {
	if pivoted {
		p.Pivots++
	}
	if !p.basis.Sound() || p.rows.cost > p.basis.Cost() {
		return p.refactor()
	}
	if p.stopped() {
		return driver.ErrStopped
	}
	return nil
}

func (p *pusher) nearerBound(v int32) lp.State {
	switch x, lower, upper := p.Values[v], p.model.Lower[v], p.model.Upper[v]; {
	case upper-x < x-lower:
		return lp.AtUpper
	case number.Finite(lower):
		return lp.AtLower
	}
	return lp.AtZero
}

// ratioTest is Harris's, over the limits. It returns the one that ends a step of some length, or nil, and the step.
func (p *pusher) ratioTest(length, tolerance float64) (_ *limit, step float64) {
	var best *limit
	bound := length
	for k, l := range p.limits {
		if l.room+tolerance < bound*l.rate {
			best, bound = &p.limits[k], (l.room+tolerance)/l.rate
		}
	}
	if best == nil {
		return nil, length
	}
	for k, l := range p.limits {
		if l.room <= bound*l.rate && l.rate > best.rate {
			best = &p.limits[k]
		}
	}
	return best, best.room / best.rate
}

// pushDual moves the prices until a basic variable has no reduced cost, or another has none and takes its place.
func (p *pusher) pushDual(v int32) (pivoted bool) {
	b := p.basis
	sign := math.Copysign(1, p.Duals[v])
	b.Row(b.Position(v))
	p.rows.apply(b.Leaving)
	row, sources := b.Leaving.X, b.Leaving.Collect(driver.Drop)
	p.limits, p.DualPushes = p.limits[:0], p.DualPushes+1
	for _, source := range sources {
		rate := sign * row[source] // at which the reduced cost falls
		if math.Abs(rate) <= leastPivot {
			continue
		}
		for j := p.first[source]; j >= 0; j = p.next[j] {
			if state := p.States[j]; !p.basic[j] && p.model.Lower[j] < p.model.Upper[j] &&
				(state == lp.Basic || (state == lp.AtLower) == (rate > 0)) {
				p.limits = append(p.limits, limit{j, max(0, math.Copysign(1, rate)*p.Duals[j]), math.Abs(rate)})
			}
		}
	}
	entering, step := p.ratioTest(math.Abs(p.Duals[v]), tolerance*p.model.CostUnit)
	for _, source := range sources {
		for j := p.first[source]; j >= 0; j = p.next[j] {
			if !p.basic[j] && p.States[j] != lp.Basic || j == v {
				p.Duals[j] -= step * sign * row[source]
			}
		}
	}
	if entering == nil {
		return false
	}
	p.Duals[entering.at], p.basic[entering.at], p.basic[v] = 0, true, false
	p.rows.add(pivot{v, entering.at, b.Sources[entering.at]}, b.Leaving)
	return true
}

// pushPrimal moves a nonbasic variable to its nearer bound, or until a basic one reaches a bound and gives it its
// place.
func (p *pusher) pushPrimal(v int32) (pivoted bool) {
	b, m, state := p.basis, p.model, p.nearerBound(v)
	target := [...]float64{lp.AtLower: m.Lower[v], lp.AtUpper: m.Upper[v], lp.AtZero: 0}[state]
	sign := math.Copysign(1, target-p.Values[v])
	b.Column(v)
	column := b.Entering.X
	p.limits, p.PrimalPushes = p.limits[:0], p.PrimalPushes+1
	for _, at := range b.Entering.List {
		j, rate := b.Variables[at], sign*column[at] // at which the value falls
		if rate > leastPivot {
			p.limits = append(p.limits, limit{at, max(0, p.Values[j]-m.Lower[j]), rate})
		} else if rate < -leastPivot {
			p.limits = append(p.limits, limit{at, max(0, m.Upper[j]-p.Values[j]), -rate})
		}
	}
	leaving, step := p.ratioTest(math.Abs(target-p.Values[v]), tolerance*m.BoundUnit)
	for _, at := range b.Entering.List {
		p.Values[b.Variables[at]] -= step * sign * column[at]
	}
	if p.Values[v] += step * sign; leaving == nil {
		p.States[v] = state
		return false
	}
	j := b.Variables[leaving.at]
	p.States[j], p.basic[j], p.basic[v] = p.nearerBound(j), false, true
	b.Exchange(int(leaving.at), v)
	return true
}
