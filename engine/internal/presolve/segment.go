package presolve

import "math"

// segment is a run of flat pieces with one slope and some length. It becomes one variable of the core.
type segment struct {
	first, last int32
	variable    int32
}

// segments appends the segments of a curve. One whose domain is a point has a single one, of no length.
func (c Curve) segments(list []segment) []segment {
	start := len(list)
	for piece := c.First(true); piece < len(c.Levels); piece += 2 {
		if n := len(list); n > start && c.Levels[list[n-1].last] == c.Levels[piece] {
			list[n-1].last = int32(piece)
		} else if lower, upper := c.Ends(piece); lower < upper {
			list = append(list, segment{first: int32(piece), last: int32(piece)})
		}
	}
	if len(list) == start {
		piece := int32(c.nearest(true, 0, 0))
		list = append(list, segment{first: piece, last: piece})
	}
	return list
}

// reach returns the ends of a segment.
func (c Curve) reach(s segment) (lower, upper float64) {
	lower, _ = c.Ends(int(s.first))
	_, upper = c.Ends(int(s.last))
	return lower, upper
}

// anchor returns the segment whose variable carries the line's value. The others' variables are the distances covered
// in their segments, away from it. A column's anchor is the segment nearest to zero. A row's is its logical, which
// cannot have a cost, so it is the one with the least slope.
func (c Curve) anchor(segments []segment, isRow bool) (best int) {
	for k := 1; k < len(segments); k++ {
		start, _ := c.reach(segments[k])
		if isRow && math.Abs(c.Levels[segments[k].first]) < math.Abs(c.Levels[segments[best].first]) ||
			!isRow && start <= 0 {
			best = k
		}
	}
	return best
}

// bounds returns the bounds on the variable of a segment that is before the anchor (-1), is the anchor, or is after it.
func (c Curve) bounds(s segment, order int) (lower, upper float64) {
	switch lower, upper = c.reach(s); {
	case order < 0:
		return lower - upper, 0
	case order > 0:
		return 0, upper - lower
	}
	return lower, upper
}
