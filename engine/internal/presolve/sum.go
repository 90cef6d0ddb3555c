package presolve

import "github.com/gpusimplex/gpusimplex/internal/number"

// sum is the curve of a(x) + b(factor x). Each of its pieces lies on one piece of a and one of b. Under a flat piece
// both are flat, and under a vertical one exactly one is vertical: that is what keeps a basis a basis.
type sum struct {
	Curve
	parts                     []pieces
	storage, stretchedStorage []float64
}

// pieces is one of each of the two curves.
type pieces struct{ a, b int32 }

// of computes the sum. It reports false if the domains do not meet, or the result is too long or overflows.
func (s *sum) of(a, given Curve, factor float64) bool {
	if size := len(a.Levels) + len(given.Levels); size > len(s.storage) {
		s.parts, s.storage, s.stretchedStorage = make([]pieces, size), make([]float64, size), make([]float64, size)
	}
	b := given.stretched(factor, s.stretchedStorage)
	lowerA, upperA := a.Domain()
	lowerB, upperB := b.Domain()
	if lowerA > upperB || lowerB > upperA {
		return false
	}
	for _, level := range b.Levels {
		if !number.Finite(level) {
			return false
		}
	}
	count, finite := 0, true
	add := func(level float64, pieceA, pieceB int) {
		s.storage[count], s.parts[count] = level, pieces{int32(pieceA), int32(given.mirrored(pieceB, factor))}
		count, finite = count+1, finite && number.Finite(level)
	}
	onA, onB := a.First(true), b.First(true)
	for onA < a.last() && a.Levels[onA+1] < lowerB {
		onA += 2
	}
	for onB < b.last() && b.Levels[onB+1] < lowerA {
		onB += 2
	}
	if s.flatFirst = a.flatFirst && b.flatFirst; lowerB > lowerA {
		add(lowerB, onA, 0)
	} else if !s.flatFirst {
		add(lowerA, 0, onB)
	}
	for onA <= a.last() && onB <= b.last() {
		add(a.Levels[onA]+b.Levels[onB], onA, onB)
		_, endA := a.Ends(onA)
		_, endB := b.Ends(onB)
		if endB < endA || endB == endA && onB+1 == b.last() {
			add(endB, onA, onB+1)
			onB += 2
		} else if endA < infinity {
			add(endA, onA+1, onB)
			onA += 2
		} else {
			break
		}
	}
	s.Levels = s.storage[:count]
	return finite && count <= max(mostLevels, len(a.Levels), len(b.Levels))
}
