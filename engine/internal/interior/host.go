package interior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// System is the augmented system of a matrix, whose nodes are its columns and then its rows.
type System interface {
	// Factor takes the size of the diagonal entry at each node. Those of the columns are negative.
	Factor(diagonal []float64)

	// Solve replaces x by the solution.
	Solve(x []float64)
}

// Host is an Iterate on the CPU.
//
// A variable belongs to the node whose column it has, up to its sign. The copies of a column thus cost no work on A:
// the system sees only their sum.
type Host struct {
	model   *lp.Model
	a       *blocked.Matrix
	system  System
	columns int

	boundUnit, costUnit float64

	// By variable.
	node               []int32
	sign               []float64
	fixed              []int32
	cost, x, dx, tried []float64
	residual           []float64
	weight             []float64 // how far a reduced cost moves it: the inverse of its diagonal entry
	side               []float64

	// By pair: those of the lower bounds, and then of the upper ones.
	pairs   [2]pairs
	batches []batch

	// By node. The rows' parts of these hold the prices and their directions.
	prices, dy, triedY, sums, weights []float64
	rowResidual                       []float64
}

// pairs is the bounds on one side. The sign takes a variable's move to that of its gap.
type pairs struct {
	sign               float64
	variable           []int32
	g, z               []float64
	inverseG, inverseZ []float64
	kept, tried        change
	vanishes           []bool // the gap does, and not the multiplier
}

// change is a direction's part for some pairs, with the first-order change of each product.
type change struct{ g, z, product []float64 }

// NewHost returns the iterate of a model, whose distinct columns are a and have the system.
func NewHost(m *lp.Model, a *blocked.Matrix, system System) *Host {
	count, columns := len(m.Cost), a.Size[blocked.Columns]
	h := &Host{model: m, a: a, system: system, columns: columns, node: make([]int32, count)}
	h.boundUnit, h.costUnit = m.BoundUnit, m.CostUnit
	allocate(count, &h.sign, &h.cost, &h.x, &h.dx, &h.tried, &h.residual, &h.weight, &h.side)
	allocate(columns+m.A.Rows, &h.prices, &h.dy, &h.triedY, &h.sums, &h.weights)
	h.rowResidual = make([]float64, m.A.Rows)
	h.pairs[0].sign, h.pairs[1].sign = 1, -1
	for v := range count {
		node, sign := m.Source(v)
		h.node[v], h.sign[v], h.cost[v] = int32(node), sign, m.Cost[v]/m.CostUnit
		if m.Lower[v] == m.Upper[v] {
			h.fixed = append(h.fixed, int32(v))
			continue
		}
		for k, bound := range [...]float64{m.Lower[v], m.Upper[v]} {
			if number.Finite(bound) {
				h.pairs[k].variable = append(h.pairs[k].variable, int32(v))
			}
		}
	}
	for k := range h.pairs {
		p := &h.pairs[k]
		allocate(len(p.variable), &p.g, &p.z, &p.inverseG, &p.inverseZ, &p.kept.g, &p.kept.z, &p.kept.product,
			&p.tried.g, &p.tried.z, &p.tried.product)
		p.vanishes = make([]bool, len(p.variable))
	}
	h.cut()
	return h
}

func allocate(size int, vectors ...*[]float64) {
	all := simd.Aligned(size * len(vectors))
	for k, vector := range vectors {
		*vector = all[k*size : (k+1)*size : (k+1)*size]
	}
}

// Err implements Iterate.
func (*Host) Err() error { return nil }

func (h *Host) count() int { return len(h.pairs[0].g) + len(h.pairs[1].g) }

func (h *Host) bounds(v int32) (lower, upper float64) {
	return h.model.Lower[v] / h.boundUnit, h.model.Upper[v] / h.boundUnit
}

// gapOf returns the distance of a variable from its bound on one side.
func (h *Host) gapOf(p *pairs, v int32) float64 {
	lower, upper := h.bounds(v)
	if p.sign > 0 {
		return h.x[v] - lower
	}
	return upper - h.x[v]
}

