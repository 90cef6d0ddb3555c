package extended

import (
	"context"
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// EntryBytes is the memory that an entry of the tableau takes.
const EntryBytes = 16

// mostDropped is the largest fraction of its terms at which a number is replaced by zero. More noise than that only
// widens the tolerances of values and of free variables, so that the point and the duals stay those of the basis.
const mostDropped = 1e-21

// stallPivots is the number of degenerate pivots in a row after which Bland's rule takes over until the point moves.
const stallPivots = 100

type simplex struct {
	tableau
	Options
	resting    []float64 // by variable, for the nonbasic ones
	values     []total   // by row
	violated   []float64 // by row: -1 below the lower bound, 1 above the upper
	costs      []float64 // by variable, of the current phase
	reduced    []number  // by column
	infeasible bool
	stalled    int
	pivots     int
}

// Solve solves m, whose bounds do not cross, from a basis and the values of its nonbasic variables. A pivot costs some
// fifty times an engine's.
//
// It computes the values and the reduced costs afresh from the tableau at each iteration, each with the magnitude of
// its terms, and its tolerances are relative to those. So the scale of a row or column hardly matters to it.
func Solve(ctx context.Context, m *lp.Model, from Point, opts Options) Result {
	rows, cols := m.A.Rows, m.A.Cols
	s := &simplex{
		tableau: tableau{
			Model: m, ctx: ctx, rows: rows, cols: cols, drop: min(opts.Noise, mostDropped), work: opts.Work,
			y: make([]number, rows*cols), basic: make([]int, rows), nonbasic: make([]int, cols),
		},
		Options: opts, resting: restingValues(m, from), costs: make([]float64, rows+cols),
		values: make([]total, rows), violated: make([]float64, rows), reduced: make([]number, cols),
	}
	// An answer counts only if a tableau fresh from A confirms it.
	const mostRebuilds = 6
	isBasic := from.Basic
	for rebuilds := range mostRebuilds {
		if s.rebuild(isBasic); rebuilds < mostRebuilds/2 {
			s.exchangeFree()
		}
		before := s.pivots
		result := s.result(s.iterate())
		if s.pivots == before || s.spent() {
			return result
		}
		isBasic = result.Basic
	}
	return s.result(model.NumericalError, -1)
}

// iterate pivots until there is an answer, and returns the column of the ray for Unbounded.
func (s *simplex) iterate() (status model.Status, q int) {
	for !s.spent() && s.evaluate() {
		q, score := s.price()
		switch {
		case q < 0 && s.infeasible:
			return model.Infeasible, q
		case q < 0:
			return model.Optimal, q
		}
		r, step := s.ratioTest(q)
		switch {
		case math.IsInf(step, 1) && !s.infeasible:
			return model.Unbounded, q
		case !(step < math.Inf(1)) || s.pivots >= s.Pivots:
			return model.NumericalError, q
		}
		s.pivot(r, q, step, score)
	}
	return model.NumericalError, -1
}

// evaluate computes the basic values, and sets the costs: those of the model, or else the sum of the violations. It
// reports whether the values are finite.
func (s *simplex) evaluate() bool {
	clear(s.values)
	for j, v := range s.nonbasic {
		if x := exactly(-s.resting[v]); x.high != 0 {
			for i, entry := range s.column(j) {
				if entry.high != 0 {
					s.values[i].add(entry.times(x))
					s.work--
				}
			}
		}
	}
	s.work -= int64(s.rows*s.cols/8 + s.rows + s.cols) // for the passes that only read
	s.infeasible = false
	clear(s.costs)
	for i, v := range s.basic {
		if !(s.values[i].size < math.Inf(1)) {
			return false
		}
		switch tolerance := s.tolerance(i); {
		case s.toBound(i, s.Lower[v]).high > tolerance:
			s.costs[v] = -1
		case s.toBound(i, s.Upper[v]).high < -tolerance:
			s.costs[v] = 1
		}
		s.violated[i] = s.costs[v]
		s.infeasible = s.infeasible || s.costs[v] != 0
	}
	if !s.infeasible {
		copy(s.costs, s.Cost)
	}
	return true
}

func (s *simplex) tolerance(i int) float64 { return s.Noise * (s.values[i].size + s.BoundUnit) }

// toBound returns a bound less the value of row i.
func (s *simplex) toBound(i int, bound float64) number {
	if math.IsInf(bound, 0) {
		return exactly(bound)
	}
	return exactly(bound).minus(s.values[i].number)
}

// price computes the reduced costs, and returns the column of the steepest edge, or -1 if none gains anything.
func (s *simplex) price() (q int, score float64) {
	var charged []int
	for i, v := range s.basic {
		if s.costs[v] != 0 {
			charged = append(charged, i)
		}
	}
	least := s.Noise * s.CostUnit * s.BoundUnit
	if s.infeasible {
		least = s.Noise * s.BoundUnit
	}
	q = -1
	for j, v := range s.nonbasic {
		d, column := total{exactly(s.costs[v]), math.Abs(s.costs[v])}, s.column(j)
		for _, i := range charged {
			if column[i].high != 0 {
				d.add(column[i].times(exactly(-s.costs[s.basic[i]])))
				s.work--
			}
		}
		if s.reduced[j] = d.number; d.abs() <= s.drop*d.size {
			s.reduced[j] = number{}
		}
		gain := s.reduced[j].abs() * math.Abs(s.target(j)-s.resting[v])
		if !(gain > least) || d.abs() <= s.Noise*d.size && s.free(v) {
			continue
		}
		slope := d.abs() / s.edgeLength(j)
		if bland := s.stalled > stallPivots; q < 0 || bland && v < s.nonbasic[q] || !bland && slope > score {
			q, score = j, slope
		}
	}
	return q, score * score
}

// direction is 1 if raising column j's variable gains, and otherwise -1. target is the bound that it then meets.
func (s *simplex) direction(j int) float64 { return math.Copysign(1, -s.reduced[j].high) }

func (s *simplex) target(j int) float64 { return limitOf(s.Model, s.nonbasic[j], 0, s.direction(j)) }

// ratioTest is Harris's, with half the tolerance. It returns -1 if column q meets its own bound first, or nothing.
func (s *simplex) ratioTest(q int) (r int, step float64) {
	column, direction := s.column(q), exactly(-s.direction(q))
	span := math.Abs(s.target(q) - s.resting[s.nonbasic[q]])
	steps, most := make([]number, s.rows), exactly(span)
	for i, entry := range column {
		steps[i] = exactly(math.NaN())
		if rate := entry.times(direction); rate.high != 0 {
			bound := limitOf(s.Model, s.basic[i], s.violated[i], rate.high)
			steps[i] = s.toBound(i, bound).over(rate) // NaN if there is no bound
			if reach := steps[i].plus(exactly(s.tolerance(i) / 2 / rate.abs())); reach.less(most) {
				most = reach
			}
		}
	}
	if most == exactly(span) {
		return -1, span
	}
	r = -1
	for i, step := range steps {
		if math.IsNaN(step.high) || most.less(step) {
			continue
		}
		bland := s.stalled > stallPivots
		if r < 0 || bland && s.basic[i] < s.basic[r] || !bland && column[i].abs() > column[r].abs() {
			r = i
		}
	}
	if r < 0 {
		return r, math.NaN()
	}
	return r, max(0, steps[r].high)
}

// pivot lets column q enter in row r, or moves it to its bound if r is -1.
func (s *simplex) pivot(r, q int, step, score float64) {
	entering := s.nonbasic[q]
	leaving := entering
	if s.stalled++; r < 0 || step*s.column(q)[r].abs() > s.tolerance(r) {
		s.stalled = 0
	}
	if r < 0 {
		s.resting[entering] = s.target(q)
	} else {
		leaving = s.basic[r]
		s.resting[leaving] = limitOf(s.Model, leaving, s.violated[r], -s.direction(q)*s.column(q)[r].high)
		s.exchange(r, q)
	}
	if s.pivots++; s.Trace != nil {
		s.Trace(entering, leaving, step, score)
	}
}

// result rounds the state to float64.
func (s *simplex) result(status model.Status, q int) Result {
	r := Result{Status: status, Pivots: s.pivots, Work: s.work, Point: newPoint(s.rows, s.cols)}
	var objective number
	for j, v := range s.nonbasic {
		r.Values[v], r.Duals[v] = s.resting[v], s.reduced[j].high
		objective = objective.plus(exactly(s.resting[v]).times(exactly(s.Cost[v])))
	}
	for i, v := range s.basic {
		if r.Basic[v] = true; s.values[i].abs() > s.drop*s.values[i].size {
			r.Values[v] = s.values[i].high
		}
		objective = objective.plus(s.values[i].times(exactly(s.Cost[v])))
	}
	for i := range r.Prices {
		r.Prices[i] = s.costs[s.cols+i] - r.Duals[s.cols+i]
	}
	if r.Objective = objective.high; status == model.Unbounded {
		r.Ray = make([]float64, s.rows+s.cols)
		r.Ray[s.nonbasic[q]] = s.direction(q)
		for i, v := range s.basic {
			r.Ray[v] = -s.direction(q) * s.column(q)[i].high
		}
	}
	return r
}
