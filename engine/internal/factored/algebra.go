package factored

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/cpu"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// Engine is the CPU engine on a factored basis. It implements driver.Revised.
type Engine struct {
	*cpu.Engine
	algebra *algebra
}

// New returns an engine that uses the given number of threads, and of bytes for its factors.
func New(threads int, memory int64) *Engine {
	a := &algebra{team: simd.NewTeam(threads), memory: memory}
	return &Engine{cpu.NewRevised(a.team, a), a}
}

// Revised implements driver.Revised.
func (*Engine) Revised() {}

// Basis returns the basis of the loaded model. Whoever changes it must then give the engine its states, and refresh.
func (e *Engine) Basis() *Basis { return e.algebra.Basis }

// algebra implements cpu.Revised.
type algebra struct {
	*Basis
	team   *simd.Team
	memory int64
	model  *lp.Model

	positions cpu.Positions
	sources   []int32 // of the nonbasic variables
	row       []float64
	sum       *blocked.Vector // by source
	solution  *blocked.Vector
	list      []int32
}

func (a *algebra) Load(m *lp.Model, kept lp.Kept, positions cpu.Positions) (window int) {
	basis := NewBasis(m, blocked.New(m, a.team), a.memory)
	if kept.Rows != nil && len(m.Copies)+len(a.model.Copies) == 0 && onlyAppends(kept, a.A.Size) {
		basis.takeOver(a.Basis)
	}
	a.Basis, a.model, a.positions = basis, m, positions
	a.sources, a.row = make([]int32, m.A.Cols), simd.Aligned(m.A.Cols)
	a.sum, a.solution = blocked.NewVector(len(a.Leaving.X)), blocked.NewVector(m.A.Rows)
	return 32
}

// onlyAppends reports whether a model is the last, of some size, with more columns after its own.
func onlyAppends(kept lp.Kept, size [2]int) bool {
	inPlace := func(places []int32) bool {
		for k, old := range places {
			if int(old) != k {
				return false
			}
		}
		return true
	}
	return len(kept.Rows) == size[rows] && len(kept.Cols) >= size[columns] && inPlace(kept.Rows) &&
		inPlace(kept.Cols[:size[columns]])
}

func (a *algebra) Refresh(states []lp.State, stopped func() bool) (repaired int, err error) {
	a.list = a.list[:0]
	for v, state := range states {
		if state == lp.Basic {
			a.list = append(a.list, int32(v))
		}
	}
	same := len(a.list) == len(a.Variables) && a.Fresh() &&
		!slices.ContainsFunc(a.Variables, func(v int32) bool { return states[v] != lp.Basic })
	if a.vouched = false; !same {
		if err := a.Factor(a.list, driver.Singular, stopped); err != nil {
			return 0, err
		}
	}
	repaired = len(a.list) - len(a.Variables)
	for _, v := range a.Variables {
		if states[v] != lp.Basic {
			repaired += 2
		}
	}
	for _, v := range a.list {
		states[v] = lp.AtLower
	}
	for _, v := range a.Variables {
		states[v] = lp.Basic
	}
	copy(a.positions[cpu.Rows], a.Variables)
	q := 0
	for v, state := range states {
		if state != lp.Basic {
			a.positions[cpu.Columns][q], a.sources[q] = int32(v), a.Sources[v]
			q++
		}
	}
	return repaired, nil
}

func (a *algebra) Line(along, at int) []float64 {
	if along == cpu.Rows {
		a.Column(a.positions[cpu.Columns][at])
		return a.Entering.X
	}
	a.Row(at)
	row, products := a.row[:len(a.sources)], a.Leaving.X
	for q, source := range a.sources {
		row[q] = products[source]
	}
	simd.Scale(row, 1, driver.Drop)
	return row
}

func (a *algebra) SubtractLines(dst []float64, along int, weights []float64, list []int32) {
	if along == cpu.Columns {
		for _, at := range list {
			a.byPosition.Add(at, weights[at])
		}
		a.price(a.sum, 0)
		for q, source := range a.sources {
			dst[q] -= a.sum.X[source]
		}
		return
	}
	a.sum.Clear()
	for _, q := range list {
		a.sum.Add(a.sources[q], weights[q])
	}
	for _, source := range a.sum.Collect(0) {
		a.subtractSource(source, a.sum.X[source])
	}
	a.solve(a.solution, 0)
	simd.Subtract(dst, a.solution.X, -1)
}

func (a *algebra) Exchange(r, q, divided int) []float64 {
	p, factor := a.Entering.X[r], a.row
	a.sources[q] = a.Sources[a.Variables[r]]
	a.Basis.Exchange(r, a.positions[cpu.Columns][q])
	if a.Entering.X[r], a.row[q] = -1, 1; divided == cpu.Rows {
		factor = a.Entering.X
	}
	simd.Scale(factor, 1/p, 0)
	return factor
}

func (*algebra) Fold() {}

func (a *algebra) Residual(dst, values []float64) {
	a.run = a.model.SumBySource(a.run, values)
	copy(dst, a.run[a.A.Size[columns]:])
	a.A.Add(dst, columns, a.run[:a.A.Size[columns]])
	simd.Scale(dst, -1, 0)
}

func (a *algebra) SubtractPrices(dst, prices []float64) {
	a.run = filled(a.run, a.A.Size[columns], 0)
	a.A.Add(a.run, rows, prices)
	simd.Scale(a.run, -1, 0)
	a.model.AddProducts(dst, a.run, prices)
}

func (a *algebra) RowWeight() (weight float64) {
	for _, i := range a.prices.List {
		weight += a.prices.X[i] * a.prices.X[i]
	}
	return weight
}

// UpdateWeights is the recurrence of Forrest and Goldfarb for the rows of the inverse.
func (a *algebra) UpdateWeights(weights []float64, r int) {
	const leastWeight = 1e-4 // a smaller one is mostly cancellation
	for _, i := range a.prices.List {
		a.byRow.Add(i, a.prices.X[i])
	}
	a.solve(a.solution, driver.Drop)
	column, products := a.Entering.X, a.solution.X
	chosen, inverse := weights[r], 1/column[r]
	for _, i := range a.Entering.List {
		ratio := column[i] * inverse
		if weights[i] += ratio * (ratio*chosen - 2*products[i]); weights[i] < leastWeight {
			weights[i] = leastWeight
		}
	}
	weights[r] = max(chosen*inverse*inverse, leastWeight)
}
