package presolve

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Multiply sets the outputs of some lines of one side from the inputs of the other side.
func (r *Reduced) Multiply(output, input []float64, side int, lines []int32) {
	if len(lines) == 0 {
		return
	}
	if side == Columns {
		r.prices(output, input[r.A.Cols:], lines)
	} else {
		r.activities(output, input[:r.A.Cols], lines)
	}
}

// partsFor returns into how many parts to cut a pass over so many entries.
func partsFor(entries int) int { return min(64, 1+2*entries/simd.SharedEntries) }

func (r *Reduced) prices(output, w []float64, lines []int32) {
	if r.pricesByRows(output, w, lines) {
		return
	}
	used := []int32{}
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

// pricesByRows is prices for columns so short that a call for each would cost more than its entries. It reports whether
// it applies.
func (r *Reduced) pricesByRows(output, w []float64, lines []int32) bool {
	const short, repaid, band = 64, 2, 1024
	a := &r.A
	if !a.IsDense() || a.Rows > short || a.Cols < band || 4*len(lines) < a.Cols {
		return false
	}
	if r.pricings++; r.pricings < repaid {
		return false
	}
	if r.byRows.Data == nil {
		r.byRows = colmajor.New(a.Cols, a.Rows)
		colmajor.Transpose(r.byRows.Data, a.Cols, a.Values(), a.Cols, a.Rows, a.Rows)
	}
	var sums [band]float64
	for len(lines) > 0 {
		top := int(lines[0])
		sum := simd.Combination{Dst: sums[:min(band, a.Cols-top)]}
		clear(sum.Dst)
		for i, weight := range w[:a.Rows] {
			sum.Subtract(r.byRows.Col(i)[top:], weight)
		}
		sum.Flush()
		for ; len(lines) > 0 && uint(int(lines[0])-top) < band; lines = lines[1:] {
			output[lines[0]] = sums[int(lines[0])-top]
		}
	}
	return true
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

func (r *Reduced) activities(output, x []float64, lines []int32) {
	if r.scratch == nil {
		r.scratch = make([]float64, 2*r.A.Rows)
	}
	sums, parted := r.scratch[:r.A.Rows], r.scratch[r.A.Rows:]
	clear(sums)
	dense := r.dense[:0]
	for j, value := range x {
		if value == 0 {
			continue
		}
		index, values := r.A.Line(j)
		if index == nil {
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
	const band = 512 // rows, a whole number of vectors: each sum is then the same however the rows are shared
	bands := (r.A.Rows + band - 1) / band
	parts := min(bands, r.threads, partsFor(len(dense)*r.A.Rows))
	simd.Spread(r.threads, parts, func(part int) {
		top, end := part*bands/parts*band, min(r.A.Rows, (part+1)*bands/parts*band)
		sum := simd.Combination{Dst: parted[top:end]}
		for some := range slices.Chunk(dense, simd.Block) {
			for _, j := range some {
				_, values := r.A.Line(int(j))
				sum.Subtract(values[top:end], -x[j])
			}
			sum.MoveTo(sums[top:end])
		}
	})
	for _, v := range lines {
		output[v] = sums[int(v)-r.A.Cols]
	}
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
