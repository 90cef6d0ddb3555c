package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/certify"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/sift"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/number"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// Options are the user's, with every default filled in.
type Options struct {
	plan.Options
	Segment, Threads, Device int
	Iterations               int
	TimeLimit                time.Duration // zero for none

	Cards *Claimant // nil unless the planner may choose a GPU; for one session

	Progress func(lp.Progress)
	Pivot    func(lp.Pivot)
	Log      *slog.Logger
}

func (o *Options) tolerances() verify.Tolerances {
	return verify.Tolerances{Feasibility: o.Feasibility, Optimality: o.Optimality}
}

// Result is a solution and an account of how it was reached.
type Result struct {
	model.Solution
	Residuals verify.Residuals

	Method   lp.Method
	Rule     lp.Rule
	Device   lp.Device
	Presolve *lp.Presolve
	Guess    *lp.Guess
	Plans    []lp.Plan

	Iterations  int
	PricingTime time.Duration
	Transfers   lp.Transfers
	Warnings    []string
}

// Session is a valid problem, with what its solves leave for each other: a basis, the presolved model and an engine.
type Session struct {
	opts     Options
	problem  *model.Problem
	a        colmajor.Compact  // its matrix
	byRows   *colmajor.Compact // the transpose, or nil
	shape    *plan.Shape       // nil until it is measured
	owned    bool              // it shares no storage with the user's, and may be edited
	ownsA    bool              // that holds for the matrix from the start
	edits    colmajor.Edits
	replaced []int32 // the columns that have got new entries in place since the last solve
	places   []int32 // scratch
	lines    []int32 // the numbers of all columns and rows

	changed  [2]lp.Range // the lines that may have other bounds than at the last solve
	ordinary bool        // no other line has bounds that cross or may be distant, or rests between its bounds

	basis      *model.Basis
	usersBasis bool // its faults are worth a warning
	presolved  presolving
	machine    machine
	duals      []float64 // of the last optimum, by line, unless costs or entries have changed
	sets       sift.Memory
	past       plan.Past
	coherent   *bool // as the first warm solve to ask found it
	verifier   *certify.Verifier
}

// Open validates a problem, and returns a session that shares its storage. The basis may be nil, or not fit.
func Open(p *model.Problem, basis *model.Basis, opts Options) (*Session, error) {
	if p == nil {
		return nil, p.Validate()
	}
	s := &Session{opts: opts, basis: basis, usersBasis: basis != nil, ownsA: colmajor.ViewIsOwn(p.A)}
	s.verifier = certify.New(opts.tolerances(), opts.Threads)
	own := *p
	if v := reflect.ValueOf(p.A); p.A != nil && (v.Kind() != reflect.Pointer || !v.IsNil()) {
		rows, cols := p.A.Dims()
		if !colmajor.ListsNonzeros(p.A) {
			if err := memory.Check(rows, cols, opts.Memory); err != nil {
				return nil, cmp.Or(p.Validate(), err)
			}
		}
		if s.a = colmajor.View(p.A, rows, cols); rows > 0 && cols > 0 {
			own.A = s.a.Gonum() // so that it is converted only once
		}
	}
	if err := validate(own, &s.a, opts.Threads); err != nil {
		return nil, err
	}
	if s.problem = &own; p.A == nil || s.a.Rows == 0 || s.a.Cols == 0 {
		rows, cols := p.Dims()
		s.problem = withBounds(p, rows) // they alone give the number of rows now
		s.a, s.problem.A = colmajor.View(nil, rows, cols), nil
	}
	return s, nil
}

// validate is Validate of a problem whose matrix is a, but shares the pass over the entries among some threads.
func validate(p model.Problem, a *colmajor.Compact, threads int) error {
	const long = 64 // entries, from which a column takes longer to read than to leave out
	values := a.Values()
	if threads == 1 || len(values) < max(2*simd.SharedEntries, long*a.Cols) {
		return p.Validate()
	}
	sums := make([]float64, len(values)/simd.SharedEntries)
	workers.Spread(threads, len(sums), func(k int) {
		sums[k] = floats.Sum(values[k*len(values)/len(sums) : (k+1)*len(values)/len(sums)])
	})
	if number.Finite(floats.Sum(sums)) {
		zeros := colmajor.View(nil, a.Rows, a.Cols)
		p.A = zeros.Gonum()
	}
	return p.Validate()
}

