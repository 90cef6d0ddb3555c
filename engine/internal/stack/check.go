package stack

import (
	"math"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/proof"
	"github.com/gpusimplex/gpusimplex/internal/stacked"
)

// checker holds the answers of a stack's LPs to the verifier's rules. It reads only the LP as it was given.
type checker struct {
	Model proof.Model // the present LP; its matrix is filled only for Check
	Proof proof.Checker

	lps       *LPs
	k         int       // the present LP
	sharesA   bool      // apart from a line
	a         []float64 // the present matrix, padded
	byColumns []float64 // the storage of Model.A

	hasPadded, hasColumns bool

	point, duals []float64  // padded
	whole, sums  proof.Sums // with and without the padding
}

func (c *checker) init(lps *LPs, tolerances verify.Tolerances) {
	c.lps, c.sharesA, c.Model.Maximize = lps, lps.SharesA(), lps.Maximize
	c.Proof.Feasibility, c.Proof.Optimality = tolerances.Feasibility, tolerances.Optimality
	m, n := padded(lps.Rows), padded(lps.Cols)
	memory := newArena(m*n + 3*(m+n))
	c.a, c.point, c.duals = memory.take(m*n), memory.take(n), memory.take(m)
	w := &c.whole
	w.Activity, w.RowSize, w.Product, w.ColumnSize = memory.take(m), memory.take(m), memory.take(n), memory.take(n)
	m, n = lps.Rows, lps.Cols
	c.sums = proof.Sums{
		Activity: w.Activity[:m], RowSize: w.RowSize[:m], Product: w.Product[:n], ColumnSize: w.ColumnSize[:n],
	}
}

// turnTo makes LP k the present one.
func (c *checker) turnTo(k int) {
	s, p := c.lps, &c.Model
	m, n := s.Rows, s.Cols
	p.Cost = stacked.Entries(s.Cost, n, k)
	p.Lower, p.Upper = stacked.Entries(s.Lower, n, k), stacked.Entries(s.Upper, n, k)
	p.RowLower, p.RowUpper = stacked.Entries(s.RowLower, m, k), stacked.Entries(s.RowUpper, m, k)
	if c.k = k; !c.hasPadded || !c.sharesA {
		c.hasPadded, c.hasColumns = true, false
		for i, given := 0, stacked.Entries(s.A, m*n, k); i < m; i++ {
			copy(c.a[i*len(c.point):], given[i*n:][:n])
		}
	}
	if s.HasLine() {
		s.PutLine(c.a, len(c.point), k)
		c.hasColumns = false
	}
}

// Accepts reports whether a proves its outcome for LP k, which must be valid. It then sets the objective and the
// reduced costs of an optimum.
func (c *checker) Accepts(k int, a *Answer) bool {
	if a.Outcome == Unfinished {
		return false
	}
	c.turnTo(k)
	return c.clear(a) || c.check(a)
}

// clear is the quick part of Accepts, for an optimum that plain sums put beyond doubt.
func (c *checker) clear(a *Answer) bool {
	if a.Outcome != Optimal {
		return false
	}
	if c.sum(a); !c.Proof.Clear(&c.Model, a.X, a.Duals, &c.sums) {
		return false
	}
	c.complete(a)
	return true
}

func (c *checker) sum(a *Answer) {
	copy(c.point, a.X)
	copy(c.duals, a.Duals)
	rowSums(c.whole.Activity, c.whole.RowSize, c.a, c.point)
	columnSums(c.whole.Product, c.whole.ColumnSize, c.a, c.duals)
}

// complete takes what follows from an accepted optimum from the verifier's sums.
func (c *checker) complete(a *Answer) {
	a.Objective = c.Proof.Objective + 0
	for j, cost := range c.Model.Cost {
		a.ReducedCosts[j] = denoised(cost-c.Proof.Product[j], residue*c.Proof.ColumnSize[j])
	}
}

// check is the verifier in full. An answer that it doubts is for the general solver, and so is an LP that may be
// feasible within the tolerance.
func (c *checker) check(a *Answer) bool {
	c.transpose()
	objective := c.Model.Offset
	for j, cost := range c.Model.Cost {
		objective += cost * a.X[j]
	}
	claim := proof.Answer{
		Status: proof.Status(a.Outcome.Status()), Objective: objective, X: a.X, Duals: a.Duals, Farkas: a.Duals,
		Ray: a.ReducedCosts,
	}
	if !c.Proof.Check(&c.Model, &claim) || c.Proof.Doubtful || c.Proof.TinyEntries {
		return false
	}
	if a.Objective = objective; a.Outcome == Optimal {
		c.complete(a)
	}
	return a.Outcome != Infeasible || c.Proof.Margin > clearMargin*c.Proof.Feasibility*c.leeway(a.Duals)
}

// leeway returns what a Farkas vector's margin loses if each row's bound gives way by max(1, |bound|).
func (c *checker) leeway(farkas []float64) (sum float64) {
	for i, y := range farkas {
		if y > 0 {
			sum += y * max(1, math.Abs(c.Model.RowLower[i]))
		} else if y < 0 {
			sum -= y * max(1, math.Abs(c.Model.RowUpper[i]))
		}
	}
	return sum
}

// transpose gives the model its matrix.
func (c *checker) transpose() {
	m, n := c.lps.Rows, c.lps.Cols
	if c.byColumns == nil {
		dense := colmajor.New(m, n)
		c.byColumns, c.Model.A = dense.Data, colmajor.View(dense.Gonum(), m, n)
	}
	for i := 0; i < m && !c.hasColumns; i++ {
		for j, entry := range c.a[i*len(c.point):][:n] {
			c.byColumns[j*m+i] = entry
		}
	}
	c.hasColumns = true
}

// ImpliedBasis returns the basis of the optimum that was last accepted, if its multipliers leave only one.
func (c *checker) ImpliedBasis(a *Answer) (_ model.Basis, ok bool) {
	p, n, nonbasic := &c.Model, len(a.X), 0
	statuses := make([]model.BasisStatus, n+len(a.Duals))
	for v := range statuses {
		var multiplier, value, size, lower, upper float64
		if i := v - n; i >= 0 {
			multiplier, value, size = a.Duals[i], c.Proof.Activity[i], c.Proof.RowSize[i]
			lower, upper = p.RowLower[i], p.RowUpper[i]
		} else {
			multiplier, value, lower, upper = a.ReducedCosts[v], a.X[v], p.Lower[v], p.Upper[v]
		}
		if statuses[v] = model.Basic; multiplier == 0 {
			continue
		}
		bound := lower
		if statuses[v] = model.AtLower; multiplier*c.lps.Sense() < 0 {
			statuses[v], bound = model.AtUpper, upper
		}
		if nonbasic++; math.Abs(value-bound) > Tolerance*size {
			return model.Basis{}, false
		}
	}
	return model.Basis{Columns: statuses[:n:n], Rows: statuses[n:]}, nonbasic == n
}
