package simd

import "math"

// Bounded is a vector with an interval for each entry. All three slices have the same length.
type Bounded struct{ Value, Lower, Upper []float64 }

// Violation returns how far entry i lies outside its interval. It is negative inside.
func (b *Bounded) Violation(i int) float64 {
	return max(b.Lower[i]-b.Value[i], b.Value[i]-b.Upper[i])
}

// Scores sets dst to -violation^2/weight where the violation exceeds the tolerance, and to zero elsewhere. It returns
// the least entry.
func (b *Bounded) Scores(dst, weight []float64, tolerance float64) float64 {
	n := len(b.Value)
	dst, weight = dst[:n], weight[:n]
	h := head(n)
	least := scoresGo(dst[h:], b.Value[h:], b.Lower[h:], b.Upper[h:], weight[h:], tolerance)
	if h > 0 {
		least = min(least, scoresAsm(dst[:h], b.Value, b.Lower, b.Upper, weight, tolerance))
	}
	return least
}

func scoresGo(dst, value, lower, upper, weight []float64, tolerance float64) (least float64) {
	for i := range dst {
		dst[i] = 0
		if violation := max(lower[i]-value[i], value[i]-upper[i]); violation > tolerance {
			dst[i] = -violation * violation / weight[i]
		}
		if dst[i] < least {
			least = dst[i]
		}
	}
	return least
}

// Ratios sets dst to the step t at which each entry of Value - t sign line leaves its interval, or to infinity where
// line is no larger than pivot. It returns Harris's bound: the least such step with intervals wider by the tolerance.
func (b *Bounded) Ratios(dst, line []float64, sign, pivot, tolerance float64) float64 {
	n := len(b.Value)
	dst, line = dst[:n], line[:n]
	h := head(n)
	least := ratiosGo(dst[h:], b.Value[h:], b.Lower[h:], b.Upper[h:], line[h:], sign, pivot, tolerance)
	if h > 0 {
		least = min(least, ratiosAsm(dst[:h], b.Value, b.Lower, b.Upper, line, sign, pivot, tolerance))
	}
	return least
}

func ratiosGo(dst, value, lower, upper, line []float64, sign, pivot, tolerance float64) float64 {
	least := math.Inf(1)
	for i := range dst {
		dst[i] = math.Inf(1)
		rate, room := sign*line[i], value[i]-lower[i]
		if rate < 0 {
			rate, room = -rate, upper[i]-value[i]
		}
		if rate > pivot {
			inverse := 1 / rate
			dst[i] = max(room, 0) * inverse
			if bound := dst[i] + tolerance*inverse; bound < least {
				least = bound
			}
		}
	}
	return least
}

// Steepen updates steepest-edge weights. It takes half v from w and then 2 v w from the weight, which it keeps at
// 1 + v^2 or more, since the edge has those two entries.
func Steepen(weight, w, v []float64, half float64) {
	w, v = w[:len(weight)], v[:len(weight)]
	h := head(len(weight))
	if h > 0 {
		steepenAsm(weight[:h], w, v, half)
	}
	steepenGo(weight[h:], w[h:], v[h:], half)
}

func steepenGo(weight, w, v []float64, half float64) {
	for i := range weight {
		w[i] -= half * v[i]
		weight[i] = max(weight[i]-2*v[i]*w[i], 1+v[i]*v[i])
	}
}
