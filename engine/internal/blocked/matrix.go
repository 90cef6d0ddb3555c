// Package blocked holds a scaled matrix as a few dense blocks and a sparse rest, by rows and by columns. Its products
// cost by the nonzeros, and run on vector units within the blocks, wherever the user put their rows and columns.
package blocked

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// The sides of a matrix.
const (
	Columns = colmajor.Columns
	Rows    = colmajor.Rows
)

// Matrix is the distinct columns of a model, scaled. Each entry is in one block, or else in the rest.
type Matrix struct {
	Size   [2]int
	Blocks []*Block
	Rest   [2]Sparse // by the lines of each side
	Team   *simd.Team

	// Line k of a side has the memberships from memberStarts[k] to memberStarts[k+1]. A column has at most one.
	memberStarts [2][]int32
	members      [2][]Member
}

// Member is a line's place in a block.
type Member struct{ Block, Place int32 }

// Sparse is lines of nonzeros, one after the other.
type Sparse struct {
	Starts []int
	Index  []int32
	Value  []float64
}

// Line returns line k.
func (s *Sparse) Line(k int32) ([]int32, []float64) {
	first, end := s.Starts[k], s.Starts[k+1]
	return s.Index[first:end], s.Value[first:end]
}

// Reset leaves no lines, and keeps the storage. It makes room for the starts of so many.
func (s *Sparse) Reset(lines int) {
	s.Starts, s.Index, s.Value = append(slices.Grow(s.Starts[:0], lines+1), 0), s.Index[:0], s.Value[:0]
}

// Append adds an entry to the line under way.
func (s *Sparse) Append(i int32, x float64) {
	if len(s.Index) == cap(s.Index) {
		s.Grow(len(s.Index)) // append would add only a quarter, and so take five times the memory in all
	}
	s.Index, s.Value = append(s.Index, i), append(s.Value, x)
}

// Grow makes room for so many more entries.
func (s *Sparse) Grow(entries int) {
	s.Index, s.Value = slices.Grow(s.Index, entries), slices.Grow(s.Value, entries)
}

// End finishes the line under way.
func (s *Sparse) End() { s.Starts = append(s.Starts, len(s.Index)) }

// Transpose makes s the transpose of another, whose indices are below count.
func (s *Sparse) Transpose(of *Sparse, count int) {
	entries := len(of.Index)
	s.Starts, s.Index, s.Value = Resized(s.Starts, count+2), Resized(s.Index, entries), Resized(s.Value, entries)
	clear(s.Starts)
	for _, i := range of.Index {
		s.Starts[i+2]++
	}
	for k := range count {
		s.Starts[k+2] += s.Starts[k+1]
	}
	next := s.Starts[1:]
	for k := range int32(len(of.Starts) - 1) {
		index, values := of.Line(k)
		for e, i := range index {
			s.Index[next[i]], s.Value[next[i]] = k, values[e]
			next[i]++
		}
	}
	s.Starts = s.Starts[:count+1]
}

