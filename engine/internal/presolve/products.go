package presolve

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Multiply sets the outputs of some lines of one side from the inputs of the other side.
func (r *Reduced) Multiply(output, input []float64, side int, lines []int32) {
	if len(lines) == 0 {
		return
	}
	if side == Columns {
		r.prices(output, input[r.A.Cols:], lines)
	} else {
		r.combine(output, &r.A, input[:r.A.Cols], 1, lines, r.A.Cols)
	}
}

// partsFor returns into how many parts to cut a pass over so many entries.
func partsFor(entries int) int { return min(64, 1+2*entries/simd.SharedEntries) }

func (r *Reduced) prices(output, w []float64, lines []int32) {
	if r.pricesByRows(w, lines) {
		r.combine(output, r.byRows, w[:r.A.Rows], -1, lines, 0)
		return
	}
	r.dense = memory.Resized(r.dense, len(w)/12+1)
	used := r.dense[:0]
	for i := 0; i < len(w) && 12*len(used) < len(w); i++ {
		if w[i] != 0 {
			used = append(used, int32(i))
		}
	}
	parts := partsFor(len(lines) * min(len(w), 12*len(used), 1+len(r.A.Values())/r.A.Cols))
	if 12*len(used) >= len(w) {
		used = nil // or else most cache lines of a dense column are not needed
	}
	simd.Spread(r.threads, parts, func(part int) {
		for _, j := range lines[part*len(lines)/parts : (part+1)*len(lines)/parts] {
			index, values := r.A.Line(int(j))
			output[j] = -dot(index, values, w, used)
		}
	})
}

// Lend gives r the transpose of the problem's matrix, which must stay valid until the next Replace.
func (r *Reduced) Lend(byRows *colmajor.Compact) {
	if byRows != nil && r.substitution == nil {
		r.byRows = byRows
	}
}

// pricesByRows reports whether the rows with a weight are less to read than the columns to be priced. A call for a line
// counts as some entries, so that a transpose soon repays itself where the columns are short.
func (r *Reduced) pricesByRows(w []float64, lines []int32) bool {
	const call, repaid, many = 64, 2, 1024
	a := &r.A
	if r.byRows == nil && a.IsDense() && a.Rows <= call && a.Cols >= many && 4*len(lines) >= a.Cols {
		if r.pricings++; r.pricings >= repaid {
			r.byRows = new(a.Transposed(r.threads))
		}
	}
	if r.byRows == nil {
		return false
	}
	left := len(lines)*(call+len(a.Values())/a.Cols) - a.Cols
	for i := 0; i < a.Rows && left > 0; i++ {
		if w[i] != 0 {
			_, values := r.byRows.Line(i)
			left -= call + len(values)
		}
	}
	return left > 0
}

// dot returns the product of a column with w, whose nonzeros are listed unless that list is nil.
func dot(index []int32, values, w []float64, used []int32) (sum float64) {
	const block, short = simd.Block, 128 // in a short column the search for runs costs more than they save
	if index != nil && len(index) < short && !colmajor.MostlyRun(index) {
		return indexedDot(index, values, w)
	}
	for from, end, top := 0, 0, 0; from < len(values); from = end {
		if end, top = colmajor.Cut(index, values, from); top >= 0 && used != nil {
			sum += listedDot(values[from:end], top, w, used)
			continue
		}
		for first := from; first < end; first += block {
			if some := values[first:min(first+block, end)]; top >= 0 {
				sum += simd.Dot(some, w[top+first-from:])
			} else {
				sum += indexedDot(index[first:][:len(some)], some, w)
			}
		}
	}
	return sum
}

// listedDot is dot for the entries from the row top on.
func listedDot(run []float64, top int, w []float64, used []int32) (sum float64) {
	if top > 0 {
		skip, _ := slices.BinarySearch(used, int32(top))
		used = used[skip:]
	}
	for _, i := range used {
		if uint(int(i)-top) >= uint(len(run)) {
			break
		}
		sum += run[int(i)-top] * w[i]
	}
	return sum
}

