package simd

import "math"

// Subtract takes w x from dst.
func Subtract(dst, x []float64, w float64) {
	x = x[:len(dst)]
	h := head(len(dst))
	if h > 0 {
		subtract1Asm(dst[:h], x, w)
	}
	subtract1Go(dst[h:], x[h:], w)
}

func subtract1Go(dst, a []float64, wa float64) {
	for i := range dst {
		dst[i] -= wa * a[i]
	}
}

// Combination subtracts many weighted vectors from Dst, four in each pass over it. Dst is complete after Flush.
type Combination struct {
	Dst     []float64
	vectors [4][]float64
	weights [4]float64
	pending int
}

// Subtract takes w x from Dst, now or later.
func (c *Combination) Subtract(x []float64, w float64) {
	if w == 0 {
		return
	}
	c.vectors[c.pending], c.weights[c.pending] = x[:len(c.Dst)], w
	if c.pending++; c.pending < len(c.vectors) {
		return
	}
	c.pending = 0
	v, ws, h := &c.vectors, &c.weights, head(len(c.Dst))
	if h > 0 {
		subtract4Asm(c.Dst[:h], v[0], v[1], v[2], v[3], ws[0], ws[1], ws[2], ws[3])
	}
	subtract4Go(c.Dst[h:], v[0][h:], v[1][h:], v[2][h:], v[3][h:], ws[0], ws[1], ws[2], ws[3])
}

// Flush carries out what is pending.
func (c *Combination) Flush() {
	for k := range c.pending {
		Subtract(c.Dst, c.vectors[k], c.weights[k])
	}
	c.pending = 0
}

// Block is how many terms of a long sum to add before they join the total. The rounding errors of one running sum of
// many like terms would all lean one way.
const Block = 512

// MoveTo adds what is in Dst to total, and starts Dst again from zero.
func (c *Combination) MoveTo(total []float64) {
	c.Flush()
	Subtract(total, c.Dst, -1)
	clear(c.Dst)
}

func subtract4Go(dst, a, b, c, d []float64, wa, wb, wc, wd float64) {
	for i := range dst {
		dst[i] = dst[i] - wa*a[i] - wb*b[i] - wc*c[i] - wd*d[i]
	}
}

// Dot returns a'b over the length of a.
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	h := head(len(a))
	sum := dotGo(a[h:], b[h:])
	if h > 0 {
		sum += dotAsm(a[:h], b)
	}
	return sum
}

func dotGo(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// Scale zeroes the entries of x that are smaller than drop, and multiplies the others by factor.
func Scale(x []float64, factor, drop float64) {
	h := head(len(x))
	if h > 0 {
		scaleAsm(x[:h], factor, drop)
	}
	scaleGo(x[h:], factor, drop)
}

func scaleGo(x []float64, factor, drop float64) {
	for i, v := range x {
		if math.Abs(v) < drop {
			v = 0
		}
		x[i] = v * factor
	}
}

// AtMost lists the indices at which x is at most limit, in the storage of dst, which must be as long as x.
func AtMost(dst []int32, x []float64, limit float64) []int32 {
	dst = dst[:len(x)]
	h, count := head(len(x)), 0
	if h > 0 {
		count = atMostAsm(dst, x[:h], limit)
	}
	return atMostGo(dst[:count], x, h, limit)
}

func atMostGo(dst []int32, x []float64, from int, limit float64) []int32 {
	for i := from; i < len(x); i++ {
		if x[i] <= limit {
			dst = append(dst, int32(i))
		}
	}
	return dst
}
