package simd

import "math"

// The kernels of this file make the passes over A before the first pivot.

// Sketch is three sums for each line of a matrix: its products with two vectors, and its square.
type Sketch struct{ U, V, Square []float64 }

// Project takes the entries of a column from the row top on. It returns their sums against u and v, and adds to each
// row's its entry, with the weights of the column.
func (s *Sketch) Project(col []float64, top int, u, v []float64, weightU, weightV float64) (sums [3]float64) {
	h, end := head(len(col)), top+len(col)
	u, v, rowU, rowV, square := u[top:end], v[top:end], s.U[top:end], s.V[top:end], s.Square[top:end]
	if h > 0 {
		projectAsm(&sums, col[:h], u, v, rowU, rowV, square, weightU, weightV)
	}
	if h < len(col) {
		projectGo(&sums, col[h:], u[h:], v[h:], rowU[h:], rowV[h:], square[h:], weightU, weightV)
	}
	return sums
}

func projectGo(sums *[3]float64, col, u, v, rowU, rowV, rowSquare []float64, weightU, weightV float64) {
	for i, x := range col {
		if math.Abs(x) < Negligible {
			continue
		}
		sums[0], sums[1], sums[2] = sums[0]+x*u[i], sums[1]+x*v[i], sums[2]+x*x
		rowU[i], rowV[i], rowSquare[i] = rowU[i]+x*weightU, rowV[i]+x*weightV, rowSquare[i]+x*x
	}
}

// Negligible is the size below which these kernels take an entry for zero. Its square is not subnormal, and so not
// slow.
const Negligible = 0x1p-500

// Raise sets each of largest to the size of x times factor, where that is greater.
func Raise(largest, x []float64, factor float64) {
	largest, h := largest[:len(x)], head(len(x))
	if h > 0 {
		raiseAsm(largest[:h], x, factor)
	}
	raiseGo(largest[h:], x[h:], factor)
}

func raiseGo(largest, x []float64, factor float64) {
	for i := range largest {
		if size := math.Abs(x[i]); size >= Negligible && size*factor > largest[i] {
			largest[i] = size * factor
		}
	}
}

// Largest returns the greatest size of an entry of x times its factor.
func Largest(x, factors []float64) float64 {
	factors, h := factors[:len(x)], head(len(x))
	largest := largestGo(x[h:], factors[h:])
	if h > 0 {
		largest = max(largest, largestAsm(x[:h], factors))
	}
	return largest
}

func largestGo(x, factors []float64) (largest float64) {
	for i, entry := range x {
		if size := math.Abs(entry); size >= Negligible && size*factors[i] > largest {
			largest = size * factors[i]
		}
	}
	return largest
}

// Product sets dst to x times its factors, times one more. It may be x itself.
func Product(dst, x, factors []float64, factor float64) {
	x, factors = x[:len(dst)], factors[:len(dst)]
	h := head(len(dst))
	if h > 0 {
		productAsm(dst[:h], x, factors, factor)
	}
	productGo(dst[h:], x[h:], factors[h:], factor)
}

func productGo(dst, x, factors []float64, factor float64) {
	for i, entry := range x[:len(dst)] {
		if dst[i] = 0; math.Abs(entry) >= Negligible {
			dst[i] = entry * factors[i] * factor
		}
	}
}

// Devex raises each weight to the square of its entry of v times the chosen weight, where that is greater.
func Devex(weight, v []float64, chosen float64) {
	v, h := v[:len(weight)], head(len(weight))
	if h > 0 {
		devexAsm(weight[:h], v, chosen)
	}
	devexGo(weight[h:], v[h:], chosen)
}

func devexGo(weight, v []float64, chosen float64) {
	for k := range weight {
		if candidate := v[k] * v[k] * chosen; candidate > weight[k] {
			weight[k] = candidate
		}
	}
}
