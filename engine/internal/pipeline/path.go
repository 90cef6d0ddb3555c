package pipeline

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/certify"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/parametric"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/scale"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// errLeft ends a path whose reader has had enough.
var errLeft = errors.New("the path was left")

// path is one call of Path.
type path struct {
	parametric.Direction
	ctx   context.Context
	yield func(*lp.Piece) bool
	until float64

	start    *model.Problem // at zero
	moving   *Session       // has the model at one point after another, and solves it where the tracer cannot go on
	tracing  *run           // has the tracer's engine
	tracer   *parametric.Tracer
	verifier *certify.Verifier
	team     *simd.Team // of the tracer and the verifier
	byRows   *colmajor.Compact
	piece    lp.Piece // the last, which ends where the path stands
	next     lp.Piece // the vectors of the one after it
	spent    int      // iterations
}

// Path yields the pieces of the optimum as the data move from zero to until. The session stays as it is.
func (s *Session) Path(ctx context.Context, d parametric.Direction, until float64, yield func(*lp.Piece) bool) error {
	s.applyEdits()
	if err := s.checkDirection(d, until); err != nil {
		return err
	}
	if s.opts.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.opts.TimeLimit)
		defer cancel()
	}
	p := &path{Direction: d, ctx: ctx, yield: yield, until: until, start: s.problem, moving: s.sibling()}
	p.verifier = certify.New(s.opts.tolerances(), 1)
	p.byRows = new(s.a.Transposed(s.opts.Threads))
	p.tracing = &run{Session: s.sibling(), ctx: ctx, features: &plan.Features{}, result: &Result{}}
	p.team, p.tracing.opts.Threads = simd.NewTeam(min(2, s.opts.Threads)), max(1, s.opts.Threads-1)
	defer p.team.Close()
	for k := range p.piece.X {
		p.piece.X[k], p.piece.Duals[k] = make([]float64, s.a.Cols), make([]float64, s.a.Rows)
		p.next.X[k], p.next.Duals[k] = make([]float64, s.a.Cols), make([]float64, s.a.Rows)
	}
	err := p.follow()
	if _, failed := errors.AsType[lp.Failure](err); failed {
		err = p.emit(until, lp.StatusOf(err))
	}
	if errors.Is(err, errLeft) {
		err = nil
	}
	return errors.Join(err, p.moving.Close(), p.tracing.Close())
}

// sibling returns a session with the same matrix, and its own copy of the rest.
func (s *Session) sibling() *Session {
	opts := s.opts
	opts.TimeLimit, opts.Progress, opts.Pivot = 0, nil, nil
	p := withBounds(s.problem, s.a.Rows)
	p.Cost = slices.Clone(p.Cost)
	return &Session{
		opts: opts, problem: p, a: s.a, owned: true, basis: s.basis, verifier: certify.New(opts.tolerances(), opts.Threads),
	}
}

func (s *Session) checkDirection(d parametric.Direction, until float64) error {
	switch {
	case !(until > 0 && number.Finite(until)):
		return invalid("a path cannot run until %v: that must be a positive number", until)
	case (d.Cost == nil) == (d.RowLower == nil && d.RowUpper == nil):
		return invalid("a path needs a direction for the costs or for the rows' bounds, and not for both")
	}
	for k, rates := range [][]float64{d.Cost, d.RowLower, d.RowUpper} {
		name, side := [...]string{"cost", "lower bound", "upper bound"}[k], Side(min(k, 1))
		if count := s.Count(side); rates != nil && len(rates) != count {
			return invalid("the direction has %d rates for the %ss of %d %ss", len(rates), name, count, side)
		}
		if at := slices.IndexFunc(rates, func(x float64) bool { return !number.Finite(x * until) }); at >= 0 {
			return invalid("the %s of %s %d moves at the rate %v", name, side, at, rates[at])
		}
	}
	return nil
}

// moveTo gives the moving session the model at t.
func (p *path) moveTo(t float64) {
	to := p.moving.problem
	for k, rates := range [][]float64{p.Cost, p.RowLower, p.RowUpper} {
		from := [...][]float64{p.start.Cost, p.start.RowLower, p.start.RowUpper}[k]
		into := [...][]float64{to.Cost, to.RowLower, to.RowUpper}[k]
		copy(into[:len(rates)], from)
		simd.Subtract(into[:len(rates)], rates, -t)
	}
	for j := range p.Cost {
		if math.Abs(to.Cost[j]) <= parametric.Cancelled*math.Abs(p.start.Cost[j]) {
			to.Cost[j] = 0
		}
	}
}

// solveAt returns the verified answer at t.
func (p *path) solveAt(t float64) (*model.Solution, error) {
	p.moveTo(t)
	p.moving.duals, p.moving.changed = nil, lp.AllLines
	p.moving.opts.Iterations = p.tracing.opts.Iterations - p.spent
	result, err := p.moving.Solve(p.ctx, time.Now())
	if err != nil {
		return nil, err
	}
	if p.spent += result.Iterations; !result.Status.Answered() {
		return nil, lp.FailureOf(result.Status)
	}
	return &result.Solution, nil
}

