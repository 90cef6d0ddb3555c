package presolve

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// A Solver keeps its reductions while it can, since to search A for them costs more than a warm solve.

// datum is what the model says of a line.
type datum struct{ lower, cost, upper float64 }

// record is what Update knows of a line.
type record struct {
	datum
	own    uint32 // where the levels of its curve in the model begin
	merged bool   // it has a part in a merge
	pinned bool   // it has one in another kind of reduction
	stale  bool   // its curve has changed, in the Update under way
}

// Update takes a problem that differs from the last only in the costs and bounds of some columns and rows, and makes
// the same reductions without searching A. If they no longer all apply it returns false, and r is of no further use.
func (r *Reduced) Update(p *model.Problem, changed [2]lp.Range) bool {
	if s := r.substitution; s != nil {
		if !s.update(p) {
			return false
		}
		p, changed = s.to, lp.AllLines
	}
	return r.records != nil && r.restate(p, changed) || r.repeat(p)
}

// repeat states all curves and makes all steps again.
func (r *Reduced) repeat(p *model.Problem) bool {
	r.state(p)
	r.settled, r.dropped = false, 0
	clear(r.removed)
	for _, step := range r.steps {
		if !step.repeat(r) {
			return false
		}
	}
	r.records = memory.Resized(r.records, len(r.curves))
	for v := range r.records {
		r.records[v] = record{datum: r.datum(v), own: uint32(ownLevels * v)}
	}
	for _, step := range r.steps {
		step.mark(r)
	}
	return true
}

// restate changes levels in place, and reports whether that did all: every curve must keep its pieces, and no changed
// line may be pinned. A settled point stays on its pieces.
func (r *Reduced) restate(p *model.Problem, changed [2]lp.Range) bool {
	r.problem = p
	stale, merged := r.stale[:0], false
	for side, count := range [2]int{Columns: r.A.Cols, Rows: r.A.Rows} {
		for v := side*r.A.Cols + changed[side].From; v < side*r.A.Cols+min(changed[side].To, count); v++ {
			if d, line := r.datum(v), &r.records[v]; d != line.datum {
				if line.pinned || endsOf(d.lower, d.upper) != r.ends[v] {
					return false
				}
				line.datum, line.stale, merged, stale = d, true, merged || line.merged, append(stale, int32(v))
				linear(r.levels[line.own:line.own], d.lower, d.cost, d.upper)
			}
		}
	}
	if r.stale = stale; merged {
		for _, s := range r.allMerges() {
			if !s.restate(r) {
				return false
			}
		}
	}
	for _, v := range r.stale {
		if r.records[v].stale = false; r.settled && !r.removed[v] {
			r.rest(v)
		}
	}
	return true
}

// restate sums the stale curves again.
func (s *merges) restate(r *Reduced) bool {
	for k := range s.list {
		m := &s.list[k]
		kept := &r.records[m.kept]
		if !kept.stale && !r.records[m.gone].stale {
			continue
		}
		if a, b := s.curves(r, m); kept.pinned || !sumAlong(r.levels[m.sum:], s.partsOf(k), a, b, m.factor) {
			return false
		}
		if !kept.stale {
			kept.stale, r.stale = true, append(r.stale, m.kept)
		}
	}
	return true
}

// allMerges returns the steps that are merges, in order.
func (r *Reduced) allMerges() (all []*merges) {
	for _, step := range r.steps {
		switch step := step.(type) {
		case singletons:
			all = append(all, step.inOrder()...)
		case *merges:
			all = append(all, step)
		}
	}
	return all
}

// Replace takes note of new entries in a column of the matrix, and reports whether it could: only if nothing was
// removed, as the reductions depend on the entries. The rows keep their lengths and partners, which only rank them.
func (r *Reduced) Replace(j int) bool {
	if len(r.steps) > 0 || r.substitution != nil || r.Lengths == nil {
		return false
	}
	col := r.A.Col(j)
	r.Lengths[j], r.byRows, r.pricings = math.Sqrt(simd.Dot(col.Value, col.Value))+leastLength, nil, 0
	delete(r.partners, int32(j))
	return true
}
