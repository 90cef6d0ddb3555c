// Package presolve reduces a model to its dense core, and turns the core's answer into the model's.
//
// It treats rows and columns alike, as lines. A line has an input and an output. A column's input is its value x, and a
// row's is its negated dual w. A row's output is its activity A x, and a column's is its price -A'w. Each line also has
// a convex piecewise-linear function of its input, a [Curve], and a point is optimal when every output is a slope of
// its line's curve at the input. A line rests on a vertical piece of its curve (a nonbasic column, or a basic row), or
// moves on a flat one.
//
// So each reduction is written once for rows and columns. It removes lines and changes the curves of the others, but
// not the entries of A. The sides differ only in which of them becomes the core's columns: the dual is no special case.
//
// The reductions of empty, fixed, singleton and parallel lines go back to Andersen and Andersen, "Presolving in linear
// programming", Mathematical Programming 71 (1995).
package presolve

import (
	"context"
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// The two sides of the matrix.
const (
	Columns = 0
	Rows    = 1
)

// Reduced is a model after presolve, with a point. Its lines are numbered columns first.
type Reduced struct {
	A       colmajor.Compact
	Lines   [2][]int32 // those of each side that are not removed, in order, as of the last call of tidy
	Lengths []float64  // of each line that is left; nil if presolve was cut short
	Point
	Warm bool // the point's pieces are a basis to start from

	// Series has the point outlive a Run, so that the next can go on from it. It is then settled, if that was an optimum.
	Series  bool
	settled bool

	substitution *substitution // nil unless the problem comes from one

	problem *model.Problem
	sense   float64 // 1 to minimise, -1 to maximise
	threads int
	ctx     context.Context // of the reductions or the search under way

	levels  []float64 // the storage of all curves
	curves  []span
	removed []bool
	ends    []ends // of each line in the model
	steps   []step
	counts  counts
	scratch []float64 // by row or by column
	dense   []int32   // scratch
	picking []int32   // scratch
	results results

	records []record // by line, as of the last Update; nil before the first
	stale   []int32  // scratch

	tail    *merges // the last step, if Follow made it
	unread  int     // how many more lines may come before A must be searched again
	dropped int     // lines whose levels are still stored

	byRows   *colmajor.Compact // the transpose of A, or nil
	pricings int
	partners map[int32]Partner // those found so far

	across int  // the side whose lines are the core's columns
	whole  size // of the core of all lines
	core   core
}

// span is where a curve is stored.
type span struct {
	start uint32
	kind  uint32 // twice the number of levels, and one more if the first piece is flat
}

func spanOf(start int, c Curve) span {
	s := span{uint32(start), 2 * uint32(len(c.Levels))}
	if c.flatFirst {
		s.kind++
	}
	return s
}

// Point gives each line a place on its curve. A removed line has zeros until its step is undone.
type Point struct {
	Input, Output []float64
	Piece         []int32
}

// axes returns a line's argument and slope on its curve, or on the conjugate.
func (p *Point) axes(v int32, conjugate bool) (argument, slope *float64) {
	if conjugate {
		return &p.Output[v], &p.Input[v]
	}
	return &p.Input[v], &p.Output[v]
}

// step is a batch of reductions of one kind.
type step interface {
	// undo gives the lines that were removed their places, and the others back their old curves.
	undo(r *Reduced, p *Point)

	// undoCertificate does the same for a direction, which has the inputs of one side and the outputs of the other. It
	// is a ray if that side is the columns, and a Farkas vector if it is the rows.
	undoCertificate(r *Reduced, side int, direction []float64)

	// redo takes the pieces of a basis through the step.
	redo(r *Reduced, pieces []int32)

	// repeat makes the same reductions on other curves, and reports whether they all still apply.
	repeat(r *Reduced) bool

	// mark notes the lines on whose curves the step rests.
	mark(r *Reduced)
}

// mostRounds bounds the passes over the matrix. Only a long chain of sparse lines needs more.
const mostRounds = 24

// Reduce presolves a valid problem without crossed bounds, whose matrix is a. It leaves to the simplex method whatever
// shows that there is no optimum. If the context ends, it stops, and the result has no Lengths and
// no use.
func Reduce(ctx context.Context, p *model.Problem, a colmajor.Compact, threads int) *Reduced {
	r := reduce(ctx, p, a, threads)
	if ctx.Err() != nil || !r.hasShortFreeColumns() {
		return r
	}
	if s := r.substitute(); s != nil {
		further := reduce(ctx, s.to, colmajor.View(s.to.A, len(s.rows), len(s.cols)), threads)
		if ctx.Err() == nil && further.whole.entries() < r.whole.entries() {
			further.substitution = s
			return further
		}
	}
	return r
}

func reduce(ctx context.Context, p *model.Problem, a colmajor.Compact, threads int) *Reduced {
	r := newReduced(ctx, p, a, threads)
	defer func() { r.ctx = context.Background() }()
	searched := false // for parallel lines, since the last change that could make some
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		c := r.countEntries()
		steps := len(r.steps)
		for _, remove := range []func(*counts){r.removeFixed, r.removeSingletons, r.removeDominated, r.removeEpigraphs} {
			if len(r.steps) == steps && ctx.Err() == nil {
				remove(c)
			}
		}
		if len(r.steps) > steps {
			searched = false
		} else if !searched && ctx.Err() == nil {
			r.removeParallel()
			searched = true
		}
		if r.tidy(); len(r.steps) == steps {
			break
		}
	}
	if ctx.Err() != nil {
		r.Lengths = nil
		return r
	}
	if r.Lengths == nil {
		prints := r.fingerprints()
		memory.Floats.Give(&prints.U, &prints.V)
	}
	memory.Floats.Give(&r.counts.factor)
	r.orient()
	return r
}

