package extended

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// exact is the state of SolveExactly. The values and the reduced costs are multiplied by the denominator.
type exact struct {
	wholeTableau
	Options
	resting    []float64 // by variable, for the nonbasic ones
	values     []big.Int // by row
	violated   []float64 // by row: -1 below the lower bound, 1 above the upper
	costs      []float64 // by variable, of the current phase
	costShift  int       // the objective is counted in units of 2^-costShift
	reduced    []big.Int // by column
	infeasible bool
	pivots     int
}

// SolveExactly is Solve without any rounding before the result, and so without the noise and the units of the options.
// It sees what an entry of 1e-300 does to a sum of ordinary ones. Its numbers grow with each basic column, so it gives
// up at once unless the work is likely to suffice. The scale factors must be powers of two.
func SolveExactly(ctx context.Context, m *lp.Model, from Point, opts Options) Result {
	rows, cols := m.A.Rows, m.A.Cols
	s := &exact{
		wholeTableau: wholeTableau{Model: m, ctx: ctx, rows: rows, cols: cols, work: opts.Work},
		Options:      opts, resting: restingValues(m, from),
	}
	structurals := 0
	for _, basic := range from.Basic[:cols] {
		if basic {
			structurals++
		}
	}
	infinite := func(x float64) bool { return math.IsInf(x, 0) }
	if slices.ContainsFunc(m.Cost, infinite) || slices.ContainsFunc(s.resting, infinite) || // scaling can overflow
		!s.affords(structurals+1, s.chooseUnits(s.resting)) {
		return Result{Status: model.NumericalError, Work: s.work}
	}
	for v, cost := range m.Cost {
		s.costShift = max(s.costShift, s.shift[v]+max(0, places(cost)))
	}
	s.values, s.violated, s.reduced = make([]big.Int, rows), make([]float64, rows), make([]big.Int, cols)
	s.costs = make([]float64, rows+cols)
	s.build(from.Basic)
	return s.iterate()
}

// iterate pivots by Bland's rule, which cannot cycle.
func (s *exact) iterate() Result {
	for !s.spent() {
		s.evaluate()
		q := s.price()
		switch {
		case q < 0 && s.infeasible:
			return s.result(model.Infeasible, q)
		case q < 0:
			return s.result(model.Optimal, q)
		}
		r, step := s.ratioTest(q)
		if step == nil {
			return s.result(model.Unbounded, q) // something always limits a move that lowers the violations
		}
		if s.pivots >= s.Pivots {
			break
		}
		s.pivot(r, q, step)
	}
	return Result{Status: model.NumericalError, Pivots: s.pivots, Work: s.work}
}

// evaluate computes the basic values, and sets the costs: those of the model, or else the sum of the violations.
func (s *exact) evaluate() {
	clear(s.values)
	var term big.Int
	for j, v := range s.nonbasic {
		if s.resting[v] != 0 {
			x, column := whole(s.resting[v], s.shift[v]), s.column(j)
			for i := range column {
				s.values[i].Sub(&s.values[i], s.times(&term, &column[i], x))
			}
		}
	}
	s.infeasible = false
	clear(s.costs)
	for i, v := range s.basic {
		s.violated[i] = 0
		if gap := s.toBound(i, s.Lower[v]); gap != nil && gap.Sign() > 0 {
			s.violated[i] = -1
		} else if gap := s.toBound(i, s.Upper[v]); gap != nil && gap.Sign() < 0 {
			s.violated[i] = 1
		}
		s.costs[v], s.infeasible = s.violated[i], s.infeasible || s.violated[i] != 0
	}
	if !s.infeasible {
		copy(s.costs, s.Cost)
	}
}

// toBound returns a bound less the value of row i, or nil if the bound is infinite.
func (s *exact) toBound(i int, bound float64) *big.Int {
	gap := whole(bound, s.shift[s.basic[i]])
	if gap == nil {
		return nil
	}
	return gap.Sub(s.times(gap, gap, &s.denominator), &s.values[i])
}

func (s *exact) wholeCost(v int) *big.Int { return whole(s.costs[v], s.costShift-s.shift[v]) }

