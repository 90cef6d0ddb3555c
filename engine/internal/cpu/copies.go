package cpu

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// sharing is the tableau of a model with copies, which stores nothing for them. Its inner tableau has one variable for
// each source: a distinct column, or a row's logical. Up to its sign, a variable's column of Y is that of its source,
// or a unit vector while that is basic.
type sharing struct {
	*tableau
	outer     *lp.Model
	positions Positions

	// By variable.
	source, next []int32 // the next has the same source
	sign         []float64
	at           []int32 // its column of Y, or none

	// By source.
	first []int32
	place []int32   // its column of the inner tableau, or after those its row
	held  []float64 // the sign of the variable that this line stands for

	// By column of Y: the place that it repeats, and the sign.
	link   []int32
	factor []float64

	byPlace []float64 // zero between calls, from the rows on
	row     []float64
	rows    [][]float64 // the terms' factors, if they were divided
	list    []int32
}

const none = -1

// sharingPays weighs the terms that the copies would take against a gathered row at each pivot.
func sharingPays(m *lp.Model) bool {
	const gathering = 12 // terms for each entry
	return len(m.Copies)*m.A.Rows > gathering*m.A.Cols && m.Distinct.Cols > 0
}

func (s *sharing) Load(m *lp.Model, kept lp.Kept, positions Positions) (window int) {
	rows, cols, distinct := m.A.Rows, m.A.Cols, m.Distinct.Cols
	if kept.Rows != nil {
		s.applySigns() // which takes them out again
		kept.Cols = kept.Cols[:distinct]
	}
	inner := &lp.Model{A: m.Distinct.Dense(), RowScale: m.RowScale, ColScale: m.ColScale[:distinct]}
	window = s.tableau.Load(inner, kept, Positions{Columns: make([]int32, distinct), Rows: make([]int32, rows)})
	s.outer, s.positions = m, positions
	ints := func(count int) []int32 { return simd.Ints[int32](s.arena, count) }
	s.source, s.next, s.at, s.link = ints(rows+cols), ints(rows+cols), ints(rows+cols), ints(cols)
	s.first, s.place, s.list = slices.Repeat([]int32{none}, distinct+rows), ints(distinct+rows), ints(distinct)
	s.sign, s.factor = s.arena.Take(rows+cols), s.arena.Take(cols)
	s.held = memory.Resized(s.held, distinct+rows) // the next Load reads it
	s.byPlace, s.row, s.rows = s.arena.Take(distinct+rows), s.arena.Take(simd.Padded(cols)), nil
	for v := rows + cols - 1; v >= 0; v-- {
		source, sign := m.Source(v)
		s.source[v], s.sign[v], s.next[v], s.first[source] = int32(source), sign, s.first[source], int32(v)
	}
	return window
}

func (s *sharing) distinct() int { return s.length(Columns) }

// applySigns negates the lines of the inner tableau that stand for a negated source.
func (s *sharing) applySigns() {
	for side, sources := range s.tableau.positions {
		for at, source := range sources {
			if s.held[source] < 0 {
				s.y.negate(s.axes[1-side], at)
			}
		}
	}
}

func (s *sharing) Refresh(states []lp.State, stopped func() bool) (repaired int, _ error) {
	inner, chosen := slices.Repeat([]lp.State{lp.AtLower}, len(s.first)), slices.Clone(s.first)
	for v, state := range states {
		if source := s.source[v]; state == lp.Basic && inner[source] != lp.Basic {
			inner[source], chosen[source] = lp.Basic, int32(v)
		}
	}
	if _, err := s.tableau.Refresh(inner, stopped); err != nil {
		return 0, err
	}
	for side, sources := range s.tableau.positions {
		for at, source := range sources {
			if s.place[source], s.held[source] = int32(side*s.distinct()+at), 1; side == Rows {
				s.positions[Rows][at], s.held[source] = chosen[source], s.sign[chosen[source]]
			}
		}
	}
	s.applySigns()
	q := int32(0)
	for v, source := range s.source {
		basic := inner[source] == lp.Basic && chosen[source] == int32(v)
		if basic != (states[v] == lp.Basic) {
			if states[v] = lp.AtLower; basic {
				states[v] = lp.Basic
			}
			repaired++
		}
		if s.at[v] = none; !basic {
			s.at[v], s.positions[Columns][q] = q, int32(v)
			q++
		}
	}
	for source := range s.first {
		s.relink(int32(source))
	}
	return repaired, nil
}

