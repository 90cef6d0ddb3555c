package pipeline

import (
	"errors"
	"fmt"

	"github.com/gpusimplex/gpusimplex/engine/internal/certify"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/rescue"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// verified is an answer that holds on the user's model.
type verified struct {
	model.Solution
	certify.Verdict
	provisional bool // it is no answer until the next attempt has had its say
}

// verify judges how an attempt ended. It returns nil if the answer stands, and an error unless the attempt's own was a
// typed failure.
func (r *run) verify(p plan.Plan, answer model.Solution, err error) (*plan.Failure, error) {
	kind, failed := errors.AsType[lp.Failure](err)
	if err != nil && !failed {
		return nil, err
	}
	if answer.Status != "" {
		r.last, r.from = answer, &answer.Basis
	}
	failure := &plan.Failure{
		Kind: kind, HasBasis: r.from != nil, Spread: r.attempt.spread, Primal: r.attempt.primal, Dual: r.attempt.dual,
		Pivots: r.attempt.pivots, Factors: r.attempt.factors,
	}
	if r.cause = err; p.Engine == plan.Extended && r.standing != nil && !r.overrules(&answer) {
		return r.keep(failure), nil
	}
	if failed || r.crossesDistantBounds(p, &answer, failure) {
		return failure, nil
	}
	verdict := r.check(&answer)
	if failure.Findings = verdict.Findings; verdict.Err != nil {
		failure.Kind, r.cause = r.rejection(&answer, verdict), verdict.Err
		return failure, nil
	}
	r.standing = &verified{Solution: answer, Verdict: verdict}
	if widths := r.widen(&answer, verdict); widths != nil {
		r.widths, r.standing.provisional, failure.Kind = widths, true, lp.NearlyFeasible
		return failure, nil
	}
	if answer.Status == model.Infeasible {
		failure.Primal = 0 // it is the conflict
	}
	work, serious := plan.Doubt(verdict.Findings, failure.Primal, &r.opts.Options)
	if work == 0 || p.Engine == plan.Extended {
		return nil, nil
	}
	r.standing.provisional, failure.Kind = serious, lp.Doubtful
	return failure, nil
}

// check verifies an answer on the user's model, after it has closed the gap that widened rows leave.
func (r *run) check(answer *model.Solution) certify.Verdict {
	verdict := r.verifier.CheckByRows(r.ctx, r.problem, r.byRows, answer)
	if verdict.Err != nil && r.widths != nil && verdict.Residuals.Gap > r.opts.Optimality {
		r.widths.Rebalance(r.problem, answer)
		verdict = r.verifier.CheckByRows(r.ctx, r.problem, r.byRows, answer)
	}
	return verdict
}

func (r *run) rejection(answer *model.Solution, verdict certify.Verdict) lp.Failure {
	switch {
	case answer.Status == model.Infeasible:
		return lp.BadFarkas
	case verdict.Residuals.Primal > r.opts.Feasibility:
		return lp.NotFeasible
	case answer.Status == model.Unbounded:
		return lp.BadRay
	}
	return lp.NotOptimal
}

// widen returns the widths that remove an answer's conflict, or nil if it proves none that is within the tolerance.
func (r *run) widen(answer *model.Solution, verdict certify.Verdict) *rescue.Widths {
	if answer.Status != model.Infeasible {
		return nil
	}
	return rescue.Widen(r.problem, answer.Farkas, verdict.Margin, r.opts.Feasibility, r.widths)
}

// overrules reports whether what extended precision found takes the place of the answer in doubt, or refutes it.
func (r *run) overrules(answer *model.Solution) bool {
	doubted, tolerance := r.standing, r.opts.Optimality
	if unproved, ok := errors.AsType[*rescue.Unproved](r.cause); ok {
		// A ray that only extended precision sees may be the rounding of the costs. A better optimum is not.
		matters := doubted.provisional || doubted.TinyEntries && unproved.Status == model.Optimal
		if matters && !rescue.Agree(&doubted.Solution, unproved.Status, unproved.Objective, tolerance) {
			r.standing = nil
		}
		return r.standing == nil
	}
	if r.cause != nil {
		return lp.StatusOf(r.cause) != model.NumericalError
	}
	verdict := r.check(answer)
	if verdict.Err != nil || r.widen(answer, verdict) != nil {
		return false // a point within the tolerance is preferred to a small conflict
	}
	if r.opts.Engine != plan.Reference {
		return true
	}
	if !rescue.Agree(&doubted.Solution, answer.Status, answer.Objective, tolerance) { // it gets no better answer
		r.standing, r.cause = nil, fmt.Errorf("%s, which extended precision does not confirm",
			rescue.Claim(doubted.Status, doubted.Objective))
	}
	return false
}

// keep ends the solve with the answer that was in doubt, unless that is gone.
func (r *run) keep(failure *plan.Failure) *plan.Failure {
	if r.standing == nil {
		failure.Kind = lp.NoProgress
		return failure
	}
	r.standing.provisional, r.cause = false, nil
	return nil
}

// explanation says why a solve ended in a numerical error.
func (r *run) explanation() string {
	if r.finding != nil {
		return r.finding.Error()
	}
	return "the bases are too ill-conditioned for the pivots to make progress in float64"
}
