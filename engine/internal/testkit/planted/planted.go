// Package planted makes test models with the structures that presolve reduces.
package planted

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/host/model"
)

var inf = math.Inf(1)

// builder grows a model around a point. Most bounds are drawn to hold there, so that optima are not rare.
type builder struct {
	*rand.Rand
	a                  [][]float64 // by rows
	x, cost            []float64
	lower, upper       []float64
	rowLower, rowUpper []float64
}

// Structure is a way to add reducible rows or columns.
type Structure struct {
	Name  string
	plant func(*builder)
}

// Structures lists them all.
var Structures = []Structure{
	{"fixed column", func(b *builder) {
		j := b.column(b.small(), b.each(len(b.a), b.small))
		b.x[j], b.lower[j], b.upper[j] = 0, 0, 0
		b.move(j, b.small())
	}},
	{"free row", func(b *builder) {
		i := b.row(b.each(len(b.x), b.small))
		b.rowLower[i], b.rowUpper[i] = -inf, inf
	}},
	{"empty lines", func(b *builder) {
		b.row(make([]float64, len(b.x)))
		b.column(0, make([]float64, len(b.a)))
		b.column(b.small(), make([]float64, len(b.a)))
	}},
	{"singleton row", func(b *builder) { b.row(b.unit(len(b.x), b.IntN(len(b.x)))) }},
	{"slack", func(b *builder) { b.column(0, b.unit(len(b.a), b.IntN(len(b.a)))) }},
	{"penalties", func(b *builder) {
		for i := range b.a {
			for range b.IntN(3) {
				if j := b.column(1+math.Abs(b.small()), b.unit(len(b.a), i)); b.IntN(3) > 0 {
					b.lower[j], b.upper[j] = 0, inf
				}
			}
		}
	}},
	{"parallel rows", func(b *builder) { b.row(scaled(b.a[b.IntN(len(b.a))], b.factor())) }},
	{"parallel columns", func(b *builder) { b.column(b.small(), scaled(b.columnOf(b.IntN(len(b.x))), b.factor())) }},
	{"split column", func(b *builder) {
		j := b.IntN(len(b.x))
		k := b.column(-b.cost[j]+float64(b.IntN(3)), scaled(b.columnOf(j), -1))
		b.lower[j], b.upper[j], b.lower[k], b.upper[k] = min(0, b.x[j]), inf, 0, inf
	}},
	{"named sum", func(b *builder) {
		line, defined := b.each(len(b.x), b.small), make([]float64, len(b.a))
		defined[b.IntN(len(b.a))], defined[b.IntN(len(b.a))] = b.factor(), b.factor()
		j := b.column(b.small(), defined)
		i := b.row(append(line, b.factor()))
		b.lower[j], b.upper[j] = -inf, inf
		b.rowLower[i], b.rowUpper[i] = floats.Dot(b.a[i], b.x), floats.Dot(b.a[i], b.x)
	}},
	{"maximum", func(b *builder) {
		sign, line := math.Copysign(1, b.factor()), b.each(len(b.x), b.small)
		t := b.column(sign*float64(1+b.IntN(4)), make([]float64, len(b.a)))
		if b.lower[t], b.upper[t] = -inf, inf; b.IntN(2) == 0 && sign > 0 {
			b.lower[t] = b.small()
		}
		for k := range 2 + b.IntN(2) {
			entry := b.factor()
			i := b.row(append(scaled(line, math.Abs(b.factor())*math.Copysign(1, entry*float64(1-2*(k%2)))), entry))
			if b.rowLower[i], b.rowUpper[i] = b.small(), inf; entry*sign < 0 {
				b.rowLower[i], b.rowUpper[i] = -inf, b.rowLower[i]
			}
		}
	}},
}

