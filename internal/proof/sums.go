package proof

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// Sum is a sum of products in twice the working precision: it carries the rounding error of each product and of each
// addition along. This is Dot2 of Ogita, Rump and Oishi, "Accurate sum and dot product" (2005).
type Sum struct{ high, low float64 }

// Add adds a times b.
func (s *Sum) Add(a, b float64) {
	product := float64(a * b) // the conversion keeps the compiler from fusing it with the addition
	total := s.high + product
	part := total - s.high
	s.low += s.high - (total - part) + (product - part) + math.FMA(a, b, -product)
	s.high = total
}

// Value returns the sum, rounded once.
func (s Sum) Value() float64 {
	value, _ := s.split()
	return value
}

// split returns the sum as its rounded value and the rest.
func (s Sum) split() (value, rest float64) {
	if math.IsNaN(s.low) {
		return s.high, 0 // it overflowed
	}
	value = s.high + s.low
	part := value - s.high
	return value, s.high - (value - part) + (s.low - part)
}

func (c *Checker) clearSums() {
	s := &c.own
	s.Activity, s.RowSize = sized(s.Activity, c.rows), sized(s.RowSize, c.rows)
	s.Product, s.ColumnSize = sized(s.Product, c.cols), sized(s.ColumnSize, c.cols)
	clear(s.Activity)
	clear(s.RowSize)
	c.Sums = *s
}

// plainSums finds the Sums of x and y, of which one may be nil, in one pass over A. A large matrix is cut into bands of
// columns, whose number depends on the matrix alone.
func (c *Checker) plainSums(x, y []float64) {
	const bandEntries, bandColumns, mostBands = 1 << 17, 4, 8
	c.clearSums()
	c.slip = plainSlip(c.rows + c.cols)
	if c.m.ByRows != nil && x != nil && y != nil {
		clear(c.Product)
		clear(c.ColumnSize)
		addMultiples(&c.m.A, x, c.Activity, c.RowSize)
		addMultiples(c.m.ByRows, y, c.Product, c.ColumnSize)
		return
	}
	entries := len(c.m.A.Values())
	bands := min(entries/bandEntries, entries/max(1, bandColumns*c.rows), mostBands)
	if bands < 2 {
		c.sweep(0, c.cols, x, y, c.Activity, c.RowSize)
		return
	}
	c.sweepBands(bands, x, y)
}

func (c *Checker) sweepBands(bands int, x, y []float64) {
	// The bands hold about equally many entries.
	starts, seen, entries := make([]int, 1, bands+1), 0, len(c.m.A.Values())
	for j := range c.cols {
		_, values := c.m.A.Line(j)
		if seen += len(values); len(starts) < bands && seen >= entries/bands*len(starts) {
			starts = append(starts, j+1)
		}
	}
	starts = append(starts, c.cols)
	bands = len(starts) - 1

	c.partial = sized(c.partial, 2*c.rows*(bands-1))
	sums := func(band int) (activity, size []float64) {
		if band == 0 {
			return c.Activity, c.RowSize
		}
		both := c.partial[2*c.rows*(band-1):]
		return both[:c.rows], both[c.rows : 2*c.rows]
	}
	workers.Spread(c.Threads, bands, func(band int) {
		activity, size := sums(band)
		clear(activity)
		clear(size)
		c.sweep(starts[band], starts[band+1], x, y, activity, size)
	})
	for band := 1; band < bands; band++ {
		activity, size := sums(band)
		floats.Add(c.Activity, activity)
		floats.Add(c.RowSize, size)
	}
}

// addMultiples adds each column times its weight to the sums, and the magnitudes of those terms to the sizes.
func addMultiples(a *colmajor.Compact, weights, sums, sizes []float64) {
	for j, weight := range weights {
		if weight == 0 {
			continue
		}
		index, entries := a.Line(j)
		if len(index) == 1 {
			i, term := index[0], entries[0]*weight
			sums[i], sizes[i] = sums[i]+term, sizes[i]+math.Abs(term)
			continue
		}
		for from := 0; from < len(entries); {
			end, top := colmajor.Cut(index, entries, from)
			if piece := entries[from:end]; top < 0 {
				addCompressed(index[from:end], piece, sums, sizes, weight)
			} else {
				add(piece, sums[top:], sizes[top:], weight)
			}
			from = end
		}
	}
}

