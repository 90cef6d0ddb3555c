// Package gen makes seeded dense linear programs. The same arguments give the same model on any machine.
package gen

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Model is a generated problem, with what is known of its answer from the way it was made.
type Model struct {
	*model.Problem
	Status    model.Status
	Objective float64 // of the optimum; NaN if it is not known
}

// Family describes a kind of model.
type Family struct{ Name, Summary string }

var families = []struct {
	Family
	build func(b *builder)
}{
	{Family{"packing", "positive data, feasible at the origin"}, packing},
	{Family{"planted", "inequalities around a known optimum"}, planted},
	{Family{"game", "a zero-sum matrix game, feasible at the origin"}, game},
	{Family{"standard", "equalities around a known optimum"}, standard},
	{Family{"quantile", "the dual of a quantile regression: wide and boxed"}, quantile},
	{Family{"pursuit", "basis pursuit: highly degenerate"}, pursuit},
	{Family{"mixed", "every kind of bound and row around a known optimum"}, mixed},
	{Family{"degenerate", "small integers, with many ties at a known optimum"}, degenerate},
	{Family{"scaled", "mixed, with rows and columns scaled over eight orders of magnitude"}, scaled},
	{Family{"boxed", "boxed columns and ranged rows, feasible at the origin"}, boxed},
	{Family{"cover", "set covering on 0/1 data"}, cover},
	{Family{"minimax", "a Chebyshev fit: tall, with free columns"}, minimax},
	{Family{"deviations", "a least-absolute-deviations fit: a dense block beside two identities"}, deviations},
	{Family{"infeasible", "mixed, with a row that contradicts the others"}, infeasible},
	{Family{"unbounded", "mixed, with a column that completes a ray"}, unbounded},
	{Family{"klee-minty", "the cube on which Dantzig's rule takes 2^n - 1 pivots; n is the number of columns"}, kleeMinty},
}

// Families lists the kinds of model.
func Families() []Family {
	list := make([]Family, len(families))
	for k, f := range families {
		list[k] = f.Family
	}
	return list
}

// Generate returns a model of a family. Some families adjust the size to their structure.
func Generate(family string, rows, cols int, seed uint64) (_ *Model, err error) {
	defer memory.Recover(&err)
	var names []string
	for _, f := range families {
		names = append(names, f.Name)
	}
	k := slices.Index(names, family)
	switch {
	case k < 0:
		return nil, fmt.Errorf("unknown family %q: choose from %s", family, strings.Join(names, ", "))
	case rows < 1 || cols < 1:
		return nil, fmt.Errorf("a model needs at least one row and one column, not %d and %d", rows, cols)
	case family == "klee-minty" && cols > largestCube:
		return nil, fmt.Errorf("a Klee-Minty cube has at most %d dimensions, beyond which float64 is not exact", largestCube)
	case family == "deviations":
		cols += 2 * min(rows, math.MaxInt32)
	}
	if err := memory.Check(rows, cols, memory.Limit(0)); err != nil {
		return nil, err
	}
	b := &builder{Rand: rand.New(rand.NewPCG(seed, 0)), m: rows, n: cols}
	b.Model = Model{Problem: &model.Problem{Name: family}, Status: model.Optimal, Objective: math.NaN()}
	families[k].build(b)
	b.A = b.a.Gonum()
	return &b.Model, nil
}

type builder struct {
	Model
	*rand.Rand
	m, n int
	a    colmajor.Matrix
}

var infinity = math.Inf(1)

// uniform draws a multiple of 0.001 from [lo, hi].
func (b *builder) uniform(lo, hi float64) float64 {
	return math.Round((lo+float64((hi-lo)*b.Float64()))*1000) / 1000
}

// between returns a draw from [lo, hi].
func (b *builder) between(lo, hi float64) func() float64 {
	return func() float64 { return b.uniform(lo, hi) }
}

// exact removes the rounding from sums of products of draws, which are multiples of 0.000001.
func exact(lists ...[]float64) {
	for _, list := range lists {
		for k, x := range list {
			list[k] = math.Round(x*1e6)/1e6 + 0
		}
	}
}

func constant(x float64) func() float64 { return func() float64 { return x } }

func fill(list []float64, draw func() float64) {
	for k := range list {
		list[k] = draw()
	}
}

// start draws the matrix, for rows "at most 0" and columns that are not negative and cost nothing.
func (b *builder) start(draw func() float64) {
	b.a = colmajor.New(b.m, b.n)
	fill(b.a.Data, draw)
	b.RowLower, b.RowUpper = slices.Repeat([]float64{-infinity}, b.m), make([]float64, b.m)
	b.Cost, b.Lower, b.Upper = make([]float64, b.n), make([]float64, b.n), slices.Repeat([]float64{infinity}, b.n)
}

// addColumn adds x times column j to a vector of rows.
func (b *builder) addColumn(rows []float64, j int, x float64) {
	for i, a := range b.a.Col(j) {
		rows[i] += a * x
	}
}
