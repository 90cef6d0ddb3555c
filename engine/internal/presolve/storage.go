package presolve

import (
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// A model with many short lines spends more on fresh pages than on its reductions, so one presolve hands its storage to
// the next.
var (
	spareSpans  memory.Spares[span]
	spareMerges memory.Spares[merge]
	spareParts  memory.Spares[pieces]
)

func zeros(n int) []float64 { return memory.Floats.Zeros(n) }

// Release gives up the storage, so that r is of no further use. Its solutions stay valid. It may be nil.
func (r *Reduced) Release() {
	if r == nil {
		return
	}
	memory.Floats.Give(&r.levels, &r.Lengths, &r.core.baseOutput)
	spareSpans.Give(&r.curves)
	for _, step := range r.steps {
		if s, ok := step.(singletons); ok {
			for _, share := range s.inOrder() {
				spareMerges.Give(&share.list)
				spareParts.Give(&share.parts)
			}
		}
	}
}

// Release gives up the storage of the direction.
func (e *Ending) Release() { memory.Floats.Give(&e.Direction) }

// results is the storage of the last solution, which the next may take if the user has no more use for it.
type results struct {
	lent, spare struct {
		input, output []float64
		statuses      []model.BasisStatus
	}
	pieces []int32 // scratch
}

// Reclaim lets the next solution overwrite the last, or else forgets that. The model may be nil.
func (r *Reduced) Reclaim(overwrite bool) {
	if r == nil {
		return
	}
	s := results{pieces: r.results.pieces}
	if overwrite {
		s.spare = r.results.lent
	}
	r.results = s
}

// point returns one of so many lines, with any contents.
func (s *results) point(lines int) Point {
	s.lent.input, s.lent.output = taken(&s.spare.input, lines), taken(&s.spare.output, lines)
	s.pieces = memory.Resized(s.pieces, lines)
	return Point{s.lent.input, s.lent.output, s.pieces}
}

func (s *results) statuses(lines int) []model.BasisStatus {
	s.lent.statuses = taken(&s.spare.statuses, lines)
	return s.lent.statuses
}

func taken[T any](spare *[]T, length int) []T {
	storage := *spare
	*spare = nil
	return memory.Resized(storage, length)
}
