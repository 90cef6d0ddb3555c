package stack

import (
	"context"
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

var infinity = math.Inf(1)

// padded rounds a size up to whole vectors. The padding of the tableau is zeros without bounds.
func padded(size int) int { return max(4, (size+3)&^3) }

// tableau is the state of the simplex method on one scaled LP. The variables are the columns x and then the rows'
// activities A x. The basic ones are t times the nonbasic ones, so at the slack basis t is A.
type tableau struct {
	t          []float64 // row after row
	rows, cols side
	x          []float64 // the nonbasic values
	variables  []variable
	cost       []float64 // by variable

	v, column []float64 // the factor of the next sweep, and the entering column
	ctx       context.Context
	tolerance float64
	pivots    int  // and bound flips of the primal method
	primalRan bool // rather than the dual method alone
	shifted   bool // the reduced costs are not those of cost
	widened   bool // some bounds, or nonbasic values, are not those of variables

	// Where an LP without an optimum shows it: the row that cannot move, or the column that can, and which way.
	at   int
	sign float64
}

// variable holds the scaled bounds of a variable, and where it rests when it is nonbasic at the lower and the upper.
// With only one bound, or none, the two are the same.
type variable struct {
	lower, upper float64
	rests        [2]rest
}

// rest is a nonbasic value, and the interval in which the reduced cost makes it optimal.
type rest struct{ x, lower, upper float64 }

func (v *variable) setBounds(lower, upper float64) {
	v.lower, v.upper = lower, upper
	switch low, high := (rest{lower, 0, infinity}), (rest{upper, -infinity, 0}); {
	case lower == upper:
		v.rests[0] = rest{lower, -infinity, infinity}
		v.rests[1] = v.rests[0]
	case lower > -infinity && upper < infinity:
		v.rests[0], v.rests[1] = low, high
	case lower > -infinity:
		v.rests[0], v.rests[1] = low, low
	case upper < infinity:
		v.rests[0], v.rests[1] = high, high
	default:
		v.rests = [2]rest{}
	}
}

// negative returns 1 if x has its sign bit set and otherwise 0, with no branch to mispredict.
func negative(x float64) int { return int(math.Float64bits(x) >> 63) }

// place puts the nonbasic variable of column j at its lower bound for 0, or its upper for 1.
func (t *tableau) place(j, bound int) {
	r := &t.variables[t.cols.variable[j]].rests[bound&1]
	t.x[j], t.cols.lower[j], t.cols.upper[j] = r.x, r.lower, r.upper
}

// bound returns where the variable of column j is placed.
func (t *tableau) bound(j int) int { return negative(t.cols.lower[j]) }

func (t *tableau) row(i int) []float64 { return t.t[i*len(t.x):][:len(t.x)] }

// restoreBounds takes every bound and nonbasic value from the variables. A sweep must follow.
func (t *tableau) restoreBounds() {
	for i, k := range t.rows.variable {
		t.rows.lower[i], t.rows.upper[i] = t.variables[k].lower, t.variables[k].upper
	}
	for j := range t.cols.variable {
		t.place(j, t.bound(j))
	}
	t.widened = false
}

// restoreCosts computes the reduced costs from costs by variable.
func (t *tableau) restoreCosts(cost []float64) {
	for j, k := range t.cols.variable {
		t.cols.value[j] = cost[k]
	}
	sum := simd.Combination{Dst: t.cols.value}
	for i, k := range t.rows.variable {
		sum.Subtract(t.row(i), -cost[k])
	}
	sum.Flush()
	t.shifted = false
}

// pivot exchanges the variables of row r and column q, and leaves the new nonbasic one at the given bound. A sweep of
// column q completes it.
func (t *tableau) pivot(r, q, bound int) {
	row := t.row(r)
	if vectorized.Usable() {
		exchangeAsm(t.v, row, t.cols.value, q, 1/row[q], t.cols.value[q])
	} else {
		exchangeGo(t.v, row, t.cols.value, q, 1/row[q], t.cols.value[q])
	}
	entering := t.cols.variable[q]
	t.cols.variable[q], t.rows.variable[r] = t.rows.variable[r], entering
	t.rows.lower[r], t.rows.upper[r] = t.variables[entering].lower, t.variables[entering].upper
	t.place(q, bound)
	t.pivots++
}

// exchangeGo updates the reduced costs d, and sets v so that each row plus its entry q times v is that row after the
// pivot. That holds for the pivot's own row too, once it is the unit vector q.
func exchangeGo(v, row, d []float64, q int, inverse, dq float64) {
	for j := range v {
		v[j], row[j] = -inverse*row[j], 0
		d[j] += dq * v[j]
	}
	v[q], row[q], d[q] = inverse-1, 1, dq*inverse
}

// sweep is the one pass over the tableau in a pivot. It adds to each row its entry q times v, and on the way computes
// anew the basic values and the exact steepest-edge weights of the priced side.
func (t *tableau) sweep(q int, priced *side) {
	switch {
	case vectorized.Usable() && priced == &t.rows:
		sweepRowsAsm(t.t, t.v, t.x, t.rows.value, priced.weight, q)
	case vectorized.Usable():
		sweepColumnsAsm(t.t, t.v, t.x, t.rows.value, priced.weight, q)
	case priced == &t.rows:
		sweepRowsGo(t.t, t.v, t.x, t.rows.value, priced.weight, q)
	default:
		sweepColumnsGo(t.t, t.v, t.x, t.rows.value, priced.weight, q)
	}
}

// measure is a sweep that leaves the tableau as it is.
func (t *tableau) measure(priced *side) {
	clear(t.v)
	t.sweep(0, priced)
}

func sweepRowsGo(t, v, x, value, weight []float64, q int) {
	x = x[:len(v)]
	for i := range value {
		row := t[i*len(v):][:len(v)]
		u, sum, squares := row[q], 0.0, 1.0
		for j, entry := range row {
			entry += u * v[j]
			row[j], sum, squares = entry, sum+entry*x[j], squares+entry*entry
		}
		value[i], weight[i] = sum, squares
	}
}

func sweepColumnsGo(t, v, x, value, weight []float64, q int) {
	x, weight = x[:len(v)], weight[:len(v)]
	for j := range weight {
		weight[j] = 1
	}
	for i := range value {
		row := t[i*len(v):][:len(v)]
		u, sum := row[q], 0.0
		for j, entry := range row {
			entry += u * v[j]
			row[j], sum, weight[j] = entry, sum+entry*x[j], weight[j]+entry*entry
		}
		value[i] = sum
	}
}
