package presolve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// substitution is the removal of free columns that only name something, such as a residual or a scenario's loss: an
// equality defines each, and a few other rows use it. Those rows get the definition in its place. This alone changes
// the entries of A, so it makes a new problem, which the other reductions then work on.
type substitution struct {
	from, to    *model.Problem
	a           colmajor.Compact // of the former
	definitions []definition
	defines     []int // by row: the index of its definition, plus one
	position    []int // of each other row in the new problem
	rows, cols  []int // those that stay
}

type definition struct {
	row, column int
	entry       float64
}

// mostUses is the most entries of a column that is substituted.
const mostUses = 4

// hasShortFreeColumns reports whether enough short free columns are left to be worth a substitution.
func (r *Reduced) hasShortFreeColumns() bool {
	count := 0
	for _, v := range r.Lines[Columns] {
		if r.counts.count[v] <= mostUses && r.Curve(v).Linear() {
			count++
		}
	}
	return count > 0 && 8*count >= len(r.Lines[Rows])
}

// substitute chooses definitions that do not use each other, and returns nil if there are none.
func (r *Reduced) substitute() *substitution {
	const leastPivot = 0.01 // of the column's largest entry
	s := &substitution{from: r.problem, a: r.A}
	defines, used := make([]int, r.A.Rows), make([]bool, r.A.Rows) // a definition's index is one too high
	for j := range r.A.Cols {
		d, entries, largest := definition{column: j}, 0, 0.0
		for i, x := range r.A.Col(j).All() {
			if entries++; entries > mostUses || defines[i] > 0 {
				largest = infinity
				break
			}
			if lower, upper := r.problem.RowBounds(i); lower == upper && !used[i] && math.Abs(x) > math.Abs(d.entry) {
				d.row, d.entry = i, x
			}
			largest = max(largest, math.Abs(x))
		}
		if math.Abs(d.entry) <= leastPivot*largest || r.ends[j] != 0 {
			s.cols = append(s.cols, j)
			continue
		}
		for i := range r.A.Col(j).All() {
			used[i] = true
		}
		s.definitions = append(s.definitions, d)
		defines[d.row] = len(s.definitions)
	}
	if len(s.definitions) == 0 {
		return nil
	}
	s.defines, s.position = defines, make([]int, len(defines))
	for i, d := range defines {
		if s.position[i] = len(s.rows); d == 0 {
			s.rows = append(s.rows, i)
		}
	}
	if s.to = (&model.Problem{A: s.matrix()}); !s.update(s.from) || s.to.Validate() != nil {
		return nil // a product overflowed
	}
	return s
}

// pass passes on an amount in a defining row to the rows that use its column.
func (s *substitution) pass(d definition, amount float64, add func(row int, value float64)) {
	for i, x := range s.a.Col(d.column).All() {
		if i != d.row {
			add(s.position[i], -x*(amount/d.entry))
		}
	}
}

// matrix returns that of the new problem.
func (s *substitution) matrix() mat.Matrix {
	entries, touched := make([]tally, len(s.rows)), []int(nil)
	enter := func(i int, value float64) {
		entries[i].add(value)
		touched = append(touched, i)
	}
	a := colmajor.Collect(len(s.rows), len(s.cols), func(add func(i, j int, value float64)) {
		for k, j := range s.cols {
			for i, x := range s.a.Col(j).All() {
				if s.defines[i] == 0 {
					enter(s.position[i], x)
				} else {
					s.pass(s.definitions[s.defines[i]-1], x, enter)
				}
			}
			slices.Sort(touched)
			for _, i := range touched {
				if x := entries[i].value(); x != 0 {
					add(i, k, x)
				}
				entries[i] = tally{}
			}
			touched = touched[:0]
		}
	})
	return a.Gonum()
}

