// Package lp has the types that the parts of the solver share.
package lp

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Model is a scaled minimisation over A x + s = 0, with a logical variable s for each row. The variables are numbered
// columns first. A is not scaled: its users work with diag(RowScale) A diag(ColScale).
type Model struct {
	A colmajor.Matrix // it has no Data until Densify

	// Distinct has the leading columns of A, and Copies names the others.
	Distinct colmajor.Compact
	Copies   []Copy

	RowScale, ColScale []float64 // powers of two, under which a copy stays one

	// One entry for each variable.
	Cost, Lower, Upper []float64

	// The typical sizes of a bound and of a cost, to which tolerances are relative.
	BoundUnit, CostUnit float64
}

// Copy stands for a column that repeats another: a distinct column, or the negated unit column of a row. Each further
// piece of a piecewise-linear cost takes one.
type Copy int32

// CopyOfRow returns the Copy for the negated unit column of row i.
func CopyOfRow(i int) Copy { return Copy(^i) }

// Source returns the column that is repeated, or the row.
func (c Copy) Source() (k int, isRow bool) {
	if c < 0 {
		return int(^c), true
	}
	return int(c), false
}

// Source returns what a variable's column is, up to a sign: a distinct column, or after those the unit column of a row.
func (m *Model) Source(v int) (source int, sign float64) {
	distinct := m.A.Cols - len(m.Copies)
	if v < distinct {
		return v, 1
	}
	if v >= m.A.Cols {
		return v - len(m.Copies), 1
	}
	source, isRow := m.Copies[v-distinct].Source()
	if isRow {
		return distinct + source, -1
	}
	return source, 1
}

// SumBySource returns the weight of each source in the sum of all variables' columns, in the storage of dst.
func (m *Model) SumBySource(dst, values []float64) []float64 {
	distinct := m.A.Cols - len(m.Copies)
	dst = append(append(dst[:0], values[:distinct]...), values[m.A.Cols:]...)
	for v := distinct; v < m.A.Cols; v++ {
		source, sign := m.Source(v)
		dst[source] += sign * values[v]
	}
	return dst
}

// AddProducts takes from dst each column's product with some prices, given the negated ones of the distinct columns.
func (m *Model) AddProducts(dst, negated, prices []float64) {
	for j, product := range negated {
		dst[j] += product
	}
	for k, c := range m.Copies {
		if source, isRow := c.Source(); isRow {
			dst[len(negated)+k] += prices[source]
		} else {
			dst[len(negated)+k] += negated[source]
		}
	}
}

// Densify gives A its entries. It uses the storage of Distinct if that is dense and has room.
func (m *Model) Densify() {
	m.DensifyIn(func(size int) []float64 { return colmajor.New(size, 1).Data })
}

// DensifyIn is Densify with a source of storage.
func (m *Model) DensifyIn(zeros func(size int) []float64) {
	if m.A.Data != nil {
		return
	}
	if size, distinct := m.A.Rows*m.A.Cols, m.Distinct.Values(); m.Distinct.IsDense() && size <= cap(distinct) {
		m.A.Data = distinct[:size]
	} else {
		m.A.Data = zeros(size)
		m.Distinct.ExpandTo(m.A)
	}
	for k, c := range m.Copies {
		col := m.A.Col(m.Distinct.Cols + k)
		if source, isRow := c.Source(); isRow {
			clear(col)
			col[source] = -1
		} else {
			copy(col, m.A.Col(source))
		}
	}
}

// SlackBasis returns the states in which every logical is basic.
func (m *Model) SlackBasis() []State {
	states := slices.Repeat([]State{AtLower}, m.A.Cols+m.A.Rows)
	clear(states[m.A.Cols:]) // to Basic
	return states
}

// Kept tells which rows and columns a model shares, with their entries and their scale, with the one before it: for
// each, its index there or else New. The zero value keeps nothing.
type Kept struct{ Rows, Cols []int32 }

// New marks a row or column that the earlier model lacks.
const New = -1

// State says where a variable rests.
type State int8

// The states. AtZero is for a nonbasic variable without bounds.
const (
	Basic State = iota
	AtLower
	AtUpper
	AtZero
)

// Point has one entry for each variable, and a price for each row, in scaled units.
type Point struct {
	States        []State
	Values, Duals []float64
	Prices        []float64 // a logical's working cost less its reduced cost
}
