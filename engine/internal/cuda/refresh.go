//go:build cuda

package cuda

import (
	"unsafe"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// chooseDepth returns how deep the products of a refresh are: so that arithmetic bounds them and not memory. It spares
// a thin model the panels that its few basic columns would never fill.
func (e *Engine) chooseDepth() int {
	return (min(layout.MostDepth, e.m, e.n) + layout.Batch - 1) / layout.Batch * layout.Batch
}

// Watch implements driver.Interruptible.
func (e *Engine) Watch(stopped func() bool) { e.stopped = stopped }

// Refresh implements driver.Engine. kernels/refresh.cu explains the method.
func (e *Engine) Refresh() (repaired int, err error) {
	e.forget()
	e.launch("spread", e.m+e.n) // the point to return to
	e.launch("arrange", 1)
	inversion, err := download[layout.Inversion](e, e.d.Inversion)
	if err != nil {
		return 0, err
	}
	basic := int(inversion.Basic)
	if e.cold, e.stale = basic == 0, !e.invert(basic) || !e.multiply(basic); e.stale {
		e.launch("abandon", 1, e.scratch())
	} else {
		e.launch("finishRefresh", e.m)
	}
	e.launch("placeAll", e.longer())
	if inversion, err = download[layout.Inversion](e, e.d.Inversion); err == nil && e.stale {
		return 0, driver.ErrStopped
	}
	return int(inversion.Repaired), err
}

// inDepths calls a step for each part of the basic columns that one product takes, and reports whether it got through.
// Before each further part it waits for the device, and looks whether it must stop.
func (e *Engine) inDepths(basic int, step func(first, count int)) bool {
	for first, depth := 0, int(e.d.Depth); first < basic; first += depth {
		if first > 0 && e.stopped != nil {
			if _, err := download[layout.Inversion](e, e.d.Inversion); err != nil || e.stopped() {
				return false
			}
		}
		step(first, min(depth, basic-first))
	}
	return true
}

// columns returns some columns of Y.
func (e *Engine) columns(first, count int) cublas.Matrix {
	return cublas.Matrix{At: after(e.d.Y, first*e.m), Rows: e.m, Cols: count, Stride: e.m}
}

// part returns a block of a matrix that is not transposed.
func part(m cublas.Matrix, row, col, rows, cols int) cublas.Matrix {
	return cublas.Matrix{At: after(m.At, col*m.Stride+row), Rows: rows, Cols: cols, Stride: m.Stride}
}

// invert turns the first columns of Y into those columns of BaseInv that are not unit vectors.
func (e *Engine) invert(basic int) bool {
	e.launchColumns("copyColumns", basic, 0, basic)
	return e.inDepths(basic, func(first, count int) {
		for terms := 0; terms < count; terms += layout.Batch {
			e.exchange(first+terms, min(layout.Batch, count-terms), terms, basic)
		}
		e.gpu.Gemm(-1, panel(&e.d.Rows, count), part(panel(&e.d.Cols, count), 0, 0, basic, count).T(), 1, e.columns(0, basic))
	})
}

// exchange pivots on a batch of columns, and adds their terms to those that are delayed.
func (e *Engine) exchange(first, size, terms, basic int) {
	var layoutOf layout.Exchange
	matrix := func(offset uintptr, cols int) cublas.Matrix {
		return cublas.Matrix{At: e.d.Exchange + cublas.Pointer(offset), Rows: size, Cols: cols, Stride: layout.Batch}
	}
	u, v := panel(&e.d.Rows, terms), panel(&e.d.Cols, terms)
	newU, newV := part(u, 0, terms, e.m, size), part(v, 0, terms, basic, size)
	if terms > 0 {
		e.gpu.Gemm(-1, u, part(v, first, 0, size, terms).T(), 1, e.columns(first, size))
	}
	e.choosePivots(first, size)
	e.launch("gatherPivots", max(e.m, size*basic), first, size)
	if terms > 0 {
		e.gpu.Gemm(-1, part(v, 0, 0, basic, terms), matrix(unsafe.Offsetof(layoutOf.Terms), terms).T(), 1, newV)
	}
	e.gpu.Trsm(matrix(unsafe.Offsetof(layoutOf.Upper), size), newU.T())
	e.gpu.Trsm(matrix(unsafe.Offsetof(layoutOf.Lower), size), newV.T())
}

// choosePivots holds the rounds of a tournament. The lists of winners lie in two vectors that only pivots need.
func (e *Engine) choosePivots(first, size int) {
	list, next, spare := cublas.Pointer(0), e.d.Rows.Alpha, e.d.Rows.Steps
	for count, blocks := e.m, 0; blocks != 1; count, list, next, spare = blocks*size, next, spare, next {
		blocks = (count + layout.Threads - 1) / layout.Threads
		e.gpu.LaunchShared("tournament", blocks, layout.Threads, (8*layout.Threads+4)*size,
			e.resident, first, size, list, count, next)
		card.Spend(card.Work{Steps: float64(size)})
	}
}

// multiply forms BaseInv * A in the other columns of Y: the unit vectors copy rows, and the rest is a product.
func (e *Engine) multiply(basic int) bool {
	rest := e.n - basic
	e.launchColumns("copyColumns", rest, basic, e.n)
	return e.inDepths(basic, func(first, count int) {
		e.launch("gatherRows", count*rest, first, count, basic)
		rows := cublas.Matrix{At: e.d.Cols.Panel, Rows: count, Cols: rest, Stride: count}
		e.gpu.Gemm(1, e.columns(first, count), rows, 1, e.columns(basic, rest))
	})
}
