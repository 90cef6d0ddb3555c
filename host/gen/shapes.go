package gen

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

func boxed(b *builder) {
	b.start(b.between(-1, 1))
	fill(b.Cost, b.between(-1, 1))
	fill(b.Upper, b.between(0.1, 2))
	fill(b.RowLower, b.between(-3, -1))
	fill(b.RowUpper, b.between(1, 3))
}

// cover gives each row at least one column that covers it.
func cover(b *builder) {
	b.start(func() float64 { return float64(b.IntN(4) / 3) })
	for i := range b.m {
		b.a.Col(b.IntN(b.n))[i] = 1
	}
	fill(b.Cost, constant(1))
	fill(b.Upper, constant(1))
	fill(b.RowLower, constant(1))
	fill(b.RowUpper, constant(infinity))
}

// observe returns noisy observations of a linear function of the first columns, and frees those.
func (b *builder) observe(features int) []float64 {
	observed := make([]float64, b.m)
	fill(observed, b.between(-1, 1))
	for j := range features {
		b.addColumn(observed, j, b.uniform(-1, 1))
		b.Lower[j] = -infinity
	}
	exact(observed)
	return observed
}

// minimax has two rows for each observation, and the largest error as its last column.
func minimax(b *builder) {
	half := max(1, b.m/2)
	b.m = 2 * half
	b.start(b.between(-1, 1))
	observed := b.observe(b.n - 1)
	for j := range b.n {
		floats.ScaleTo(b.a.Col(j)[half:], -1, b.a.Col(j)[:half])
	}
	for i, x := range observed[:half] {
		b.RowUpper[i], b.RowUpper[half+i] = x, -x
	}
	fill(b.a.Col(b.n-1), constant(-1))
	b.Cost[b.n-1] = 1
}

// deviations has an equality for each observation, whose error is split into its two signs.
func deviations(b *builder) {
	features := b.n - 2*b.m
	b.start(constant(0))
	fill(b.a.Data[:features*b.m], b.between(-1, 1))
	b.RowUpper = b.observe(features)
	copy(b.RowLower, b.RowUpper)
	fill(b.Cost[features:], constant(1))
	for i := range b.m {
		b.a.Col(features + i)[i], b.a.Col(features + b.m + i)[i] = 1, -1
	}
}

// largestCube keeps 5^n below 2^53.
const largestCube = 22

// kleeMinty maximises the sum of 2^(n-j) x_j subject to x_i + the sum over j < i of 2^(i-j+1) x_j <= 5^i.
func kleeMinty(b *builder) {
	b.m = b.n
	b.start(constant(0))
	b.Maximize, b.Objective = true, 1
	for j := range b.n {
		b.Objective *= 5
		b.Cost[j], b.RowUpper[j], b.a.Col(j)[j] = math.Ldexp(1, b.n-1-j), b.Objective, 1
		for i := j + 1; i < b.m; i++ {
			b.a.Col(j)[i] = math.Ldexp(1, i-j+1)
		}
	}
}
