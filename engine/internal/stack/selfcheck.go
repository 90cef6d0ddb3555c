package stack

import "github.com/gpusimplex/gpusimplex/internal/twin"

// vectorized says whether the assembly kernels run, or their twins.
var vectorized = twin.Path{Name: "the vector path for small models", Present: hasAsm, Kernels: kernels}

func kernels() []twin.Kernel {
	type v = []float64
	shape := func(d *twin.Data) (m, n int) { return 4 + 4*d.Below(4), 4 + 4*d.Below(4) }
	side := func(d *twin.Data, n int) v {
		all := d.Floats(5 * n)
		copy(all[n:], d.Among(n, -infinity, -1, 0))
		copy(all[2*n:], d.Among(n, 0, 1, infinity))
		copy(all[3*n:], d.Among(n, 1, 1.1, 2.7))
		return all
	}
	sweep := func(weights func(m, n int) int) func(func(_, _, _, _, _ v, _ int), *twin.Data) {
		return func(f func(_, _, _, _, _ v, _ int), d *twin.Data) {
			m, n := shape(d)
			f(d.Floats(m*n), d.Floats(n), d.Floats(n), d.Floats(m), d.Floats(weights(m, n)), d.Below(n))
		}
	}
	return []twin.Kernel{
		twin.Of("price", priceGo, priceAsm, func(f func(v, int, float64) float64, d *twin.Data) {
			n := d.Length(4)
			d.Keep(f(side(d, n), n, 0.3))
		}),
		twin.Of("ratios", ratiosGo, ratiosAsm, func(f func(_, _ v, _, _, _ float64) float64, d *twin.Data) {
			n := d.Length(4)
			d.Keep(f(side(d, n), d.Floats(n), 1, 0.3, 0.125), f(side(d, n), d.Floats(n), -1, 0.3, 0.125))
		}),
		twin.Of("next", nextGo, nextAsm, func(f func(v, float64) float64, d *twin.Data) {
			d.Keep(f(d.Among(d.Length(4), 0.25, 0.5, 1, 3, noKey), 0.5))
		}),
		twin.Of("exchange", exchangeGo, exchangeAsm, func(f func(_, _, _ v, _ int, _, _ float64), d *twin.Data) {
			n := d.Length(4)
			f(d.Floats(n), d.Floats(n), d.Floats(n), d.Below(n), -0.5, 3)
		}),
		twin.Of("sweepRows", sweepRowsGo, sweepRowsAsm, sweep(func(m, _ int) int { return m })),
		twin.Of("sweepColumns", sweepColumnsGo, sweepColumnsAsm, sweep(func(_, n int) int { return n })),
		twin.Of("rowMaxima", rowMaximaGo, rowMaximaAsm, func(f func(_, _ v, _ int), d *twin.Data) {
			m, n := shape(d)
			f(d.Floats(m), d.Floats(m*n), n)
		}),
		twin.Of("columnMaxima", columnMaximaGo, columnMaximaAsm, func(f func(_, _, _ v), d *twin.Data) {
			m, n := shape(d)
			f(d.Among(n, 0), d.Floats(m*n), d.Among(m, 0.5, 1, 4))
		}),
		twin.Of("rescale", rescaleGo, rescaleAsm, func(f func(_, _, _, _ v, _ float64), d *twin.Data) {
			m, n := shape(d)
			f(d.Floats(m*n), d.Floats(m*n), d.Among(m, 0.5, 1, 4), d.Among(n, 0.5, 1, 4), 0.5)
		}),
		twin.Of("rowSums", rowSumsGo, rowSumsAsm, func(f func(_, _, _, _ v), d *twin.Data) {
			m, n := shape(d)
			f(d.Floats(m), d.Floats(m), d.Floats(m*n), d.Floats(n))
		}),
		twin.Of("columnSums", columnSumsGo, columnSumsAsm, func(f func(_, _, _, _ v), d *twin.Data) {
			m, n := shape(d)
			f(d.Among(n, 0), d.Among(n, 0), d.Floats(m*n), d.Floats(m))
		}),
	}
}
