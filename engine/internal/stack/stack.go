// Package stack solves many small linear programs of one shape.
//
// A small tableau stays in the cache, or in a GPU's shared memory, so each pivot updates all of it at once, and the
// same pass yields the basic values and the exact steepest-edge weights. There is nothing to refactor and little to
// set up. In return the method does not fight hard numbers: an LP whose answer the verifier does not accept is left
// unfinished, for the general solver.
package stack

import "github.com/gpusimplex/gpusimplex/internal/stacked"

// LPs is a stack whose lengths fit, and whose shared entries are valid.
type LPs = stacked.LPs

// mostEntries is the size of tableau up to which this package is faster than the general solver.
const mostEntries = 1 << 17

// Fits reports whether LPs of a shape are for this package.
func Fits(rows, cols int) bool {
	return cols > 0 && max(rows, cols) < positionMask && padded(rows) <= mostEntries/padded(cols)
}

// arena hands out the parts of one allocation.
type arena []float64

func newArena(size int) arena {
	return make(arena, (size+7)&^7) // the allocator then aligns it to whole vectors
}

func (a *arena) take(size int) []float64 {
	part := (*a)[:size:size]
	*a = (*a)[size:]
	return part
}
