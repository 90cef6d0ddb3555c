// Package scale turns a core into the scaled model that the engines solve, and translates bases and answers between
// the two.
package scale

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Scaled is a core with its model.
type Scaled struct {
	lp.Model
	core       *lp.Core
	rows, cols int     // of the core
	sense      float64 // 1 to minimise, -1 to maximise
	off        bool
}

// Options control New.
type Options struct {
	Off     bool // every factor and unit is 1
	Dense   bool // the model will be densified
	Threads int

	// The rows and columns that are kept from the model before have the same factors.
	Before *lp.Model
	Kept   lp.Kept

	Spare lp.Model // one of no further use, whose costs and bounds the new one overwrites
}

// New scales a core. The model has at least one row and one column: a free row and a fixed column stand in for none.
func New(core *lp.Core, opts Options) *Scaled {
	s := &Scaled{rows: core.Rows, cols: len(core.Cost), off: opts.Off}
	m := &s.Model
	m.A.Rows, m.A.Cols, m.Copies = max(s.rows, 1), max(s.cols, 1), slices.Clone(core.Copies)
	if distinct := s.cols - len(m.Copies); s.rows > 0 && distinct > 0 {
		m.Distinct = core.Distinct(opts.Dense)
	} else {
		m.Distinct = colmajor.View(nil, m.A.Rows, m.A.Cols-len(m.Copies))
	}
	switch a := &m.Distinct; {
	case opts.Off || a.Cols == 0:
		m.RowScale, m.ColScale = slices.Repeat([]float64{1}, a.Rows), slices.Repeat([]float64{1}, a.Cols)
	case opts.Kept.Rows != nil:
		m.RowScale, m.ColScale = extendFactors(a, opts.Before, opts.Kept)
	default:
		m.RowScale, m.ColScale = scaleFactors(a, opts.Threads)
	}
	for _, c := range m.Copies {
		if source, isRow := c.Source(); isRow {
			m.ColScale = append(m.ColScale, 1/m.RowScale[source])
		} else {
			m.ColScale = append(m.ColScale, m.ColScale[source])
		}
	}
	count := m.A.Rows + m.A.Cols
	spare := &opts.Spare
	m.Cost, m.Lower, m.Upper = zeros(spare.Cost, count), zeros(spare.Lower, count), zeros(spare.Upper, count)
	s.update(core, func(int) {})
	return s
}

// Update takes the costs and bounds of a core with the same matrix, and returns the variables that have changed.
func (s *Scaled) Update(core *lp.Core) (changed []int) {
	s.update(core, func(v int) { changed = append(changed, v) })
	return changed
}

func (s *Scaled) update(core *lp.Core, changed func(v int)) {
	if s.core, s.sense = core, 1; core.Maximize {
		s.sense = -1
	}
	for j, cost := range core.Cost {
		lower, upper := core.ColumnBounds(j)
		factor := s.ColScale[j]
		cost, lower, upper = s.sense*cost*factor, lower/factor, upper/factor
		if cost != s.Cost[j] || lower != s.Lower[j] || upper != s.Upper[j] {
			s.Cost[j], s.Lower[j], s.Upper[j] = cost, lower, upper
			changed(j)
		}
	}
	for i, factor := range s.RowScale {
		lower, upper := core.RowBounds(i)
		lower, upper = -upper*factor, -lower*factor // a logical is the negative of its row's activity
		if v := s.A.Cols + i; lower != s.Lower[v] || upper != s.Upper[v] {
			s.Lower[v], s.Upper[v] = lower, upper
			changed(v)
		}
	}
	if s.BoundUnit, s.CostUnit = 1, 1; !s.off && s.cols > 0 { // or the bounds may be all rounding, left by presolve
		s.BoundUnit, s.CostUnit = unit(s.Lower, s.Upper), unit(s.Cost)
	}
}

// Objective translates the model's objective into the core's.
func (s *Scaled) Objective(scaled float64) float64 { return s.sense*scaled + s.core.Offset }

// Spread returns the ratio of the largest factor to the smallest, of the rows or of the columns. A line of nothing but
// tiny entries makes it huge, and that line's bounds or cost then dwarf all others.
func (s *Scaled) Spread() float64 {
	return max(slices.Max(s.RowScale)/slices.Min(s.RowScale), slices.Max(s.ColScale)/slices.Min(s.ColScale))
}
