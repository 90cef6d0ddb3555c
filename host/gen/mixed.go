package gen

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/host/model"
)

func mixed(b *builder) {
	b.start(b.between(-1, 1))
	b.surround(b.between(-2, 2), b.between(0.1, 2))
}

// degenerate has rooms and multipliers that are often zero.
func degenerate(b *builder) {
	small := func() float64 { return float64(b.IntN(5) - 2) }
	b.start(small)
	b.surround(small, func() float64 { return float64(b.IntN(3) / 2) })
}

// surround draws a point, and builds bounds and costs that make it optimal.
func (b *builder) surround(value, size func() float64) {
	x, activities, y := make([]float64, b.n), make([]float64, b.m), make([]float64, b.m)
	fill(x, value)
	for j := range x {
		b.addColumn(activities, j, x[j])
	}
	for i, activity := range activities {
		b.RowLower[i], b.RowUpper[i], y[i] = b.enclose(activity, size)
	}
	for j := range x {
		b.Lower[j], b.Upper[j], b.Cost[j] = b.enclose(x[j], size)
		b.Cost[j] += floats.Dot(b.a.Col(j), y)
	}
	exact(b.RowLower, b.RowUpper, b.Lower, b.Upper, b.Cost)
	if b.Maximize = b.IntN(2) == 0; b.Maximize {
		floats.Scale(-1, b.Cost)
	}
	b.Offset = value()
	b.Objective = b.Offset + floats.Dot(b.Cost, x)
}

// enclose returns bounds of a random kind around x, and a multiplier that is complementary to them.
func (b *builder) enclose(x float64, size func() float64) (lower, upper, multiplier float64) {
	room := func() float64 {
		if b.IntN(2) == 0 {
			return infinity
		}
		return size()
	}
	switch b.IntN(10) {
	case 0:
		return x, x, size() - size()
	case 1, 2, 3:
		return x, x + room(), size()
	case 4:
		return x - room(), x, -size()
	}
	return x - room(), x + room(), 0
}

// scaled uses powers of two, so that the model stays exactly the same.
func scaled(b *builder) {
	mixed(b)
	factor := func() float64 { return math.Ldexp(1, b.IntN(27)-13) }
	rows := make([]float64, b.m)
	fill(rows, factor)
	floats.Mul(b.RowLower, rows)
	floats.Mul(b.RowUpper, rows)
	for j := range b.n {
		f := factor()
		floats.Mul(b.a.Col(j), rows)
		floats.Scale(f, b.a.Col(j))
		b.Cost[j], b.Lower[j], b.Upper[j] = b.Cost[j]*f, b.Lower[j]/f, b.Upper[j]/f
	}
}

// pick returns a weight of random size, of a sign for which lower or upper is finite, and that bound.
func (b *builder) pick(lower, upper float64) (weight, bound float64) {
	switch {
	case b.IntN(2) == 0:
	case !math.IsInf(lower, 0):
		return float64(1 + b.IntN(2)), lower
	case !math.IsInf(upper, 0):
		return -float64(1 + b.IntN(2)), upper
	}
	return 0, 0
}

// infeasible replaces the last row by a combination of other rows and bounds, and asks for less than they allow.
func infeasible(b *builder) {
	mixed(b)
	last, least := b.m-1, 0.0
	weights := make([]float64, b.m)
	for i := range last {
		weight, bound := b.pick(b.RowLower[i], b.RowUpper[i])
		weights[i], least = weight, least+weight*bound
	}
	for j := range b.n {
		weight, bound := b.pick(b.Lower[j], b.Upper[j])
		b.a.Col(j)[last], least = weight+floats.Dot(b.a.Col(j), weights), least+weight*bound
	}
	b.RowLower[last], b.RowUpper[last] = -infinity, least-b.uniform(0.5, 2)
	exact(b.a.Data, b.RowUpper)
	b.Status, b.Objective = model.Infeasible, math.NaN()
}

// unbounded replaces the last column by one that undoes a move of the others, at a gain.
func unbounded(b *builder) {
	b.start(b.between(-1, 1))
	last := b.n - 1
	clear(b.a.Col(last))
	b.surround(b.between(-2, 2), b.between(0.1, 2))
	if b.Cost[last], b.Lower[last], b.Upper[last] = -1, 0, infinity; b.Maximize {
		b.Cost[last] = 1
	}
	for j := range last {
		if math.IsInf(b.Upper[j], 0) && b.IntN(2) == 0 {
			b.addColumn(b.a.Col(last), j, -1)
			b.Cost[last] -= b.Cost[j]
		}
	}
	exact(b.a.Col(last), b.Cost)
	b.Status, b.Objective = model.Unbounded, math.NaN()
}
