package simd

// A panel holds Align rows of a matrix, one column after the other, so that a product reads it in one stream.

// Pack writes x times a factor as one column of consecutive panels, which begin stride entries apart in dst.
func Pack(dst []float64, stride int, x []float64, factor float64) {
	h := head(len(x))
	if h > 0 {
		_ = dst[(h-1)/Align*stride+(h-1)%Align]
		packAsm(dst, stride, x[:h], factor)
	}
	if h < len(x) {
		packFrom(h, dst, stride, x, factor)
	}
}

func packGo(dst []float64, stride int, x []float64, factor float64) {
	packFrom(0, dst, stride, x, factor)
}

func packFrom(first int, dst []float64, stride int, x []float64, factor float64) {
	for first < len(x) {
		some := x[first:min(len(x), first-first%Align+Align)]
		room := dst[first/Align*stride+first%Align:][:len(some)]
		for i, entry := range some {
			room[i] = factor * entry
		}
		first += len(some)
	}
}

// Multiply adds sign times a b' to a tile of Align rows, whose columns begin stride entries apart in c. The panels a
// and b have the same number of columns, and b may begin at any of its rows that leaves it cols. The tile gets that
// many columns, rounded up to a multiple of 8.
func Multiply(c []float64, stride, cols int, a, b []float64, sign float64) {
	if len(a) == 0 {
		return
	}
	p := widest()
	cols = roundUp(cols, 8)
	_, _ = c[(cols-1)*stride+Align-1], b[len(a)-Align+cols-1]
	for i := 0; i < Align; i += p.height { // so that these rows of a stay in the first-level cache
		for j := 0; j < cols; j += p.width {
			p.panels(c[j*stride+i:], stride, a[i:], b[j:], len(a)/Align, sign)
		}
	}
}

func panelsGo(c []float64, stride int, a, b []float64, depth int, sign float64) {
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	for k := range depth {
		left, right := (*[4]float64)(a[k*Align:]), (*[2]float64)(b[k*Align:])
		s0, s1, s2, s3 = s0+left[0]*right[0], s1+left[1]*right[0], s2+left[2]*right[0], s3+left[3]*right[0]
		t0, t1, t2, t3 = t0+left[0]*right[1], t1+left[1]*right[1], t2+left[2]*right[1], t3+left[3]*right[1]
	}
	s, t := (*[4]float64)(c), (*[4]float64)(c[stride:])
	*s = [4]float64{s[0] + sign*s0, s[1] + sign*s1, s[2] + sign*s2, s[3] + sign*s3}
	*t = [4]float64{t[0] + sign*t0, t[1] + sign*t1, t[2] + sign*t2, t[3] + sign*t3}
}