// Resized returns a slice of the given length, with any contents.
func Resized[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// New finds the blocks of a model. The team shares the products of large ones.
func New(m *lp.Model, team *simd.Team) *Matrix {
	a := &m.Distinct
	b := &Matrix{Size: [2]int{a.Cols, a.Rows}, Team: team}
	for _, lines := range findBlocks(a) {
		b.Blocks = append(b.Blocks, newBlock(lines, team))
	}
	b.listMembers()
	rest, places := &b.Rest[Columns], make([][]int32, len(b.Blocks))
	others := make([][]int32, len(b.Blocks)) // the rows outside each block
	for k, block := range b.Blocks {
		places[k] = slices.Repeat([]int32{-1}, a.Rows)
		for at, i := range block.Lines[Rows] {
			places[k][i] = int32(at)
		}
		for i, at := range places[k] {
			if at < 0 {
				others[k] = append(others[k], int32(i))
			}
		}
		block.fill(m, places[k])
	}
	if rest.Reset(a.Cols); len(b.Blocks) == 0 {
		rest.Grow(len(a.Values()))
	}
	for j := range a.Cols {
		col := a.Col(j)
		add := func(i int32, x float64) {
			if math.Abs(x) >= simd.Negligible {
				rest.Append(i, x*m.RowScale[i]*m.ColScale[j])
			}
		}
		switch in := b.Members(Columns, int32(j)); {
		case len(in) == 0:
			for e, x := range col.Value {
				add(int32(col.Row(e)), x)
			}
		case col.Index == nil:
			for _, i := range others[in[0].Block] {
				add(i, col.Value[i])
			}
		default:
			place := places[in[0].Block]
			for e, i := range col.Index {
				if place[i] < 0 {
					add(i, col.Value[e])
				}
			}
		}
		rest.End()
	}
	b.Rest[Rows].Transpose(rest, a.Rows)
	return b
}

func (m *Matrix) listMembers() {
	for side, size := range m.Size {
		starts := make([]int32, size+2)
		for _, block := range m.Blocks {
			for _, line := range block.Lines[side] {
				starts[line+2]++
			}
		}
		for k := range size {
			starts[k+2] += starts[k+1]
		}
		m.members[side] = make([]Member, starts[size+1])
		for k, block := range m.Blocks {
			for at, line := range block.Lines[side] {
				m.members[side][starts[line+1]] = Member{int32(k), int32(at)}
				starts[line+1]++
			}
		}
		m.memberStarts[side] = starts[:size+1]
	}
}

// Members returns the blocks that a line lies in.
func (m *Matrix) Members(side int, line int32) []Member {
	starts := m.memberStarts[side]
	return m.members[side][starts[line]:starts[line+1]]
}

// Add adds to dst the lines of a side, each times its weight: A x for the columns, and A'y for the rows.
func (m *Matrix) Add(dst []float64, side int, weights []float64) {
	if rest := &m.Rest[1-side]; len(rest.Index) > 0 {
		m.Team.Each(len(rest.Starts)-1, min(1+len(rest.Index)/sharedNonzeros, 8), func(_, first, end int) {
			rest.addProducts(dst, weights, first, end)
		})
	}
	for _, b := range m.Blocks {
		for at, x := range b.Times(side, weights, b.Lines[side]) {
			dst[b.Lines[1-side][at]] += x
		}
	}
}

// sharedNonzeros is how many entries of the rest are worth a part of their own in a product.
const sharedNonzeros = 1 << 13

// addProducts adds to dst the products with x of the lines from first up to end.
func (s *Sparse) addProducts(dst, x []float64, first, end int) {
	index, values, e := s.Index, s.Value[:len(s.Index)], s.Starts[first]
	dst = dst[first:end]
	for k, next := range s.Starts[first+1:][:len(dst)] {
		sum := dst[k]
		for ; e < next; e++ {
			sum += values[e] * x[index[e]]
		}
		dst[k] = sum
	}
}

// Begin takes weight times a line from dst, but for the part in blocks, which Finish takes for all such lines at once.
func (m *Matrix) Begin(dst *Vector, side int, line int32, weight float64) {
	index, values := m.Rest[side].Line(line)
	dst.Subtract(index, values, weight)
	for _, in := range m.Members(side, line) {
		m.Blocks[in.Block].weigh(side, in.Place, -weight)
	}
}

// AddLines adds to dst some lines of a side, each times its weight. Where they would mark much of it, it marks all.
func (m *Matrix) AddLines(dst *Vector, side int, lines []int32, weights []float64) {
	rest, length := &m.Rest[side], m.Size[1-side]
	full := len(lines)*len(rest.Index) > length*m.Size[side]/2
	if full {
		dst.Mark(0, length)
	}
	for _, line := range lines {
		weight := weights[line]
		if !full {
			m.Begin(dst, side, line, -weight)
			continue
		}
		x := dst.X
		index, values := rest.Line(line)
		for k, i := range index {
			x[i] += weight * values[k]
		}
		for _, in := range m.Members(side, line) {
			m.Blocks[in.Block].weigh(side, in.Place, weight)
		}
	}
	m.Finish(dst, side)
}

// Finish completes the calls of Begin, which are for different lines of one side.
func (m *Matrix) Finish(dst *Vector, side int) {
	for _, b := range m.Blocks {
		sums, lines := b.combine(side), b.Lines[1-side]
		if sums == nil {
			continue
		}
		if first := int(lines[0]); int(lines[len(lines)-1])-first == len(lines)-1 {
			simd.Subtract(dst.X[first:][:len(lines)], sums, -1)
			dst.Mark(first, first+len(lines))
		} else {
			dst.Subtract(lines, sums, -1)
		}
	}
}