// Solve solves the problem as it stands. The time limit counts from when the caller started.
func (s *Session) Solve(ctx context.Context, started time.Time) (*Result, error) {
	s.applyEdits()
	s.presolved.reduced.Reclaim(memory.MayOverwrite(ctx))
	s.readChanges()
	r := &run{
		Session: s, started: started, reported: started, features: s.measure(), restored: map[bound]bool{},
		result: &Result{Method: s.opts.Method, Rule: lp.AnyRule},
	}
	r.ctx = ctx
	r.reserve(0)
	defer func() {
		for _, cancel := range r.cancels {
			cancel()
		}
	}()
	if r.takeBasis(); r.from == nil && r.opts.TimeLimit > 0 && r.features.Model.PassIsFeltIn(r.opts.TimeLimit) {
		r.last = r.restingPoint() // at the limit there is no time left to make it
	}
	r.features.Core, r.features.Small, r.features.HasBasis = r.measureCore, stack.Fits, r.from != nil
	if s.byRows == nil && s.past.RepaysTranspose(&r.features.Model, s.opts.Memory) {
		s.byRows = new(s.a.Transposed(s.opts.Threads))
	}
	r.features.Past, r.features.Machine = s.past, r.besideCPU()
	defer r.leaveCard()
	var err error
	if !r.proveByOneLine() {
		err = r.loop()
	}
	if err == nil {
		err = r.finish()
	}
	if s.presolved.current = false; s.presolved.reduced != nil && s.presolved.reduced.Lengths == nil {
		s.presolved = presolving{} // it was cut short
	}
	if r.account(); err != nil {
		return nil, errors.Join(err, s.machine.close())
	}
	if s.usersBasis = false; s.owned {
		s.keepBasis(&r.result.Basis)
		s.keepDuals(&r.result.Solution)
		s.past.Note(r.machine.route, r.features.HasBasis, r.result.Iterations, r.spent)
		if s.past.BadGuess = s.past.BadGuess || r.badGuess; s.byRows == nil {
			s.past.NoteDuals(&r.features.Model, r.result.Duals, s.presolved.reduced)
		}
	}
	return r.result, nil
}

// reserve ends the attempts so long before the time limit.
func (r *run) reserve(d time.Duration) {
	if r.opts.TimeLimit > 0 {
		ctx, cancel := context.WithDeadline(r.ctx, r.started.Add(r.opts.TimeLimit-d))
		r.ctx, r.cancels = ctx, append(r.cancels, cancel)
	}
}

// takeBasis starts from the session's basis, cut or filled to fit.
func (r *run) takeBasis() {
	b := r.basis
	if b == nil || r.farOff() {
		return
	}
	if r.opts.Engine == plan.Reference {
		if r.usersBasis {
			r.result.Warnings = append(r.result.Warnings, "the reference engine always starts from the slack basis")
		}
		return
	}
	if len(b.Rows) != r.a.Rows || len(b.Columns) != r.a.Cols {
		r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("the basis has %d rows and %d columns, and the model "+
			"%d and %d: it was cut or filled to fit", len(b.Rows), len(b.Columns), r.a.Rows, r.a.Cols))
		fitted := r.restingPoint().Basis
		copy(fitted.Columns, b.Columns)
		copy(fitted.Rows, b.Rows)
		b = &fitted
	}
	if r.from = b; !r.ordinary {
		r.restoreResting()
	}
	if r.usersBasis {
		r.features.Holds = func() bool {
			reduced := r.presolve(r.features.Distant)
			return reduced.Lengths == nil || reduced.Holds(b)
		}
	}
}

// refusal is the error for a model that no plan fits in memory.
func (r *run) refusal() error {
	if large, ok := errors.AsType[*memory.TooLargeError](r.cause); ok {
		return large
	}
	if r.opts.Engine != "" && r.opts.Engine != plan.Factored {
		return &memory.TooLargeError{Rows: r.a.Rows, Cols: r.a.Cols, Limit: r.opts.Memory}
	}
	bytes := memory.Stored(r.a.Rows, r.a.Cols, r.a.Bytes())
	if bytes <= r.opts.Memory {
		bytes = 0 // the model fits, but no core of it fits beside it
	}
	return memory.RefuseStored(r.a.Rows, r.a.Cols, bytes, r.opts.Memory)
}

func (s *Session) allLines() []int32 {
	for count := s.a.Cols + s.a.Rows; len(s.lines) < count; {
		s.lines = append(slices.Grow(s.lines, count-len(s.lines)), int32(len(s.lines)))
	}
	return s.lines[:s.a.Cols+s.a.Rows]
}

// keepBasis copies a basis into the session's own storage.
func (s *Session) keepBasis(b *model.Basis) {
	s.basis = cmp.Or(s.basis, &model.Basis{})
	s.basis.Columns, s.basis.Rows = append(s.basis.Columns[:0], b.Columns...), append(s.basis.Rows[:0], b.Rows...)
}

func cloneBasis(b *model.Basis) *model.Basis {
	if b == nil {
		return nil
	}
	return &model.Basis{Columns: slices.Clone(b.Columns), Rows: slices.Clone(b.Rows)}
}

// Close frees the engine's threads and device memory.
func (s *Session) Close() error {
	s.verifier.Release()
	s.presolved.reduced.Release()
	s.presolved = presolving{}
	return s.machine.close()
}