// Project implements Iterate.
func (h *Host) Project() (e Extent) {
	for v := range int32(len(h.x)) {
		lower, upper := h.bounds(v)
		if h.x[v], h.weight[v] = min(max(0, lower), upper), 1; lower == -upper && upper > math.MaxFloat64 {
			h.weight[v] = FreeWeight
		}
	}
	h.factor(FirstRegularisation)
	h.primalResidual()
	clear(h.side)
	h.solve(nothing, nothing)
	simd.Subtract(h.x, h.tried, -1)
	clear(h.rowResidual)
	copy(h.side, h.cost)
	h.solve(nothing, nothing)
	copy(h.prices, h.triedY)
	h.dualResidual(nothing)
	for k := range h.pairs {
		p := &h.pairs[k]
		for at, v := range p.variable {
			g, z := h.gapOf(p, v), p.sign*h.residual[v]
			if lower, upper := h.bounds(v); number.Finite(upper - lower) {
				g, z = min(max(g, lower-upper), upper-lower), max(z, 0)
			}
			p.z[at] = z
			e.Gap, e.Violation = e.Gap+max(g, 0), e.Violation+max(-g, 0)
			e.Multiplier, e.WrongMultiplier = e.Multiplier+max(z, 0), e.WrongMultiplier+max(-z, 0)
		}
	}
	e.Pairs = h.count()
	return e.Means()
}

// Shift implements Iterate. A narrow box cannot give its gaps the amount, so its multipliers make up for that.
func (h *Host) Shift(gap, multiplier float64) {
	for v := range int32(len(h.x)) {
		switch lower, upper := h.bounds(v); {
		case number.Finite(upper - lower):
			room := min(gap, (upper-lower)/2)
			h.x[v] = min(max(h.x[v], lower+room), upper-room)
		case number.Finite(lower):
			h.x[v] = max(h.x[v], lower) + gap
		case number.Finite(upper):
			h.x[v] = min(h.x[v], upper) - gap
		}
	}
	for k := range h.pairs {
		p := &h.pairs[k]
		for at, v := range p.variable {
			lower, upper := h.bounds(v)
			p.g[at] = max(h.gapOf(p, v), min(gap, (upper-lower)/2))
			p.z[at] = max(p.z[at], 0) + multiplier*max(1, gap/p.g[at])
		}
	}
}

func nothing(*batch) {}

func (h *Host) primalResidual() {
	h.bySource(h.sums, h.x, nothing)
	copy(h.rowResidual, h.sums[h.columns:])
	h.a.Add(h.rowResidual, blocked.Columns, h.sums[:h.columns])
	simd.Scale(h.rowResidual, -1, 0)
}

// dualResidual leaves out the multipliers. It goes on with each batch that it has done.
func (h *Host) dualResidual(then func(*batch)) {
	clear(h.prices[:h.columns])
	h.a.Add(h.prices[:h.columns], blocked.Rows, h.prices[h.columns:])
	h.each(func(b *batch) {
		nodes, prices := h.node[b.first:b.end], h.prices
		residual, cost, sign := h.residual[b.first:b.end], h.cost[b.first:b.end], h.sign[b.first:b.end]
		for k, node := range nodes {
			residual[k] = cost[k] - sign[k]*prices[node]
		}
		then(b)
	})
}

// Measure implements Iterate.
func (h *Host) Measure() (m Measures) {
	h.primalResidual()
	h.dualResidual(func(b *batch) {
		for side := range h.pairs {
			p := h.pairsOf(b, side)
			for at, v := range p.variable {
				h.residual[v] -= p.sign * p.z[at]
			}
		}
	})
	for k := range h.pairs {
		m.Product += simd.Dot(h.pairs[k].g, h.pairs[k].z) / float64(max(1, h.count()))
	}
	for _, v := range h.fixed {
		h.residual[v] = 0
	}
	m.Primal, m.Dual, m.Objective = largest(h.rowResidual), largest(h.residual), simd.Dot(h.cost, h.x)
	m.Size = max(largest(h.x), largest(h.prices[h.columns:]))
	m.Value = floats.Norm(h.x, 1) / float64(len(h.x))
	m.Price = floats.Norm(h.prices[h.columns:], 1) / float64(len(h.rowResidual))
	return m
}

