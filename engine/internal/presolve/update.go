package presolve

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// A Solver keeps its reductions while it can, since to search A for them costs more than a warm solve.

// datum is what the model says of a line.
type datum struct{ lower, cost, upper float64 }

// Update takes a problem that differs from the last in costs and bounds alone, and makes the same reductions without
// searching A. If they no longer all apply it returns false, and r is of no further use.
func (r *Reduced) Update(p *model.Problem) bool {
	if s := r.substitution; s != nil {
		if !s.update(p) {
			return false
		}
		p = s.to
	}
	if r.data != nil && r.restate(p) {
		return true
	}
	r.state(p)
	originals := len(r.levels)
	clear(r.removed)
	for _, step := range r.steps {
		if !step.repeat(r) {
			return false
		}
	}
	r.data, r.reduced = resized(r.data, len(r.curves)), resized(r.reduced, len(r.curves))
	for v := range r.data {
		r.data[v], r.reduced[v] = r.datum(v), r.removed[v] || int(r.curves[v].start) >= originals
	}
	for _, step := range r.steps {
		if f, ok := step.(*fixed); ok {
			for _, v := range f.shifted {
				r.reduced[v] = true
			}
		}
	}
	return true
}

// restate changes curves in place, and reports whether that did all: no changed line may have a part in a reduction, or
// gain or lose a bound.
func (r *Reduced) restate(p *model.Problem) bool {
	r.problem = p
	for v := range r.data {
		if d := r.datum(v); d != r.data[v] {
			if r.reduced[v] || endsOf(d.lower, d.upper) != r.ends[v] {
				return false
			}
			r.data[v] = d
			linear(r.Curve(int32(v)).Levels[:0], d.lower, d.cost, d.upper)
		}
	}
	return true
}

// Replace takes the matrix with new entries in some columns, and reports whether it could: only if nothing was removed,
// as the reductions depend on the entries. The rows keep their lengths, which only weigh them.
func (r *Reduced) Replace(a colmajor.Compact, columns []int32) bool {
	if len(r.steps) > 0 || r.substitution != nil || r.Lengths == nil {
		return false
	}
	r.A, r.byRows, r.pricings = a, nil, 0
	for _, j := range columns {
		col := a.Col(int(j))
		r.Lengths[j] = math.Sqrt(simd.Dot(col.Value, col.Value)) + leastLength
	}
	return true
}
