package gen

import (
	"gonum.org/v1/gonum/floats"
)

// The families of this file are the benchmark suite. The order of their draws fixes its models.

func packing(b *builder) {
	b.start(b.between(0.001, 1))
	fill(b.RowUpper, b.between(90, 110))
	fill(b.Cost, func() float64 { return -b.uniform(0.9, 1.1) })
}

func game(b *builder) {
	b.start(b.between(0.001, 1))
	fill(b.RowUpper, constant(1))
	fill(b.Cost, constant(-1))
}

func planted(b *builder) { plant(b, min(b.m, b.n)/2) }

func standard(b *builder) {
	plant(b, b.m)
	copy(b.RowLower, b.RowUpper)
}

// plant builds the costs and right-hand sides around an optimum with k basic columns and k tight rows. The slack basis
// is neither primal nor dual feasible.
func plant(b *builder, k int) {
	b.start(b.between(-1, 1))
	x, y := make([]float64, b.n), make([]float64, b.m)
	for rank, i := range b.Perm(b.m) {
		if rank < k {
			y[i] = -b.uniform(0.1, 1)
		} else {
			b.RowUpper[i] = b.uniform(0.1, 10)
		}
	}
	for rank, j := range b.Perm(b.n) {
		if rank < k {
			x[j] = b.uniform(0.1, 1)
		} else {
			b.Cost[j] = b.uniform(0.1, 10)
		}
		b.addColumn(b.RowUpper, j, x[j])
		b.Cost[j] += floats.Dot(b.a.Col(j), y)
	}
	exact(b.RowUpper, b.Cost)
	b.Objective = floats.Dot(b.Cost, x)
}

// quantile has a row for each feature and a column for each observation, at the quantile 0.3.
func quantile(b *builder) {
	b.start(b.between(-1, 1))
	clear(b.RowLower)
	beta := make([]float64, b.m)
	fill(beta, b.between(-1, 1))
	for j := range b.n {
		b.a.Col(j)[0] = 1
		b.Cost[j], b.Lower[j], b.Upper[j] = b.uniform(-1, 1)-floats.Dot(b.a.Col(j), beta), -0.7, 0.3
	}
	exact(b.Cost)
}

// pursuit minimises the 1-norm of x subject to A x = b, with x split into its two signs.
func pursuit(b *builder) {
	half := max(1, b.n/2)
	b.n = 2 * half
	b.start(b.between(-1, 1))
	fill(b.Cost, constant(1))
	floats.ScaleTo(b.a.Data[half*b.m:], -1, b.a.Data[:half*b.m])
	for _, j := range b.Perm(half)[:min(half, max(1, b.m/5))] {
		b.addColumn(b.RowUpper, j, b.uniform(-1, 1))
	}
	exact(b.RowUpper)
	copy(b.RowLower, b.RowUpper)
}
