package scale

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// scaleFactors returns powers of two that bring the largest entries of a near 1. Least squares on the logarithms undoes
// any scaling that the rows and columns came with; then each row, and each column, gets a largest entry near 1. A
// matrix that is evenly scaled already takes one pass.
func scaleFactors(a *colmajor.Compact, threads int) (rows, cols []float64) {
	ones := slices.Repeat([]float64{1}, a.Rows)
	rows, cols = largestEntries(a, ones, func(int, float64) float64 { return 1 }, threads)
	rowFactors, colFactors := balance(a, rows, cols)
	if colFactors == nil {
		rows, _ = largestEntries(a, rowFactors, func(_ int, size float64) float64 { return inverse(size) }, threads)
	} else if !even(colFactors) {
		rows, _ = largestEntries(a, nil, func(j int, _ float64) float64 { return colFactors[j] }, threads)
	}
	if invertToPowers(rows); slices.Min(rows) == slices.Max(rows) {
		simd.Scale(cols, rows[0], 0)
	} else {
		_, cols = largestEntries(a, rows, nil, threads)
	}
	invertToPowers(cols)
	return rows, cols
}

// even reports whether factors are so alike that the difference may be an accident of sampling.
func even(factors []float64) bool { return slices.Max(factors) <= 8*slices.Min(factors) }

// largestEntries returns the largest entry of each column after the rows are scaled, and of each row after the columns
// are, by factors that may depend on the former. Either is left out if its factors are nil.
func largestEntries(
	a *colmajor.Compact, rowFactors []float64, colFactor func(j int, largest float64) float64, threads int,
) (rows, cols []float64) {
	parts := make([][]float64, min(max(threads, 1), 1+len(a.Values())/simd.SharedEntries))
	cols = make([]float64, a.Cols)
	simd.Spread(threads, len(parts), func(part int) {
		parts[part] = make([]float64, a.Rows)
		for j := part * a.Cols / len(parts); j < (part+1)*a.Cols/len(parts); j++ {
			if rowFactors != nil {
				cols[j] = largest(a, j, rowFactors)
			}
			if colFactor != nil {
				raise(parts[part], a, j, colFactor(j, cols[j]))
			}
		}
	})
	for _, part := range parts[1:] {
		simd.Raise(parts[0], part, 1)
	}
	return parts[0], cols
}

// largest returns the greatest size of column j's entries times the factors of their rows.
func largest(a *colmajor.Compact, j int, factors []float64) (size float64) {
	index, values := a.Line(j)
	for from := 0; from < len(values); {
		end, top := colmajor.Cut(index, values, from)
		if top >= 0 {
			size, from = max(size, simd.Largest(values[from:end], factors[top:])), end
		}
		for ; from < end; from++ {
			if x := math.Abs(values[from]); x >= simd.Negligible && x*factors[index[from]] > size {
				size = x * factors[index[from]]
			}
		}
	}
	return size
}

// raise sets each of sizes to that of column j's entry times a factor, where that is greater.
func raise(sizes []float64, a *colmajor.Compact, j int, factor float64) {
	index, values := a.Line(j)
	for from := 0; from < len(values); {
		end, top := colmajor.Cut(index, values, from)
		if top >= 0 {
			simd.Raise(sizes[top:][:end-from], values[from:end], factor)
			from = end
		}
		for ; from < end; from++ {
			if x := math.Abs(values[from]); x >= simd.Negligible && x*factor > sizes[index[from]] {
				sizes[index[from]] = x * factor
			}
		}
	}
}

// extendFactors gives the kept rows and columns their earlier factors, and scales the others to a largest entry near 1.
func extendFactors(a *colmajor.Compact, before *lp.Model, kept lp.Kept) (rows, cols []float64) {
	rows, cols = make([]float64, a.Rows), make([]float64, a.Cols)
	if slices.Contains(kept.Rows, lp.New) {
		for j, old := range kept.Cols[:a.Cols] {
			if old != lp.New {
				raise(rows, a, j, before.ColScale[old])
			}
		}
	}
	for i, old := range kept.Rows {
		if rows[i] = inverse(rows[i]); old != lp.New {
			rows[i] = before.RowScale[old]
		}
	}
	for j, old := range kept.Cols[:a.Cols] {
		if old != lp.New {
			cols[j] = before.ColScale[old]
		} else {
			cols[j] = inverse(largest(a, j, rows))
		}
	}
	return rows, cols
}

// roughLog returns log2|x| within 0.1, from the bits of x.
func roughLog(x float64) float32 { return float32(int64(math.Float64bits(x)<<1>>33))/(1<<20) - 1023 }

// inverse returns a power of two near 1/size, or 1 for zero.
func inverse(size float64) float64 {
	if size == 0 {
		return 1
	}
	return power(-float64(roughLog(size)))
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
func power(log float64) float64 {
	const most = 300
	if !(log > -most) {
		log = -most
	} else if log > most {
		log = most
	}
	return math.Float64frombits(uint64(log+1023.5) << 52)
}

// Typical returns the median size of the finite nonzero entries, or 1 if there is none.
func Typical(vectors ...[]float64) float64 { return power(medianLog(vectors...)) }

// unit is Typical, unless most entries are specks beside the others, as margins, tie-breakers and rounded zeros are.
// Their mean then stands for the model. No entry counts for more than 1 in that, since it may stand for infinity.
func unit(vectors ...[]float64) float64 {
	const speck = 1.0 / 16
	typical, sum, count := Typical(vectors...), 0.0, 0.0
	if typical >= speck {
		return typical
	}
	for _, vector := range vectors {
		for _, x := range vector {
			if x != 0 && number.Finite(x) {
				sum, count = sum+min(math.Abs(x), 1), count+1
			}
		}
	}
	if typical >= speck*sum/count {
		return typical
	}
	return power(math.Log2(sum / count))
}

// medianLog returns the median logarithm of some hundred evenly spaced finite nonzero entries, or else zero.
func medianLog(vectors ...[]float64) float64 {
	usable := func(x float64) bool { return x != 0 && number.Finite(x) }
	count := 0
	for _, vector := range vectors {
		for _, x := range vector {
			if usable(x) {
				count++
			}
		}
	}
	const some = 256
	stride, skip := count/some|1, 0
	logs := make([]float64, 0, 2*some)
	for _, vector := range vectors {
		for _, x := range vector {
			if !usable(x) {
				continue
			}
			if skip--; skip < 0 {
				logs, skip = append(logs, float64(roughLog(x))), stride-1
			}
		}
	}
	if len(logs) == 0 {
		return 0
	}
	return median(logs)
}

// median returns the lower median of some numbers, which it reorders.
func median(x []float64) float64 {
	middle := (len(x) - 1) / 2
	for low, high := 0, len(x)-1; low < high; {
		pivot, i, j := x[middle], low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if j < middle {
			low = i
		}
		if middle < i {
			high = j
		}
	}
	return x[middle]
}
