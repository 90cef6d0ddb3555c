// Package dense has the factorisations of dense matrices, on the vector kernels and a team of threads. Their results do
// not depend on the size of the team.
package dense

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

const (
	tile = simd.Align

	// depth is the number of terms that are packed at a time: a tile is then loaded seldom, and its left factor stays
	// in the first-level cache.
	depth = 96

	// bandTiles is how many panels of that depth stay in the second-level cache.
	bandTiles = 8

	// sharedWork is the number of multiplications from which a step is worth sharing.
	sharedWork = 1 << 19
)

func tiles(n int) int { return (n + tile - 1) / tile }

// Matrix is column-major, with room for a whole tile to begin at any of its entries.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// Reset makes m a matrix of zeros, in its own storage if that is large enough.
func (m *Matrix) Reset(rows, cols int) {
	m.Rows, m.Cols, m.Stride = rows, cols, simd.Padded(rows)+tile
	if m.Stride%64 == 0 {
		m.Stride += 8 // or a row would fall into a few cache sets
	}
	m.Data = zeros(m.Data, m.Stride*(cols+tile))
}

// Bytes returns the memory that a Matrix takes.
func Bytes(rows, cols int) int64 { return 8 * int64(rows+2*tile) * int64(cols+tile) }

// Col returns column j.
func (m *Matrix) Col(j int) []float64 { return m.Data[j*m.Stride:][:m.Rows] }

func zeros(storage []float64, size int) []float64 {
	if size > cap(storage) {
		return simd.Aligned(size + min(size, cap(storage))/4)[:size]
	}
	clear(storage[:size])
	return storage[:size]
}

func room(storage []float64, size int) []float64 {
	if size > cap(storage) {
		return zeros(storage, size)
	}
	return storage[:size]
}

// panels returns room to pack some vectors of length n, with zeros beyond their ends.
func panels(storage []float64, n, count int) []float64 {
	storage = room(storage, tiles(n)*tile*count)
	clear(storage[n/tile*tile*count:])
	return storage
}

// Squarer adds the products of vectors with themselves to symmetric matrices.
type Squarer struct {
	team     *simd.Team
	packed   [][]float64 // for each member
	partials []Matrix
	terms    [2][]int32 // those with positive weights, and those with negative ones
}

// NewSquarer returns a Squarer that works on a team.
func NewSquarer(team *simd.Team) *Squarer {
	return &Squarer{team: team, packed: make([][]float64, team.Size())}
}

// Add adds the sum of weights[k] v[k] v[k]' to the lower triangle of c, and may change what is above it. Each vector
// has an entry for each row, and may be padded with zeros to a multiple of 8.
func (s *Squarer) Add(c *Matrix, v [][]float64, weights []float64) {
	s.terms = [2][]int32{s.terms[0][:0], s.terms[1][:0]}
	for k, weight := range weights {
		if side := math.Float64bits(weight) >> 63; weight != 0 {
			s.terms[side] = append(s.terms[side], int32(k))
		}
	}
	for side, terms := range s.terms {
		if len(terms) == 0 {
			continue
		}
		p := product{c, v, weights, float64(1 - 2*side)}
		if c.Rows <= 2*bandTiles*tile {
			s.addInParts(p, terms)
		} else {
			s.addInBands(p, terms)
		}
	}
}

// product is the terms of one sign.
type product struct {
	c       *Matrix
	v       [][]float64
	weights []float64
	sign    float64
}

// pack writes the terms from first up to end of some, each times the root of its weight.
func (p *product) pack(dst []float64, some []int32, first, end int) {
	for k := first; k < end; k++ {
		simd.Pack(dst[k*tile:], len(some)*tile, p.v[some[k]], math.Sqrt(math.Abs(p.weights[some[k]])))
	}
}

// multiply adds the packed terms to the rows of tiles from first up to end. It passes over the panels of zeros, which
// a triangular or banded block has.
func (p *product) multiply(packed []float64, count, first, end int) {
	c, size := p.c, count*tile
	empty := func(i int) bool {
		return !slices.ContainsFunc(packed[i*size:][:size], func(x float64) bool { return x != 0 })
	}
	rows := make([]int, 0, 2*bandTiles)
	for i := first; i < end; i++ {
		if !empty(i) {
			rows = append(rows, i)
		}
	}
	for left := 0; len(rows) > 0; left++ {
		if left == rows[0] || left < first && !empty(left) {
			for j := left * tile; j < min(c.Rows, (left+1)*tile); j += 8 {
				for _, i := range rows {
					simd.Multiply(c.Data[j*c.Stride+i*tile:], c.Stride, 8, packed[i*size:][:size], packed[left*size+j%tile:], p.sign)
				}
			}
		}
		if left == rows[0] {
			rows = rows[1:]
		}
	}
}

// addInParts gives each thread terms of its own, and a matrix to sum them in. That suits a small matrix.
func (s *Squarer) addInParts(p product, terms []int32) {
	const mostParts, leastTerms = 8, 4 * depth
	n := p.c.Rows
	parts := 1
	for parts < mostParts && len(terms) >= 2*parts*max(leastTerms, 2*n) &&
		len(terms)*simd.Padded(n)*n >= parts*sharedWork ||
		parts == 1 && len(terms)*n*n >= 4*sharedWork {
		parts *= 2
	}
	for len(s.partials) < parts {
		s.partials = append(s.partials, Matrix{})
	}
	s.team.Run(job(func(part, member int) {
		own := p
		if part > 0 {
			own.c = &s.partials[part]
			own.c.Reset(n, n)
		}
		// The parts take turns, since the terms that cost least may lie together.
		chunks := (len(terms) + parts*depth - 1) / (parts * depth) * parts
		for chunk, count := part, 0; chunk < chunks; chunk += parts {
			some := terms[chunk*len(terms)/chunks : (chunk+1)*len(terms)/chunks]
			if len(some) != count {
				count, s.packed[member] = len(some), panels(s.packed[member], n, len(some))
			}
			own.pack(s.packed[member], some, 0, len(some))
			own.multiply(s.packed[member], len(some), 0, tiles(n))
		}
	}), parts)
	for _, partial := range s.partials[1:parts] {
		for j := range n {
			simd.Subtract(p.c.Col(j)[j:], partial.Col(j)[j:], -1)
		}
	}
}

// addInBands has all threads pack the same terms, and then gives each some bands of rows, the longest first.
func (s *Squarer) addInBands(p product, terms []int32) {
	count := tiles(p.c.Rows)
	band := max(1, min(bandTiles, count/(4*s.team.Size())))
	rounds := (len(terms) + depth - 1) / depth
	for round := range rounds {
		some := terms[round*len(terms)/rounds : (round+1)*len(terms)/rounds]
		s.packed[0] = panels(s.packed[0], p.c.Rows, len(some))
		s.team.Each(len(some), s.team.Size(), func(_, first, end int) { p.pack(s.packed[0], some, first, end) })
		s.team.Run(job(func(part, _ int) {
			end := count - part*band
			p.multiply(s.packed[0], len(some), max(0, end-band), end)
		}), (count+band-1)/band)
	}
}

type job func(part, member int)

func (j job) Do(part, member int) { j(part, member) }
