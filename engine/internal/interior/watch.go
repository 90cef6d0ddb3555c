package interior

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

const (
	mostSteps = 300

	// The partition is taken once the gap and the residuals are below accuracy, or below nearly if few pairs are unclear.
	// A point that stalls with a residual below usable is still a better start than the slack basis.
	accuracy, nearly, usable = 1e-8, 2e-5, 1e-3

	// Below fine, steps that gain nothing show that the factors have run out of digits.
	fine = 1e-6

	// The model's units are those of most of its bounds and costs, which may be wide boxes, penalties or margins. So they
	// follow the point once its mean size is off by a factor of misfit, until they are far from where they began.
	misfit, far = 16, 0x1p24

	// A point of this size, in those units, is of no use.
	diverged = 1e13
)

// verdict is what to do at a point.
type verdict int

const (
	advancing verdict = iota
	inexact           // the last direction was, since a residual has grown
	arrived           // at an optimum, or far along a ray
	lost
)

// watch follows the progress of the steps.
type watch struct {
	lp.Effort
	pairs int
	units Units // as multiples of the model's

	// The last point, the best, and the one nearest to feasible, in the present units.
	last, best, nearest Measures

	steps, idle int     // in all, and since the last gain
	least       float64 // of the faults
}

func newWatch(pairs int, effort lp.Effort) *watch {
	none := Measures{Primal: math.Inf(1)}
	return &watch{
		Effort: effort, pairs: pairs, units: Units{1, 1}, last: none, best: none, nearest: none, least: math.Inf(1),
	}
}

// refit changes the units to suit a point, and returns by what powers of two. A side that is small beside its residual
// has not found its size yet, and without costs the prices only fade.
func (w *watch) refit(m Measures) Units {
	factor := func(size, residual, unit float64) float64 {
		if size < 1 {
			size = min(max(size, residual/misfit), 1)
		}
		if size < 1.0/misfit || size > misfit {
			return math.Exp2(math.Round(math.Log2(min(max(size*unit, 1/far), far) / unit)))
		}
		return 1
	}
	u := Units{factor(m.Value, m.Primal, w.units.Bound), factor(m.Price, m.Dual, w.units.Cost)}
	if m.Objective == 0 {
		u.Cost = max(u.Cost, 1)
	}
	for _, old := range []*Measures{&w.last, &w.best, &w.nearest} {
		old.Primal, old.Dual, old.Product = old.Primal/u.Bound, old.Dual/u.Cost, old.Product/(u.Bound*u.Cost)
	}
	w.units = Units{w.units.Bound * u.Bound, w.units.Cost * u.Cost}
	return u
}

func (w *watch) gap(m Measures) float64 {
	return m.Product * float64(w.pairs) / max(1, math.Abs(m.Objective))
}

func (m Measures) residual() float64 { return m.Primal + m.Dual }

// judge takes the point after each step. The step's regularisation has left a residual of up to that times its length.
func (w *watch) judge(m Measures, unclear int, regularisation float64) verdict {
	const gain = 0.8
	merit := func(m Measures) float64 { return m.Product*float64(w.pairs) + m.residual() }
	size, last := max(1, m.Size), w.last
	if w.idle++; merit(m) < gain*merit(w.best) {
		w.best, w.idle = m, 0
	}
	// On the way to an optimum that is far from the first point the gap grows, and only the residuals show a gain.
	if m.residual() < gain*w.nearest.residual() && m.residual() > fine*size {
		w.nearest, w.idle = m, 0
	}
	fault := max(w.gap(m), m.Primal/size, m.Dual/size)
	w.last, w.least, w.steps = m, min(w.least, fault), w.steps+1
	stalled := w.idle >= w.Patience || w.steps > mostSteps || w.least < fine && (w.idle >= 3 || fault > 100*w.least)
	ray := w.idle > 0 && (w.units.Cost >= far && m.Primal > usable || w.units.Bound >= far && m.Dual > usable)
	switch {
	case !(m.Size < diverged && fault < math.Inf(1)), stalled && min(w.least, m.Primal, m.Dual) > usable:
		return lost
	case fault < accuracy, fault < nearly && unclear <= w.Unclear, stalled, ray:
		return arrived
	case m.residual() > max(2*last.residual(), 20*regularisation*size):
		return inexact
	}
	return advancing
}