// Model returns a small model with some of the structures, in a shuffled order. It may have any of the three answers.
func Model(seed uint64, structures []Structure) *model.Problem {
	b := &builder{Rand: rand.New(rand.NewPCG(seed, 3))}
	for range 2 + b.IntN(5) {
		b.x = append(b.x, b.small())
		lower, upper := b.around(b.x[len(b.x)-1])
		b.cost, b.lower, b.upper = append(b.cost, b.small()), append(b.lower, lower), append(b.upper, upper)
	}
	for range 2 + b.IntN(9) {
		b.row(b.each(len(b.x), b.small))
	}
	for range 1 + b.IntN(2+len(structures)) {
		structures[b.IntN(len(structures))].plant(b)
	}
	switch b.IntN(5) {
	case 0: // likely a conflict, of three rows
		first, second := b.IntN(len(b.a)), b.IntN(len(b.a))
		line := scaled(b.a[first], 1)
		for j := range line {
			line[j] += b.a[second][j]
		}
		i := b.row(line)
		b.rowLower[i], b.rowUpper[i] = min(b.rowUpper[first]+b.rowUpper[second], 20)+1, inf
	case 1: // likely a ray, of two columns
		j := b.IntN(len(b.x))
		line := scaled(b.columnOf(j), -1)
		for i := range line {
			if b.rowUpper[i] == inf {
				line[i]++
			}
		}
		k := b.column(-b.cost[j]-1, line)
		b.upper[j], b.upper[k] = inf, inf
	}
	return b.problem()
}

func (b *builder) small() float64 { return float64(b.IntN(11) - 5) }

func (b *builder) factor() float64 { return []float64{1, 1, -1, -1, 2, -3, 0.5, -0.25}[b.IntN(8)] }

func (b *builder) each(count int, draw func() float64) []float64 {
	line := make([]float64, count)
	for k := range line {
		line[k] = draw()
	}
	return line
}

func (b *builder) unit(count, at int) []float64 {
	line := make([]float64, count)
	line[at] = b.factor()
	return line
}

func scaled(line []float64, factor float64) []float64 {
	out := make([]float64, len(line))
	for k, x := range line {
		out[k] = x * factor
	}
	return out
}

func (b *builder) columnOf(j int) (line []float64) {
	for _, row := range b.a {
		line = append(line, row[j])
	}
	return line
}

func (b *builder) around(x float64) (lower, upper float64) {
	rooms := []float64{0, 1, 4, inf, inf}
	return x - rooms[b.IntN(len(rooms))], x + rooms[b.IntN(len(rooms))]
}

func (b *builder) row(line []float64) int {
	lower, upper := b.around(floats.Dot(line, b.x))
	b.a, b.rowLower, b.rowUpper = append(b.a, line), append(b.rowLower, lower), append(b.rowUpper, upper)
	return len(b.a) - 1
}

// column adds a column that is zero at the point.
func (b *builder) column(cost float64, line []float64) int {
	for i := range b.a {
		b.a[i] = append(b.a[i], line[i])
	}
	lower, upper := b.around(0)
	b.x, b.cost, b.lower, b.upper = append(b.x, 0), append(b.cost, cost), append(b.lower, lower), append(b.upper, upper)
	return len(b.x) - 1
}

// move shifts a column with its bounds, and the rows' bounds to match.
func (b *builder) move(j int, by float64) {
	b.x[j], b.lower[j], b.upper[j] = b.x[j]+by, b.lower[j]+by, b.upper[j]+by
	for i, row := range b.a {
		b.rowLower[i], b.rowUpper[i] = b.rowLower[i]+row[j]*by, b.rowUpper[i]+row[j]*by
	}
}

func (b *builder) problem() *model.Problem {
	s := &statement{Rand: b.Rand, Problem: model.Problem{
		Maximize: b.IntN(2) == 0, Offset: b.small(),
		Cost: b.cost, Lower: b.lower, Upper: b.upper, RowLower: b.rowLower, RowUpper: b.rowUpper,
	}}
	if s.Maximize {
		s.Cost = scaled(s.Cost, -1)
	}
	for i, row := range b.a {
		for j, x := range row {
			s.set(i, j, x)
		}
	}
	return s.problem()
}
