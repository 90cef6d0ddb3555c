package plan

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/engine/internal/sift"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/engine/internal/split"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// thinnest is one over the least share of a line that is filled if it lies in a dense block.
const thinnest = 6

// Measure returns the shape of a model's matrix. It reads no entry.
func Measure(a *colmajor.Compact) Shape {
	s := Shape{Rows: a.Rows, Cols: a.Cols, Stored: float64(len(a.Values()))}
	if s.Dense = s.Stored; thinnest*s.Stored < s.entries() {
		s.Dense = 0
		for j := range a.Cols {
			if _, values := a.Line(j); thinnest*len(values) >= a.Rows {
				s.Dense += float64(len(values))
			}
		}
	}
	shorter := s.Stored / max(1, s.lines()-s.short())
	s.Evenness = min(1, thinnest*s.Stored/max(1, s.entries()))
	s.Factors = Factors{
		Dense: shorter * (s.Dense/2 + shorter*shorter/6), Sparse: 5 * (s.Stored - s.Dense), Entries: s.Stored - s.Dense,
	}
	return s
}

// measurePart returns the shape of a part of a matrix. It counts the entries of each row, in room for all rows.
func measurePart(a *colmajor.Compact, part split.Part, counts []int32) Shape {
	s, full, lengths := Shape{Rows: len(part.Rows), Cols: len(part.Cols)}, 0, make([]int32, len(part.Cols))
	for _, i := range part.Rows {
		counts[i] = ^0 // the rows of the part are marked by complements
	}
	for k, j := range part.Cols {
		index, _ := a.Line(int(j))
		length := int32(0)
		if index == nil {
			full, length = full+1, int32(s.Rows)
		}
		for _, i := range index {
			inside := counts[i] >> 31
			counts[i], length = counts[i]+inside, length-inside
		}
		lengths[k], s.Stored = length, s.Stored+float64(length)
	}
	for _, i := range part.Rows {
		counts[i] -= int32(full)
	}
	factors := &s.Factors
	var longCols, longRows float64
	for at, j := range part.Cols {
		// An entry is eliminated with the shorter of its two lines. A few entries stand for all of a column's.
		const samples = 3
		rows, _ := a.Line(int(j))
		length := int(lengths[at])
		seen := min(samples, length)
		if rows == nil {
			rows = part.Rows
		}
		for k := range seen {
			e := (2*k + 1) * len(rows) / (2 * seen)
			for counts[rows[e]] >= 0 { // it lies outside the part
				e = (e + 1) % len(rows)
			}
			across, weight := int(^counts[rows[e]]), float64(length)/float64(seen)
			shorter := float64(min(length, across))
			if shorter > samples && (thinnest*length >= s.Rows || thinnest*across >= s.Cols) {
				s.Dense += weight
				factors.Dense += weight * shorter / 2
			} else {
				factors.Sparse += weight * (4 + shorter/2)
				factors.Entries += weight
			}
		}
		if 4*float64(length*s.Cols) >= s.Stored {
			longCols++
		}
	}
	for _, i := range part.Rows {
		if counts[i] = ^counts[i]; 4*float64(int(counts[i])*s.Rows) >= s.Stored {
			longRows++
		}
	}
	s.Dense = min(s.Dense, s.Stored)
	tail := 2 * factors.Dense / max(1, s.Dense)
	factors.Dense += tail * tail * tail / 6
	s.Evenness = min(longCols/max(1, float64(s.Cols)), longRows/max(1, float64(s.Rows)))
	return s
}

