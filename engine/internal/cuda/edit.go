//go:build cuda

package cuda

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// send gives the device the model. Only the new lines cross: the kept ones are gathered from the old buffers, and the
// copies of a column are made there.
func (e *Engine) send(kept lp.Kept, old *layout.Device) {
	m := e.model
	m.Densify()
	a := colmajor.Matrix{Rows: e.m, Cols: e.n - len(m.Copies), Data: m.A.Data}
	runs, fresh := e.runsOf(kept, int32(old.Cols.Size))
	for k, run := range runs {
		if first, end := int(run.First), a.Cols; run.Source < 0 && first < end {
			if k+1 < len(runs) {
				end = min(end, int(runs[k+1].First))
			}
			cublas.Upload(e.gpu, after(e.d.A, first*e.m), a.Data[first*e.m:end*e.m])
		}
	}
	if len(fresh) < e.m+e.n {
		newCols, _ := slices.BinarySearch(fresh, e.n)
		newRows := fresh[newCols:]
		entries := make([]float64, 0, len(newRows)*a.Cols)
		for j := range a.Cols {
			for _, v := range newRows {
				entries = append(entries, a.Data[j*e.m+v-e.n])
			}
		}
		sources := e.scratch()
		list := after(sources, e.m+e.n)
		cublas.Upload(e.gpu, e.d.Y, entries)
		cublas.Upload(e.gpu, list, runs)
		e.launch("listSources", e.m+e.n, list, len(runs), sources)
		e.launch("gatherVariables", e.m+e.n, sources, old.Scale, old.ModelCost, old.ModelLower, old.ModelUpper)
		e.launch("gatherMatrix", e.m*a.Cols, sources, old.A, int(old.Rows.Size), int(old.Cols.Size), a.Cols,
			len(newRows), newCols)
	}
	if len(m.Copies) > 0 {
		cublas.Upload(e.gpu, e.scratch(), m.Copies)
		e.launch("repeatColumns", e.m*len(m.Copies), e.scratch(), len(m.Copies))
	}
	e.sent = [...][]float64{slices.Clone(m.Cost), slices.Clone(m.Lower), slices.Clone(m.Upper)}
	e.Amend(fresh)
}

// runsOf describes where the variables come from, and lists the new ones.
func (e *Engine) runsOf(kept lp.Kept, oldCols int32) (runs []layout.Run, fresh []int) {
	var next int32 // the source that would extend the last run
	for v := range e.m + e.n {
		source := ^int32(len(fresh))
		switch {
		case v < len(kept.Cols) && kept.Cols[v] != lp.New:
			source = kept.Cols[v]
		case v >= e.n && v-e.n < len(kept.Rows) && kept.Rows[v-e.n] != lp.New:
			source = oldCols + kept.Rows[v-e.n]
		default:
			fresh = append(fresh, v)
		}
		if v == 0 || source != next {
			runs = append(runs, layout.Run{First: int32(v), Source: source})
		}
		if next = source + 1; source < 0 {
			next = source - 1
		}
	}
	return runs, fresh
}

// Amend implements driver.Engine.
func (e *Engine) Amend(variables []int) {
	if len(variables) == 0 {
		return
	}
	m, cost, lower, upper := e.model, e.sent[0], e.sent[1], e.sent[2]
	amendments := make([]layout.Amendment, len(variables))
	for k, v := range variables {
		a := layout.Amendment{Variable: int64(v), Cost: m.Cost[v], Lower: m.Lower[v], Upper: m.Upper[v]}
		if v < e.n {
			a.Scale = m.ColScale[v]
		} else {
			a.Scale = m.RowScale[v-e.n]
		}
		if a.Cost != cost[v] {
			e.current.duals, e.ownCosts = 0, false
		}
		if a.Lower != lower[v] || a.Upper != upper[v] {
			e.current.primals, e.ownBounds = 0, false
		}
		amendments[k], cost[v], lower[v], upper[v] = a, a.Cost, a.Lower, a.Upper
	}
	cublas.Upload(e.gpu, e.scratch(), amendments)
	e.launch("amend", len(amendments), e.scratch(), len(amendments))
}
