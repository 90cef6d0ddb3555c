package simd

import "unsafe"

// Quartet is four float32 vectors of one length, which is a positive multiple of Lanes32.
type Quartet [4][]float32

// Lanes32 is the number of float32 values in a cache line.
const Lanes32 = 16

// Aligned32 returns n zeros that start on a cache line.
func Aligned32(n int) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(&Aligned(n/2 + 1)[0])), n)
}

// Dots returns the product of each vector with x.
func (q *Quartet) Dots(x []float32) (dots [4]float32) {
	if n := len(x); head(n) > 0 {
		dots32AVX2(&dots, x, q[0][:n], q[1][:n], q[2][:n], q[3][:n])
	} else {
		dots32Go(&dots, x, q[0], q[1], q[2], q[3])
	}
	return dots
}

func dots32Go(dots *[4]float32, x, a, b, c, d []float32) {
	var sa, sb, sc, sd float32
	for i, v := range x {
		sa, sb, sc, sd = sa+a[i]*v, sb+b[i]*v, sc+c[i]*v, sd+d[i]*v
	}
	*dots = [4]float32{sa, sb, sc, sd}
}

// AddTo adds the vectors, each times its weight, to dst.
func (q *Quartet) AddTo(dst []float32, weights *[4]float32) {
	if n := len(dst); head(n) > 0 {
		add32AVX2(dst, weights, q[0][:n], q[1][:n], q[2][:n], q[3][:n])
	} else {
		add32Go(dst, weights, q[0], q[1], q[2], q[3])
	}
}

func add32Go(dst []float32, w *[4]float32, a, b, c, d []float32) {
	for i := range dst {
		dst[i] += w[0]*a[i] + w[1]*b[i] + w[2]*c[i] + w[3]*d[i]
	}
}
