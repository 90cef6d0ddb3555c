//go:build cuda

package cuda

import (
	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
)

// windowKind is what decides the launches of a window. The kernels read the other settings on the device.
type windowKind struct {
	method     driver.Method
	increments bool // the rule is the greatest increment
	gram, pass bool // it is steepest edge, with the Gram matrix or with a pass over Y
}

// Configure implements driver.Engine.
func (e *Engine) Configure(s driver.Settings) {
	e.settings = s
	e.launch("configure", 1, s.Method, s.Rule, s.Gram, s.Segment, s.Phase1, s.Budget,
		s.Feasibility, s.Optimality, s.Pivot, s.Drift)
}

// sides returns the side that is priced, the side that is limited, and Y with the edges as its columns.
func (e *Engine) sides() (priced, limited *layout.Side, edges cublas.Matrix) {
	if e.settings.Method == driver.Dual {
		return &e.d.Rows, &e.d.Cols, e.matrix(e.d.Y).T()
	}
	return &e.d.Cols, &e.d.Rows, e.matrix(e.d.Y)
}

func (e *Engine) gram(priced *layout.Side) cublas.Matrix {
	return cublas.Matrix{At: e.d.Gram, Rows: int(priced.Size), Cols: int(priced.Size), Stride: int(priced.Size)}
}

// Weigh implements driver.Engine.
func (e *Engine) Weigh() {
	priced, _, edges := e.sides()
	if e.settings.Gram {
		e.gpu.Gemm(1, edges.T(), edges, 0, e.gram(priced))
	}
	e.launchColumns("weigh", int(priced.Size))
}

// Run implements driver.Engine: one graph launch, and one read of the report.
func (e *Engine) Run() (driver.Report, error) {
	s := &e.settings
	kind := windowKind{s.Method, s.Rule == driver.GreatestIncrement, s.Gram, s.Rule == driver.SteepestEdge && !s.Gram}
	if _, found := e.windows[kind]; !found {
		e.windows[kind] = e.gpu.Capture(func() { e.window(kind) })
	}
	return e.meter.Loop(e.gpu, func() (driver.Report, error) {
		e.gpu.Replay(e.windows[kind])
		r, err := e.report()
		report := driver.Report{
			Stop: driver.Stop(r.Stop), Pivots: int(r.Pivots), Degenerate: int(r.Degenerate), Parted: int(r.Parted),
			Violation: r.Violation,
		}
		if s.Trace && err == nil {
			report.Trace, err = e.trace(report.Pivots)
		}
		return report, err
	})
}

// window issues a window of pivots and its fold. After a final status the remaining kernels do nothing.
func (e *Engine) window(kind windowKind) {
	priced, limited, edges := e.sides()
	e.launch("openWindow", int(priced.Size))
	for term := range layout.Window {
		if kind.increments {
			e.launchColumns("greatestIncrement", e.n, term)
		}
		e.launch("edge", int(limited.Size), term)
		e.launch("ratio", int(limited.Size), term)
		if kind.pass {
			e.gpu.Gemv(1, edges.T(), limited.Line, 0, priced.Steps)
			e.gpu.Gemv(1, panel(limited, term).T(), limited.Line, 0, e.d.Dots)
		}
		e.launch("cross", int(priced.Size), term)
		e.launch("update", e.longer(), term)
	}
	e.gpu.Gemm(-1, panel(&e.d.Rows, layout.Window), panel(&e.d.Cols, layout.Window).T(), 1, e.matrix(e.d.Y))
	if kind.gram {
		vw := panel(priced, 2*layout.Window)
		wv := vw
		vw.At, wv.At = e.d.GramPanel, after(e.d.GramPanel, layout.Window*vw.Rows)
		e.gpu.Gemm(-1, vw, wv.T(), 1, e.gram(priced))
	}
}

func (e *Engine) report() (layout.Report, error) {
	var r [1]layout.Report
	err := cublas.Download(e.gpu, r[:], e.d.Report)
	return r[0], err
}

func (e *Engine) trace(count int) ([]driver.Pivot, error) {
	records := make([]layout.Pivot, count)
	if err := cublas.Download(e.gpu, records, e.d.Trace); err != nil {
		return nil, err
	}
	trace := make([]driver.Pivot, count)
	for k, r := range records {
		trace[k] = driver.Pivot{Entering: int(r.Entering), Leaving: int(r.Leaving), Step: r.Step, Score: r.Score}
	}
	return trace, nil
}
