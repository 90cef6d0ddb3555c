//go:build cuda

// Package cuda is the resident engine. The whole state stays in device memory: its kernels price, run the ratio tests
// and update the vectors, cuBLAS does the products, and the host reads one small record for each window of pivots.
package cuda

import (
	"unsafe"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/meter"
)

// Engine implements driver.Engine.
type Engine struct {
	gpu   *cublas.Context
	meter meter.Meter

	model    *lp.Model
	m, n     int
	d        layout.Device  // where everything lies
	resident cublas.Pointer // the device's copy of d

	buffers, gramBuffers meter.Plan
	sent                 [3][]float64 // the model's costs and bounds as the device has them

	settings driver.Settings
	bounds   driver.Bounds
	kind     pivotKind // of the settings
	graphs   map[pivotKind]cublas.Graph
	stopped  func() bool

	ownBounds, ownCosts bool // the working ones are the model's
	current             current
	stale               bool // there is no Y
	cold                bool // the solve under way began at the slack basis
	configured          bool // no window has run since Configure

	longWindowFrom int // entries of Y
}

// New returns an engine that owns the context.
func New(gpu *cublas.Context) *Engine {
	return &Engine{gpu: gpu, graphs: map[pivotKind]cublas.Graph{}, longWindowFrom: longWindowFrom}
}

// launch runs a kernel on the resident state, with a thread for each of count items.
func (e *Engine) launch(kernel string, count int, args ...any) {
	e.gpu.Launch(kernel, layout.Blocks(count), layout.Threads, append([]any{e.resident}, args...)...)
}

// launchColumns runs a kernel with a block for each of count columns.
func (e *Engine) launchColumns(kernel string, count int, args ...any) {
	e.launch(kernel, count*layout.Threads, args...)
}

// longer returns the size of the longer side.
func (e *Engine) longer() int { return max(e.m, e.n) }

func (e *Engine) matrix(at cublas.Pointer) cublas.Matrix {
	return cublas.Matrix{At: at, Rows: e.m, Cols: e.n, Stride: e.m}
}

// panel returns the first factors of a side.
func panel(s *layout.Side, terms int) cublas.Matrix {
	return cublas.Matrix{At: s.Panel, Rows: int(s.Size), Cols: terms, Stride: int(s.Size)}
}

// after returns the address that lies count numbers further on.
func after(at cublas.Pointer, count int) cublas.Pointer { return at + cublas.Pointer(8*count) }

// scratch returns the longer side's panel, which is free between windows and has room for 32 numbers a variable.
func (e *Engine) scratch() cublas.Pointer {
	if e.m > e.n {
		return e.d.Rows.Panel
	}
	return e.d.Cols.Panel
}

// download waits for the device, and returns one of its records.
func download[Record any](e *Engine, at cublas.Pointer) (Record, error) {
	var record [1]Record
	err := cublas.Download(e.gpu, record[:], at)
	return record[0], err
}

// Fetch implements driver.Engine.
func (e *Engine) Fetch() (lp.Point, error) {
	e.cold = false
	e.launch("spread", e.m+e.n)
	return e.point()
}

// pointSize returns how many numbers' room the values, the reduced costs, the prices and the states take together.
func (e *Engine) pointSize() int { return 2*(e.m+e.n) + e.m + (e.m+e.n+7)/8 }

// point downloads those, which are neighbours, at once.
func (e *Engine) point() (lp.Point, error) {
	count, all := e.m+e.n, make([]float64, e.pointSize())
	states := unsafe.Slice((*lp.State)(unsafe.Pointer(&all[2*count+e.m])), count)
	p := lp.Point{
		Values: all[:count:count], Duals: all[count:][:count:count], Prices: all[2*count:][:e.m:e.m], States: states,
	}
	return p, cublas.Download(e.gpu, all, e.d.Values)
}

// Account implements driver.Engine.
func (e *Engine) Account() driver.Account { return driver.Account{Transfers: e.meter.Take(e.gpu)} }

// Close implements driver.Engine.
func (e *Engine) Close() error { return e.gpu.Close() }
