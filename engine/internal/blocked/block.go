package blocked

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Block is a dense part of a matrix. It is stored by columns, and also by rows once that pays.
type Block struct {
	Lines [2][]int32 // in order

	team   *simd.Team
	stored [2][]float64 // the lines of each side, each padded with zeros to a whole number of vectors
	regret float64      // the nanoseconds that storage by rows would have saved so far

	// The product under way: the weights of some lines of a side, and their sum.
	side    int
	weights [2][]float64
	used    []int32
	sums    [2][]float64
	way     way
	parts   int
}

func padded(n int) int { return (n + 7) &^ 7 }

func newBlock(lines [2][]int32, team *simd.Team) *Block {
	b := &Block{Lines: lines, team: team}
	for side := range lines {
		b.weights[side], b.sums[side] = simd.Aligned(padded(len(lines[side]))), simd.Aligned(padded(len(lines[side])))
	}
	return b
}

// Short returns the side with fewer lines.
func (b *Block) Short() int {
	if len(b.Lines[Rows]) < len(b.Lines[Columns]) {
		return Rows
	}
	return Columns
}

// Line returns line k of a side with its padding. For a row, Store must have been called.
func (b *Block) Line(side int, k int32) []float64 {
	length := len(b.sums[1-side])
	return b.stored[side][int(k)*length:][:length]
}

// Gather sets dst to the entries of line k of a side at some places across it.
func (b *Block) Gather(dst []float64, side int, k int32, places []int32) {
	if b.stored[side] != nil {
		line := b.Line(side, k)
		for at, place := range places {
			dst[at] = line[place]
		}
		return
	}
	for at, place := range places {
		dst[at] = b.stored[Columns][int(place)*len(b.sums[Rows])+int(k)]
	}
}

func (b *Block) entries() int { return len(b.Lines[Rows]) * len(b.Lines[Columns]) }

// fill copies the scaled entries. It is given the place of each row in the block, or -1.
func (b *Block) fill(m *lp.Model, places []int32) {
	rows, cols := b.Lines[Rows], b.Lines[Columns]
	b.stored[Columns] = simd.Aligned(len(cols) * padded(len(rows)))
	factors, first := make([]float64, len(rows)), int(rows[0])
	for at, i := range rows {
		factors[at] = m.RowScale[i]
	}
	b.team.Each(len(cols), 1+b.entries()/simd.SharedEntries, func(_, from, end int) {
		for k := from; k < end; k++ {
			col, dst := m.Distinct.Col(int(cols[k])), b.Line(Columns, int32(k))[:len(rows)]
			src := dst
			switch {
			case col.Index != nil:
				for e, i := range col.Index {
					if at := places[i]; at >= 0 {
						dst[at] = col.Value[e]
					}
				}
			case int(rows[len(rows)-1])-first == len(rows)-1:
				src = col.Value[first:]
			default:
				for at, i := range rows {
					dst[at] = col.Value[i]
				}
			}
			simd.Product(dst, src, factors, m.ColScale[cols[k]])
		}
	})
}

// Store makes sure that the block is stored by the lines of a side.
func (b *Block) Store(side int) {
	if b.stored[side] != nil {
		return
	}
	rows, cols := len(b.Lines[Rows]), len(b.Lines[Columns])
	b.stored[Rows] = simd.Aligned(rows * padded(cols))
	b.team.Each(padded(rows)/8, 1+b.entries()/simd.SharedEntries, func(_, from, end int) {
		if from, end = 8*from, min(8*end, rows); from < end {
			colmajor.Transpose(b.stored[Rows][from*padded(cols):], padded(cols), b.stored[Columns][from:], cols, end-from,
				padded(rows))
		}
	})
}

// weigh gives a line its weight in the next product.
func (b *Block) weigh(side int, k int32, weight float64) {
	b.weights[side][k], b.used = weight, append(b.used, k)
}

// Times returns the sum of the lines of a side, each times the entry of x at its place, or nil if those are all zero.
// It is valid until the next product.
func (b *Block) Times(side int, x []float64, places []int32) []float64 {
	weights, used, count := b.weights[side][:len(places)], Resized(b.used, len(places)), 0
	for k, at := range places {
		weights[k], used[count] = x[at], int32(k)
		if x[at] != 0 {
			count++
		}
	}
	b.used = used[:count]
	return b.combine(side)
}

// way is how a product is computed.
type way int

const (
	byAdding    way = iota // the weighted lines
	byDots                 // with each line across
	byGathering            // the weighted entries from each line across
)

// cost returns the nanoseconds that the product under way takes in each way.
func (b *Block) cost() [3]float64 {
	const entry, call, scattered = 0.12, 4, 1
	used, lines, across := float64(len(b.used)), float64(len(b.Lines[b.side])), float64(len(b.Lines[1-b.side]))
	return [...]float64{
		byAdding: used * (across*entry + call), byDots: across * (lines*entry + call), byGathering: across * used * scattered,
	}
}

// combine returns the sum of the weighted lines, or nil if there are none, and clears the weights.
func (b *Block) combine(side int) []float64 {
	const transposing, shared = 1.5, 8000 // nanoseconds: for an entry, and from which a product is worth sharing
	if len(b.used) == 0 {
		return nil
	}
	b.side, b.way = side, byAdding
	cost := b.cost()
	across := byDots
	if cost[byGathering] < cost[byDots] {
		across = byGathering
	}
	if b.stored[Rows] == nil {
		if b.regret += max(0, math.Copysign(1, float64(2*side-1))*(cost[across]-cost[byAdding])); b.regret >
			transposing*float64(b.entries()) {
			b.Store(Rows)
		}
	}
	if b.stored[side] == nil || b.stored[1-side] != nil && cost[across] < cost[byAdding] {
		b.way = across
	}
	if b.parts = 1; cost[b.way] >= shared {
		b.parts = b.team.Size()
	}
	b.team.Run(b, b.parts)
	if weights := b.weights[side]; 8*len(b.used) > len(weights) {
		clear(weights)
	} else {
		for _, k := range b.used {
			weights[k] = 0
		}
	}
	b.used = b.used[:0]
	return b.sums[1-side][:len(b.Lines[1-side])]
}

// Do computes one part of the sums, which is a whole number of vectors. So they do not depend on the parts.
func (b *Block) Do(part, _ int) {
	side, weights := b.side, b.weights[b.side]
	sums := b.sums[1-side]
	first, end := len(sums)/8*part/b.parts*8, len(sums)/8*(part+1)/b.parts*8
	if b.way == byAdding {
		sum := simd.Combination{Dst: sums[first:end]}
		clear(sum.Dst)
		for _, k := range b.used {
			sum.Subtract(b.Line(side, k)[first:], -weights[k])
		}
		sum.Flush()
		return
	}
	for k := first; k < min(end, len(b.Lines[1-side])); k++ {
		line := b.Line(1-side, int32(k))
		if b.way == byDots {
			sums[k] = simd.Dot(line, weights)
			continue
		}
		sum := 0.0
		for _, at := range b.used {
			sum += line[at] * weights[at]
		}
		sums[k] = sum
	}
}