// checked is how many lines, or entries of one, may pass between two looks at the clock.
const checked = 1 << 14

// stops reports, at every so many lines of a loop, whether the search is to end.
func (r *Reduced) stops(k int) bool { return k%checked == checked-1 && r.ctx.Err() != nil }

// sharesFor returns among how many threads to share a pass over so many lines.
func (r *Reduced) sharesFor(lines int) int { return max(1, min(r.threads, 2*lines/checked)) }

// runLines is how many lines a thread takes at a time.
const runLines = checked / 4

// inRuns calls do for runs of lines that together are those from 0 to count, several at once.
func (r *Reduced) inRuns(count int, do func(first, end int)) {
	simd.Spread(r.sharesFor(count), (count+runLines-1)/runLines, func(part int) {
		do(part*runLines, min(count, (part+1)*runLines))
	})
}

// ownLevels is the room for the curve that a line has in the model.
const ownLevels = 3

func newReduced(ctx context.Context, p *model.Problem, a colmajor.Compact, threads int) *Reduced {
	lines := a.Cols + a.Rows
	r := &Reduced{
		A: a, threads: threads, ctx: ctx,
		levels: memory.Floats.Take(ownLevels*lines + usualLevels*(max(a.Cols, a.Rows)+mostLevels*threads)),
		curves: spareSpans.Take(lines), removed: make([]bool, lines), ends: make([]ends, lines), unread: lines,
	}
	all := make([]int32, lines)
	for v := range all {
		all[v] = int32(v)
	}
	r.Lines, r.core.Reduced = [2][]int32{all[:a.Cols:a.Cols], all[a.Cols:]}, r
	r.state(p)
	return r
}

// state gives every line the curve that it has in a problem.
func (r *Reduced) state(p *model.Problem) {
	if r.problem, r.sense, r.levels = p, 1, memory.Resized(r.levels, ownLevels*len(r.curves)); p.Maximize {
		r.sense = -1
	}
	r.inRuns(len(r.curves), func(first, end int) {
		if r.ctx.Err() != nil {
			return
		}
		for v := first; v < end; v++ {
			d := r.datum(v)
			c := linear(r.levels[ownLevels*v:ownLevels*v], d.lower, d.cost, d.upper).conjugateIf(v >= r.A.Cols)
			r.curves[v], r.ends[v] = spanOf(ownLevels*v, c), endsOf(d.lower, d.upper)
		}
	})
}

// datum returns a line's bounds and cost, as for a minimisation.
func (r *Reduced) datum(v int) (d datum) {
	if v >= r.A.Cols {
		d.lower, d.upper = r.problem.RowBounds(v - r.A.Cols)
	} else {
		d.lower, d.upper = r.problem.ColumnBounds(v)
		d.cost = r.sense * r.problem.Cost[v]
	}
	return d
}

