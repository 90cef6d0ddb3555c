package presolve

import "github.com/gpusimplex/gpusimplex/internal/colmajor"

// Leverages returns, by line, the sum of the squares of the shares that each line of a side has in those across it. It
// is large for one that meets a line with few entries, and does not depend on how the lines across are scaled. The
// other side's entries mean nothing.
func (r *Reduced) Leverages(side int) []float64 {
	sums, first := zeros(len(r.curves)), r.A.Cols
	weights := sums // those of the other side
	for _, v := range r.Lines[1-side] {
		weights[v] = 1 / r.Lengths[v]
	}
	for _, j := range r.Lines[Columns] {
		index, values := r.A.Line(int(j))
		if side == Rows {
			weight, rows := weights[j], sums[first:]
			for e, x := range values {
				rows[colmajor.Row(index, e)] += (x * weight) * (x * weight)
			}
			continue
		}
		sum, rows := 0.0, weights[first:]
		for e, x := range values {
			share := x * rows[colmajor.Row(index, e)]
			sum += share * share
		}
		sums[j] = sum
	}
	return sums
}
