package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/host/model"
)

// newSimplex puts p in the form [A I] x = 0, at the slack basis. A free row stands in for none, as gonum has no empty
// matrix.
func newSimplex(p *model.Problem, segment int) *simplex {
	rows, n := p.Dims()
	m := max(rows, 1)
	vector := func() []float64 { return make([]float64, n+m) }
	s := &simplex{
		p: p, m: m, n: n, count: n + m, a: mat.NewDense(m, n+m, nil), baseInv: mat.NewDense(m, m, nil),
		cost: vector(), lower: vector(), upper: vector(), x: vector(), reduced: vector(), prices: make([]float64, m),
		isBasic: make([]bool, n+m), weights: slices.Repeat([]float64{1}, n+m),
	}
	if s.segment = min(segment, s.count); segment <= 0 {
		s.segment = int(math.Ceil(math.Sqrt(float64(s.count))))
	}
	s.firstSegment = s.segment
	if p.A != nil && rows > 0 && n > 0 {
		s.a.Copy(p.A)
	}
	for j, cost := range p.Cost {
		s.cost[j] = s.sense() * cost
		s.lower[j], s.upper[j] = p.ColumnBounds(j)
		if !math.IsInf(s.lower[j], 0) {
			s.x[j] = s.lower[j]
		} else if !math.IsInf(s.upper[j], 0) {
			s.x[j] = s.upper[j]
		}
	}
	for i := range m {
		lower, upper := p.RowBounds(i)
		s.a.Set(i, n+i, 1)
		s.lower[n+i], s.upper[n+i] = -upper, -lower
		s.basis, s.isBasic[n+i] = append(s.basis, n+i), true
	}
	return s
}

func (s *simplex) sense() float64 {
	if s.p.Maximize {
		return -1
	}
	return 1
}

func (s *simplex) objective() float64 { return s.p.Offset + floats.Dot(s.p.Cost, s.x[:s.n]) }

// edge returns how the variables move when q enters.
func (s *simplex) edge(q int, h []float64) []float64 {
	edge := make([]float64, s.count)
	edge[q] = s.direction(q)
	for i, v := range s.basis {
		edge[v] = -edge[q] * h[i]
	}
	s.correct(edge)
	return edge
}

// solution returns the state in the problem's terms. A logical is the negative of its row's activity.
func (s *simplex) solution(status model.Status, edge []float64) *model.Solution {
	rows, _ := s.p.Dims()
	out := &model.Solution{
		Status: status, Objective: s.objective(), X: s.x[:s.n:s.n],
		Activities:   floats.ScaleTo(make([]float64, rows), -1, s.x[s.n:][:rows]),
		Duals:        floats.ScaleTo(make([]float64, rows), s.sense(), s.prices[:rows]),
		ReducedCosts: floats.ScaleTo(make([]float64, s.n), s.sense(), s.reduced[:s.n]),
	}
	for j := range s.n {
		out.Basis.Columns = append(out.Basis.Columns, s.status(j, model.AtLower, model.AtUpper))
	}
	for i := range rows {
		out.Basis.Rows = append(out.Basis.Rows, s.status(s.n+i, model.AtUpper, model.AtLower))
	}
	switch status {
	case model.Infeasible:
		out.Farkas = withoutRounding(s.prices)[:rows]
	case model.Unbounded:
		out.Ray = withoutRounding(edge)[:s.n]
	}
	return out
}

func (s *simplex) status(v int, lower, upper model.BasisStatus) model.BasisStatus {
	switch {
	case s.isBasic[v]:
		return model.Basic
	case s.x[v] == s.lower[v]:
		return lower
	case s.x[v] == s.upper[v]:
		return upper
	}
	return model.Free
}

// withoutRounding zeroes the entries of a certificate that are tiny beside the largest.
func withoutRounding(x []float64) []float64 {
	const rounding = 1e-12
	least := rounding * floats.Norm(x, math.Inf(1))
	for k := range x {
		if math.Abs(x[k]) < least {
			x[k] = 0
		}
	}
	return x
}
