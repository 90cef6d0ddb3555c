package presolve

import (
	"math"
	"slices"
)

// merges is the removal of lines whose outputs are multiples of something that another line has: of its input, for a
// singleton, or of its output, for a parallel line. The kept line's curve, over that quantity, gains the conjugate of
// the other's.
type merges struct {
	parallel bool
	list     []merge
	parts    []pieces // those of each sum, one after the other

	free, end int // a stretch of the levels that is its own, while others merge too
}

type merge struct {
	kept, gone int32
	factor     float64
	before     span   // the kept line's curve
	sum, parts uint32 // where its levels and its parts begin
}

// mostFactor limits the factors, and their inverses: a larger one would turn rounding errors into large ones.
const mostFactor = 1e8

// add merges two lines, if their curves can be summed.
func (s *merges) add(r *Reduced, kept, gone int32, factor float64) bool {
	if size := math.Abs(factor); !(size <= mostFactor && size >= 1/mostFactor) {
		return false
	}
	a, b := r.Curve(kept).conjugateIf(s.parallel), r.Curve(gone).conjugate()
	room, start, used := len(a.Levels)+len(b.Levels), s.free, len(s.parts)
	own := start+room <= s.end
	if !own {
		start = len(r.levels)
		r.levels = slices.Grow(r.levels, room)
	}
	if used+room > cap(s.parts) { // only then, as to store a slice is slow while garbage is collected
		s.parts = slices.Grow(s.parts, room)
	}
	c, ok := sum(r.levels[start:start+room], s.parts[used:used+room], a, b, factor)
	if !ok {
		return false
	}
	count := len(c.Levels)
	if s.parts = s.parts[:used+count]; own {
		s.free += count
	} else {
		r.levels = r.levels[:start+count]
	}
	s.list = append(s.list, merge{})
	m := &s.list[len(s.list)-1]
	m.kept, m.gone, m.factor, m.before = kept, gone, factor, r.curves[kept]
	m.sum, m.parts = uint32(start), uint32(used)
	r.curves[kept], r.removed[gone] = spanOf(start, c.conjugateIf(s.parallel)), true
	return true
}

// hasRoom reports whether its own stretch would hold the sum of two lines.
func (s *merges) hasRoom(r *Reduced, kept, gone int32) bool {
	return s.free+int(r.curves[kept].kind/2+r.curves[gone].kind/2) <= s.end
}

func (s *merges) repeat(r *Reduced) bool {
	list := s.list
	s.list, s.parts, s.end = list[:0], s.parts[:0], 0
	for k := range list {
		if m := &list[k]; !s.add(r, m.kept, m.gone, m.factor) {
			return false
		}
	}
	return true
}

func (s *merges) mark(r *Reduced) {
	for k := range s.list {
		r.records[s.list[k].kept].merged, r.records[s.list[k].gone].merged = true, true
	}
}

func (s *merges) finish(r *Reduced) {
	if len(s.list) > 0 {
		r.steps = append(r.steps, s)
	}
}

func (s *merges) curves(r *Reduced, m *merge) (kept, gone Curve) {
	return r.stored(m.before).conjugateIf(s.parallel), r.Curve(m.gone).conjugate()
}

// undo splits each slope between the two lines. One that is on a flat piece has that piece's slope, and one on a
// vertical piece takes the rest.
func (s *merges) undo(r *Reduced, p *Point) {
	for k := len(s.list) - 1; k >= 0; k-- {
		m := &s.list[k]
		a, b := s.curves(r, m)
		parts := s.parts[m.parts+uint32(p.Piece[m.kept])]
		onA, onB := int(parts.a), int(parts.b)
		p.Piece[m.kept], p.Piece[m.gone] = int32(onA), int32(onB)
		argumentA, slopeA := p.axes(m.kept, s.parallel)
		argumentB, slopeB := p.axes(m.gone, true)
		switch {
		case !b.Flat(onB):
			*argumentA, *argumentB = b.Levels[onB]/m.factor, b.Levels[onB]
			*slopeA, *slopeB = a.Levels[onA], (*slopeA-a.Levels[onA])/m.factor
		case !a.Flat(onA):
			*argumentA, *argumentB = a.Levels[onA], a.Levels[onA]*m.factor
			*slopeA, *slopeB = *slopeA-b.Levels[onB]*m.factor, b.Levels[onB]
		default:
			*argumentB, *slopeA, *slopeB = *argumentA*m.factor, a.Levels[onA], b.Levels[onB]
		}
	}
}

// undoCertificate scales an argument. It gives a slope to the line whose bound ends the sum in that direction.
func (s *merges) undoCertificate(r *Reduced, side int, direction []float64) {
	for k, m := range slices.Backward(s.list) {
		move := direction[m.kept]
		if r.Side(m.gone) != side {
			direction[m.gone] = move * m.factor
			continue
		}
		parts := s.partsOf(k)
		end := parts[0]
		if move > 0 {
			end = parts[len(parts)-1]
		}
		if _, b := s.curves(r, &m); !b.Flat(int(end.b)) {
			direction[m.kept], direction[m.gone] = 0, move/m.factor
		}
	}
}

// redo takes the piece of the sum that lies on both given pieces, or else the nearest of the same kind.
func (s *merges) redo(r *Reduced, given []int32) { s.redoFrom(r, given, 0) }

func (s *merges) redoFrom(r *Reduced, given []int32, first int) {
	for k := first; k < len(s.list); k++ {
		m, parts := &s.list[k], s.partsOf(k)
		if piece := slices.Index(parts, pieces{uint8(given[m.kept]), uint8(given[m.gone])}); piece >= 0 {
			if int(m.kept) < r.A.Cols && !s.parallel && r.stored(m.before).Flat(int(parts[piece].a)) {
				piece = beyondZero(r.levels[m.sum:][:len(parts)], piece)
			}
			given[m.kept] = int32(piece)
			continue
		}
		a, b := s.curves(r, m)
		onA, onB := int(given[m.kept]), int(given[m.gone])
		distance := func(piece int) int { return a.apart(onA, int(parts[piece].a)) + b.apart(onB, int(parts[piece].b)) }
		best := Curve{flatFirst: a.Flat(int(parts[0].a)) && b.Flat(int(parts[0].b))}.First(a.Flat(onA) && b.Flat(onB))
		for piece := best + 2; piece < len(parts); piece += 2 {
			if distance(piece) < distance(best) {
				best = piece
			}
		}
		given[m.kept] = int32(best)
	}
}

// beyondZero returns the next piece of the same kind if that has the same level, and the given one has no length. A
// free column that is basic is given below zero, where a row that bounds it may leave no room.
func beyondZero(levels []float64, piece int) int {
	if 0 < piece && piece+2 < len(levels) && levels[piece-1] == levels[piece+1] && levels[piece] == levels[piece+2] {
		return piece + 2
	}
	return piece
}

// partsOf returns, for each piece of a merge's sum, the pieces of the two lines.
func (s *merges) partsOf(k int) []pieces {
	if k+1 < len(s.list) {
		return s.parts[s.list[k].parts:s.list[k+1].parts]
	}
	return s.parts[s.list[k].parts:]
}
