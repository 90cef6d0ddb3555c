package crash

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// matrix is the K of the saddle function, in float32, with a line for each outer variable: the stored lines plus the
// rank-one matrix left right'. The last line and the last entry of each are spare, for deflate.
type matrix struct {
	team        *simd.Team
	lines       []line
	width       int
	entries     int // stored
	left, right []float64

	x     []float32 // the vector that a sweep multiplies, padded
	parts []part
	all   []int32
}

// line is padded if it is dense. Otherwise it has the position of each value.
type line struct {
	values []float32
	at     []int32
	dense  bool
}

// part holds the sums of one part of a sweep.
type part struct {
	sum  []float32
	left float64
}

// newMatrix returns a matrix whose lines fill gives, apart from the spare one.
func newMatrix(team *simd.Team, lines, width int, fill func(j int, dst []float32)) *matrix {
	// The number of parts depends on the size alone, so the result does not depend on the threads.
	const partEntries, mostParts, sparse = 1 << 18, 16, 8
	stride := (width + simd.Lanes32 - 1) &^ (simd.Lanes32 - 1)
	k := &matrix{
		team: team, lines: make([]line, lines), width: width, left: make([]float64, lines), right: make([]float64, width),
		x: simd.Aligned32(stride), parts: make([]part, min(2*(lines*width/partEntries/2+1), mostParts)),
	}
	storage := simd.Aligned32(lines * stride)
	team.Each(lines-1, len(k.parts), func(_, first, end int) {
		free := storage[first*stride:]
		for j := first; j < end; j++ {
			values := free[:stride]
			fill(j, values[:width-1])
			if k.lines[j] = compress(values, width/sparse); k.lines[j].dense {
				free = free[stride:]
			}
		}
	})
	k.lines[lines-1] = line{values: storage[(lines-1)*stride:], dense: true}
	for p := range k.parts {
		k.parts[p].sum = simd.Aligned32(stride)
	}
	for j, l := range k.lines {
		k.all, k.entries = append(k.all, int32(j)), k.entries+len(l.values)
	}
	return k
}

// compress returns a sparse copy of the values if at most the given number are not zero, and otherwise the values.
func compress(values []float32, most int) line {
	var l line
	count := 0
	for _, x := range values {
		if x != 0 {
			if count++; count > most {
				return line{values: values, dense: true}
			}
		}
	}
	l.values, l.at = slices.Grow(l.values, count), slices.Grow(l.at, count)
	for i, x := range values {
		if x != 0 {
			l.values, l.at = append(l.values, x), append(l.at, int32(i))
		}
	}
	return l
}

// sweep reads the listed lines once for two products. It gives respond each line's product with x, and sets sum to the
// total of the lines, each times the response.
func (k *matrix) sweep(list []int32, x, sum []float64, respond func(j int, product float64) float64) {
	for i, entry := range x {
		k.x[i] = float32(entry)
	}
	const least = 1 << 15 // entries in a part that is worth handing over
	parts, shift := max(1, min(len(k.parts), len(list)*(k.entries/len(k.lines))/least)), floats.Dot(k.right, x)
	k.team.Each(len(list), parts, func(p, first, end int) { k.sweepPart(list[first:end], &k.parts[p], shift, respond) })
	k.total(sum, parts)
	for _, p := range k.parts[:parts] {
		floats.AddScaled(sum, p.left, k.right)
	}
}

func (k *matrix) sweepPart(list []int32, p *part, shift float64, respond func(int, float64) float64) {
	clear(p.sum)
	left := 0.0
	response := func(j int32, product float32) float32 {
		r := respond(int(j), float64(product)+k.left[j]*shift)
		left += k.left[j] * r
		return float32(r)
	}

	// Dense lines wait until there are four to multiply, and again until there are four to add.
	waiting := simd.Quartet{k.x, k.x, k.x, k.x}
	moved := waiting
	var which [4]int32
	var weights [4]float32
	var waits, moves int
	multiply := func() {
		products := waiting.Dots(k.x)
		for at, j := range which[:waits] {
			if moved[moves], weights[moves] = waiting[at], response(j, products[at]); weights[moves] != 0 {
				moves++
			}
			if moves == len(moved) {
				moved.AddTo(p.sum, &weights)
				weights, moves = [4]float32{}, 0
			}
		}
		waits = 0
	}
	for _, j := range list {
		l := &k.lines[j]
		if !l.dense {
			l.addTo(p.sum, response(j, l.dot(k.x)))
			continue
		}
		waiting[waits], which[waits] = l.values, j
		if waits++; waits == len(waiting) {
			multiply()
		}
	}
	multiply()
	moved.AddTo(p.sum, &weights)
	p.left = left
}

func (l *line) dot(x []float32) (product float32) {
	for e, i := range l.at {
		product += l.values[e] * x[i]
	}
	return product
}

func (l *line) addTo(sum []float32, weight float32) {
	for e, i := range l.at {
		sum[i] += l.values[e] * weight
	}
}

func (k *matrix) total(sum []float64, parts int) {
	clear(sum)
	for _, p := range k.parts[:parts] {
		for i, entry := range p.sum[:len(sum)] {
			sum[i] += float64(entry)
		}
	}
}
