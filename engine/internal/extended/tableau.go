package extended

import (
	"context"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// tableau holds Y = BaseInv N by columns, so that the basic values are -Y times the nonbasic ones.
type tableau struct {
	*lp.Model
	ctx        context.Context
	rows, cols int
	y          []number
	basic      []int // the variable at each row
	nonbasic   []int // and column
	drop       float64
	work       int64 // what is left of it
	touched    []int
}

func (t *tableau) column(j int) []number { return t.y[j*t.rows : (j+1)*t.rows] }

// spent reports whether the solve must stop.
func (t *tableau) spent() bool { return t.work < 0 || t.ctx.Err() != nil }

// rebuild makes Y from A for the given basis, by Gauss-Jordan elimination with partial pivoting. A column that depends
// on the others stays out, and leaves a logical in.
func (t *tableau) rebuild(isBasic []bool) {
	for i := range t.basic {
		t.basic[i] = t.cols + i
	}
	var entering []int
	counts := make([]int, t.cols)
	for j := range t.nonbasic {
		t.nonbasic[j] = j
		column := t.column(j)
		for i, a := range t.A.Col(j) {
			if column[i] = exactly(a * t.RowScale[i] * t.ColScale[j]); a != 0 {
				counts[j]++
			}
		}
		if isBasic[j] {
			entering = append(entering, j)
		}
	}
	slices.SortStableFunc(entering, func(a, b int) int { return counts[a] - counts[b] }) // which keeps Y sparse
	for _, q := range entering {
		r, largest := -1, 0.0
		for i, entry := range t.column(q) {
			if !isBasic[t.basic[i]] && entry.abs() > largest {
				r, largest = i, entry.abs()
			}
		}
		if r >= 0 && !t.spent() {
			t.exchange(r, q)
		}
	}
}

// exchange pivots on row r and column q. An entry that cancels down to the fraction drop becomes zero.
func (t *tableau) exchange(r, q int) {
	pivotColumn := t.column(q)
	inverse := exactly(1).over(pivotColumn[r])
	t.touched = t.touched[:0]
	for i, entry := range pivotColumn {
		if entry.high != 0 && i != r {
			t.touched = append(t.touched, i)
		}
	}
	for j := range t.cols {
		column := t.column(j)
		if j == q || column[r].high == 0 {
			continue
		}
		factor := column[r].times(inverse)
		for _, i := range t.touched {
			entry := column[i].minus(pivotColumn[i].times(factor))
			if entry.abs() <= t.drop*column[i].abs() {
				entry = number{}
			}
			column[i] = entry
		}
		column[r] = factor
		t.work -= int64(len(t.touched))
	}
	for _, i := range t.touched {
		pivotColumn[i] = pivotColumn[i].times(inverse).neg()
	}
	pivotColumn[r] = inverse
	t.basic[r], t.nonbasic[q] = t.nonbasic[q], t.basic[r]
}

func (t *tableau) free(v int) bool { return math.IsInf(t.Lower[v], -1) && math.IsInf(t.Upper[v], 1) }

// exchangeFree swaps free variables in and out of the basis while that doubles its determinant. The simplex method
// never lets one leave, and a poor choice among them magnifies the rounding of the costs in the duals.
func (t *tableau) exchangeFree() {
	for !t.spent() {
		r, q, largest := -1, -1, 2.0
		for j, v := range t.nonbasic {
			if !t.free(v) {
				continue
			}
			for i, entry := range t.column(j) {
				if entry.abs() > largest && t.free(t.basic[i]) {
					r, q, largest = i, j, entry.abs()
				}
			}
		}
		if r < 0 {
			return
		}
		t.exchange(r, q)
	}
}

// edgeLength returns the length of column j's edge.
func (t *tableau) edgeLength(j int) float64 {
	squares := 1.0
	for _, entry := range t.column(j) {
		squares += entry.high * entry.high
	}
	return math.Sqrt(min(squares, math.MaxFloat64))
}
