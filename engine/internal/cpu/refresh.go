package cpu

import (
	"cmp"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Refresh starts from the slack basis, or from what it carries over, and exchanges each variable that must enter for
// the one, among those that must leave, with the largest entry: Gauss-Jordan elimination with partial pivoting,
// delayed.
func (t *tableau) Refresh(states []lp.State, stopped func() bool) (repaired int, _ error) {
	if t.y.terms = 0; !t.carry(states, stopped) {
		t.positions.slack()
		t.copyA(stopped)
	}
	if stopped() {
		return 0, driver.ErrStopped
	}
	open := make([]float64, t.length(Rows)) // 1 for the rows whose variable must leave
	for i, v := range t.positions[Rows] {
		if states[v] != lp.Basic {
			open[i] = 1
		}
	}
	for _, entrant := range t.entering(states) {
		q := entrant.at
		column := t.Line(Rows, q)[:len(open)]
		largest := simd.Largest(column, open)
		if !(largest > driver.Singular) {
			states[t.positions[Columns][q]] = lp.AtLower
			repaired++
			continue
		}
		r := 0
		for open[r]*math.Abs(column[r]) < largest {
			r++
		}
		open[r] = 0
		t.Line(Columns, r)
		t.Exchange(r, q, Columns)
		if t.positions.swap(r, q); t.y.terms == t.window {
			if stopped() {
				return 0, driver.ErrStopped
			}
			t.Fold()
		}
	}
	t.Fold()
	for i, isOpen := range open {
		if isOpen != 0 {
			states[t.positions[Rows][i]] = lp.Basic
			repaired++
		}
	}
	return repaired, nil
}

// entering lists the columns of Y whose variables must enter, the sparsest first, which keeps a sparse Y sparse for
// longer. A column that begins without zeros counts as full.
func (t *tableau) entering(states []lp.State) (list []entrant) {
	const beginning = 32
	a := t.model.A
	for q, v := range t.positions[Columns] {
		if states[v] != lp.Basic {
			continue
		}
		count := 0
		if int(v) < a.Cols {
			column := a.Col(int(v))
			if count = len(column); slices.Contains(column[:min(beginning, len(column))], 0) {
				for _, x := range column {
					count -= int((math.Float64bits(math.Abs(x)) - 1) >> 63)
				}
			}
		}
		list = append(list, entrant{q, count})
	}
	slices.SortStableFunc(list, func(a, b entrant) int { return cmp.Compare(a.nonzeros, b.nonzeros) })
	return list
}

type entrant struct{ at, nonzeros int }

// copyA makes Y the scaled A, a band of columns at a time, which stays in cache.
func (t *tableau) copyA(stopped func() bool) {
	m := t.model
	band := max(64, 1<<14/m.A.Rows&^7)
	t.team.Each((m.A.Cols+band-1)/band, 1+m.A.Rows*m.A.Cols/simd.SharedEntries, func(_, from, to int) {
		for first := from * band; first < to*band && !stopped(); first += band {
			t.copyBand(first, m.ColScale[first:min(first+band, m.A.Cols)])
		}
	})
}

// copyBand copies a column for each of some scale factors, from the first on.
func (t *tableau) copyBand(first int, factors []float64) {
	m, to := t.model, &t.y.stored
	if t.axes[Rows] == down {
		for j, factor := range factors {
			simd.Product(to.Col(first + j)[:m.A.Rows], m.A.Col(first+j), m.RowScale, factor)
		}
		return
	}
	colmajor.Transpose(to.Data[first:], to.Stride, m.A.Data[first*m.A.Rows:], len(factors), m.A.Rows, m.A.Rows)
	for i, factor := range m.RowScale {
		row := to.Col(i)[first:][:len(factors)]
		simd.Product(row, row, factors, factor)
	}
}
