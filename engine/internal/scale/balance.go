package scale

import (
	"math"

	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// sample is an entry of a column, with the base-2 logarithm of its size.
type sample struct {
	row int32
	log float32
}

// dust is the fraction of the largest entry of its row, and also of its column, below which an entry has no say in the
// scaling. Rounding errors and the tails of kernels would otherwise outweigh the data, as their logarithms are huge.
const dust = 1e-4

// balance returns the factors that bring the logarithms of a sample of entries nearest to zero, in the least-squares
// sense of Curtis and Reid, "On the automatic scaling of matrices for Gaussian elimination" (1972). It is given the
// largest entries. A very wide matrix is sampled in some columns only, and gets no column factors.
func balance(a *colmajor.Compact, rowLargest, colLargest []float64) (rows, cols []float64) {
	const sweeps, settled = 30, 0.1
	step := 1
	if a.Cols >= max(4096, 32*a.Rows) {
		step = a.Cols / max(512, 16*a.Rows)
	}
	columns := sampleColumns(a, step, rowLargest, colLargest)
	rowLog, sums, counts := make([]float32, a.Rows), make([]float32, a.Rows), make([]float32, a.Rows)
	cols = make([]float64, len(columns))
	for _, column := range columns {
		for _, s := range column {
			counts[s.row]++
		}
	}
	for range sweeps {
		clear(sums)
		for j, column := range columns {
			var mean float32
			for _, s := range column {
				mean += s.log - rowLog[s.row]
			}
			mean /= float32(max(1, len(column)))
			cols[j] = float64(mean)
			for _, s := range column {
				sums[s.row] += s.log - mean
			}
		}
		moved := 0.0
		for i, sum := range sums {
			mean := sum / max(1, counts[i])
			moved, rowLog[i] = max(moved, math.Abs(float64(mean-rowLog[i]))), mean
		}
		if moved < settled {
			break
		}
	}
	if step > 1 {
		rows = make([]float64, a.Rows)
		for i, log := range rowLog {
			if rows[i] = power(-float64(log)); counts[i] == 0 {
				rows[i] = inverse(rowLargest[i])
			}
		}
		return rows, nil
	}
	for j, log := range cols {
		cols[j] = power(-log)
	}
	centre := Typical(cols)
	for j := range cols {
		cols[j] /= centre
	}
	return nil, cols
}

// sampleColumns returns the entries of each sparse column, and enough of each dense one that all rows are seen often.
func sampleColumns(a *colmajor.Compact, step int, rowLargest, colLargest []float64) [][]sample {
	const seen = 16
	columns := make([][]sample, a.Cols/step)
	want := max(seen, seen*a.Rows/len(columns))
	all := make([]sample, 0, len(columns)*min(a.Rows, want+want/4, 1+len(a.Values())/a.Cols))
	for k := range columns {
		index, values := a.Line(k * step)
		largest, first := colLargest[k*step], len(all)
		for stride := max(1, len(values)/want); ; stride = (stride + 3) / 4 {
			all = all[:first]
			for e := k % stride; e < len(values); e += stride {
				i, size := colmajor.Row(index, e), math.Abs(values[e])
				if size > dust*largest || size > dust*rowLargest[i] {
					all = append(all, sample{int32(i), roughLog(size)})
				}
			}
			if stride == 1 || 2*(len(all)-first) >= want {
				break
			}
		}
		columns[k] = all[first:]
	}
	return columns
}
