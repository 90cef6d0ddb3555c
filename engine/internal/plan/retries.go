package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

// Failure is how an attempt ended without an answer that stands.
type Failure struct {
	Kind     lp.Failure
	HasBasis bool    // there is one to go on from
	Spread   float64 // of the scale factors
	Pivots   int     // that the attempt made
	Factors  Factors // if it has analysed them

	// Of a candidate: its violations in the engine's units, as in driver.Candidate, and what the verifier found.
	Primal, Dual float64
	proof.Findings

	// For BoundCrossed: how many were, and the size of the largest.
	Crossed int
	Largest float64
}

var (
	rejected  = []lp.Failure{lp.NotFeasible, lp.NotOptimal, lp.BadFarkas, lp.BadRay}
	numerical = append([]lp.Failure{lp.NoProgress}, rejected...)
	gaveWay   = []lp.Failure{lp.OverBudget, lp.TooLarge, lp.BadStart, lp.Declined, lp.NoDevice}
)

// retries is every retry of the solver. The first row that lists a failure, and whose step applies, gives the next
// plan. If there is none the solve ends, with the last answer that verified if it has one.
var retries = []struct {
	after  []lp.Failure
	step   func(*retry) bool
	reason string
}{
	{gaveWay, (*retry).nextBestRoute, ""},
	{[]lp.Failure{lp.BoundCrossed}, (*retry).restoreBounds, "the bounds that were crossed are back"},
	{[]lp.Failure{lp.NearlyFeasible}, (*retry).widenRows, "the rows in conflict are widened within the tolerance"},
	{[]lp.Failure{lp.Doubtful}, (*retry).settleDoubt, "rounding may have decided the answer"},
	{rejected, (*retry).tightenOnce, "the tolerances are tighter"},
	{numerical, (*retry).leavePresolve, "presolve may have lost accuracy"},
	{numerical, (*retry).enterPresolve, "presolve may remove the lines that are to blame"},
	{numerical, (*retry).extendBriefly, "float64 keeps failing, and the model is small"},
	{rejected, (*retry).tighten, "the tolerances are tighter"},
	{numerical, (*retry).extendFully, "float64 has failed"},
	{numerical, (*retry).startAgain, "the basis or the scaling may be to blame"},
}

// Next returns the plan that follows a failed one, or false if the solve ends.
func Next(p Plan, failure Failure, f *Features, o *Options) (Plan, bool) {
	for _, row := range retries {
		r := retry{Plan: p, failure: failure, f: f, o: o}
		if r.Reason = row.reason; slices.Contains(row.after, failure.Kind) && row.step(&r) {
			return r.Plan, true
		}
	}
	return Plan{}, false
}

// retry is a plan that a step of the table is changing.
type retry struct {
	Plan
	failure Failure
	f       *Features
	o       *Options
}

// goOn keeps the basis, and the form if that can start from one. A plan that was in extended precision goes back to
// the engine that suits its form.
func (r *retry) goOn(form Form) bool {
	if form == Sample || form == Blocks {
		form = Presolved
	}
	if (form != r.Form || r.Engine == Extended || r.Engine == Small) && !r.continuation(form, r.f, r.o) {
		return false
	}
	r.Form, r.Start, r.Budget, r.Work = form, Basis, math.Inf(1), 0
	return r.Engine != Reference // it checks the others, so it gets no help
}

// nextBestRoute chooses again, with what the attempt has shown. Pivots that have not ended within their budget are
// expected to go on for longer than they have lasted.
func (r *retry) nextBestRoute() bool {
	const mostRoutes = 12
	f, over := &r.failure, r.failure.Kind == lp.OverBudget
	switch {
	case r.Engine == Extended || r.routes >= mostRoutes:
		return false
	case f.Kind == lp.NoDevice: // that card is not offered again
	case over && f.Pivots == 0 && f.Factors != Factors{} && r.factors == Factors{}: // only its estimate changes
	case over && (f.HasBasis && r.sifts() || r.triesDoubtedBasis(r.f)):
		r.left, r.pivots = append(slices.Clip(r.left), r.Route), r.shape.coldPivots()
	case over && r.plain():
		r.pivots = max(r.expected-float64(f.Pivots), 2*float64(f.Pivots), 1)
	default:
		r.left, r.pivots = append(slices.Clip(r.left), r.Route), max(r.pivots, 2*float64(f.Pivots))
	}
	r.routes, r.factors = r.routes+1, cmp.Or(f.Factors, r.factors)
	ok := r.takeBestRoute(r.f, r.o, f.HasBasis)
	if r.routes >= mostRoutes/2 {
		r.Budget = math.Inf(1)
	}
	return ok
}

// restoreBounds leaves it at the bounds that were crossed while those are few, since one that stands for infinity
// swallows the other terms of a row. Otherwise bounds of that size are part of the model, whose core may then be quite
// another, and the route is chosen again.
func (r *retry) restoreBounds() bool {
	const few, mostRestorings = 8, 4
	switch r.restorings++; {
	case r.restorings > mostRestorings:
		r.Distant = math.Inf(1)
	case r.failure.Crossed > few && r.failure.Largest < hugeBound:
		r.Distant = math.Nextafter(r.failure.Largest, math.Inf(1))
	default:
		return r.goOn(r.Form)
	}
	if r.Retry || r.Widened || r.Engine == Extended || r.Engine == Reference {
		return r.goOn(r.Form)
	}
	reason := r.Reason
	r.history = history{routes: r.routes + 1, restorings: r.restorings, pivots: 4 * float64(r.failure.Crossed)}
	ok := r.takeBestRoute(r.f, r.o, true)
	r.Reason = reason + ", " + r.Reason
	return ok
}

