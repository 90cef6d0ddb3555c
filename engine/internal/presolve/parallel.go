package presolve

import (
	"math"
	"math/bits"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// removeParallel merges the lines that are multiples of another on their side. Two rows become one with the bounds of
// both. The halves of a split variable become one column, which is free, or has a cost on its absolute value. These are
// Andersen and Andersen's duplicate rows and columns, with any costs allowed. The inverse is that of [merges].
func (r *Reduced) removeParallel() {
	prints := r.fingerprints()
	defer memory.Floats.Give(&prints.U, &prints.V)
	for side, lines := range r.Lines {
		if r.ctx.Err() != nil {
			return
		}
		pairs := r.candidates(lines, prints, len(r.Lines[1-side]) < longLine && len(lines) > manyLines)
		if len(pairs) == 0 {
			continue
		}
		if side == Rows {
			r.compareRows(pairs, nil)
		} else {
			r.compareColumns(pairs)
		}
		step := &merges{parallel: true}
		heirs := map[int32]pair{} // who takes over from a line that can hold no more
		for _, p := range pairs {
			heir, replaced := heirs[p.first]
			if !replaced {
				heir = pair{second: p.first, factor: 1}
			}
			if p.factor != 0 && !step.add(r, heir.second, p.second, p.factor/heir.factor) {
				heirs[p.first] = p
			}
		}
		step.finish(r)
		r.tidy()
	}
}

// To merge a boxed line saves only its entries, since the core keeps a variable for each segment of the sum, and costs
// as much as all the passes over a longLine. That is felt among manyLines.
const longLine, manyLines = 48, 1000

// fingerprints returns the products of every line with two fixed vectors. Their ratio is the same for parallel lines.
// The same pass finds the lengths of the lines.
func (r *Reduced) fingerprints() simd.Sketch {
	sketch := func(lines int) simd.Sketch {
		return simd.Sketch{U: zeros(lines), V: zeros(lines), Square: zeros(lines)}
	}
	weights := func(line int) (u, v float64) { return 1 + Scatter(2*uint64(line)), 1 + Scatter(2*uint64(line)+1) }
	first, left := r.A.Cols, r.Lines[Columns]
	prints, u, v := sketch(len(r.curves)), zeros(r.A.Rows), zeros(r.A.Rows)
	defer memory.Floats.Give(&u, &v)
	r.inRuns(len(r.Lines[Rows]), func(from, end int) {
		for _, line := range r.Lines[Rows][from:end] {
			u[int(line)-first], v[int(line)-first] = weights(int(line))
		}
	})

	// The parts do not depend on the threads, so neither do the sums.
	sums := make([]simd.Sketch, 1)
	if len(r.A.Values()) >= simd.SharedEntries {
		sums = make([]simd.Sketch, max(1, min(2*min(4, 1+len(left)/256), len(left)/8))) // each has sums for all rows
	}
	simd.Spread(r.threads, len(sums), func(part int) {
		s := simd.Sketch{U: prints.U[first:], V: prints.V[first:], Square: prints.Square[first:]}
		if part > 0 {
			s = sketch(r.A.Rows)
		}
		for n, j := range left[part*len(left)/len(sums) : (part+1)*len(left)/len(sums)] {
			index, values := r.A.Line(int(j))
			if r.stops(n) || len(values) > checked && r.ctx.Err() != nil {
				break
			}
			var byU, byV, square float64
			ownU, ownV := weights(int(j))
			for from := 0; from < len(values); {
				end, top := colmajor.Cut(index, values, from)
				if top >= 0 {
					own := s.Project(values[from:end], top, u, v, ownU, ownV)
					byU, byV, square, from = byU+own[0], byV+own[1], square+own[2], end
				}
				for ; from < end; from++ {
					i, x := index[from], values[from]
					byU, byV, square = byU+x*u[i], byV+x*v[i], square+x*x
					s.U[i], s.V[i], s.Square[i] = s.U[i]+x*ownU, s.V[i]+x*ownV, s.Square[i]+x*x
				}
			}
			prints.U[j], prints.V[j], prints.Square[j] = byU, byV, square
		}
		sums[part] = s
	})
	for _, s := range sums[1:] {
		simd.Subtract(sums[0].U, s.U, -1)
		simd.Subtract(sums[0].V, s.V, -1)
		simd.Subtract(sums[0].Square, s.Square, -1)
		memory.Floats.Give(&s.U, &s.V, &s.Square)
	}
	if r.ctx.Err() != nil {
		return prints
	}
	r.Lengths = prints.Square
	for _, lines := range r.Lines {
		for _, v := range lines {
			r.Lengths[v] = math.Sqrt(r.Lengths[v]) + leastLength
		}
	}
	return prints
}

// leastLength keeps an empty line from dividing by zero.
const leastLength = 0x1p-500

// Scatter returns a number in [0, 1) that looks random.
func Scatter(key uint64) float64 { return float64(mix(key+1)>>11) / (1 << 53) }

func mix(h uint64) uint64 {
	h *= 0x9e3779b97f4a7c15
	h = (h ^ h>>32) * 0xd6e8feb86659fd93
	return h ^ h>>32
}

// candidates pairs each line with the first whose fingerprints have the same ratio, to 30 bits.
func (r *Reduced) candidates(lines []int32, prints simd.Sketch, short bool) (pairs []pair) {
	key := func(v int32) uint64 { return (math.Float64bits(prints.U[v]/prints.V[v]) + 1<<21) >> 22 }
	table := make([]int32, 2<<bits.Len(uint(len(lines)))) // each line plus one, by open addressing
	mask := uint64(len(table) - 1)
	for n, v := range lines {
		if r.stops(n) {
			return nil
		}
		if prints.V[v] == 0 || short && r.boxed(v) {
			continue
		}
		own := key(v)
		slot := mix(own) & mask
		for table[slot] != 0 && key(table[slot]-1) != own {
			slot = (slot + 1) & mask
		}
		if table[slot] == 0 {
			table[slot] = v + 1
		} else {
			pairs = append(pairs, pair{first: table[slot] - 1, second: v})
		}
	}
	return pairs
}
