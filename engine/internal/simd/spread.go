package simd

import "github.com/gpusimplex/gpusimplex/internal/workers"

// SharedEntries is the size from which a single pass over a matrix is worth sharing among threads.
const SharedEntries = 1 << 17

// Spread does parts 0 to parts-1 of a job on at most the given number of threads, the caller's among them. It is for
// single passes; a Team suits a series.
func Spread(threads, parts int, do func(part int)) { workers.Spread(threads, parts, do) }