// Rescale implements Iterate.
func (h *Host) Rescale(u Units) {
	h.boundUnit, h.costUnit = h.boundUnit*u.Bound, h.costUnit*u.Cost
	for _, vector := range [][]float64{h.x, h.pairs[0].g, h.pairs[1].g} {
		simd.Scale(vector, 1/u.Bound, 0)
	}
	for _, vector := range [][]float64{h.cost, h.prices, h.pairs[0].z, h.pairs[1].z} {
		simd.Scale(vector, 1/u.Cost, 0)
	}
}

func largest(x []float64) float64 {
	var most uint64
	for _, entry := range x {
		most = max(most, math.Float64bits(entry)<<1) // which keeps a NaN
	}
	return math.Float64frombits(most >> 1)
}

// Factor implements Iterate.
func (h *Host) Factor(regularisation float64) {
	h.each(func(b *batch) {
		weight := h.weight[b.first:b.end]
		clear(weight)
		for side := range h.pairs {
			p := h.pairsOf(b, side)
			n := len(p.variable)
			g, z, inverseG, inverseZ := p.g[:n], p.z[:n], p.inverseG[:n], p.inverseZ[:n]
			for at, v := range p.variable {
				inverseG[at], inverseZ[at] = 1/g[at], 1/z[at]
				weight[int(v)-b.first] += z[at] * inverseG[at]
			}
		}
		for k, diagonal := range weight {
			weight[k] = 1 / (diagonal + regularisation)
		}
	})
	h.factor(regularisation)
}

// factor factors the system for the weights, and leaves the inverse of each column's in h.weights.
func (h *Host) factor(regularisation float64) {
	for _, v := range h.fixed {
		h.weight[v] = 0
	}
	clear(h.weights)
	for v, node := range h.node {
		h.weights[node] += h.weight[v]
	}
	for j, weight := range h.weights[:h.columns] {
		h.weights[j] = 1 / (weight + LeastWeight)
	}
	for i := h.columns; i < len(h.weights); i++ {
		h.weights[i] += regularisation
	}
	h.system.Factor(h.weights)
}

// solve finds the tried moves of the variables and the prices, which meet the rows' residuals, and in which each
// variable moves by its weight times the change of its price less its side. Each batch has a pass before and after.
func (h *Host) solve(before, after func(*batch)) {
	n, x, sums := h.columns, h.triedY, h.sums
	h.bySource(sums, h.tried, func(b *batch) {
		before(b)
		simd.Product(h.tried[b.first:b.end], h.side[b.first:], h.weight[b.first:], 1)
	})
	simd.Product(x[:n], sums, h.weights, 1)
	copy(x[n:], sums[n:])
	simd.Subtract(x[n:], h.rowResidual, -1)
	h.system.Solve(x)
	simd.Subtract(x[:n], sums, -1)
	simd.Product(x[:n], x, h.weights, 1)
	h.each(func(b *batch) {
		nodes, sign, weight := h.node[b.first:b.end], h.sign[b.first:b.end], h.weight[b.first:b.end]
		side, tried := h.side[b.first:b.end], h.tried[b.first:b.end]
		for k, node := range nodes {
			tried[k] = weight[k] * (sign[k]*x[node] - side[k])
		}
		after(b)
	})
}

// Try implements Iterate.
func (h *Host) Try(target Target) Steps {
	h.solve(func(b *batch) { h.setSides(b, target) }, h.changePairs)
	primal, dual := LeastFall, LeastFall
	for _, b := range h.batches {
		primal, dual = max(primal, b.primal), max(dual, b.dual)
	}
	return Steps{1 / primal, 1 / dual}
}

func (h *Host) setSides(b *batch, target Target) {
	sides := h.side
	copy(sides[b.first:b.end], h.residual[b.first:])
	for side := range h.pairs {
		p := h.pairsOf(b, side)
		p.aim(target)
		sign, product, inverseG := p.sign, p.tried.product[:len(p.variable)], p.inverseG[:len(p.variable)]
		for at, v := range p.variable {
			sides[v] -= sign * product[at] * inverseG[at]
		}
	}
}