// emit yields the piece from the end of the last to some point.
func (p *path) emit(to float64, status model.Status) error {
	piece := &p.piece
	piece.From, piece.To, piece.Status = piece.To, to, status
	yielded := *piece
	if status != model.Optimal {
		yielded = lp.Piece{From: piece.From, To: to, Status: status, Objective: [2]float64{math.NaN(), math.NaN()}}
	}
	if !p.yield(&yielded) {
		return errLeft
	}
	return nil
}

// follow yields the whole path. The points with an optimum are one interval, so there are at most three parts.
func (p *path) follow() error {
	answer, first, err := p.findOptimum()
	if err != nil || answer == nil {
		return err
	}
	if answer.Status == model.Unbounded {
		return p.followUnbounded(first)
	}
	return p.trace(first, answer)
}

// findOptimum yields the part that comes before the model has an optimum, and returns the answer at its end, or nil. A
// certificate holds until its margin is used up, which is where to look next. Where moving bounds meet an unbounded
// model, it stops there.
func (p *path) findOptimum() (_ *model.Solution, t float64, _ error) {
	const mostJumps = 1000
	var before model.Status
	for range mostJumps {
		answer, err := p.solveAt(t)
		if err != nil {
			return nil, t, err
		}
		if answer.Status == model.Optimal || answer.Status == model.Unbounded && p.Cost == nil {
			if t > 0 {
				err = p.emit(t, before)
			}
			return answer, t, err
		}
		life := p.lifetime(answer)
		next := t + life
		if before = answer.Status; !(life > 0 && next <= p.until) {
			return nil, t, p.emit(p.until, before)
		}
		t = max(next, math.Nextafter(t, p.until))
	}
	return nil, t, lp.NoProgress
}

// lifetime returns for how long the certificate of the moving model goes on to hold. If it grows stronger instead, the
// result is negative, and tells for how long it has held.
func (p *path) lifetime(answer *model.Solution) float64 {
	problem, margin, loss := p.moving.problem, 0.0, 0.0
	rate := func(rates []float64, i int) float64 {
		if rates == nil {
			return 0
		}
		return rates[i]
	}
	if answer.Status == model.Unbounded {
		margin, loss = -simd.Dot(problem.Cost, answer.Ray), simd.Dot(p.Cost, answer.Ray)
	} else if p.Cost == nil {
		margin = p.verifier.CheckByRows(p.ctx, problem, p.byRows, answer).Margin
		for i, y := range answer.Farkas {
			loss -= max(y, 0)*rate(p.RowLower, i) + min(y, 0)*rate(p.RowUpper, i)
		}
		for i, lower := range problem.RowLower {
			if excess := lower - problem.RowUpper[i]; excess > 0 {
				margin, loss = excess, rate(p.RowUpper, i)-rate(p.RowLower, i)
			}
		}
	}
	return margin / loss
}

// followUnbounded goes on from an unbounded point. The ray stays one while the bounds move, so the model is unbounded
// for as long as it is feasible, which a path without costs tells.
func (p *path) followUnbounded(from float64) error {
	clear(p.moving.problem.Cost)
	clear(p.tracing.problem.Cost)
	answer, err := p.solveAt(from)
	if err != nil {
		return err
	}
	yield, last := p.yield, lp.Piece{To: from, Status: model.Optimal}
	p.yield = func(piece *lp.Piece) bool {
		last = *piece
		return true
	}
	err = p.trace(from, answer)
	end := last.To
	if last.Status != model.Optimal {
		end = last.From
	}
	p.yield, p.piece.To = yield, from
	if err = cmp.Or(p.emit(end, model.Unbounded), err); err != nil || last.Status == model.Optimal {
		return err
	}
	return p.emit(p.until, last.Status)
}

// trace yields the pieces from an optimal answer at t on. It starts again from a solve of the model wherever a piece
// does not verify, and fails if that happens twice at one point.
func (p *path) trace(t float64, answer *model.Solution) error {
	if err := p.startTracer(); err != nil {
		return err
	}
	for restarted := math.NaN(); ; restarted = t {
		if answer.Status != model.Optimal {
			return lp.NoProgress
		}
		if err := p.tracer.Place(t, answer); err != nil {
			return err
		}
		p.piece.Objective[1] = answer.Objective
		done, err := p.traceOn(answer)
		if t = p.piece.To; done || err != nil && !errors.Is(err, lp.NoProgress) {
			return err
		}
		if t == restarted {
			return lp.NoProgress
		}
		p.moving.basis, p.moving.presolved.atBasis = p.tracer.Basis(), false
		if answer, err = p.solveAt(t); err != nil {
			return err
		}
	}
}

