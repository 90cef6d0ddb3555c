package cpu

import (
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// tableau is the Algebra that stores Y, and delays its updates.
type tableau struct {
	model     *lp.Model
	positions Positions
	team      *simd.Team
	arena     *simd.Arena
	stores    [2]simd.Arena // of Y, and of the one before
	folder    *simd.Folder
	y         delayed
	axes      [2]int // of the stored Y, for each side
	window    int
	scratch   []float64 // by row, and zero between calls
	carried   *carried  // nil once Y is built
}

func (t *tableau) Load(m *lp.Model, kept lp.Kept, positions Positions) (window int) {
	m.DensifyIn(t.arena.Take)
	rows, cols := m.A.Rows, m.A.Cols
	if t.carried = t.keep(kept); t.carried != nil {
		t.stores[0], t.stores[1] = t.stores[1], t.stores[0]
	}
	t.model, t.positions, t.window, t.scratch = m, positions, windowFor(rows, cols), t.arena.Take(rows)

	// A line across the stored matrix misses the cache at every entry, so it is the shorter one.
	if t.axes = [2]int{Rows: down, Columns: across}; cols > rows {
		t.axes = [2]int{Rows: across, Columns: down}
	}
	t.stores[0].Reset()
	t.y = newDelayed(t.arena, t.stores[0].Matrix(max(rows, cols), min(rows, cols)), t.window)
	t.folder.Reserve(max(rows, cols), min(rows, cols), t.window)
	return t.window
}

// windowFor returns how many pivots to delay. A longer window makes the fold more efficient, and each pivot dearer.
func windowFor(rows, cols int) int {
	switch short := min(rows, cols); {
	case short >= 400:
		return 48
	case short >= 160:
		return 32
	case short >= 48:
		return 16
	}
	return 8
}

func (t *tableau) Line(along, at int) []float64 {
	line := t.y.line(t.axes[along], at)
	simd.Scale(line, 1, driver.Drop)
	return line
}

func (t *tableau) SubtractLines(dst []float64, along int, weights []float64, list []int32) {
	t.y.subtractLines(dst, t.axes[along], weights, list)
}

// Exchange turns the column and the row in the scratch factors into the pivot's term. Row r and column q would cancel,
// so they are erased, and the term alone supplies their new values.
func (t *tableau) Exchange(r, q, divided int) []float64 {
	t.last(Columns)[q] = 1
	t.y.erase(t.axes[Rows], q)
	return t.replaceRow(r, divided)
}

// replaceRow makes the term that takes the place of row r, and returns its factor along a side.
func (t *tableau) replaceRow(r, divided int) []float64 {
	column, factor := t.last(Rows), t.last(divided)
	p := column[r]
	column[r] = -1
	simd.Scale(factor, 1/p, 0)
	t.y.erase(t.axes[Columns], r)
	t.y.terms++
	return factor
}

func (t *tableau) last(along int) []float64 { return t.y.panel[t.axes[along]][t.y.terms] }

func (t *tableau) terms(along int) [][]float64 { return t.y.panel[t.axes[along]][:t.y.terms] }

func (t *tableau) lines(dst [][]float64, along, first int, room *simd.Matrix) {
	from := &t.y.stored
	if t.axes[along] == across {
		colmajor.Transpose(room.Data, room.Stride, from.Data[first:], from.Cols, len(dst), from.Stride)
		from, first = room, 0
	}
	for k := range dst {
		dst[k] = from.Col(first + k)
	}
}

func (t *tableau) length(along int) int { return len(t.positions[along]) }

func (t *tableau) Fold() { t.y.fold(t.folder) }

func (t *tableau) Residual(dst, values []float64) {
	m, sum := t.model, simd.Combination{Dst: t.scratch}
	clear(dst)
	for j, factor := range m.ColScale {
		if sum.Subtract(m.A.Col(j), factor*values[j]); (j+1)%simd.Block == 0 {
			sum.MoveTo(dst)
		}
	}
	sum.MoveTo(dst)
	for i, factor := range m.RowScale {
		dst[i] = factor*dst[i] - values[m.A.Cols+i]
	}
}

func (t *tableau) SubtractPrices(dst, prices []float64) {
	m := t.model
	for i, factor := range m.RowScale {
		t.scratch[i] = prices[i] * factor
	}
	for j, factor := range m.ColScale {
		dst[j] -= factor * simd.Dot(t.scratch, m.A.Col(j))
	}
	clear(t.scratch)
}