func indexedDot(index []int32, values, w []float64) float64 {
	var even, odd float64
	values = values[:len(index)]
	for k := 1; k < len(index); k += 2 {
		even, odd = even+values[k-1]*w[index[k-1]], odd+values[k]*w[index[k]]
	}
	if last := len(index) - 1; last&1 == 0 {
		even += values[last] * w[index[last]]
	}
	return even + odd
}

// combine sets the outputs of some lines to their entries of sign times a x. The first row of a is a given line.
func (r *Reduced) combine(output []float64, a *colmajor.Compact, x []float64, sign float64, lines []int32, first int) {
	r.scratch = memory.Resized(r.scratch, max(len(r.scratch), a.Rows))
	sums, dense := r.scratch[:a.Rows], r.dense[:0]
	clear(sums)
	for j := 0; j < len(x); j++ {
		for j+8 < len(x) && allZero((*[8]float64)(x[j:])) {
			j += 8
		}
		value := x[j]
		if value == 0 {
			continue
		}
		index, values := a.Line(j)
		if value *= sign; len(index) == 1 {
			sums[index[0]] += values[0] * value
			continue
		} else if index == nil {
			dense = append(dense, int32(j))
		}
		for from := 0; from < len(index); {
			end, top := colmajor.Cut(index, values, from)
			if top >= 0 {
				simd.Subtract(sums[top:][:end-from], values[from:], -value)
			} else {
				for k, i := range index[from:end] {
					sums[i] += values[from+k] * value
				}
			}
			from = end
		}
	}
	r.dense = dense
	const band = 1024 // rows, a whole number of vectors: each sum is then the same however the rows are shared
	bands := (a.Rows + band - 1) / band
	parts := min(bands, r.threads, partsFor(len(dense)*a.Rows/4))
	simd.Spread(r.threads, parts, func(part int) {
		var storage [band]float64
		for top := part * bands / parts * band; top < (part+1)*bands/parts*band; top += band {
			end := min(a.Rows, top+band)
			for from := 0; from < len(dense); from += simd.Block {
				sum := simd.Combination{Dst: sums[top:end]}
				if from > 0 {
					sum.Dst = storage[:end-top]
				}
				for _, j := range dense[from:min(len(dense), from+simd.Block)] {
					_, values := a.Line(int(j))
					sum.Subtract(values[top:end], -sign*x[j])
				}
				if sum.Flush(); from > 0 {
					sum.MoveTo(sums[top:end])
				}
			}
		}
	})
	for len(lines) > 0 {
		const run = 8
		v := int(lines[0])
		if len(lines) < run || int(lines[run-1]) != v+run-1 {
			output[v], lines = sums[v-first], lines[1:]
			continue
		}
		*(*[run]float64)(output[v:]), lines = [run]float64(sums[v-first:]), lines[run:]
	}
}

func allZero(x *[8]float64) bool {
	bits := math.Float64bits
	return (bits(x[0])|bits(x[1])|bits(x[2])|bits(x[3])|bits(x[4])|bits(x[5])|bits(x[6])|bits(x[7]))<<1 == 0
}

// precise is a sum with its rounding error.
type precise struct{ high, low float64 }

func (s *precise) add(a, b float64) {
	product := float64(a * b)
	sum := s.high + product
	back := sum - s.high
	s.low += (s.high - (sum - back)) + (product - back) + math.FMA(a, b, -product)
	s.high = sum
}

// preciseOutputs returns, by line, what the given inputs of one side add to the outputs of the other. It is nil if they
// are all zero.
func (r *Reduced) preciseOutputs(side int, lines []int32, inputs []float64) []precise {
	var sums []precise
	var w []float64
	for k, v := range lines {
		if inputs[k] == 0 {
			continue
		}
		if sums == nil {
			sums, w = make([]precise, len(r.curves)), make([]float64, r.A.Rows)
		}
		if side == Rows {
			w[int(v)-r.A.Cols] = inputs[k]
			continue
		}
		for i, x := range r.A.Col(int(v)).All() {
			sums[r.A.Cols+i].add(x, inputs[k])
		}
	}
	if side == Rows && sums != nil {
		for j := range r.A.Cols {
			if r.removed[j] {
				continue
			}
			for i, x := range r.A.Col(j).All() {
				if w[i] != 0 {
					sums[j].add(-x, w[i])
				}
			}
		}
	}
	return sums
}