func (p *path) startTracer() error {
	r := p.tracing
	first := plan.Path(&r.opts.Options)
	core := original{problem: r.problem, session: r.Session}.core()
	if err := r.load(first, core); err != nil {
		return err
	}
	// The tolerances go by the typical bound, in which the distant ones have no say.
	scaled := r.machine.scaled
	near := slices.Concat(scaled.Lower, scaled.Upper)
	r.eachDistantBound(plan.DistantBound(r.problem, r.a.Rows), func(b bound, _ float64) {
		if b.sign > 0 == (b.line < r.a.Cols) { // a logical is the negative of its row
			b.line += len(scaled.Lower)
		}
		near[b.line] = 0
	})
	scaled.BoundUnit = min(scaled.BoundUnit, scale.Typical(near))
	config := r.config(first, core)
	config.Rule = lp.Devex // a turn is mostly one pivot that is forced, which no weights repay
	p.tracer = parametric.New(r.machine.scaled, r.machine.driver, config, r.problem.Maximize, p.Direction)
	return nil
}

// traceOn yields pieces until the path is done, or one does not verify. While each is verified and read, the tracer
// finds the next.
func (p *path) traceOn(answer *model.Solution) (done bool, _ error) {
	piece, next := &p.piece, &p.next
	status, err := p.findNext()
	for ; err == nil && status == model.Optimal; answer = nil {
		piece.X, piece.Duals, next.X, next.Duals = next.X, next.Duals, piece.X, piece.Duals
		end, holds := p.tracer.T, false
		var left error
		p.team.Both(func() {
			before := piece.Objective[1]
			piece.Objective[0] = p.objective(piece.X[0])
			p.moveTo(end)
			piece.Objective[1] = p.objective(piece.X[1])
			if holds = p.holds(before, end-piece.To); holds {
				left = p.emit(end, model.Optimal)
			}
		}, func() {
			if end < p.until {
				status, err = p.findNext()
			}
		})
		if !holds {
			if _, failed := errors.AsType[lp.Failure](err); failed {
				err = nil // it will be met again if it is real
			}
			return false, err
		}
		if left != nil || end == p.until {
			return true, left
		}
	}
	if err != nil {
		return false, err
	}
	return p.finish(status, answer)
}

// findNext has the tracer turn, and if there is an optimum that way, go to the end of the next piece.
func (p *path) findNext() (model.Status, error) {
	t := p.tracer
	status, pivots, err := t.Turn(p.ctx, p.tracing.opts.Iterations-p.spent)
	if p.spent += pivots; err == nil && status == model.Optimal {
		t.Point(p.next.X[0], p.next.Duals[0])
		t.Advance(p.until)
		t.Point(p.next.X[1], p.next.Duals[1])
	}
	return status, err
}

func (p *path) objective(x []float64) float64 {
	return p.moving.problem.Offset + simd.Dot(p.moving.problem.Cost, x) + 0
}

// holds verifies the piece, of some length, given the optimum where it begins. The verifier checks its end. Along it
// both objectives are linear, and the one that belongs to the part of the solution that is constant is a bound at every
// point. So it is enough that this one also meets the optimum at the beginning.
func (p *path) holds(before, length float64) bool {
	piece := &p.piece
	end := model.Solution{Status: model.Optimal, Objective: piece.Objective[1], X: piece.X[1], Duals: piece.Duals[1]}
	if p.verifier.CheckByRows(p.ctx, p.moving.problem, p.byRows, &end).Err != nil {
		return false
	}
	slope := simd.Dot(p.Cost, end.X)
	for k, rates := range [][]float64{p.RowLower, p.RowUpper} {
		for i, rate := range rates {
			if y := end.Duals[i]; y != 0 && (y > 0) == ((k == 0) != p.start.Maximize) {
				slope += y * rate
			}
		}
	}
	tolerance := p.moving.opts.Optimality * max(1, math.Abs(before), math.Abs(end.Objective))
	return math.Abs(end.Objective-length*slope-before) <= tolerance && math.Abs(piece.Objective[0]-before) <= tolerance
}

// finish ends a path on which the tracer has found that the model has no optimum beyond the last piece. A solve a
// little further on confirms that. Where the tolerance hides it there, the certificates of later points must reach back
// so far. If the path has only this one optimum, that is a piece of no length.
func (p *path) finish(status model.Status, only *model.Solution) (done bool, _ error) {
	piece, t := &p.piece, p.piece.To
	if only != nil && piece.Status != model.Optimal {
		for k := range piece.X {
			piece.Objective[k] = only.Objective
			copy(piece.X[k], only.X)
			copy(piece.Duals[k], only.Duals)
		}
		if err := p.emit(t, model.Optimal); err != nil || t == p.until {
			return true, err
		}
	}
	p.moving.basis, p.moving.presolved.atBasis = p.tracer.Basis(), false
	near := t + max(1e-4*(p.until-t), min(p.until-t, 1e-4*t))
	answer, err := p.solveAt(near)
	if err != nil {
		return false, err
	}
	for at := p.until; answer.Status != status; {
		later, err := p.solveAt(at)
		if err != nil || later.Status != status {
			return false, err
		}
		if from := at + min(p.lifetime(later), 0); from > near {
			at = (t + from) / 2
		} else {
			answer = later
		}
	}
	return true, p.emit(p.until, status)
}
