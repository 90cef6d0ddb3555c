package cpu

import (
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// Pricer chooses the entering variables of the primal method in the engine's place.
type Pricer interface {
	// Price returns the position of the column that enters, or -1 if none is eligible or the pricer has failed.
	Price(View) int
	Err() error
}

// View shows a Pricer the state, in the terms of the revised simplex method. Its slices are the engine's own.
type View struct{ e *Engine }

// Settings returns the rule and the tolerances.
func (v View) Settings() driver.Settings { return v.e.settings }

// ScanOrder returns where the rule's search stands.
func (v View) ScanOrder() driver.ScanOrder { return v.e.order }

// Nonbasic returns the variable at each position.
func (v View) Nonbasic() []int32 { return v.e.cols.variable }

// Weights returns the weight of each position.
func (v View) Weights() []float64 { return v.e.cols.weight }

// Gains sets dst to the reduced costs that have the wrong sign, and to zero elsewhere.
func (v View) Gains(dst []float64) {
	for j, d := range v.e.cols.Value {
		if dst[j] = 0; v.e.cols.Violation(j) > 0 {
			dst[j] = d
		}
	}
}

// Spans sets dst to the distance between the bounds at each position.
func (v View) Spans(dst []float64) {
	for j := range v.e.cols.variable {
		dst[j] = v.e.span(j)
	}
}

// Rooms sets below and above to the distances from each basic value to its bounds.
func (v View) Rooms(below, above []float64) {
	rows := &v.e.rows
	for i, x := range rows.Value {
		below[i], above[i] = max(0, x-rows.Lower[i]), max(0, rows.Upper[i]-x)
	}
}

// Inverse sets dst, which is square and column-major, to BaseInv.
func (v View) Inverse(dst []float64) {
	e := v.e
	rows, cols := e.model.A.Rows, e.model.A.Cols
	clear(dst)
	for i, variable := range e.rows.variable {
		if k := int(variable) - cols; k >= 0 {
			dst[k*rows+i] = 1
		}
	}
	for j, variable := range e.cols.variable {
		if k := int(variable) - cols; k >= 0 {
			copy(dst[k*rows:][:rows], e.line(&e.rows, j))
		}
	}
}

func (e *Engine) pricedOutside() bool { return e.pricer != nil && e.settings.Method == lp.Primal }

// keepsEdges reports whether the engine keeps steepest-edge weights. A Pricer computes its own.
func (e *Engine) keepsEdges() bool {
	return e.settings.Rule == lp.SteepestEdge && !e.settings.Inverse && !e.pricedOutside()
}

// scoreOf returns the score of the column that a Pricer chose.
func (e *Engine) scoreOf(q int) float64 {
	weight := e.cols.weight[q]
	switch e.settings.Rule {
	case lp.GreatestIncrement:
		return e.increment(q)
	case lp.SteepestEdge:
		column := e.line(&e.rows, q)
		weight = 1 + simd.Dot(column, column)
	}
	return e.cols.Value[q] * e.cols.Value[q] / weight
}
