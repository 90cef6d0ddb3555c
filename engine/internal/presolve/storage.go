package presolve

import "github.com/gpusimplex/gpusimplex/internal/memory"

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
