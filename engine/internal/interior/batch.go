package interior

import "slices"

// batch is some consecutive variables with their pairs. A step takes each through several passes while it is in cache,
// and the threads share the batches. Only maxima and counts are joined, so the result does not depend on the threads.
type batch struct {
	first, end int
	pairs      [2]struct{ first, end int }

	// What the last pass found.
	primal, dual float64
	unclear      int
}

// batchSize is as many variables as keep their twenty vectors in the second-level cache.
const batchSize = 2048

// cut makes the batches.
func (h *Host) cut() {
	for first := 0; first < len(h.x); first += batchSize {
		b := batch{first: first, end: min(first+batchSize, len(h.x))}
		for k := range h.pairs {
			b.pairs[k].first, _ = slices.BinarySearch(h.pairs[k].variable, int32(b.first))
			b.pairs[k].end, _ = slices.BinarySearch(h.pairs[k].variable, int32(b.end))
		}
		h.batches = append(h.batches, b)
	}
}

// each runs a pass on every batch.
func (h *Host) each(pass func(*batch)) {
	h.a.Team.Each(len(h.batches), min(len(h.batches), 2*h.a.Team.Size()), func(_, first, end int) {
		for k := first; k < end; k++ {
			pass(&h.batches[k])
		}
	})
}

// pairsOf returns the part of one side's pairs that is in a batch.
func (h *Host) pairsOf(b *batch, side int) pairs {
	p, first, end := &h.pairs[side], b.pairs[side].first, b.pairs[side].end
	part := func(c *change) change { return change{c.g[first:end], c.z[first:end], c.product[first:end]} }
	return pairs{
		sign: p.sign, variable: p.variable[first:end], g: p.g[first:end], z: p.z[first:end],
		inverseG: p.inverseG[first:end], inverseZ: p.inverseZ[first:end],
		kept: part(&p.kept), tried: part(&p.tried), vanishes: p.vanishes[first:end],
	}
}

// bySource sets each node's sum to that of its variables' values times their signs. It has fill give the values of each
// batch first.
func (h *Host) bySource(sums, values []float64, fill func(*batch)) {
	columns, logicals := h.columns, h.model.A.Cols
	h.each(func(b *batch) {
		if fill(b); b.first < columns {
			copy(sums[b.first:], values[b.first:min(b.end, columns)])
		}
		if first := max(b.first, logicals); first < b.end {
			copy(sums[first-logicals+columns:], values[first:b.end])
		}
	})
	for v := columns; v < logicals; v++ {
		sums[h.node[v]] += h.sign[v] * values[v]
	}
}
