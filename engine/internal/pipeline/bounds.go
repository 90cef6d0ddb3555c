package pipeline

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// bound is the lower or upper bound of a column, or of a row, which is numbered after the columns.
type bound struct {
	line int
	sign float64 // 1 for the upper
}

// withBounds returns a shallow copy of a problem that has its own copy of every bound.
func withBounds(p *model.Problem, rows int) *model.Problem {
	own, inf := *p, math.Inf(1)
	filled := func(values []float64, count int, absent float64) []float64 {
		if len(values) == 0 {
			return slices.Repeat([]float64{absent}, count)
		}
		return slices.Clone(values)
	}
	own.Lower, own.Upper = filled(p.Lower, len(p.Cost), 0), filled(p.Upper, len(p.Cost), inf)
	own.RowLower, own.RowUpper = filled(p.RowLower, rows, -inf), filled(p.RowUpper, rows, inf)
	return &own
}

// readChanges looks at the bounds that have changed, or at all if some were not ordinary, and tells presolve of them.
func (s *Session) readChanges() {
	unread := s.changed
	if !s.ordinary {
		unread = lp.AllLines
	}
	s.ordinary = s.owned
	for side, lines := range unread {
		s.presolved.changed[side].Include(s.changed[side])
		lower, upper, _, statuses := s.vectors(Side(side))
		for k := lines.From; k < min(lines.To, len(*lower)) && s.ordinary; k++ {
			l, u := (*lower)[k], (*upper)[k]
			s.ordinary = l <= u && !plan.MayBeDistant(l, u) &&
				(l >= 0 || u <= 0 || math.IsInf(min(-l, u), 0) || k >= len(*statuses) || (*statuses)[k] != model.Free)
		}
	}
	s.changed, s.ordinary = [2]lp.Range{}, s.ordinary && !s.usersBasis
}

// measure returns the features of the model.
func (s *Session) measure() *plan.Features {
	if s.shape == nil {
		s.shape = new(plan.Measure(&s.a))
	}
	f := &plan.Features{Model: *s.shape, Distant: math.Inf(1)}
	if !s.ordinary {
		f.Distant = plan.DistantBound(s.problem, s.a.Rows)
	}
	return f
}

// eachDistantBound visits the bounds of the user's model from some size on that leave room around zero, and are not
// restored.
func (r *run) eachDistantBound(from float64, visit func(b bound, size float64)) {
	if math.IsInf(from, 0) {
		return
	}
	for line := range r.a.Cols + r.a.Rows {
		lower, upper := r.boundsOf(line)
		for k, size := range [...]float64{-lower, upper} {
			if b := (bound{line, float64(2*k - 1)}); size >= from && lower < upper && !math.IsInf(size, 0) && !r.restored[b] {
				visit(b, size)
			}
		}
	}
}

func (r *run) boundsOf(line int) (lower, upper float64) {
	if line >= r.a.Cols {
		return r.problem.RowBounds(line - r.a.Cols)
	}
	return r.problem.ColumnBounds(line)
}

// restoreResting keeps the distant bounds on which the starting basis rests. Those between which it rests are distant.
func (r *run) restoreResting() {
	for line := range r.a.Cols + r.a.Rows {
		if ofLine(r.from.Columns, r.from.Rows, line) != model.Free {
			continue
		}
		if lower, upper := r.boundsOf(line); lower < 0 && upper > 0 {
			r.features.Distant = min(r.features.Distant, -lower, upper)
		}
	}
	r.eachDistantBound(r.features.Distant, func(b bound, _ float64) {
		status := ofLine(r.from.Columns, r.from.Rows, b.line)
		if status == model.AtUpper && b.sign > 0 || status == model.AtLower && b.sign < 0 {
			r.restored[b] = true
		}
	})
}

func ofLine[T any](columns, rows []T, line int) T {
	if line < len(columns) {
		return columns[line]
	}
	return rows[line-len(columns)]
}

// relaxed returns the problem that a plan solves: without its distant bounds, and with its rows widened.
func (r *run) relaxed(distant float64, widened bool) *model.Problem {
	if math.IsInf(distant, 0) && !widened {
		return r.problem
	}
	p := withBounds(r.problem, r.a.Rows)
	r.eachDistantBound(distant, func(b bound, _ float64) {
		columns, rows := p.Lower, p.RowLower
		if b.sign > 0 {
			columns, rows = p.Upper, p.RowUpper
		}
		if infinity := b.sign * math.Inf(1); b.line < len(columns) {
			columns[b.line] = infinity
		} else {
			rows[b.line-len(columns)] = infinity
		}
	})
	if widened {
		r.widths.Apply(p)
	}
	return p
}

// crossesDistantBounds restores the bounds that were left out and that an answer's point or ray crosses. If there are
// any, that is the failure.
func (r *run) crossesDistantBounds(p plan.Plan, answer *model.Solution, failure *plan.Failure) bool {
	if answer.Status == model.Infeasible || math.IsInf(p.Distant, 0) {
		return false
	}
	var moves, sizes []float64 // of the rows along a ray
	if answer.Ray != nil {
		moves, sizes = make([]float64, r.a.Rows), make([]float64, r.a.Rows)
		for j, move := range answer.Ray {
			for i, entry := range r.a.Col(j).All() {
				moves[i], sizes[i] = moves[i]+entry*move, sizes[i]+math.Abs(entry*move)
			}
		}
		for i, size := range sizes {
			if math.Abs(moves[i]) <= 0x1p-50*size {
				moves[i] = 0
			}
		}
	}
	r.eachDistantBound(p.Distant, func(b bound, size float64) {
		crossed := b.sign*ofLine(answer.X, answer.Activities, b.line) > size
		if crossed || moves != nil && b.sign*ofLine(answer.Ray, moves, b.line) > 0 {
			r.restored[b], r.presolved.current = true, false
			failure.Kind, failure.Crossed, failure.Largest = lp.BoundCrossed, failure.Crossed+1, max(failure.Largest, size)
		}
	})
	return failure.Crossed > 0
}
