//go:build cuda

package cuda

import (
	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
)

// Refresh implements driver.Engine. kernels/refresh.cu explains the method.
func (e *Engine) Refresh() (repaired int, err error) {
	e.launch("arrange", 1)
	report, err := e.report()
	if err != nil {
		return 0, err
	}
	basic := int(report.Pivots)
	e.invert(basic)
	e.multiply(basic)
	e.launch("finishRefresh", e.m)
	e.launch("placeAll", e.longer())
	report, err = e.report()
	return int(report.Parted), err
}

// columns returns some columns of Y.
func (e *Engine) columns(first, count int) cublas.Matrix {
	return cublas.Matrix{At: after(e.d.Y, first*e.m), Rows: e.m, Cols: count, Stride: e.m}
}

// invert turns the first columns of Y into those columns of BaseInv that are not unit vectors.
func (e *Engine) invert(basic int) {
	e.launchColumns("copyColumns", basic, 0, basic)
	for first := 0; first < basic; first += layout.Window {
		terms := min(layout.Window, basic-first)
		for term := range terms {
			e.launch("findPivot", e.m, first+term, term)
			e.launch("exchange", max(e.m, basic), first+term, term, basic)
		}
		e.gpu.Gemm(-1, panel(&e.d.Rows, terms), panel(&e.d.Cols, terms).T(), 1, e.columns(0, basic))
	}
}

// multiply forms BaseInv * A in the other columns of Y: the unit vectors copy rows, and the rest is a product.
func (e *Engine) multiply(basic int) {
	rest := e.n - basic
	e.launchColumns("copyColumns", rest, basic, e.n)
	for first := 0; first < basic; first += layout.Window {
		rows := panel(&e.d.Cols, min(layout.Window, basic-first))
		rows.At, rows.Rows = after(rows.At, basic), rest
		e.launch("gatherRows", rows.Cols*rest, first, rows.Cols, basic)
		e.gpu.Gemm(1, e.columns(first, rows.Cols), rows.T(), 1, e.columns(basic, rest))
	}
}
