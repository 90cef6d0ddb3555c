package driver

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// sample is a nonzero entry of a column, with the base-2 logarithm of its size.
type sample struct {
	row int32
	log float32
}

// scaleFactors returns powers of two that bring the entries of a near 1. Least squares on their logarithms (Curtis and
// Reid) undoes any scaling that the rows and columns came with; then each row, and each column, gets a largest entry
// near 1.
func scaleFactors(a colmajor.Matrix) (rows, cols []float64) {
	cols = balance(sampleColumns(a), a.Rows)
	rows = make([]float64, a.Rows)
	for j, factor := range cols {
		for i, x := range a.Col(j)[:len(rows)] {
			if size := math.Abs(x) * factor; size > rows[i] {
				rows[i] = size
			}
		}
	}
	invertToPowers(rows)
	for j := range cols {
		cols[j] = largestProduct(a.Col(j), rows)
	}
	invertToPowers(cols)
	return rows, cols
}

func largestProduct(x, factors []float64) (largest float64) {
	for i, factor := range factors[:len(x)] {
		if size := math.Abs(x[i]) * factor; size > largest {
			largest = size
		}
	}
	return largest
}

// sampleColumns returns the nonzeros of each sparse column, and enough of each dense one that all rows are seen often.
func sampleColumns(a colmajor.Matrix) [][]sample {
	const seen = 16
	want := max(seen, seen*a.Rows/a.Cols)
	columns := make([][]sample, a.Cols)
	all := make([]sample, 0, a.Cols*min(want+want/4, 2*seen))
	for j := range columns {
		col, first := a.Col(j), len(all)
		for _, stride := range []int{max(1, a.Rows/want), 1} {
			all = all[:first]
			for i := j % stride; i < len(col); i += stride {
				if col[i] != 0 {
					all = append(all, sample{int32(i), roughLog(col[i])})
				}
			}
			if stride == 1 || 2*(len(all)-first) >= want {
				break
			}
		}
		columns[j] = all[first:]
	}
	return columns
}

// roughLog returns log2|x| within 0.1, from the bits of x.
func roughLog(x float64) float32 { return float32(int64(math.Float64bits(x)<<1>>33))/(1<<20) - 1023 }

// balance returns the column factors that, with their row factors, bring the sampled logarithms nearest to zero.
func balance(columns [][]sample, rows int) []float64 {
	const sweeps, settled = 30, 0.1
	rowLog, sums, counts := make([]float32, rows), make([]float32, rows), make([]float32, rows)
	logs := make([]float64, len(columns))
	for range sweeps {
		clear(sums)
		clear(counts)
		for j, column := range columns {
			var mean float32
			for _, s := range column {
				mean += s.log - rowLog[s.row]
			}
			mean /= float32(max(1, len(column)))
			logs[j] = float64(mean)
			for _, s := range column {
				sums[s.row] += s.log - mean
				counts[s.row]++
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
	centre := median(logs)
	for j, log := range logs {
		logs[j] = power(centre - log)
	}
	return logs
}

// invertToPowers replaces each size by a power of two near its inverse, and a zero by 1. It rounds about the median,
// so that nearly equal sizes get equal factors.
func invertToPowers(sizes []float64) {
	centre := medianLog(sizes)
	centre -= math.Round(centre)
	for k, size := range sizes {
		sizes[k] = 1
		if size > 0 {
			sizes[k] = power(centre - float64(roughLog(size)))
		}
	}
}

// power returns the power of two nearest to 2^log, kept well within the range of float64.
func power(log float64) float64 { return math.Ldexp(1, int(math.Round(max(-300, min(log, 300))))) }

// typical returns the median size of the finite nonzero entries, or 1 if there is none.
func typical(vectors ...[]float64) float64 { return power(medianLog(vectors...)) }

func medianLog(vectors ...[]float64) float64 {
	var logs []float64
	for _, x := range slices.Concat(vectors...) {
		if x != 0 && !math.IsInf(x, 0) {
			logs = append(logs, float64(roughLog(x)))
		}
	}
	return median(logs)
}

// median returns the median of a thousand or so evenly spaced values, or zero if there is none.
func median(values []float64) float64 {
	var some []float64
	for k := 0; k < len(values); k += len(values)/1024 | 1 {
		some = append(some, values[k])
	}
	if len(some) == 0 {
		return 0
	}
	slices.Sort(some)
	return some[(len(some)-1)/2]
}
