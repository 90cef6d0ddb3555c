// Package certify gives the rest of the solver the verifier's verdict on an answer.
package certify

import (
	"context"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

// Verdict is what the verifier found.
type Verdict struct {
	Err       error // nil if the answer holds
	Residuals verify.Residuals
	proof.Findings
}

// Verifier checks answers to valid problems, and keeps its storage from one to the next.
type Verifier struct{ checker proof.Checker }

// New returns a verifier. Neither tolerance is zero.
func New(tolerances verify.Tolerances, threads int) *Verifier {
	return &Verifier{
		checker: proof.Checker{Feasibility: tolerances.Feasibility, Optimality: tolerances.Optimality, Threads: threads},
	}
}

// Release hands on the storage. A later check takes new.
func (v *Verifier) Release() { v.checker.Release() }

// Check checks an answer. If the context ends, it may reject one that it has not finished correcting.
func (v *Verifier) Check(ctx context.Context, p *model.Problem, s *model.Solution) Verdict {
	return v.CheckByRows(ctx, p, nil, s)
}

// CheckByRows is Check with the transpose of the problem's matrix at hand, or nil. That speeds up a long series.
func (v *Verifier) CheckByRows(ctx context.Context, p *model.Problem, a *colmajor.Compact, s *model.Solution) Verdict {
	rows, cols := p.Dims()
	c := &v.checker
	c.Stopped = func() bool { return ctx.Err() != nil }
	holds := c.Check(&proof.Model{
		A: colmajor.View(p.A, rows, cols), ByRows: a, Maximize: p.Maximize, Offset: p.Offset, Cost: p.Cost,
		Lower: p.Lower, Upper: p.Upper, RowLower: p.RowLower, RowUpper: p.RowUpper,
	}, &proof.Answer{
		Status: proof.Status(s.Status), Objective: s.Objective, X: s.X, Activities: s.Activities,
		Duals: s.Duals, ReducedCosts: s.ReducedCosts, Farkas: s.Farkas, Ray: s.Ray,
	})
	verdict := Verdict{Residuals: verify.Residuals(c.Residuals), Findings: c.Findings}
	if !holds {
		verdict.Err = c.Err(p.ColumnName, p.RowName)
	}
	return verdict
}
