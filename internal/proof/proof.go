// Package proof holds the rules by which an answer proves its status, which docs/numerics.md states. It takes a valid
// model as plain slices, and shares no code with the engines. Package verify is its public face.
//
// Each check first makes one pass of plain sums, and accepts what holds in spite of their rounding. The rest is judged
// again with sums in twice the precision.
package proof

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// ErrRejected is wrapped by the error for an answer that does not hold.
var ErrRejected = errors.New("answer rejected")

// Model is what the verifier reads of a problem. Nil bounds have the defaults of model.Problem. The variables are
// numbered columns first, then rows.
type Model struct {
	A colmajor.Compact

	// ByRows is the transpose of A, or nil. With it the sums cost only by the nonzero values and duals.
	ByRows *colmajor.Compact

	Maximize                               bool
	Offset                                 float64
	Cost, Lower, Upper, RowLower, RowUpper []float64
}

// Status is what an answer claims.
type Status string

// The statuses that have a proof, spelt as in package model.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
)

// Answer is what it reads of a solution. Activities and ReducedCosts may be nil.
type Answer struct {
	Status                             Status
	Objective                          float64
	X, Activities, Duals, ReducedCosts []float64
	Farkas, Ray                        []float64
}

// Residuals measures an answer. Those that do not apply to its status are zero.
type Residuals struct {
	Primal float64 // the worst violation of a bound, relative to max(1, |bound|)
	Dual   float64 // the worst multiplier on a bound that does not exist, relative to max(1, |cost|)
	Gap    float64 // between the primal and the dual objective, relative to max(1, |objective|)
}

// Sums holds the products of A with a point and with duals, and the total magnitude of the terms of each.
type Sums struct {
	Activity, RowSize   []float64 // A x and |A| |x|
	Product, ColumnSize []float64 // A'y and |A|'|y|
}

// Findings tell how firmly an answer holds.
type Findings struct {
	Margin      float64 // by which a Farkas vector contradicts the bounds
	Condition   float64 // of an optimum: how many times the rounding of A can show in its objective
	Doubtful    bool    // it rests on so much cancellation that rounding may have decided it
	TinyEntries bool    // tiny entries or differences in A may offer a gain beyond the horizon
}

// Checker checks one answer at a time. Once it has seen a model as large, it allocates nothing on one thread,
// unless it must correct an optimum for rounding.
type Checker struct {
	Feasibility, Optimality float64 // the tolerances; neither may be zero
	Threads                 int     // the verdict does not depend on them
	NearDuals               bool    // an optimum also holds if duals within the tolerance of its own prove it

	// Stopped, unless nil, is asked during a correction whether to give it up. The answer is then rejected.
	Stopped func() bool

	// What the last check found.
	Sums
	Residuals Residuals
	Objective float64
	Findings

	m             *Model
	rows, cols    int
	sense         float64 // 1 to minimise, -1 to maximise
	slip          float64 // the error of a sum, relative to its terms; zero while they are compensated
	objectiveSize float64
	forgivenGap   float64 // for the rounding of the duals, if the last gap does not close without
	forgivenRow   bool    // the last rows hold only with their rounding
	givenSums     bool    // by the caller of Clear
	fault         fault

	own                  Sums
	x, y                 []float64 // within their bounds, and of the signs that the bounds allow
	activityLow, partial []float64
	productLow           []float64
	listed               []int32 // scratch
	scales               []rowScale
	faintRows            []bool

	// For reach, which finds them when it first needs them.
	largestDual, largestCost float64
	rooms                    []room
}

// Check reports whether a proves its status for m. If not, Err says why.
func (c *Checker) Check(m *Model, a *Answer) bool {
	c.begin(m, m.A.Rows)
	switch a.Status {
	case Optimal:
		return c.optimal(a)
	case Unbounded:
		return c.feasible(a) && c.ray(a.Ray)
	case Infeasible:
		return c.farkas(a)
	}
	c.fault = fault{format: "status %[5]q is not an answer", what: string(a.Status)}
	return false
}

