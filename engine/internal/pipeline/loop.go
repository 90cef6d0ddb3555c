// Package pipeline is the way of a model: it carries out one plan after another until an answer stands. It also keeps
// what a Solver has from one solve to the next.
package pipeline

import (
	"context"
	"errors"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/rescue"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// loop tries plans until one gives an answer that stands, or none is left. An error is a failure of an engine.
func (r *run) loop() error {
	options := &r.opts.Options
	p, ok := plan.Choose(r.features, options)
	for ok && r.ctx.Err() == nil {
		started := time.Now()
		form := r.transform(p)                   // leave out distant bounds, presolve
		answer, err := form.solve(r.solver(p))   // scale, start and pivot on each core, and undo the presolve
		failure, err := r.verify(p, answer, err) // on the user's model
		if err != nil {
			return err
		}
		r.record(p, time.Since(started), failure)
		if failure == nil {
			break
		}
		p, ok = plan.Next(p, *failure, r.features, options)
	}
	return nil
}

// run is one solve of a session's problem.
type run struct {
	*Session
	ctx      context.Context // ends a little early, to leave time for the answer
	started  time.Time
	reported time.Time
	cancels  []context.CancelFunc
	features *plan.Features
	result   *Result

	// What one attempt hands to the next.
	from     *model.Basis   // nil if there is none
	restored map[bound]bool // the distant bounds that are back
	widths   *rescue.Widths
	attempt  attempt
	spent    float64 // by all of them
	badGuess bool

	standing *verified      // the last answer that verified, unless it was refuted
	last     model.Solution // where the last attempt that reached a basis ended
	cause    error          // why the last attempt failed
	finding  error          // the most telling of such causes
}

// attempt is what the cores of one plan have shown.
type attempt struct {
	spent        float64 // estimated seconds
	pivots       int
	core         *lp.Core // the last
	factors      plan.Factors
	primal, dual float64 // the last candidate's violations, as the user's model sees them
	spread       float64
}

func (r *run) record(p plan.Plan, spent time.Duration, failure *plan.Failure) {
	r.spent += r.attempt.spent
	told := lp.Plan{Start: string(p.Start), Reason: p.String(), Time: spent}
	if failure != nil {
		told.Outcome = string(failure.Kind)
		r.badGuess = r.badGuess || p.Start == plan.Guess && failure.Kind == lp.BadStart
		_, bare := r.cause.(lp.Failure) //nolint:errorlint // one that is wrapped says more
		if r.cause != nil && !bare && !errors.As(r.finding, new(*rescue.Unproved)) {
			r.finding = r.cause
		}
	} else {
		told.Outcome = string(r.standing.Status)
	}
	r.result.Plans = append(r.result.Plans, told)
	r.opts.Log.DebugContext(r.ctx, "plan", "start", told.Start, "reason", told.Reason, "time", told.Time,
		"outcome", told.Outcome, "cause", r.cause)
}

// finish gives the result the answer that stands, or else the point at which the solve ended.
func (r *run) finish() error {
	if stopped := lp.Stopped(r.ctx); stopped != nil && (r.standing == nil || r.standing.provisional) {
		if r.cause = stopped; len(r.result.Plans) == 0 { // whatever it left no time for
			r.result.Plans = []lp.Plan{{
				Start: string(plan.Slack), Reason: "the solve ended in presolve",
				Time: time.Since(r.started), Outcome: stopped.Error(),
			}}
		}
	}
	status, result := lp.StatusOf(r.cause), r.result
	if s := r.standing; s != nil && (status == model.NumericalError || !s.provisional) {
		result.Solution, result.Residuals = s.Solution, s.Residuals
		return nil
	}
	if errors.Is(r.cause, lp.TooLarge) || r.cause == nil && len(result.Plans) == 0 {
		return r.refusal()
	}
	if result.Solution = r.last; r.last.X == nil {
		result.Solution = r.restingPoint()
	}
	if result.Status, result.Farkas, result.Ray = status, nil, nil; status == model.NumericalError {
		result.Warnings = append(result.Warnings, r.explanation())
	}
	return nil
}
