package stack

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// Solver solves the LPs of a stack one after the other, and allocates nothing for each.
type Solver struct {
	checker
	tableau
	scale      scaling
	byVariable []float64 // values, and then multipliers

	sharesColumnBounds, sharesRowBounds      bool
	hasScales, hasColumnBounds, hasRowBounds bool // that hold for the next LP too, apart from its own line
	wasClear                                 bool // the last optimum was beyond doubt

	// The tableau holds the last LP's basis, at this many pivots from the slack basis.
	hasBasis bool
	age      int

	cold, warm mean // pivots for an LP since Forget, from the slack basis and from the last
}

type mean struct{ sum, count int }

// NewSolver returns a Solver for a stack that Fits, and has no absent slice. When the context ends, it soon gives up.
func NewSolver(ctx context.Context, lps *LPs, tolerances verify.Tolerances) *Solver {
	m, n := padded(lps.Rows), padded(lps.Cols)
	s := new(Solver)
	s.ctx = ctx
	s.init(lps, tolerances)
	s.share(lps)
	memory := newArena(m*n + 10*m + 11*n)
	s.t = memory.take(m * n)
	s.rows, s.cols = newSide(lps.Rows, &memory), newSide(lps.Cols, &memory)
	s.x, s.v, s.column, s.cost = memory.take(n), memory.take(n), memory.take(m), memory.take(n+m)
	s.scale.rows, s.scale.cols = memory.take(m), memory.take(n)
	s.byVariable = memory.take(2 * (lps.Cols + lps.Rows))
	s.variables = make([]variable, lps.Cols+lps.Rows)
	return s
}

// share notes which bounds the LPs of a stack have in common.
func (s *Solver) share(lps *LPs) {
	s.sharesColumnBounds = len(lps.Lower)+len(lps.Upper) == 2*lps.Cols
	s.sharesRowBounds = len(lps.RowLower)+len(lps.RowUpper) == 2*lps.Rows
}

// reload takes up a stack whose shared entries have changed.
func (s *Solver) reload() {
	s.hasPadded, s.hasScales = false, false
	s.Forget()
}

// Forget makes the results that follow independent of the LPs that came before.
func (s *Solver) Forget() { s.hasBasis, s.cold, s.warm = false, mean{}, mean{} }

// Solve solves LP k into the vectors of a, and verifies the answer. The outcome is Unfinished if there is none, as for
// an LP that is not valid.
func (s *Solver) Solve(k int, a *Answer) {
	a.Outcome, a.Iterations = Unfinished, 0
	if s.turnTo(k); !s.load() {
		return
	}
	if s.warmPays() {
		s.startWarm()
		s.finish(a)
		if s.warm.sum, s.warm.count = s.warm.sum+a.Iterations, s.warm.count+1; a.Outcome != Unfinished {
			return
		}
		s.warm.sum += Patience * len(s.variables) // a failure costs more than its pivots
	}
	if s.startCold() {
		s.finish(a)
		s.cold.sum, s.cold.count = s.cold.sum+s.pivots, s.cold.count+1
	}
}

// warmPays reports whether to start from the last basis. That suits neighbours that are alike, and is slower for
// others, so the pivots so far decide. Rounding errors gather in the tableau, which therefore has a limited life.
func (s *Solver) warmPays() bool {
	return s.hasBasis && s.age < Patience*len(s.variables) &&
		4*(s.warm.sum+s.warm.count)*s.cold.count <= 3*s.cold.sum*s.warm.count
}

// load scales what is new in this LP, and reports whether the costs and bounds are fit to solve.
func (s *Solver) load() bool {
	p, lps, n := &s.Model, s.lps, s.lps.Cols
	if !s.hasScales {
		s.equilibrate()
		s.hasScales, s.hasColumnBounds, s.hasRowBounds = s.sharesA, false, false
	}
	// The lines whose bounds are to be scaled, from the first up to the second.
	columns, rows := [2]int{0, n}, [2]int{0, lps.Rows}
	var ownColumn, ownRow [2]int
	if j := lps.ColumnIndex; len(lps.ColumnEntries) > 0 {
		s.scale.cols[j], ownColumn = lineFactor(s.a[j:], len(s.x), s.scale.rows[:lps.Rows]), [2]int{j, j + 1}
	} else if i := lps.RowIndex; len(lps.RowEntries) > 0 {
		s.scale.rows[i], ownRow = lineFactor(s.a[i*len(s.x):], 1, s.scale.cols[:n]), [2]int{i, i + 1}
	}
	if s.hasColumnBounds {
		columns = ownColumn
	}
	if s.hasRowBounds {
		rows = ownRow
	}
	if !s.scale.columnBounds(s.variables, p, columns[0], columns[1]) ||
		!s.scale.rowBounds(s.variables[n:], p, rows[0], rows[1]) {
		return false
	}
	s.hasColumnBounds, s.hasRowBounds = s.sharesColumnBounds, s.sharesRowBounds
	return s.scale.scaleCosts(s.cost, p.Cost, lps.Sense())
}

// equilibrate leaves out an LP's own line, so that the other factors do not depend on which LP came first.
func (s *Solver) equilibrate() {
	lps, width := s.lps, len(s.x)
	if len(lps.RowEntries) > 0 {
		clear(s.a[lps.RowIndex*width:][:width])
	}
	for i := 0; i < lps.Rows && len(lps.ColumnEntries) > 0; i++ {
		s.a[i*width+lps.ColumnIndex] = 0
	}
	s.scale.equilibrate(s.a, lps.Cols)
	lps.PutLine(s.a, width, s.k)
}

// startCold sets up the slack basis, with each column at the bound that its cost prefers. It reports whether the
// matrix is finite.
func (s *Solver) startCold() bool {
	s.scale.scaleMatrix(s.t, s.a)
	n := len(s.cols.variable)
	clear(s.cols.value[n:])
	for j, c := range s.cost[:n] {
		s.cols.variable[j], s.cols.value[j], s.cols.weight[j] = j, c, 1
		s.place(j, negative(c))
	}
	for i := range s.rows.variable {
		s.rows.variable[i], s.rows.lower[i], s.rows.upper[i] = n+i, s.variables[n+i].lower, s.variables[n+i].upper
	}
	s.measure(&s.rows)
	s.shifted, s.widened, s.age = false, false, 0
	return number.Finite(floats.Sum(s.rows.weight))
}

func (s *Solver) startWarm() {
	s.restoreBounds()
	s.restoreCosts(s.cost)
	s.measure(&s.rows)
}

// finish runs the method until the verifier accepts its answer.
func (s *Solver) finish(a *Answer) {
	s.pivots = 0
	for _, s.tolerance = range [...]float64{Tolerance, tightTolerance} {
		if a.Outcome = s.run(); a.Outcome == Unfinished {
			break
		}
		s.extract(a)
		if s.wasClear = s.clear(a) || s.refine(a); s.wasClear || s.check(a) {
			break
		}
		a.Outcome = Unfinished
		s.startWarm()
	}
	a.Iterations += s.pivots
	s.hasBasis, s.age = s.sharesA && !s.lps.HasLine() && a.Outcome != Unfinished, s.age+s.pivots
}