// price computes the reduced costs, and returns the column of the first variable that gains anything, or -1.
func (s *exact) price() (q int) {
	for j, v := range s.nonbasic {
		s.times(&s.reduced[j], s.wholeCost(v), &s.denominator)
	}
	var term big.Int
	for i, v := range s.basic {
		if cost := s.wholeCost(v); cost.Sign() != 0 {
			for j := range s.reduced {
				s.reduced[j].Sub(&s.reduced[j], s.times(&term, &s.column(j)[i], cost))
			}
		}
	}
	q = -1
	for j, v := range s.nonbasic {
		if s.direction(j) != 0 && s.target(j) != s.resting[v] && (q < 0 || v < s.nonbasic[q]) {
			q = j
		}
	}
	return q
}

// direction is the sign of the move of column j's variable that gains. target is the bound that it then meets.
func (s *exact) direction(j int) int { return -s.reduced[j].Sign() }

func (s *exact) target(j int) float64 {
	return limitOf(s.Model, s.nonbasic[j], 0, float64(s.direction(j)))
}

// rate returns the sign of the move of row i's variable when column q gains.
func (s *exact) rate(i, q int) float64 { return float64(-s.direction(q) * s.column(q)[i].Sign()) }

// ratio is a length of step.
type ratio struct{ gap, rate *big.Int }

// ratioTest returns the first row to meet a bound, or -1 if column q meets its own. The step is nil if nothing does.
func (s *exact) ratioTest(q int) (r int, step *ratio) {
	r = -1
	entering := s.nonbasic[q]
	if span := whole(s.target(q), s.shift[entering]); span != nil {
		step = &ratio{span.Sub(span, whole(s.resting[entering], s.shift[entering])), big.NewInt(1)}
	}
	var left, right big.Int
	for i, v := range s.basic {
		if s.rate(i, q) == 0 {
			continue
		}
		next := ratio{s.toBound(i, limitOf(s.Model, v, s.violated[i], s.rate(i, q))), &s.column(q)[i]}
		if next.gap == nil {
			continue
		}
		order := -1
		if step != nil {
			order = s.times(&left, next.gap, step.rate).CmpAbs(s.times(&right, step.gap, next.rate))
		}
		if order < 0 || order == 0 && r >= 0 && v < s.basic[r] {
			r, step = i, &next
		}
	}
	return r, step
}

// pivot lets column q enter in row r, or moves it to its bound if r is -1.
func (s *exact) pivot(r, q int, step *ratio) {
	entering := s.nonbasic[q]
	leaving, length, slope := entering, quotient(step.gap, step.rate, -s.shift[entering]), s.dual(q)
	if r < 0 {
		s.resting[entering] = s.target(q)
	} else {
		leaving = s.basic[r]
		s.resting[leaving] = limitOf(s.Model, leaving, s.violated[r], s.rate(r, q))
		s.exchange(r, q)
	}
	if s.pivots++; s.Trace != nil {
		s.Trace(entering, leaving, math.Abs(length), math.Abs(slope))
	}
}

func (s *exact) dual(j int) float64 {
	return quotient(&s.reduced[j], &s.denominator, s.shift[s.nonbasic[j]]-s.costShift)
}

// result rounds the state to float64.
func (s *exact) result(status model.Status, q int) Result {
	r := Result{Status: status, Pivots: s.pivots, Work: s.work, Point: newPoint(s.rows, s.cols)}
	var objective, term big.Int
	for j, v := range s.nonbasic {
		r.Values[v], r.Duals[v] = s.resting[v], s.dual(j)
		objective.Add(&objective, term.Mul(s.wholeCost(v), whole(s.resting[v], s.shift[v])))
	}
	objective.Mul(&objective, &s.denominator)
	for i, v := range s.basic {
		r.Basic[v], r.Values[v] = true, quotient(&s.values[i], &s.denominator, -s.shift[v])
		objective.Add(&objective, term.Mul(s.wholeCost(v), &s.values[i]))
	}
	for i := range r.Prices {
		r.Prices[i] = s.costs[s.cols+i] - r.Duals[s.cols+i]
	}
	if r.Objective = quotient(&objective, &s.denominator, -s.costShift); status == model.Unbounded {
		entering, direction := s.nonbasic[q], float64(s.direction(q))
		r.Ray = make([]float64, s.rows+s.cols)
		r.Ray[entering] = direction
		for i, v := range s.basic {
			r.Ray[v] = -direction * quotient(&s.column(q)[i], &s.denominator, s.shift[entering]-s.shift[v])
		}
	}
	return r
}