// sweep adds the terms of the columns from first up to end to the rows' sums, and sets those columns' own.
func (c *Checker) sweep(first, end int, x, y, activity, rowSize []float64) {
	a, products, sizes, singletonsEnd := &c.m.A, c.Product, c.ColumnSize, end
	if x == nil || y == nil {
		singletonsEnd = first
	}
	for j := first; j < end; j++ {
		if rows, entries := a.Singletons(j, singletonsEnd); len(rows) > 0 { // as half of the columns of many models are
			addSingletons(rows, entries, x[j:], y, activity, rowSize, products[j:], sizes[j:])
			j += len(rows) - 1
			continue
		}
		index, entries := a.Line(j)
		value := entry(x, j, 0)
		var product, size float64
		for from := 0; from < len(entries) && (value != 0 || y != nil); {
			end, top := colmajor.Cut(index, entries, from)
			var p, s float64
			switch piece := entries[from:end]; {
			case top < 0:
				if value != 0 {
					addCompressed(index[from:end], piece, activity, rowSize, value)
				}
				if y != nil {
					p, s = dotCompressed(index[from:end], piece, y)
				}
			case value == 0:
				p, s = dot(piece, y[top:])
			case y != nil:
				p, s = addAndDot(piece, y[top:], activity[top:], rowSize[top:], value)
			default:
				add(piece, activity[top:], rowSize[top:], value)
			}
			product, size, from = product+p, size+s, end
		}
		products[j], sizes[j] = product, size
	}
}

// compensatedSums is plainSums in twice the precision. The parts below float64 go to activityLow and productLow.
func (c *Checker) compensatedSums(x, y []float64) {
	c.clearSums()
	c.slip, c.activityLow, c.productLow = 0, memory.Resized(c.activityLow, c.rows), memory.Resized(c.productLow, c.cols)
	clear(c.activityLow)
	for j := range c.cols {
		col := c.m.A.Col(j)
		if value := entry(x, j, 0); value != 0 {
			for i, a := range col.All() {
				activity := Sum{c.Activity[i], c.activityLow[i]}
				activity.Add(a, value)
				c.Activity[i], c.activityLow[i] = activity.high, activity.low
				c.RowSize[i] += math.Abs(a * value)
			}
		}
		var product Sum
		size := 0.0
		if y != nil {
			for i, a := range col.All() {
				if y[i] != 0 {
					product.Add(a, y[i])
					size += math.Abs(a * y[i])
				}
			}
		}
		c.Product[j], c.productLow[j] = product.split()
		c.ColumnSize[j] = size
	}
	for i := range c.rows {
		c.Activity[i], c.activityLow[i] = Sum{c.Activity[i], c.activityLow[i]}.split()
	}
}

// addSums adds A x to the compensated activities, and A'y to the products. One of x and y may be nil.
func (c *Checker) addSums(x, y []float64) {
	for j := range c.cols {
		product := Sum{c.Product[j], c.productLow[j]}
		for i, a := range c.m.A.Col(j).All() {
			activity := Sum{c.Activity[i], c.activityLow[i]}
			activity.Add(a, entry(x, j, 0))
			product.Add(a, entry(y, i, 0))
			c.Activity[i], c.activityLow[i] = activity.split()
		}
		c.Product[j], c.productLow[j] = product.split()
	}
}

// magnified returns a times b times 2^1200. That neither underflows, nor overflows for a term of a faint sum.
func magnified(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return (a * 0x1p600) * (b * 0x1p600)
}

// magnifiedDot returns a multiple of a faint product of a column with y, and of its terms.
func magnifiedDot(col colmajor.Column, y []float64) (product, size float64) {
	for i, a := range col.All() {
		term := magnified(a, y[i])
		product, size = product+term, size+math.Abs(term)
	}
	return product, size
}

// magnifyFaintRows replaces the faint sums of rows at x by multiples of them.
func (c *Checker) magnifyFaintRows(x []float64) {
	c.faintRows = memory.Resized(c.faintRows, c.rows)
	for i, size := range c.RowSize {
		if c.faintRows[i] = size < faint; c.faintRows[i] {
			c.Activity[i], c.RowSize[i] = 0, 0
		}
	}
	if !slices.Contains(c.faintRows, true) {
		return
	}
	for j, value := range x {
		if value == 0 {
			continue
		}
		for i, a := range c.m.A.Col(j).All() {
			if c.faintRows[i] {
				term := magnified(a, value)
				c.Activity[i], c.RowSize[i] = c.Activity[i]+term, c.RowSize[i]+math.Abs(term)
			}
		}
	}
}