// relink tells the nonbasic variables of a source where it is.
func (s *sharing) relink(source int32) {
	for v := s.first[source]; v != none; v = s.next[v] {
		if q := s.at[v]; q != none {
			s.link[q], s.factor[q] = s.place[source], s.sign[v]*s.held[source]
		}
	}
}

func (s *sharing) Line(along, at int) []float64 {
	if along == Columns {
		copy(s.byPlace[:s.distinct()], s.tableau.Line(Columns, at))
		s.byPlace[s.distinct()+at] = 1
		s.spread(s.row)
		s.byPlace[s.distinct()+at] = 0
		return s.row
	}
	column, place := s.last(Rows), int(s.link[at])
	if place >= s.distinct() {
		clear(column)
		column[place-s.distinct()] = s.factor[at]
	} else if s.tableau.Line(Rows, place); s.factor[at] < 0 {
		simd.Scale(column, -1, 0)
	}
	return column
}

// spread gives each column of Y its entry of byPlace.
func (s *sharing) spread(dst []float64) {
	dst, factor, byPlace := dst[:len(s.link)], s.factor[:len(s.link)], s.byPlace
	for q, place := range s.link {
		dst[q] = factor[q] * byPlace[place]
	}
}

func (s *sharing) SubtractLines(dst []float64, along int, weights []float64, list []int32) {
	columns, rows := s.byPlace[:s.distinct()], s.byPlace[s.distinct():]
	if clear(columns); along == Rows {
		for _, q := range list {
			s.byPlace[s.link[q]] += s.factor[q] * weights[q]
		}
		s.tableau.SubtractLines(dst, Rows, columns, nonzeros(s.list, columns))
		simd.Subtract(dst, rows, 1)
	} else {
		s.tableau.SubtractLines(columns, Columns, weights, list)
		simd.Subtract(rows, weights, 1)
		for q, place := range s.link {
			dst[q] += s.factor[q] * s.byPlace[place]
		}
	}
	clear(rows)
}

func (s *sharing) Exchange(r, q, divided int) (factor []float64) {
	entering, leaving, p := s.positions[Columns][q], s.positions[Rows][r], s.last(Rows)[r]
	in, out, count := s.source[entering], s.source[leaving], s.y.terms
	if in == out {
		factor = s.replaceRow(r, divided)
	} else {
		factor = s.tableau.Exchange(r, int(s.place[in]), divided)
		s.tableau.positions.swap(r, int(s.place[in]))
		s.place[in], s.place[out] = s.place[out], s.place[in]
	}
	s.held[in], s.at[entering], s.at[leaving] = s.sign[entering], none, int32(q)
	s.relink(in)
	if s.relink(out); divided == Rows {
		return factor
	}
	for _, earlier := range s.terms(Columns)[:count] {
		earlier[q] = 0
	}
	factor, s.row[q] = s.rows[count], 1
	copy(factor, s.row)
	simd.Scale(factor, 1/p, 0)
	return factor
}

func (s *sharing) terms(along int) [][]float64 {
	if along == Rows {
		return s.tableau.terms(Rows)
	}
	if s.rows == nil {
		s.rows = newPanel(s.arena, len(s.link), s.window)
	}
	return s.rows[:s.y.terms]
}

func (s *sharing) lines(dst [][]float64, along, first int, room *simd.Matrix) {
	if along == Rows {
		s.tableau.lines(dst, along, first, room)
		return
	}
	for k := range dst {
		dst[k] = room.Col(k)
		copy(dst[k], s.Line(Columns, first+k))
	}
}

func (s *sharing) Residual(dst, values []float64) {
	s.tableau.Residual(dst, s.outer.SumBySource(s.byPlace, values))
	clear(s.byPlace)
}

func (s *sharing) SubtractPrices(dst, prices []float64) {
	products := s.byPlace[:s.distinct()]
	clear(products)
	s.tableau.SubtractPrices(products, prices)
	s.outer.AddProducts(dst, products, prices)
}
