package presolve

// pieces is one of each of the two curves.
type pieces struct{ a, b uint8 }

// sum writes the curve of a(x) + given(factor x) to levels and parts, which must be as long as both curves together.
// Each of its pieces lies on one piece of each curve. Under a flat piece both are flat, and under a vertical one
// exactly one is vertical: that is what keeps a basis a basis. It reports false if the domains do not meet, or the
// result is too long or overflows.
func sum(levels []float64, parts []pieces, a, given Curve, factor float64) (_ Curve, ok bool) {
	var short [usualLevels]float64
	as, bs := a.Levels, short[:min(len(short), len(given.Levels))] // the levels of b(x) = given(factor x)
	if len(bs) < len(given.Levels) {
		bs = make([]float64, len(given.Levels))
	}
	lastA, lastB := len(as)-1, len(bs)-1

	// A negative factor reverses the pieces, so that piece k of b is origin + step k of the given curve.
	origin, step := 0, 1
	if factor < 0 {
		origin, step = lastB, -1
	}
	b, overflow := Curve{bs, given.Flat(origin)}, 0.0 // which an infinite level makes NaN
	for k, flat := 0, b.flatFirst; k < len(bs); k, flat = k+1, !flat {
		level := given.Levels[origin+step*k]
		if flat {
			level *= factor
		} else {
			level /= factor
		}
		bs[k], overflow = level, overflow+(level-level)
	}
	lowerA, upperA := a.Domain()
	lowerB, upperB := b.Domain()
	if lowerA > upperB || lowerB > upperA || overflow != 0 {
		return Curve{}, false
	}
	onA, onB := a.First(true), b.First(true)
	for onA < lastA && as[onA+1] < lowerB {
		onA += 2
	}
	for onB < lastB && bs[onB+1] < lowerA {
		onB += 2
	}
	flatFirst, count := a.flatFirst && b.flatFirst, 0
	add := func(level float64, pieceA, pieceB int) {
		levels[count], parts[count] = level, pieces{uint8(pieceA), uint8(origin + step*pieceB)}
		count, overflow = count+1, overflow+(level-level)
	}
	if lowerB > lowerA {
		add(lowerB, onA, 0)
	} else if !flatFirst {
		add(lowerA, 0, onB)
	}
	for onA <= lastA && onB <= lastB {
		add(as[onA]+bs[onB], onA, onB)
		endA, endB := infinity, infinity
		if onA < lastA {
			endA = as[onA+1]
		}
		if onB < lastB {
			endB = bs[onB+1]
		}
		if endB < endA || endB == endA && onB+1 == lastB {
			add(endB, onA, onB+1)
			onB += 2
		} else if endA < infinity {
			add(endA, onA+1, onB)
			onA += 2
		} else {
			break
		}
	}
	return Curve{levels[:count], flatFirst}, overflow == 0 && count <= max(mostLevels, len(as), len(bs))
}

// sumAlong is sum for a result whose parts are known. It reports false if they no longer make a staircase.
func sumAlong(levels []float64, parts []pieces, a, given Curve, factor float64) bool {
	overflow := 0.0 // which an infinite level makes NaN
	for k, part := range parts {
		onA, onB := int(part.a), int(part.b)
		level, lower, upper := a.Levels[onA], -infinity, infinity
		switch {
		case !a.Flat(onA):
			lower, upper = given.Ends(onB)
			if lower, upper = lower/factor, upper/factor; factor < 0 {
				lower, upper = upper, lower
			}
		case given.Flat(onB):
			level += float64(given.Levels[onB] * factor)
		default:
			level = given.Levels[onB] / factor
			lower, upper = a.Ends(onA)
		}
		if level < lower || level > upper {
			return false
		}
		levels[k], overflow = level, overflow+(level-level)
	}
	return overflow == 0
}