func (r *retry) widenRows() bool {
	const mostConflicts = 100
	r.Widened, r.Retry, r.rejections, r.work = true, true, 0, 0
	r.widenings++
	return r.widenings <= mostConflicts && r.goOn(Original)
}

const (
	// tightening multiplies a tolerance under which an answer failed to verify.
	tightening = 1e-2

	// leastPivot is as low as the threshold of the ratio tests falls.
	leastPivot = 1e-13

	// noise is the violation, in the engine's units, that rounding alone may leave.
	noise = 1e-12

	// A third rejection is seldom the last, so a small model goes on in extended precision after two, and a large one
	// gives up after mostRejections.
	patience, mostRejections = 2, 12
)

func (r *retry) tightenOnce() bool { return r.rejections+1 < patience && r.tighten() }

// tighten follows a rejected candidate: the working tolerances were too wide for the model's own units, or the ratio
// test ignored an entry that matters. A violation within the user's tolerance that proves nothing is rounding, so then
// the working tolerance makes room for it instead.
func (r *retry) tighten() bool {
	t, f := &r.Tolerances, &r.failure
	switch {
	case f.Kind == lp.NotFeasible:
		t.Feasibility *= tightening
	case f.Kind == lp.NotOptimal && f.Dual > noise:
		t.Optimality = f.Dual * tightening // a reduced cost that can gain much may be of any size
	case f.Kind == lp.NotOptimal:
		t.Feasibility, t.Optimality = t.Feasibility*tightening, t.Optimality*tightening
	default:
		t.Pivot = max(t.Pivot*tightening, leastPivot)
		if f.Kind == lp.BadFarkas && f.Primal <= r.o.Feasibility {
			t.Feasibility = max(t.Feasibility, 2*f.Primal)
		} else if f.Kind == lp.BadRay && f.Dual <= r.o.Optimality {
			t.Optimality = max(t.Optimality, 2*f.Dual)
		}
	}
	r.Retry = true
	r.rejections++
	return (r.rejections <= mostRejections && !r.Widened || r.rejections < patience) && r.goOn(r.Form)
}

func (r *retry) leavePresolve() bool {
	if r.Form == Original {
		return false
	}
	r.Tolerances, r.Retry, r.rejections = r.o.tolerances(), false, 0
	return r.goOn(Original)
}

func (r *retry) enterPresolve() bool {
	if r.presolved || r.Widened || !r.o.presolves() || r.f.Model.entries() == 0 {
		return false
	}
	r.Tolerances, r.Retry, r.rejections, r.presolved = r.o.tolerances(), false, 0, true
	return r.goOn(Presolved)
}

// The work that extended precision may take, in entries of its tableau. Each takes a few nanoseconds.
const (
	idleWork  = 1e6 // to remove what is within the tolerance
	briefWork = 3e8 // to settle a doubt, or to cut the retries short
	mostWork  = 1e10
)

// Doubt returns the work that a verified answer's findings are worth checking with, or zero. The violation is the
// candidate's.
func Doubt(findings proof.Findings, violation float64, o *Options) (work int64, serious bool) {
	const epsilon = 0x1p-52
	switch {
	case findings.Condition*epsilon > o.Optimality:
		return mostWork, true
	case findings.Doubtful:
		return briefWork, true
	case findings.TinyEntries || violation > noise || o.Engine == Reference:
		return idleWork, false
	}
	return 0, false
}

func (r *retry) settleDoubt() bool {
	work, _ := Doubt(r.failure.Findings, r.failure.Primal, r.o)
	return r.extend(work)
}

func (r *retry) extendBriefly() bool { return r.rescuable() && r.extend(briefWork) }

func (r *retry) extendFully() bool { return r.rescuable() && r.extend(mostWork) }

// rescuable is false where the answer that verified before will do, or none but the engine's own is wanted.
func (r *retry) rescuable() bool { return !r.Widened && r.o.Engine != Reference }

// extend goes on in extended precision if the work is likely to build the tableau, which is seldom all filled: that of
// the model, or else of its core.
func (r *retry) extend(work int64) bool {
	const entryBytes = 16 + 8
	affords := func(s *Shape) bool {
		return s.entries()*float64(min(s.Rows, s.Cols)+8) <= 4*float64(work) && entryBytes*s.entries() <= float64(r.o.Memory)
	}
	if work <= r.work {
		return false
	}
	r.Route, r.Budget, r.Work, r.work = Route{Original, Basis, Extended}, math.Inf(1), work, work
	if affords(&r.f.Model) {
		return true
	}
	r.Form = Presolved
	return work > idleWork && r.o.presolves() && !r.Widened && affords(&r.f.Core(r.Distant).Shape)
}

// startAgain is the last resort. A line of nothing but tiny entries stretches the scale factors, and its bounds or its
// cost then dwarf all others, so such a model is solved in its own units.
func (r *retry) startAgain() bool {
	const mostSpread = 1e12
	stretched := r.failure.Spread > mostSpread
	if r.restarted || !r.rescuable() || !stretched && !r.f.HasBasis {
		return false
	}
	r.Plan = Plan{
		Reason: r.Reason, Tolerances: r.o.tolerances(), Distant: r.Distant, Unscaled: r.Unscaled || stretched,
		history: history{presolved: true, restarted: true},
	}
	if ok := r.goOn(Original); !ok {
		return false
	}
	r.Start = Slack
	return true
}