// MeasureCore returns the features of a presolved model.
func MeasureCore(r *presolve.Reduced) *Core {
	all := split.Part{Cols: r.Lines[presolve.Columns], Rows: make([]int32, len(r.Lines[presolve.Rows]))}
	for k, v := range r.Lines[presolve.Rows] {
		all.Rows[k] = v - int32(r.A.Cols)
	}
	counts := make([]int32, r.A.Rows)
	c := &Core{Long: sift.LongSide(r), Thin: sift.IsThin(r), Steps: r.Steps()}
	if len(all.Rows) > 0 {
		c.Shape = measurePart(&r.A, all, counts)
	}
	c.Rows, c.Cols = r.Shape()
	c.Coherent = sync.OnceValue(func() bool { return coherent(r, c.Long) })
	c.Tail = sync.OnceValue(func() float64 { return sparseTail(r, 1-c.Long) })
	boxed := 0
	for side, lines := range r.Lines {
		c.Lines[side] = len(lines)
		for _, v := range lines {
			if curve := r.Curve(v); curve.Linear() {
				c.Linear[side]++
			} else if side == c.Long && curve.Passes() {
				if c.Passing++; curve.Boxed() {
					boxed++
				}
			}
		}
	}
	c.Passing /= max(1, float64(c.Lines[c.Long]))
	c.Full = float64(c.Linear[1-c.Long]) / max(1, float64(c.Lines[1-c.Long]))
	if _, band := sift.Band(r); c.Thin && 5*band <= 2*c.Lines[c.Long] && c.Lines[c.Long]-boxed < band/4 {
		c.Band = band
	}
	for _, j := range all.Cols {
		if index, _ := r.A.Line(int(j)); !colmajor.MostlyRun(index) {
			c.Compressed += float64(len(index))
		}
	}
	for _, part := range split.Find(&r.A, all) {
		c.Blocks = append(c.Blocks, measurePart(&r.A, part, counts))
	}
	return c
}

// sparseTail is Core.Tail. Few lines of the short side move if they are coherent, as assets with a common risk are,
// unless zero lies inside the range of most, as with short sales.
func sparseTail(r *presolve.Reduced, short int) float64 {
	inside := 0
	for _, v := range r.Lines[short] {
		if lower, upper := r.Curve(v).Domain(); lower < 0 && upper > 0 && r.Curve(v).Rest() != 0 {
			inside++
		}
	}
	if tail := sift.Tail(r); tail > 0 && 2*inside < len(r.Lines[short]) && coherent(r, short) {
		return tail
	}
	return 0
}

// coherent reports whether many lines of a side have another at a small angle, as in smooth or correlated data. The
// first-order guess is then slow, and the basis mostly small. It judges by a sample of both sides.
func coherent(r *presolve.Reduced, side int) bool {
	const mostLines, mostEntries, probes, cosine = 384, 128, 15, 0.5
	var sample [2][]int32
	for s, count := range map[int]int{side: mostLines, 1 - side: mostEntries} {
		left := r.Lines[s]
		count = min(count, len(left))
		for k := range count {
			first, end := k*len(left)/count, (k+1)*len(left)/count
			sample[s] = append(sample[s], left[first+int(presolve.Scatter(uint64(2*k+s))*float64(end-first))])
		}
	}
	a := colmajor.New(len(sample[1-side]), len(sample[side]))
	r.Extract(a, sample, side)
	factors := make([]float64, a.Rows)
	for k, v := range sample[side] {
		simd.Scale(a.Col(k), 1/r.Lengths[v], r.Lengths[v]*1e-100)
		for at, x := range a.Col(k) {
			factors[at] += x * x
		}
	}
	for at, square := range factors {
		factors[at] = 1 / math.Sqrt(square+0x1p-500)
	}
	for k := range a.Cols {
		line := a.Col(k)
		simd.Product(line, line, factors, 1)
		floats.AddConst(-floats.Sum(line)/float64(a.Rows), line)
		simd.Scale(line, 1/math.Sqrt(simd.Dot(line, line)+0x1p-500), 0)
	}
	near := 0
	for probe := range probes {
		for k, own := 0, probe*a.Cols/probes; k < a.Cols; k++ {
			if k != own && math.Abs(simd.Dot(a.Col(own), a.Col(k))) > cosine {
				near++
				break
			}
		}
	}
	return 3*near >= probes
}
