package simd

import (
	"math"
	"unsafe"
)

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
		dots32Asm(&dots, x, q[0][:n], q[1][:n], q[2][:n], q[3][:n])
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
		add32Asm(dst, weights, q[0][:n], q[1][:n], q[2][:n], q[3][:n])
	} else {
		add32Go(dst, weights, q[0], q[1], q[2], q[3])
	}
}

func add32Go(dst []float32, w *[4]float32, a, b, c, d []float32) {
	for i := range dst {
		dst[i] += w[0]*a[i] + w[1]*b[i] + w[2]*c[i] + w[3]*d[i]
	}
}

// Narrow sets dst to src times scales times factor. A result beyond limit becomes limit, and one below 1/limit zero.
// So it is never infinite or subnormal, and with scales and a factor above 2^-300 no step on the way is subnormal:
// many processors take a hundred times as long over those.
func Narrow(dst []float32, src, scales []float64, factor, limit float64) {
	const floor = 0x1p-400
	h := head(len(src))
	if h > 0 {
		narrowAsm(dst[:h], src[:h], scales[:h], factor, floor, 1/limit, limit)
	}
	narrowGo(dst[h:], src[h:], scales[h:], factor, floor, 1/limit, limit)
}

func narrowGo(dst []float32, src, scales []float64, factor, floor, least, most float64) {
	for i, x := range src {
		if math.Abs(x) < floor {
			x = 0
		}
		dst[i] = float32(Confine(x*(scales[i]*factor), least, most))
	}
}

// Confine returns x if its size is between least and most, zero if it is smaller, and otherwise most with its sign.
func Confine(x, least, most float64) float64 {
	if size := math.Abs(x); size < least {
		return 0
	} else if size > most {
		return math.Copysign(most, x)
	}
	return x
}

// Measure32 returns the sum of squares and the number of nonzeros of x, whose length is a positive multiple of Lanes32.
func Measure32(x []float32) (square float32, nonzeros int) {
	var zeros int32
	if head(len(x)) > 0 {
		square, zeros = measure32Asm(x)
	} else {
		square, zeros = measure32Go(x)
	}
	return square, len(x) - int(zeros)
}

func measure32Go(x []float32) (square float32, zeros int32) {
	for _, v := range x {
		if square += v * v; v == 0 {
			zeros++
		}
	}
	return square, zeros
}

// AddSquares32 adds the squares of factor times x to dst, whose length is a positive multiple of Lanes32.
func AddSquares32(dst, x []float32, factor float32) {
	if n := len(dst); head(n) > 0 {
		addSquares32Asm(dst, x[:n], factor)
	} else {
		addSquares32Go(dst, x, factor)
	}
}

func addSquares32Go(dst, x []float32, factor float32) {
	for i, v := range x[:len(dst)] {
		dst[i] += v * factor * (v * factor)
	}
}

// Transpose32 reads 8 vectors of one length that follow each other in src, and writes entry i of vector k to
// dst[i*stride+k]. The length is a positive multiple of 4.
func Transpose32(dst []float32, stride int, src []float32, length int) {
	if dst, src = dst[:(length-1)*stride+8], src[:8*length]; head(len(src)) > 0 {
		transpose32Asm(dst, stride, src, length)
	} else {
		transpose32Go(dst, stride, src, length)
	}
}

func transpose32Go(dst []float32, stride int, src []float32, length int) {
	for k := range 8 {
		for i, v := range src[k*length:][:length] {
			dst[i*stride+k] = v
		}
	}
}