// Clear reports whether x and y are optimal beyond doubt, given their plain sums. It does not read m.A. It is false for
// a value outside its bounds, for a dual of the wrong sign, and wherever Check might have more to say.
func (c *Checker) Clear(m *Model, x, y []float64, sums *Sums) bool {
	c.begin(m, len(y))
	c.Sums, c.slip, c.givenSums = *sums, plainSlip(c.rows+c.cols), true
	for j, value := range x {
		if lower, upper := m.columnBounds(j); !(value >= lower && value <= upper) {
			return false
		}
	}
	return c.rowsHold(x) && c.gapCloses(x, y) && !c.Doubtful && !c.TinyEntries
}

func (c *Checker) begin(m *Model, rows int) {
	c.m, c.rows, c.cols, c.sense = m, rows, len(m.Cost), 1
	if m.Maximize {
		c.sense = -1
	}
	c.Residuals, c.Objective, c.Findings, c.givenSums = Residuals{}, 0, Findings{}, false
}

// fault is the cause of a rejection, kept without allocating. Its format takes by index the name of the variable, the
// three numbers, and what.
type fault struct {
	format   string
	variable int
	numbers  [3]float64
	what     string
}

func (c *Checker) reject(format string, variable int, numbers ...float64) bool {
	c.fault = fault{format: format, variable: variable}
	copy(c.fault.numbers[:], numbers)
	return false
}

// Err says why the last Check failed, and names the worst row or column.
func (c *Checker) Err(columnName, rowName func(int) string) error {
	f := c.fault
	name := fmt.Sprintf("column %q", columnName(f.variable))
	if f.variable >= c.cols {
		name = fmt.Sprintf("row %q", rowName(f.variable-c.cols))
	}
	return fmt.Errorf("%w: %s", ErrRejected, fmt.Sprintf(f.format, name, f.numbers[0], f.numbers[1], f.numbers[2], f.what))
}

// vector checks that v holds a finite number for each of the variables first to first+count-1.
func (c *Checker) vector(what string, v []float64, first, count int) bool {
	if len(v) != count {
		c.fault = fault{
			format: "%.0[2]f entries for the %[5]s, where the model needs %.0[3]f", what: what,
			numbers: [3]float64{float64(len(v)), float64(count)},
		}
		return false
	}
	if sum := floats.Sum(v); sum-sum == 0 {
		return true
	}
	for k, x := range v {
		if x-x != 0 {
			c.fault = fault{"%[1]s has %[2]v for its %[5]s", first + k, [3]float64{x}, what}
			return false
		}
	}
	return true
}

var inf = math.Inf(1)

func (m *Model) columnBounds(j int) (lower, upper float64) {
	return entry(m.Lower, j, 0), entry(m.Upper, j, inf)
}

func (m *Model) rowBounds(i int) (lower, upper float64) {
	return entry(m.RowLower, i, -inf), entry(m.RowUpper, i, inf)
}

// columnBound and rowBound return the bound that a multiplier acts on: the lower if it is positive.
func (m *Model) columnBound(j int, multiplier float64) float64 {
	if multiplier > 0 {
		return entry(m.Lower, j, 0)
	}
	return entry(m.Upper, j, inf)
}

func (m *Model) rowBound(i int, multiplier float64) float64 {
	if multiplier > 0 {
		return entry(m.RowLower, i, -inf)
	}
	return entry(m.RowUpper, i, inf)
}

func entry(values []float64, k int, absent float64) float64 {
	if k < len(values) {
		return values[k]
	}
	return absent
}

// worst keeps the largest residual seen and its variable. A NaN counts as infinite.
type worst struct {
	residual float64
	at       int
}

func (w *worst) see(k int, residual float64) {
	if !(residual <= w.residual) {
		if w.residual, w.at = residual, k; math.IsNaN(residual) {
			w.residual = inf
		}
	}
}

// atLeastOne returns max(1, |x|).
func atLeastOne(x float64) float64 {
	if x = math.Abs(x); x > 1 {
		return x
	}
	return 1
}

// sized is memory.Resized for a vector that Release hands on.
func sized(s []float64, n int) []float64 {
	if cap(s) < n {
		return memory.Floats.Take(max(n, 2*cap(s)))[:n]
	}
	return s[:n]
}

// Release hands on the storage of the last check, and so its Sums. A later check takes new.
func (c *Checker) Release() {
	s := &c.own
	c.Sums = Sums{}
	memory.Floats.Give(&c.x, &c.y, &c.partial, &s.Activity, &s.RowSize, &s.Product, &s.ColumnSize)
}
