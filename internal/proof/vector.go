package proof

import "math"

// head returns how many of n entries the assembly kernels take. Their twins take the rest.
func head(n int) int {
	if vectorized.Usable() {
		return n &^ 7
	}
	return 0
}

// dot returns a'y and |a|'|y|.
func dot(a, y []float64) (product, size float64) {
	n := head(len(a))
	if product, size = dotGo(a[n:], y[n:]); n > 0 {
		p, s := dotAsm(a[:n], y)
		return product + p, size + s
	}
	return product, size
}

// addAndDot is dot, and in the same pass adds x a to sums and |x a| to sizes.
func addAndDot(a, y, sums, sizes []float64, x float64) (product, size float64) {
	n := head(len(a))
	if product, size = addAndDotGo(a[n:], y[n:], sums[n:], sizes[n:], x); n > 0 {
		p, s := addAndDotAsm(a[:n], y, sums, sizes, x)
		return product + p, size + s
	}
	return product, size
}

// add is addAndDot without the dot.
func add(a, sums, sizes []float64, x float64) {
	n := head(len(a))
	if addGo(a[n:], sums[n:], sizes[n:], x); n > 0 {
		addAndDotAsm(a[:n], a, sums, sizes, x)
	}
}

func dotGo(a, y []float64) (product, size float64) {
	for i, dual := range y[:len(a)] {
		term := a[i] * dual
		product, size = product+term, size+math.Abs(term)
	}
	return product, size
}

func addGo(a, sums, sizes []float64, x float64) {
	sums, sizes = sums[:len(a)], sizes[:len(a)]
	for i, entry := range a {
		sums[i] += entry * x
		sizes[i] += math.Abs(entry * x)
	}
}

func addAndDotGo(a, y, sums, sizes []float64, x float64) (product, size float64) {
	addGo(a, sums, sizes, x)
	return dotGo(a, y)
}

func dotCompressed(rows []int32, a, y []float64) (product, size float64) {
	for k, i := range rows {
		term := a[k] * y[i]
		product, size = product+term, size+math.Abs(term)
	}
	return product, size
}

func addCompressed(rows []int32, a, sums, sizes []float64, x float64) {
	for k, i := range rows {
		sums[i] += a[k] * x
		sizes[i] += math.Abs(a[k] * x)
	}
}

// addSingletons is addAndDot for columns of one entry each, whose own sums it sets.
func addSingletons(rows []int32, a, x, y, sums, sizes, products, productSizes []float64) {
	a, x, products, productSizes = a[:len(rows)], x[:len(rows)], products[:len(rows)], productSizes[:len(rows)]
	y, sizes = y[:len(sums)], sizes[:len(sums)]
	for k, i := range rows {
		term, product := a[k]*x[k], a[k]*y[i]
		sums[i], sizes[i] = sums[i]+term, sizes[i]+math.Abs(term)
		products[k], productSizes[k] = product, math.Abs(product)
	}
}
