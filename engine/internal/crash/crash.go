// Package crash guesses the optimal basis of a dense model with a first-order method in float32.
//
// One of its steps costs less than a pivot, and a few hundred tell most of the basic variables from the others, where
// the simplex method from the slack basis takes several pivots for each. A wrong guess costs only time.
//
// The method is the primal-dual hybrid gradient with reflection, Halpern's anchor and restarts: Lu and Yang, "Restarted
// Halpern PDHG for linear programming" (arXiv:2407.16144). Its logic is written once, over Saddle, which the host and
// the CUDA engine implement.
package crash

import (
	"context"
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// Basis returns a guess at the optimal basis, or nil if it finds none worth starting from, and the steps that it took.
// The saddle is one for this model, and an error is its own. The end of the context is not an error.
func Basis(ctx context.Context, m *lp.Model, saddle Saddle) (places []lp.State, steps int, err error) {
	s := &search{saddle: saddle, ctx: ctx, outer: max(m.A.Rows, m.A.Cols), inner: min(m.A.Rows, m.A.Cols)}
	s.start(m)
	watch := newWatch(m.A)
	for verdict := undecided; verdict == undecided && s.alive(); {
		p := s.run()
		switch verdict = watch.judge(p); {
		case !s.alive():
		case verdict == undecided:
			s.adapt(p)
		case verdict == settled:
			places = saddle.Choose()
		}
	}
	if err := saddle.Err(); err != nil {
		return nil, s.steps, err
	}
	return places, s.steps, nil
}

// search decides the sizes of the steps, and when to restart.
type search struct {
	saddle       Saddle
	ctx          context.Context
	outer, inner int // the sizes of the sides

	norm    float64
	balance float64 // the inner step over the outer one, rooted

	steps, age  int     // in all, and since the restart
	first, last float64 // the residual at the restart, and after the last period
	moving      int     // outer variables
}

// period is what a period did.
type period struct {
	residual       float64 // the length of the last step, in units that suit both sides
	distances      float64 // from the anchor: the inner side's over the outer one's
	basic, changed int
	work           float64 // in passes over K
}

func (s *search) alive() bool { return s.ctx.Err() == nil && s.saddle.Err() == nil }

func (s *search) start(m *lp.Model) {
	outer, inner := s.saddle.Load(Units{Bound: unit(m.Lower, m.Upper), Cost: unit(m.Cost)})
	s.balance, s.moving = solutionLength(outer, inner)/solutionLength(inner, outer), s.outer
	if s.norm = s.deflate(); s.alive() {
		s.restart()
	}
}

func (s *search) run() period {
	const overhead = 0.1 // the work of a step that moves no outer variable
	outerSize, innerSize := 1/(s.norm*s.balance), s.balance/s.norm
	outer, inner := s.saddle.Run(outerSize, innerSize, s.age)
	work := Period*overhead + (Period-1)*float64(s.moving)/float64(s.outer) + 1
	s.steps, s.age, s.moving = s.steps+Period, s.age+Period, outer.Moving
	return period{
		residual:  math.Sqrt(outer.Residual/outerSize + inner.Residual/innerSize),
		distances: math.Sqrt(inner.Distance / outer.Distance),
		basic:     outer.Basic + inner.Basic, changed: outer.Changed + inner.Changed, work: work,
	}
}

// adapt restarts if the residual has fallen enough or the anchor is old, and then balances the steps by how far the
// sides have moved, in the manner of PDLP (Applegate et al., arXiv:2501.07018).
func (s *search) adapt(p period) {
	const sufficient, necessary, old = 0.2, 0.8, 0.36
	r := p.residual
	due := r <= sufficient*s.first || r <= necessary*s.first && r > s.last || float64(s.age) >= old*float64(s.steps)
	if s.last = r; !due {
		return
	}
	if p.distances > 0 && !math.IsInf(p.distances, 0) {
		s.balance = math.Sqrt(s.balance * p.distances)
	}
	s.first = r
	s.restart()
}

func (s *search) restart() {
	s.saddle.Restart()
	s.age = 0
}