// changePairs completes the tried direction, and finds the fastest relative falls of the gaps and of the multipliers.
func (h *Host) changePairs(b *batch) {
	primal, dual, tried := 0.0, 0.0, h.tried
	for side := range h.pairs {
		p := h.pairsOf(b, side)
		n, t, sign := len(p.variable), &p.tried, p.sign
		z, inverseG, inverseZ, dg, dz, product := p.z[:n], p.inverseG[:n], p.inverseZ[:n], t.g[:n], t.z[:n], t.product[:n]
		for at, v := range p.variable {
			gap := sign * tried[v]
			multiplier := (product[at] - z[at]*gap) * inverseG[at]
			dg[at], dz[at] = gap, multiplier
			if fall := -gap * inverseG[at]; fall > primal {
				primal = fall
			}
			if fall := -multiplier * inverseZ[at]; fall > dual {
				dual = fall
			}
		}
	}
	b.primal, b.dual = primal, dual
}

// aim sets the changes of the products that the tried direction is to make.
func (p *pairs) aim(target Target) {
	n := len(p.g)
	g, z, dg, dz, product := p.g, p.z[:n], p.kept.g[:n], p.kept.z[:n], p.tried.product[:n]
	switch target.Aim {
	case Predict:
		simd.Product(product, g, z, -1)
	case Correct:
		for at := range g {
			product[at] = target.Product - g[at]*z[at] - dg[at]*dz[at]
		}
	case Centre:
		least, most := target.Product/Spread, target.Product*Spread
		copy(product, p.kept.product)
		for at := range g {
			if then := (g[at] + target.Primal*dg[at]) * (z[at] + target.Dual*dz[at]); then < least {
				product[at] += least - then
			} else if then > most {
				product[at] += max(most-then, -most)
			}
		}
	}
}

// Keep implements Iterate.
func (h *Host) Keep() {
	h.dx, h.tried, h.dy, h.triedY = h.tried, h.dx, h.triedY, h.dy
	for k := range h.pairs {
		p := &h.pairs[k]
		p.kept, p.tried = p.tried, p.kept
	}
}

// Product implements Iterate.
func (h *Host) Product(s Steps) (sum float64) {
	for k := range h.pairs {
		p := &h.pairs[k]
		sum += simd.Dot(p.g, p.z) + s.Primal*simd.Dot(p.kept.g, p.z) + s.Dual*simd.Dot(p.g, p.kept.z) +
			s.Primal*s.Dual*simd.Dot(p.kept.g, p.kept.z)
	}
	return max(sum, 0) / float64(h.count())
}

// Move implements Iterate. Near the optimum a step takes most of the one that vanishes, and little of the other
// (Tapia).
func (h *Host) Move(s Steps) (unclear int) {
	simd.Subtract(h.prices[h.columns:], h.dy[h.columns:], -s.Dual)
	h.each(func(b *batch) {
		simd.Subtract(h.x[b.first:b.end], h.dx[b.first:], -s.Primal)
		count := 0
		for side := range h.pairs {
			p := h.pairsOf(b, side)
			simd.Subtract(p.g, p.kept.g, -s.Primal)
			simd.Subtract(p.z, p.kept.z, -s.Dual)
			for at := range p.g {
				g, z := p.g[at]*p.inverseG[at], p.z[at]*p.inverseZ[at]
				if p.vanishes[at] = g < z; g < Clearly*z && z < Clearly*g {
					count++
				}
			}
		}
		b.unclear = count
	})
	for _, b := range h.batches {
		unclear += b.unclear
	}
	return unclear
}

// Partition implements Iterate.
func (h *Host) Partition() lp.Point {
	m := h.model
	point := lp.Point{States: make([]lp.State, len(h.x)), Values: h.x, Duals: h.side}
	h.dualResidual(nothing)
	simd.Scale(point.Values, h.boundUnit, 0)
	clear(point.Duals)
	for k, bounds := range [][]float64{m.Lower, m.Upper} {
		p := &h.pairs[k]
		for at, v := range p.variable {
			g, z := p.g[at], p.z[at]
			if (p.vanishes[at] && g < Decisive*z || Decisive*g < z) && z*h.costUnit > math.Abs(point.Duals[v]) {
				point.States[v], point.Values[v], point.Duals[v] = lp.AtLower+lp.State(k), bounds[v], p.sign*z*h.costUnit
			}
		}
	}
	for _, v := range h.fixed {
		point.States[v], point.Values[v], point.Duals[v] = lp.AtLower, m.Lower[v], h.residual[v]*h.costUnit
	}
	return point
}
