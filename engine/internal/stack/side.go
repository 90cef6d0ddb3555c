package stack

import "math"

// side holds what belongs to the rows of the tableau, or to its columns, by position: basic values within their
// bounds, or reduced costs on their right side of zero. One method prices a side that the other guards.
type side struct {
	all                               []float64 // the next five, one after the other, as the kernels take them
	value, lower, upper, weight, keys []float64
	variable                          []int // only of the positions that are not padding
}

func newSide(size int, memory *arena) side {
	n := padded(size)
	all := memory.take(5 * n)
	s := side{all, all[:n], all[n : 2*n], all[2*n : 3*n], all[3*n : 4*n], all[4*n:], make([]int, size)}
	for k := range n {
		s.lower[k], s.upper[k], s.weight[k] = -infinity, infinity, 1
	}
	return s
}

// A key is a score with its position in the lowest bits, so that one minimum or maximum finds both, and no two keys
// are equal. None reaches noKey.
const (
	positionMask = 1<<16 - 1
	noKey        = 0x1p1000
)

func toKey(score float64, position int) float64 {
	if !(score < noKey) {
		score = noKey
	}
	return math.Float64frombits(math.Float64bits(score)&^positionMask | uint64(position))
}

func position(key float64) int { return int(math.Float64bits(key) & positionMask) }

// price returns the position with the greatest violation squared over its weight, among the violations beyond the
// tolerance, and whether there is one.
func (s *side) price(tolerance float64) (int, bool) {
	var key float64
	if vectorized.Usable() {
		key = priceAsm(s.all, len(s.value), tolerance)
	} else {
		key = priceGo(s.all, len(s.value), tolerance)
	}
	return position(key), key > 0
}

func priceGo(side []float64, size int, tolerance float64) (best float64) {
	lower, upper, weight := side[size:][:size], side[2*size:][:size], side[3*size:][:size]
	for k, value := range side[:size] {
		if violation := max(lower[k]-value, value-upper[k]); violation > tolerance {
			best = max(best, toKey(violation*violation/weight[k], k))
		}
	}
	return best
}

// ratios sets each key to the step t at which value + t sign line lies outside its interval by the tolerance, and
// returns the least. Like Harris's test, that prefers the larger entry of line among steps that nearly tie.
func (s *side) ratios(line []float64, sign, tolerance float64) float64 {
	if vectorized.Usable() {
		return ratiosAsm(s.all, line, sign, LeastPivot, tolerance)
	}
	return ratiosGo(s.all, line, sign, LeastPivot, tolerance)
}

func ratiosGo(side, line []float64, sign, pivot, tolerance float64) float64 {
	size, least := len(line), noKey
	lower, upper, keys := side[size:][:size], side[2*size:][:size], side[4*size:][:size]
	for k, value := range side[:size] {
		step := noKey
		if rate := sign * line[k]; rate > pivot {
			step = (max(upper[k]-value, 0) + tolerance) / rate
		} else if rate < -pivot {
			step = (max(value-lower[k], 0) + tolerance) / -rate
		}
		keys[k] = toKey(step, k)
		least = min(least, keys[k])
	}
	return least
}

// next returns the least key after the given one.
func (s *side) next(after float64) float64 {
	if vectorized.Usable() {
		return nextAsm(s.keys, after)
	}
	return nextGo(s.keys, after)
}

func nextGo(keys []float64, after float64) float64 {
	least := noKey
	for _, key := range keys {
		if key > after && key < least {
			least = key
		}
	}
	return least
}
