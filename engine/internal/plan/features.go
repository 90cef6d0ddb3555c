package plan

import (
	"cmp"

	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
)

// Features are what a plan is chosen by.
type Features struct {
	Model   Shape
	Distant float64 // the size from which bounds seem not meant to matter

	// Core presolves the model without its bounds from some size on. That is worth its cost only for some plans.
	Core func(distant float64) *Core

	// Small reports whether the small-model path takes a shape.
	Small func(rows, cols int) bool

	HasBasis bool // the user gave one, or the last solve left one

	// Holds reports whether the core has the user's basis among its own. It is nil if the user gave none.
	Holds func() bool

	Past
	Machine Machine
}

// Past is what a Solver's earlier solves tell. Its means favour the recent ones, and are zero if there were none.
type Past struct {
	Last   Route // of the last solve
	Loaded bool  // its engine still holds its core, as that was before any edit
	Edited bool  // presolve must search the matrix again
	Series int   // the solves in a row that took that route
	Reuses int   // those of them on the same matrix

	NewLines int  // since then, and one more for each edit
	BadGuess bool // one has failed

	Pivots    float64 // the mean of the warm solves', plus one
	Abandoned int     // the solves in a row that gave up their basis and began afresh

	Sifted   float64 // the mean estimate of what the warm solves by working sets did
	SiftedOn Engine  // that they ran on

	Unpresolved float64 // the estimate of what all solves have done since presolve last ran
	Patience    int     // how many times the cost of presolve that must reach, less one
	ByColumns   float64 // of what a transpose would have saved since the matrix was last stored anew
}

// Note adds a solve.
func (p *Past) Note(route Route, warm bool, pivots int, spent float64) {
	mean := func(old, latest float64) float64 { return old + (latest-old)/4 }
	p.NewLines = 0
	if p.Series, p.Reuses = p.Series+1, p.Reuses+1; !route.sameCore(p.Last) {
		p.Series, p.Reuses = 0, 0
	}
	if p.Last, p.Loaded, p.Edited, p.Unpresolved = route, true, false, p.Unpresolved+spent; !warm {
		return
	}
	if route.Start != Basis {
		p.Abandoned++
		return
	}
	p.Abandoned = 0
	p.Pivots = mean(cmp.Or(p.Pivots, float64(1+pivots)), float64(1+pivots))
	if route.sifts() {
		if route.Engine != p.SiftedOn {
			p.Sifted, p.SiftedOn = spent, route.Engine
		}
		p.Sifted = mean(p.Sifted, spent)
	} else {
		p.Sifted *= 0.95 // so that one dear solve does not rule them out for ever
	}
}

// NotePresolve notes that presolve has run, and whether from a basis.
func (p *Past) NotePresolve(warm bool) {
	const most = 1 << 10
	if warm && p.Unpresolved > 0 && p.Last.Form == Original {
		p.Patience = min(2*p.Patience+3, most)
	}
	p.Unpresolved = 0
}

// doubtsBasis reports whether the basis is likely to be given up again. Now and then it gets a full trial all the same.
func (p *Past) doubtsBasis() bool {
	const trial = 4
	return p.Abandoned%trial != 0
}

// NoteDuals adds what a solve has paid for lack of a transpose. The verifier and each round of working sets price all
// columns, where the rows that have a dual would do. Those that presolve removed are taken for short ones, as bounds
// written as rows are. The presolved model may be nil.
func (p *Past) NoteDuals(s *Shape, duals []float64, r *presolve.Reduced) {
	const pricings = 4
	var left, long, short float64
	for i, dual := range duals {
		removed := r != nil && !r.Renumbered() && r.IsRemoved(int32(s.Cols+i))
		if !removed {
			left++
		}
		if dual != 0 && removed {
			short++
		} else if dual != 0 {
			long++
		}
	}
	byColumns := s.pass() + 10*scanned*float64(s.Cols)
	byRows := long*(s.pass()/max(1, left)+50*scanned) + 10*scanned*short
	p.ByColumns = max(0, p.ByColumns+pricings*(byColumns-byRows))
}

// RepaysTranspose reports whether to keep the matrix by rows too: its lack has by now cost as much as the copy.
func (p *Past) RepaysTranspose(s *Shape, memory int64) bool {
	return p.ByColumns > copied*s.Stored+50*scanned*s.lines() && 128*s.Stored <= float64(memory)
}

// NoteEdit notes that the matrix has so many new lines, and whether presolve must search it again.
func (p *Past) NoteEdit(search bool, lines int) {
	p.Edited, p.NewLines, p.Reuses = p.Edited || search, p.NewLines+lines+1, 0
}

// Shape describes a matrix.
type Shape struct {
	Rows, Cols int
	Stored     float64 // entries
	Dense      float64 // those of them in dense blocks

	Passing float64 // the share of the long side's lines that can rest in more than one place
	Full    float64 // the share of the short side's that are free columns or equalities, and so each need one of those

	Evenness float64 // the share of lines that are not far shorter than the others
	Factors  Factors // of an interior step, if there is no fill

	// Coherent reports whether many lines have another at a small angle, as in smooth or correlated data. It may be nil.
	Coherent func() bool
}

// Core describes what presolve leaves.
type Core struct {
	Shape

	// By side: the lines, and the free columns or equalities among them.
	Lines, Linear [2]int
	Long          int  // the side with more
	Thin          bool // working sets take the short side whole
	Band          int  // how many lines a sample's fit would leave in doubt, if that is few; else zero

	// Tail returns how many of the passing lines must end away from where they begin, if that is few and the basis is
	// likely to be small; else zero.
	Tail func() float64

	Steps      int     // of reductions, each of which has searched the matrix
	Compressed float64 // the entries that a pass over the model reads by their indices

	Blocks []Shape // the parts that share no line
}
