//go:build cuda

package cuda

import (
	"unsafe"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/meter"
)

// Load implements driver.Engine.
func (e *Engine) Load(m *lp.Model, kept lp.Kept) (gramLimit int, err error) {
	old := e.d
	for _, buffer := range modelBuffers(&e.d) {
		*buffer = 0 // the plan must not free it yet
	}
	dropOld := func() {
		for _, buffer := range modelBuffers(&old) {
			e.gpu.Free(*buffer)
			*buffer = 0
		}
	}
	e.buffers.Free(e.gpu)
	e.gramBuffers.Free(e.gpu)
	for _, graph := range e.graphs {
		e.gpu.Discard(graph)
	}
	clear(e.graphs)

	e.model, e.m, e.n, e.stale = m, m.A.Rows, m.A.Cols, true
	e.plan()
	if kept.Rows == nil || old.A == 0 || !e.buffers.Try(e.gpu) { // there may be no room for both models
		kept = lp.Kept{}
		dropOld()
		if err := e.buffers.Allocate(e.gpu, e.m, e.n); err != nil {
			return 0, err
		}
	}
	d := &e.d
	d.Duals, d.Prices, d.States = after(d.Values, e.m+e.n), after(d.Values, 2*(e.m+e.n)), after(d.Values, 3*e.m+2*e.n)
	cublas.Upload(e.gpu, e.resident, []layout.Device{e.d})
	e.send(kept, &old)
	dropOld()
	gramLimit = e.allocateGram()
	cublas.Upload(e.gpu, e.resident+cublas.Pointer(unsafe.Offsetof(d.Gram)), []cublas.Pointer{d.Gram, d.GramPanel})

	e.gpu.Zero(e.d.Meeting, int(unsafe.Sizeof(layout.Meeting{})))
	e.gpu.Zero(e.d.Bins, 8*layout.Bins)
	e.launch("startModel", e.m+e.n)
	e.gpu.Gemv(1, e.matrix(e.d.A), e.d.Cols.Alpha, 0, e.d.Rows.Steps)
	e.launch("finishProbe", e.m)
	e.launch("arrange", 1)
	e.forget()
	e.SetBounds(driver.ModelBounds)
	e.captureUsualPivots()
	return gramLimit, e.gpu.Err()
}

// modelBuffers returns the buffers that hold the model: its four vectors, and A.
func modelBuffers(d *layout.Device) []*cublas.Pointer {
	return []*cublas.Pointer{&d.Scale, &d.ModelCost, &d.ModelLower, &d.ModelUpper, &d.A}
}

// plan lists the buffers that a solve cannot do without.
func (e *Engine) plan() {
	d, p, count := &e.d, &e.buffers, e.m+e.n
	d.Rows.Size, d.Rows.Stride, d.Cols.Size, d.Cols.Stride = int64(e.m), 1, int64(e.n), int64(e.m)
	window, depth := e.chooseWindow(), e.chooseDepth()
	d.Window, d.Depth = int64(window), int64(depth)
	for _, s := range []*layout.Side{&d.Rows, &d.Cols} {
		size := int(s.Size)
		p.Add(4*size, &s.Variable)
		p.Add(8*size, &s.Value, &s.Lower, &s.Upper, &s.Weight, &s.Probe, &s.Alpha, &s.Steps, &s.Moves)
		p.Add(8*size*max(window, depth), &s.Panel)
	}
	p.Add(8*e.m*e.n, &d.A, &d.Y)
	p.Add(8*count, &d.Scale, &d.ModelCost, &d.ModelLower, &d.ModelUpper, &d.Cost, &d.Lower, &d.Upper, &d.Probe)
	p.Add(8*e.pointSize(), &d.Values)
	p.Add(8*2*window, &d.Dots)
	p.Add(8*layout.Bins, &d.Bins)
	p.Add(4*e.n, &d.List)
	if e.n > spreadFrom {
		p.Add(4*layout.MaxBlocks, &d.Passed)
		p.Add(8*layout.MaxParts*(e.m+window), &d.FlipParts)
	}
	p.Add(int(unsafe.Sizeof(layout.Control{})), &d.Control)
	p.Add(int(unsafe.Sizeof(layout.Report{})), &d.Report)
	p.Add(int(unsafe.Sizeof(layout.Inversion{})), &d.Inversion)
	p.Add(int(unsafe.Sizeof(layout.Exchange{})), &d.Exchange)
	p.Add(int(unsafe.Sizeof(driver.Measures{})), &d.Measures)
	p.Add(int(unsafe.Sizeof(layout.Pivot{}))*window, &d.Trace)
	p.Add(int(unsafe.Sizeof(layout.Meeting{})), &d.Meeting)
	p.Add(int(unsafe.Sizeof(*d)), &e.resident)
}

// allocateGram allocates the largest Gram matrix that is of use and fits, and returns its order.
func (e *Engine) allocateGram() (order int) {
	for _, order := range []int{e.longer(), min(e.m, e.n)} {
		e.gramBuffers.Add(8*order*order, &e.d.Gram)
		e.gramBuffers.Add(8*order*2*int(e.d.Window), &e.d.GramPanel)
		if lp.GramPays(order, e.m+e.n-order) && e.gramBuffers.Try(e.gpu) {
			return order
		}
		e.gramBuffers = meter.Plan{}
	}
	return 0
}
