//go:build cuda

package cuda

import (
	"math"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// current is what the host knows of the values on the device. It spares a short re-solve the passes over A and Y that
// would give the same numbers again.
type current struct {
	primals, duals int     // the rounds that have computed them for the model's own bounds and costs, or zero
	wrongSign      float64 // Measures.Dual, or infinity
}

// forget follows a step that may have changed anything.
func (e *Engine) forget() { e.current = current{wrongSign: math.Inf(1)} }

// SetBasis implements driver.Engine.
func (e *Engine) SetBasis(states []lp.State) {
	e.forget()
	cublas.Upload(e.gpu, e.d.States, states)
}

// SetBounds implements driver.Engine.
func (e *Engine) SetBounds(which driver.Bounds) {
	if e.bounds, e.current.wrongSign = which, math.Inf(1); which != driver.ModelBounds {
		e.current.primals = 0
	}
	e.ownBounds = which == driver.ModelBounds
	e.launch("setBounds", e.longer(), which)
}

// SetCosts implements driver.Engine.
func (e *Engine) SetCosts(which driver.Costs) {
	if e.ownCosts = which == driver.ModelCosts; !e.ownCosts {
		e.forget()
		e.ownBounds = false
	}
	e.launch("setCosts", e.longer(), which)
}

// Flip implements driver.Engine.
func (e *Engine) Flip() {
	if !(e.current.wrongSign <= e.settings.Optimality) {
		e.current.primals = 0
		e.launch("flip", e.n)
	}
}

// Shift implements driver.Engine.
func (e *Engine) Shift(method lp.Method, p driver.Perturbation) {
	e.forget()
	e.ownBounds, e.ownCosts = false, false
	e.launch("shift", e.longer(), method, p.Absolute, p.Relative, p.Seed, p.All)
}

// Primals implements driver.Engine. The first round needs only Y.
func (e *Engine) Primals(rounds int) {
	if e.stale || e.current.primals >= rounds {
		return
	}
	rows, cols, y := &e.d.Rows, &e.d.Cols, e.matrix(e.d.Y)
	e.launch("restingValues", e.n)
	e.gpu.Gemv(-1, y, cols.Moves, 0, rows.Value)
	for range rounds - 1 {
		e.launch("spread", e.m+e.n)
		e.gpu.Gemv(1, e.matrix(e.d.A), cols.Alpha, 0, rows.Steps)
		e.launch("primalResidual", e.longer())
		e.gpu.Gemv(-1, y, cols.Moves, 1, rows.Value)
	}
	if e.ownBounds {
		e.current.primals = rounds
	}
}

// Duals implements driver.Engine.
func (e *Engine) Duals(rounds int) {
	if e.stale || e.current.duals >= rounds {
		return
	}
	rows, cols, y := &e.d.Rows, &e.d.Cols, e.matrix(e.d.Y).T()
	e.launch("placeCosts", e.longer())
	e.gpu.Gemv(-1, y, rows.Moves, 1, cols.Value)
	for range rounds - 1 {
		e.launch("spread", e.m+e.n)
		e.gpu.Gemv(1, e.matrix(e.d.A).T(), rows.Alpha, 0, cols.Steps)
		e.launch("dualResidual", e.longer())
		e.gpu.Gemv(-1, y, rows.Moves, 1, cols.Value)
	}
	if e.current.wrongSign = math.Inf(1); e.ownCosts {
		e.current.duals = rounds
	}
}

// Measure implements driver.Engine.
func (e *Engine) Measure() (driver.Measures, error) {
	e.launch("measure", e.longer())
	m, err := download[driver.Measures](e, e.d.Measures)
	e.current.wrongSign = m.Dual
	return m, err
}
