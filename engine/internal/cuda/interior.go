//go:build cuda

package cuda

import (
	"unsafe"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/interior"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// iterate implements interior.Iterate on the loaded model.
//
// Like the guess it allocates nothing. The weighted A lies in Y, the normal equations in the Gram matrix, the vectors
// in the longer side's panel, and the records in the other.
type iterate struct {
	*Engine
	p           layout.Interior
	at, out     cublas.Pointer // the device's copy of p, and the scalars that a kernel reports
	kept, tried cublas.Pointer
	pairs       float64 // at least 1
}

// Iterate implements interior.Device.
func (e *Engine) Iterate() interior.Iterate {
	if e.d.Gram == 0 {
		return nil
	}
	it, count := &iterate{Engine: e}, e.m+e.n
	p, short := &it.p, &e.d.Rows
	if p.First = int64(e.n); e.m > e.n {
		p.First, short = 0, &e.d.Cols
	}
	p.BoundUnit, p.CostUnit, p.Order, p.Normal = e.model.BoundUnit, e.model.CostUnit, short.Size, e.d.Gram
	vectors, records := &arena{next: e.scratch()}, &arena{next: short.Panel}
	vectors.take(8*count, &p.Starts, &p.X, &p.Prices, &p.Weight, &p.Side, &p.Diagonal, &p.Operand, &p.Product,
		&p.Solution, &p.Back)
	vectors.take(8*2*count, &p.G, &p.Z)
	vectors.take(8*layout.DirectionVectors*count, &it.kept, &it.tried)
	vectors.take(2*count, &p.Vanishes)
	records.take(int(unsafe.Sizeof(*p)), &it.at, &it.out)
	cublas.Upload(e.gpu, it.at, []layout.Interior{*p})
	e.gpu.Zero(p.Normal, 8*int(p.Order*p.Order)) // the updates of the diagonal blocks read their upper triangles
	return it
}

// each runs a kernel with a thread for each variable.
func (it *iterate) each(kernel string, args ...any) {
	it.launch(kernel, it.m+it.n, append([]any{it.at}, args...)...)
}

// reduce is each for a kernel whose last argument is where it reports. Err tells of a failure.
func reduce[Record any](it *iterate, kernel string, args ...any) Record {
	it.each(kernel, append(args, it.out)...)
	record, _ := download[Record](it.Engine, it.out)
	return record
}

// multiply forms the products of the point with A.
func (it *iterate) multiply() {
	a, p := it.matrix(it.d.A), &it.p
	it.gpu.Gemv(1, a, p.Operand, 0, after(p.Product, it.n))
	it.gpu.Gemv(1, a.T(), after(p.Operand, it.n), 0, p.Product)
}

func (it *iterate) Project() interior.Extent {
	it.each("interiorOrigin")
	it.multiply()
	it.factor(interior.FirstRegularisation, true)
	for _, aim := range []interior.Aim{layout.MeetRows, layout.MeetCosts} {
		it.Keep()
		it.solve(interior.Target{Aim: aim})
		it.each("interiorDirection", it.tried, cublas.Pointer(0))
	}
	it.each("interiorProject", it.kept, it.tried)
	it.multiply()
	sums := reduce[interior.Extent](it, "interiorExtent")
	it.pairs = float64(max(1, sums.Pairs))
	return sums.Means()
}

func (it *iterate) Shift(gap, multiplier float64) { it.each("interiorShift", gap, multiplier) }

func (it *iterate) Measure() interior.Measures {
	it.multiply()
	m := reduce[interior.Measures](it, "interiorMeasure")
	m.Product, m.Value, m.Price = m.Product/it.pairs, m.Value/float64(it.m+it.n), m.Price/float64(it.m)
	return m
}

func (it *iterate) Rescale(u interior.Units) {
	it.p.BoundUnit, it.p.CostUnit = it.p.BoundUnit*u.Bound, it.p.CostUnit*u.Cost
	cublas.Upload(it.gpu, it.at, []float64{it.p.BoundUnit, it.p.CostUnit}) // with which the record begins
	it.each("interiorRescale", u.Bound, u.Cost)
}

func (it *iterate) Factor(regularisation float64) { it.factor(regularisation, false) }

// shortRows returns A or Y, with a row for each line of the shorter side.
func (it *iterate) shortRows(at cublas.Pointer) cublas.Matrix {
	if it.m > it.n {
		return it.matrix(at).T()
	}
	return it.matrix(at)
}

// normal returns a block of the normal equations.
func (it *iterate) normal(row, col, rows, cols int) cublas.Matrix {
	order := int(it.p.Order)
	return part(cublas.Matrix{At: it.p.Normal, Stride: order}, row, col, rows, cols)
}

// factor forms the normal equations and their Cholesky factor. Each block of columns takes its updates from all the
// earlier ones in one product.
func (it *iterate) factor(regularisation float64, projecting bool) {
	order := int(it.p.Order)
	it.each("interiorWeigh", regularisation, projecting)
	it.launch("interiorScale", it.m*it.n, it.at)
	it.gpu.Syrk(it.shortRows(it.d.Y), it.normal(0, 0, order, order))
	it.gpu.Launch("interiorDiagonal", layout.Blocks(order), layout.Threads, it.at)
	for first := 0; first < order; first += layout.CholeskyBlock {
		size, rest := min(layout.CholeskyBlock, order-first), order-first
		if first > 0 {
			it.gpu.Gemm(-1, it.normal(first, 0, rest, first), it.normal(first, 0, size, first).T(), 1,
				it.normal(first, first, rest, size))
		}
		it.gpu.LaunchShared("choleskyBlock", 1, layout.CholeskyBlock, 8*size*size, it.at, first, size)
		card.Spend(card.Work{Steps: float64(size)})
		it.gpu.Trsm(it.normal(first, first, size, size), it.normal(first+size, first, rest-size, size).T())
	}
}

// solve solves the augmented system for a target, as far as cuBLAS can. The kernel interiorDirection must follow.
func (it *iterate) solve(t interior.Target) {
	p, order := &it.p, int(it.p.Order)
	a, factor := it.shortRows(it.d.A), it.normal(0, 0, order, order)
	short, long, sign := after(p.Solution, int(p.First)), it.n-int(p.First), -1.0
	if it.m > it.n {
		sign = 1
	}
	it.each("interiorAim", it.kept, it.tried, t.Aim, t.Product, t.Primal, t.Dual)
	it.gpu.Gemv(sign, a, after(p.Solution, long), 1, short)
	for _, triangle := range []cublas.Matrix{factor, factor.T()} {
		it.gpu.Trsm(triangle, cublas.Matrix{At: short, Rows: order, Cols: 1, Stride: order})
	}
	it.gpu.Gemv(1, a.T(), short, 0, after(p.Back, long))
}

func (it *iterate) Try(t interior.Target) interior.Steps {
	it.solve(t)
	falls := reduce[[2]float64](it, "interiorDirection", it.tried)
	return interior.Steps{Primal: 1 / max(falls[0], interior.LeastFall), Dual: 1 / max(falls[1], interior.LeastFall)}
}

func (it *iterate) Keep() { it.kept, it.tried = it.tried, it.kept }

func (it *iterate) Product(s interior.Steps) float64 {
	return max(reduce[float64](it, "interiorProduct", it.kept, s.Primal, s.Dual), 0) / it.pairs
}

func (it *iterate) Move(s interior.Steps) (unclear int) {
	return reduce[int](it, "interiorMove", it.kept, s.Primal, s.Dual)
}

func (it *iterate) Partition() lp.Point {
	it.multiply()
	it.each("interiorPartition")
	p, _ := it.point() // Err reports a failure
	it.SetBasis(it.model.SlackBasis())
	return p
}

func (it *iterate) Err() error { return it.gpu.Err() }