// update gives the new problem the costs and bounds that follow from those of p. It reports whether the definitions
// hold in p, and nothing overflows.
func (s *substitution) update(p *model.Problem) bool {
	to := &model.Problem{
		Maximize: p.Maximize, Offset: p.Offset, A: s.to.A,
		RowLower: make([]float64, len(s.rows)), RowUpper: make([]float64, len(s.rows)),
		Cost: make([]float64, len(s.cols)), Lower: make([]float64, len(s.cols)), Upper: make([]float64, len(s.cols)),
	}
	s.from, s.to = p, to
	for k, i := range s.rows {
		to.RowLower[k], to.RowUpper[k] = p.RowBounds(i)
	}
	ok, prices := true, make([]float64, s.a.Rows)
	for _, d := range s.definitions {
		bound, other := p.RowBounds(d.row)
		lower, upper := p.ColumnBounds(d.column)
		ok = ok && bound == other && lower == -infinity && upper == infinity
		prices[d.row] = p.Cost[d.column] / d.entry
		to.Offset += prices[d.row] * bound
		s.pass(d, bound, func(i int, shift float64) {
			to.RowLower[i], to.RowUpper[i], ok = to.RowLower[i]+shift, to.RowUpper[i]+shift, ok && number.Finite(shift)
		})
	}
	for k, j := range s.cols {
		var cost tally
		cost.add(p.Cost[j])
		for i, x := range s.a.Col(j).All() {
			cost.add(-prices[i] * x)
		}
		to.Lower[k], to.Upper[k] = p.ColumnBounds(j)
		to.Cost[k], ok = cost.value(), ok && number.Finite(cost.sum)
	}
	return ok && number.Finite(to.Offset)
}

// tally is a sum that is zero if its terms cancel but for rounding.
type tally struct{ sum, size float64 }

func (t *tally) add(term float64) { t.sum, t.size = t.sum+term, t.size+math.Abs(term) }

func (t *tally) value() float64 {
	if math.Abs(t.sum) < 1e-14*t.size {
		return 0
	}
	return t.sum
}

func pick[T any](values []T, at []int) []T {
	out := make([]T, len(at))
	for k, i := range at {
		out[k] = values[i]
	}
	return out
}

// spread is the inverse of pick. It leaves nil as it is.
func spread[T any](values []T, at []int, count int) []T {
	if values == nil {
		return nil
	}
	out := make([]T, count)
	for k, i := range at {
		out[i] = values[k]
	}
	return out
}

// redo takes a basis, which may be nil, to the new problem.
func (s *substitution) redo(b *model.Basis) *model.Basis {
	if b == nil {
		return nil
	}
	return &model.Basis{Columns: pick(b.Columns, s.cols), Rows: pick(b.Rows, s.rows)}
}

// undo makes each column basic, at the value of its definition. That row's dual leaves the column no reduced cost.
func (s *substitution) undo(in model.Solution) model.Solution {
	m, n := s.a.Rows, s.a.Cols
	out := model.Solution{
		Status: in.Status, Objective: in.Objective, X: spread(in.X, s.cols, n), Ray: spread(in.Ray, s.cols, n),
		ReducedCosts: spread(in.ReducedCosts, s.cols, n), Activities: make([]float64, m),
		Duals: spread(in.Duals, s.rows, m), Farkas: spread(in.Farkas, s.rows, m),
		Basis: model.Basis{Columns: spread(in.Basis.Columns, s.cols, n), Rows: spread(in.Basis.Rows, s.rows, m)},
	}
	add := func(sums []tally, x []float64, cols ...int) {
		for _, j := range cols {
			for i, entry := range s.a.Col(j).All() {
				sums[i].add(entry * x[j])
			}
		}
	}
	balance := func(d definition, cost float64, y []float64) {
		rest := tally{cost, math.Abs(cost)}
		for i, entry := range s.a.Col(d.column).All() {
			rest.add(-entry * y[i])
		}
		y[d.row] = rest.value()/d.entry + 0
	}
	activities, moves := make([]tally, m), make([]tally, m)
	if add(activities, out.X, s.cols...); out.Ray != nil {
		add(moves, out.Ray, s.cols...)
	}
	for _, d := range s.definitions {
		bound, _ := s.from.RowBounds(d.row)
		out.X[d.column] = (bound-activities[d.row].sum)/d.entry + 0
		add(activities, out.X, d.column)
		if out.Status == model.Infeasible {
			balance(d, 0, out.Farkas)
		} else {
			balance(d, s.from.Cost[d.column], out.Duals)
		}
		if out.Ray != nil {
			out.Ray[d.column] = 0 - moves[d.row].value()/d.entry
		}
		out.Basis.Columns[d.column], out.Basis.Rows[d.row] = model.Basic, model.AtLower
		if (out.Duals[d.row] < 0) != s.from.Maximize {
			out.Basis.Rows[d.row] = model.AtUpper
		}
	}
	for i, activity := range activities {
		out.Activities[i] = activity.sum
	}
	return out
}