// Side returns the side of a line.
func (r *Reduced) Side(v int32) int {
	if int(v) < r.A.Cols {
		return Columns
	}
	return Rows
}

func (r *Reduced) store(c Curve) span {
	start := len(r.levels)
	r.levels = append(r.levels, c.Levels...)
	return spanOf(start, c)
}

func (r *Reduced) stored(s span) Curve {
	return Curve{r.levels[s.start : s.start+s.kind/2], s.kind&1 != 0}
}

// Curve returns the curve of a line.
func (r *Reduced) Curve(v int32) Curve { return r.stored(r.curves[v]) }

// Moves reports whether a line is on a flat piece.
func (r *Reduced) Moves(v int32) bool { return (uint32(r.Piece[v])^r.curves[v].kind)&1 != 0 }

// rest gives a line the input of its piece, unless it moves there.
func (r *Reduced) rest(v int32) {
	if !r.Moves(v) {
		r.Input[v] = r.levels[r.curves[v].start+uint32(r.Piece[v])]
	}
}

// boxed is Boxed of a line's curve, which it need not read.
func (r *Reduced) boxed(v int32) bool { return r.curves[v].kind&3 == 2 }

// Linear is that of a line's curve, which it mostly need not read.
func (r *Reduced) Linear(v int32) bool { return r.curves[v].kind&3 == 3 && r.Curve(v).Linear() }

// Unrested appends those of some lines that move, or are Linear and so must be free to.
func (r *Reduced) Unrested(list, lines []int32) []int32 {
	curves, pieces := r.curves, r.Piece[:len(r.curves)]
	for _, v := range lines {
		if kind := curves[v].kind; (uint32(pieces[v])^kind)&1 != 0 || kind&3 == 3 && r.Curve(v).Linear() {
			list = append(list, v)
		}
	}
	return list
}

// Rooms sets dst to how far the outputs of some resting lines are inside their pieces, over the lines' lengths. That is
// negative outside.
func (r *Reduced) Rooms(dst []float64, lines []int32) {
	levels, curves, dst := r.levels, r.curves, dst[:len(lines)]
	pieces, outputs, lengths := r.Piece[:len(curves)], r.Output[:len(curves)], r.Lengths[:len(curves)]
	for k, v := range lines {
		s, piece, output := curves[v], uint32(pieces[v]), outputs[v]
		var room float64
		if piece-1 >= s.kind/2-2 {
			// It has one end, and which that is would be hard to predict.
			at, sign := s.start+piece-1, uint64(0)
			if piece == 0 {
				at, sign = s.start+1, 1<<63
			}
			room = math.Float64frombits(math.Float64bits(output-levels[at]) ^ sign)
		} else {
			room = min(output-levels[s.start+piece-1], levels[s.start+piece+1]-output)
		}
		dst[k] = room / lengths[v]
	}
}

// Renumbered reports whether the lines have other numbers than in the model.
func (r *Reduced) Renumbered() bool { return r.substitution != nil }

// IsRemoved reports whether a line is out of the matrix.
func (r *Reduced) IsRemoved(v int32) bool { return r.removed[v] }

// Override gives some lines copies of their curves, which the caller may change until it calls restore.
func (r *Reduced) Override(lines []int32) (restore func()) {
	spans, size := make([]span, len(lines)), len(r.levels)
	for k, v := range lines {
		spans[k], r.curves[v] = r.curves[v], r.store(r.Curve(v))
	}
	return func() {
		for k, v := range lines {
			r.curves[v] = spans[k]
		}
		r.levels = r.levels[:size]
	}
}

// tidy drops the removed lines from the lists of those that are left.
func (r *Reduced) tidy() {
	for side, lines := range r.Lines {
		kept := lines[:0]
		for _, v := range lines {
			if !r.removed[v] {
				kept = append(kept, v)
			}
		}
		r.Lines[side] = kept
	}
}

// Steps returns how many batches of reductions there are.
func (r *Reduced) Steps() int { return len(r.steps) }

// Removed returns how many rows and columns presolve took out of the matrix.
func (r *Reduced) Removed() (rowCount, columnCount int) {
	a := &r.A
	if r.substitution != nil {
		a = &r.substitution.a
	}
	return a.Rows - len(r.Lines[Rows]), a.Cols - len(r.Lines[Columns])
}
