package crash

import (
	"math"
	"sync"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// load reads A once. While a block of lines is in the cache it is converted, measured and, where sparse, compressed.
// The factors that give the lines length 1, and then the vectors across them, stay outside the stored numbers.
func (k *matrix) load(m *lp.Model) {
	stride, count := len(k.x), len(k.lines)-1
	block, fill := 1, source{m}.fillColumn
	if m.A.Rows > m.A.Cols {
		// The rows of a block should fit in the cache, and its piece of a column be long enough to fetch quickly.
		const blockEntries, fewestRows = 1 << 16, 64
		block, fill = max(fewestRows, min(blockEntries/stride&^7, mostRows)), source{m}.fillRows
	}
	home := homes(count, stride)
	k.team.Each(count, len(k.parts), func(p, first, end int) {
		filled := simd.Aligned32(block * stride)
		for j := first; j < end && k.ctx.Err() == nil; j += block {
			lines := min(block, end-j)
			fill(filled, stride, j, lines)
			for at := range lines {
				k.store(j+at, filled[at*stride:][:stride], k.parts[p].sum, home)
			}
		}
	})
	for i, square := range k.total(len(k.parts))[:k.width] {
		k.innerFactors[i] = inverseRoot(square)
	}
	k.outerFactors[count] = 1
	for _, l := range k.lines {
		k.entries += len(l.values)
	}
}

// homes returns a function that gives each line its place. The places are allocated when first asked for, in slabs:
// large enough for huge pages, and small enough that clearing one does not delay a cancellation.
func homes(count, stride int) func(j int) []float32 {
	const slabEntries = 3 << 20
	each := max(1, slabEntries/stride)
	var slabs []func() []float32
	for first := 0; first < count; first += each {
		slabs = append(slabs, sync.OnceValue(func() []float32 { return simd.Aligned32(min(each, count-first) * stride) }))
	}
	return func(j int) []float32 { return slabs[j/each]()[j%each*stride:][:stride] }
}

// mostRows is the largest block of rows.
const mostRows = 256

func (m source) fillColumn(dst []float32, _, j, _ int) {
	simd.Narrow(dst, m.A.Col(j), m.RowScale, -m.ColScale[j], EntryLimit)
}

// fillRows converts some rows into padded lines, eight columns at a time. It rounds their count up to a multiple of 4.
func (m source) fillRows(dst []float32, stride, first, count int) {
	var pieces [8 * mostRows]float32
	length := (count + 3) &^ 3
	for left := 0; left < m.A.Cols; left += 8 {
		for at := range 8 {
			if piece, j := pieces[at*length:][:length], left+at; j < m.A.Cols {
				simd.Narrow(piece, m.A.Col(j)[first:][:count], m.RowScale[first:], m.ColScale[j], EntryLimit)
			} else {
				clear(piece)
			}
		}
		simd.Transpose32(dst[left:], stride, pieces[:], length)
	}
}

// store makes the padded values line j, finds its factor, and adds the squares of the scaled line to squares.
func (k *matrix) store(j int, values, squares []float32, home func(j int) []float32) {
	const sparse = 8
	square, nonzeros := simd.Measure32(values)
	k.outerFactors[j] = inverseRoot(square)
	factor := float32(k.outerFactors[j])
	if nonzeros > k.width/sparse {
		k.lines[j] = line{values: home(j), dense: true}
		copy(k.lines[j].values, values)
		simd.AddSquares32(squares, values, factor)
		return
	}
	l := line{values: make([]float32, 0, nonzeros), at: make([]int32, 0, nonzeros)}
	for i := 0; len(l.at) < nonzeros; i++ {
		if x := values[i]; x != 0 {
			l.values, l.at = append(l.values, x), append(l.at, int32(i))
			squares[i] += x * factor * (x * factor)
		}
	}
	k.lines[j] = l
}

func inverseRoot(square float32) float64 {
	if square < 1/(EntryLimit*EntryLimit) {
		return 1
	}
	return 1 / math.Sqrt(float64(square))
}

// source is a model as what fills K.
type source struct{ *lp.Model }
