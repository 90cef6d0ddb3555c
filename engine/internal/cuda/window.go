//go:build cuda

package cuda

import (
	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

const (
	// A fold reads and writes all of Y, and each pivot reads the terms that are delayed so far. On a GPU the first costs
	// more than the second only when Y is large. These sizes are estimates: no card has timed them.
	shortWindow, longWindow = 64, 128
	longWindowFrom          = 5000 * 5000 // entries of Y

	// Over more columns than this, the long step is worth four more launches for each pivot.
	spreadFrom = 1024

	// A window replays a graph of so many pivots. A short graph is soon captured, and lets a short run end soon.
	graphPivots = 4
)

func (e *Engine) chooseWindow() int {
	if e.m*e.n >= e.longWindowFrom {
		return longWindow
	}
	return shortWindow
}

// pivotKind is what decides the launches of a pivot. The kernels read the other settings on the device.
type pivotKind struct {
	method     lp.Method
	increments bool // the rule is the greatest increment
	pass       bool // it is steepest edge, with a pass over Y in place of the Gram matrix
	spread     bool // the long step has kernels of its own
}

// Configure implements driver.Engine.
func (e *Engine) Configure(s driver.Settings) {
	e.settings, e.configured = s, true
	e.kind = pivotKind{
		method: s.Method, increments: s.Rule == lp.GreatestIncrement, pass: s.Rule == lp.SteepestEdge && !s.Gram,
		spread: s.Method == lp.Dual && e.n > spreadFrom && e.hasBoxes(),
	}
	e.launch("configure", 1, s.Method, s.Rule, s.Gram, s.Segment, s.Phase1, s.Trace, s.Budget,
		s.Feasibility, s.Optimality, s.Pivot, s.Drift)
}

// hasBoxes reports whether any variable has two working bounds to flip between.
func (e *Engine) hasBoxes() bool {
	for v, lower := range e.model.Lower {
		if span := e.model.Upper[v] - lower; span > 0 && number.Finite(span) {
			return true
		}
	}
	return e.bounds == driver.BoxBounds
}

// sides returns the side that is priced, the side that is limited, and Y with the edges as its columns.
func (e *Engine) sides(method lp.Method) (priced, limited *layout.Side, edges cublas.Matrix) {
	if method == lp.Dual {
		return &e.d.Rows, &e.d.Cols, e.matrix(e.d.Y).T()
	}
	return &e.d.Cols, &e.d.Rows, e.matrix(e.d.Y)
}

func (e *Engine) gram(priced *layout.Side) cublas.Matrix {
	return cublas.Matrix{At: e.d.Gram, Rows: int(priced.Size), Cols: int(priced.Size), Stride: int(priced.Size)}
}

// Weigh implements driver.Engine.
func (e *Engine) Weigh() {
	priced, limited, edges := e.sides(e.kind.method)
	if e.settings.Gram {
		e.gpu.Syrk(edges.T(), e.gram(priced))
	} else if e.kind.pass {
		e.gpu.Zero(limited.Panel, 8*int(limited.Size*e.d.Window)) // each pivot multiplies by all of it
	}
	e.launchColumns("weigh", int(priced.Size))
}

// Run implements driver.Engine. The fold is only as deep as the window has pivots.
func (e *Engine) Run() (driver.Report, error) {
	e.forget()
	e.ownBounds, e.ownCosts = false, false // a pivot may shift them
	return e.meter.Loop(e.gpu, func() (driver.Report, error) {
		r, err := e.window()
		report := driver.Report{
			Stop: driver.Stop(r.Stop), Pivots: int(r.Pivots), Degenerate: int(r.Degenerate),
			InexactWeights: int(r.Inexact), Violation: r.Violation,
		}
		if e.settings.Trace && err == nil {
			report.Trace, err = e.trace(report.Pivots)
		}
		if report.Pivots > 0 {
			e.fold(report.Pivots)
		}
		e.configured = false
		return report, err
	})
}

// window makes the pivots. After a final status the remaining kernels do nothing, but still take their turns. So where
// a run may be short, the host reads the report after 4 pivots, and again after 16. From the slack basis it takes about
// as many as the shorter side has lines.
func (e *Engine) window() (r layout.Report, err error) {
	priced, _, _ := e.sides(e.kind.method)
	graph, length := e.graph(e.kind), int(e.d.Window)
	if budget := e.settings.Budget; budget < length {
		length = (max(budget, 0)/graphPivots + 1) * graphPivots // the pivot after the last reports that it is spent
	}
	end := length
	if e.configured && (!e.cold || min(e.m, e.n) < length) {
		end = graphPivots
	}
	e.launch("openWindow", int(priced.Size))
	for made := 0; made < length && err == nil && driver.Stop(r.Stop) == driver.Running; end *= 4 {
		if 2*end >= length {
			end = length
		}
		for ; made < end; made += graphPivots {
			e.gpu.Replay(graph)
		}
		r, err = download[layout.Report](e, e.d.Report)
	}
	return r, err
}

func (e *Engine) fold(terms int) {
	e.gpu.Gemm(-1, panel(&e.d.Rows, terms), panel(&e.d.Cols, terms).T(), 1, e.matrix(e.d.Y))
	if priced, _, _ := e.sides(e.kind.method); e.settings.Gram {
		factors, size := panel(priced, terms), int(priced.Size)
		factors.At = e.d.GramPanel
		e.gpu.Syr2k(-1, factors, part(factors, 0, int(e.d.Window), size, terms), e.gram(priced))
	}
}

// captureUsualPivots captures all that a solve without a named rule may need, so that the next model of this shape
// finds it captured, whichever way that goes.
func (e *Engine) captureUsualPivots() {
	e.graph(pivotKind{method: lp.Primal})
	e.graph(pivotKind{method: lp.Dual})
	e.graph(pivotKind{method: lp.Dual, spread: e.n > spreadFrom})
}

func (e *Engine) graph(kind pivotKind) cublas.Graph {
	if _, found := e.graphs[kind]; !found {
		e.graphs[kind] = e.gpu.Capture(func() {
			for range graphPivots {
				e.pivot(kind)
			}
		})
	}
	return e.graphs[kind]
}

func (e *Engine) pivot(kind pivotKind) {
	priced, limited, edges := e.sides(kind.method)
	if kind.increments {
		e.launchColumns("greatestIncrement", e.n)
	}
	e.launch("edge", int(limited.Size))
	e.launch("ratio", int(limited.Size), kind.spread)
	if kind.spread {
		e.launch("longStepCritical", e.n)
		e.launch("longStepPivot", e.n)
		e.launch("longStepFlips", e.n)
		e.launch("longStepProducts", e.longer())
	}
	if kind.pass {
		e.gpu.Gemv(1, edges.T(), limited.Alpha, 0, priced.Steps)
		e.gpu.Gemv(1, panel(limited, int(e.d.Window)).T(), limited.Alpha, 0, e.d.Dots)
	}
	e.launch("pivot", int(priced.Size), kind.spread)
	e.launch("update", e.longer())
}

func (e *Engine) trace(count int) ([]lp.Pivot, error) {
	records := make([]layout.Pivot, count)
	if err := cublas.Download(e.gpu, records, e.d.Trace); err != nil {
		return nil, err
	}
	trace := make([]lp.Pivot, count)
	for k, r := range records {
		trace[k] = lp.Pivot{
			Entering: int(r.Entering), Leaving: int(r.Leaving), Step: r.Step, Score: r.Score,
			Flips: int(r.Flips), FlipSum: int(r.FlipSum), FlipGain: r.FlipGain, Slope: r.Slope,
		}
	}
	return trace, nil
}
