package presolve

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// pair is two lines of one side. After a comparison the second is factor times the first, or the factor is zero.
type pair struct {
	first, second int32
	factor        float64
}

// agrees takes one entry of each line, and reports whether the lines may still be parallel. It allows for entries
// that a file holds to 13 digits.
func (p *pair) agrees(a, b float64) bool {
	if b == p.factor*a && (b != 0 || a == 0) {
		return true
	}
	if p.factor == 0 && a != 0 {
		p.factor = b / a
	}
	return b != 0 && math.Abs(b-p.factor*a) <= 2e-12*math.Abs(b)
}

// agreesThroughout walks two columns in step, and passes over the removed rows.
func (p *pair) agreesThroughout(indexA, indexB []int32, a, b []float64, removed []bool) bool {
	for inA, inB := 0, 0; inA < len(a) || inB < len(b); {
		rowA, rowB := len(removed), len(removed)
		if inA < len(a) {
			rowA = colmajor.Row(indexA, inA)
		}
		if inB < len(b) {
			rowB = colmajor.Row(indexB, inB)
		}
		var x, y float64
		if rowA <= rowB {
			x, inA = a[inA], inA+1
		}
		if rowB <= rowA {
			y, inB = b[inB], inB+1
		}
		if !removed[min(rowA, rowB)] && !p.agrees(x, y) {
			return false
		}
	}
	return true
}

// compareColumns sets the factors of pairs of columns, from the rows that are left.
func (r *Reduced) compareColumns(pairs []pair) {
	batch := 1 + simd.SharedEntries/(4+r.A.Rows*2)
	removed := r.removed[r.A.Cols:]
	simd.Spread(r.threads, (len(pairs)+batch-1)/batch, func(part int) {
		for k := part * batch; k < min(len(pairs), (part+1)*batch); k++ {
			p := &pairs[k]
			indexA, a := r.A.Line(int(p.first))
			indexB, b := r.A.Line(int(p.second))
			same := true
			if len(a) == len(b) && slices.Equal(indexA, indexB) {
				for e, x := range a {
					if y := b[e]; (y != p.factor*x || y == 0) && !removed[colmajor.Row(indexA, e)] && !p.agrees(x, y) {
						same = false
						break
					}
				}
			} else {
				same = p.agreesThroughout(indexA, indexB, a, b, removed)
			}
			if !same {
				p.factor = 0
			}
		}
	})
}

// compareRows sets the factors of pairs of rows, from the columns that are left, in one pass over those. No row is the
// second of two pairs. Unless except is nil, it names for each pair a column that does not count.
func (r *Reduced) compareRows(pairs []pair, except []int32) {
	first := int32(r.A.Cols)
	differ := make([]bool, len(pairs))
	var sparse *sparseComparison
	for _, j := range r.Lines[Columns] {
		index, values := r.A.Line(int(j))
		if index != nil {
			if sparse == nil {
				sparse = newSparseComparison(r, pairs)
			}
			sparse.compare(j, index, values, except, differ)
			continue
		}
		for k := range pairs {
			p := &pairs[k]
			if a, b := values[p.first-first], values[p.second-first]; b != p.factor*a || b == 0 && a != 0 {
				differ[k] = differ[k] || (except == nil || except[k] != j) && !p.agrees(a, b)
			}
		}
	}
	for k, p := range pairs {
		if differ[k] || sparse != nil && sparse.entries[p.first-first] != sparse.entries[p.second-first] {
			pairs[k].factor = 0
		}
	}
}

// sparseComparison finds the pairs that a compressed column touches. It goes by their second rows, and counts the
// entries of every row to notice a first row that has more.
type sparseComparison struct {
	pairs   []pair
	first   int32
	pairOf  []int32 // by row: the pair of which it is the second, plus one
	entries []int32
	dense   []float64
}

func newSparseComparison(r *Reduced, pairs []pair) *sparseComparison {
	s := &sparseComparison{
		pairs: pairs, first: int32(r.A.Cols),
		pairOf: make([]int32, r.A.Rows), entries: make([]int32, r.A.Rows), dense: make([]float64, r.A.Rows),
	}
	for k, p := range pairs {
		s.pairOf[p.second-s.first] = int32(k + 1)
	}
	return s
}

// compare notes the pairs that differ in column j.
func (s *sparseComparison) compare(j int32, index []int32, values []float64, except []int32, differ []bool) {
	values, dense, entries := values[:len(index)], s.dense, s.entries
	for k, i := range index {
		if dense[i] = values[k]; values[k] != 0 {
			entries[i]++
		}
	}
	for k, i := range index {
		if at := s.pairOf[i] - 1; at >= 0 && values[k] != 0 {
			if p := &s.pairs[at]; values[k] != p.factor*dense[p.first-s.first] && (except == nil || except[at] != j) {
				differ[at] = differ[at] || !p.agrees(dense[p.first-s.first], values[k])
			}
		}
	}
	for _, i := range index {
		dense[i] = 0
	}
}
