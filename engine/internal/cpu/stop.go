package cpu

import "github.com/gpusimplex/gpusimplex/engine/internal/lp"

// slowEntries is the size of model from which a single step takes long enough to be worth stopping.
const slowEntries = 1 << 20

// Watch implements driver.Interruptible.
func (e *Engine) Watch(stopped func() bool) { e.watched = stopped }

func (e *Engine) slow() bool { return e.model.A.Rows*e.model.A.Cols >= slowEntries }

func (e *Engine) stopped() bool { return e.watched != nil && e.slow() && e.watched() }

// abandon ends a refresh early, and returns to the point that came before it. Y is then of no use.
func (e *Engine) abandon(before lp.Point) {
	copy(e.states, before.States)
	rows, cols := 0, 0
	for v := len(e.states) - 1; v >= 0; v-- {
		// A basis from the user may have too many basic variables, or too few.
		if cols == len(e.cols.variable) || e.states[v] == lp.Basic && rows < len(e.rows.variable) {
			e.states[v], e.rows.variable[rows], e.rows.Value[rows] = lp.Basic, int32(v), before.Values[v]
			rows++
		} else {
			e.cols.variable[cols], e.cols.Value[cols] = int32(v), before.Duals[v]
			cols++
		}
	}
	e.placeAll()
}
