//go:build cuda

// Package offload is the design of Ploskas and Samaras, kept as the baseline that residency is measured against. The
// host iterates. For each choice of an entering variable it uploads what their Tables 1 to 6 list, and reads back one
// index.
package offload

import (
	"cmp"
	"slices"
	"unsafe"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/cpu"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/meter"
)

// Engine implements driver.Engine: it is the CPU engine, with its pricing on a device.
type Engine struct {
	*cpu.Engine
	gpu   *cublas.Context
	meter meter.Meter
	model *lp.Model
	m, n  int

	vectors, matrices                                      meter.Plan
	sn, list, factors, below, above, scale, index, meeting cublas.Pointer
	a, nonbasic, baseInv, y                                cublas.Pointer
	inverse                                                []float64 // nil until a rule needs the matrices
	err                                                    error
}

// New returns an engine that owns the context.
func New(gpu *cublas.Context, threads int, memory int64) *Engine {
	e := &Engine{gpu: gpu}
	e.Engine = cpu.New(threads, memory, e)
	return e
}

// Load implements driver.Engine.
func (e *Engine) Load(m *lp.Model, kept lp.Kept) (gramLimit int, err error) {
	e.vectors.Free(e.gpu)
	e.matrices.Free(e.gpu)
	e.model, e.m, e.n, e.inverse = m, m.A.Rows, m.A.Cols, nil
	e.vectors.Add(8*e.n, &e.sn, &e.list, &e.factors)
	e.vectors.Add(8*e.m, &e.below, &e.above)
	e.vectors.Add(8*(e.m+e.n), &e.scale)
	e.vectors.Add(8, &e.index)
	e.vectors.Add(int(unsafe.Sizeof(layout.Meeting{})), &e.meeting)
	if err := e.vectors.Allocate(e.gpu, e.m, e.n); err != nil {
		return 0, err
	}
	e.gpu.Zero(e.meeting, int(unsafe.Sizeof(layout.Meeting{})))
	cublas.Upload(e.gpu, e.scale, slices.Concat(m.ColScale, m.RowScale))
	return e.Engine.Load(m, kept)
}

// Run implements driver.Engine.
func (e *Engine) Run() (driver.Report, error) { return e.meter.Loop(e.gpu, e.Engine.Run) }

// Price implements cpu.Pricer.
func (e *Engine) Price(v cpu.View) int {
	settings, scan, sn := v.Settings(), v.ScanOrder(), make([]float64, e.n)
	v.Gains(sn)

	// Tables 1 and 2 send Sn alone, so for them it is put in the order of the variables.
	var list, factors cublas.Pointer
	var order []int
	if settings.Rule == lp.Bland || settings.Rule == lp.Dantzig {
		order, sn = inOrder(v.Nonbasic(), sn)
	} else {
		list = e.list
		cublas.Upload(e.gpu, list, v.Nonbasic())
	}
	cublas.Upload(e.gpu, e.sn, sn)
	switch settings.Rule {
	case lp.Devex:
		factors = e.factors
		cublas.Upload(e.gpu, factors, v.Weights())
	case lp.SteepestEdge:
		factors = e.factors
		e.multiply(v)
		e.launchColumns("edgeWeights", factors, e.y, e.m, e.n)
	case lp.GreatestIncrement:
		factors = e.factors
		e.multiply(v)
		e.uploadRooms(v)
		e.launchColumns("minimumRatios", factors, e.y, e.sn, e.below, e.above, e.m, e.n, settings.Pivot)
	}
	if e.err != nil {
		return -1
	}
	e.gpu.Launch("chooseEntering", layout.Blocks(e.n), layout.Threads, e.index, e.meeting, e.sn, list, factors,
		e.n, settings.Optimality, settings.Rule, scan.Count, scan.Size, scan.Cursor)

	var index [1]int64
	switch err := cublas.Download(e.gpu, index[:], e.index); {
	case err != nil || index[0] < 0:
		return -1
	case order != nil:
		return order[index[0]]
	}
	return int(index[0])
}

// inOrder returns the positions in the order of their variables, and their values.
func inOrder(variables []int32, values []float64) (order []int, sorted []float64) {
	order, sorted = make([]int, len(variables)), make([]float64, len(variables))
	for j := range order {
		order[j] = j
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(variables[a], variables[b]) })
	for k, j := range order {
		sorted[k] = values[j]
	}
	return order, sorted
}

func (e *Engine) launchColumns(kernel string, args ...any) {
	if e.err == nil {
		e.gpu.Launch(kernel, layout.Blocks(e.n*layout.Threads), layout.Threads, args...)
	}
}

// multiply uploads A and BaseInv, and forms Y = BaseInv * A(:, NonBasicList).
func (e *Engine) multiply(v cpu.View) {
	if e.inverse == nil && e.err == nil {
		e.matrices.Add(8*e.m*e.n, &e.a, &e.nonbasic, &e.y)
		e.matrices.Add(8*e.m*e.m, &e.baseInv)
		if e.err = e.matrices.Allocate(e.gpu, e.m, e.n); e.err == nil {
			e.inverse = make([]float64, e.m*e.m)
		}
	}
	if e.err != nil {
		return
	}
	v.Inverse(e.inverse)
	cublas.Upload(e.gpu, e.a, e.model.A.Data)
	cublas.Upload(e.gpu, e.baseInv, e.inverse)
	e.launchColumns("gatherNonbasic", e.nonbasic, e.a, e.scale, e.list, e.m, e.n)
	matrix := func(at cublas.Pointer, cols int) cublas.Matrix {
		return cublas.Matrix{At: at, Rows: e.m, Cols: cols, Stride: e.m}
	}
	e.gpu.Gemm(1, matrix(e.baseInv, e.m), matrix(e.nonbasic, e.n), 0, matrix(e.y, e.n))
}

// uploadRooms sends Xb, which with bounds is a distance to each, and the range of each nonbasic variable.
func (e *Engine) uploadRooms(v cpu.View) {
	below, above, spans := make([]float64, e.m), make([]float64, e.m), make([]float64, e.n)
	v.Rooms(below, above)
	v.Spans(spans)
	cublas.Upload(e.gpu, e.below, below)
	cublas.Upload(e.gpu, e.above, above)
	cublas.Upload(e.gpu, e.factors, spans)
}

// Err implements cpu.Pricer.
func (e *Engine) Err() error { return cmp.Or(e.err, e.gpu.Err()) }

// Account implements driver.Engine.
func (e *Engine) Account() driver.Account {
	account := e.Engine.Account()
	account.Transfers = e.meter.Take(e.gpu)
	return account
}

// Close implements driver.Engine.
func (e *Engine) Close() error { return cmp.Or(e.Engine.Close(), e.gpu.Close()) }
