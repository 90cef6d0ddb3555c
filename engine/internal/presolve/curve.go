package presolve

import (
	"math"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

var infinity = math.Inf(1)

// Curve is a convex piecewise-linear function, given by the staircase of its slope against its argument. The pieces
// of the staircase are flat and vertical by turns. The level of a flat piece is a slope, and that of a vertical one a
// breakpoint; each reaches from the level before it to the level after it, or else to infinity. So a column from l to u
// with the cost c has the levels l, c, u, and a vertical piece at either end is a bound.
//
// A piece may have no length. Every curve has pieces of both kinds, so every status in a basis is a piece.
type Curve struct {
	Levels    []float64
	flatFirst bool
}

// mostLevels bounds the length to which merging lines makes a curve grow, and so the work of a merge.
const mostLevels = 24

// linear appends the curve of a linear function between two bounds. Without either it gets a breakpoint at zero.
func linear(levels []float64, lower, slope, upper float64) Curve {
	switch hasLower, hasUpper := number.Finite(lower), number.Finite(upper); {
	case hasLower && hasUpper:
		return Curve{append(levels, lower, slope, upper), false}
	case hasLower:
		return Curve{append(levels, lower, slope), false}
	case hasUpper:
		return Curve{append(levels, slope, upper), true}
	}
	return Curve{append(levels, slope, 0, slope), true}
}

// ends says which bounds a line has in the model, and so which pieces linear gives it.
type ends uint8

const (
	lowerEnd ends = 1 << iota
	upperEnd
)

func endsOf(lower, upper float64) (e ends) {
	if number.Finite(lower) {
		e |= lowerEnd
	}
	if number.Finite(upper) {
		e |= upperEnd
	}
	return e
}

// statuses names those pieces.
var statuses = [4][4]model.BasisStatus{
	0:                   {model.Basic, model.Free, model.Basic},
	lowerEnd:            {model.AtLower, model.Basic},
	upperEnd:            {model.Basic, model.AtUpper},
	lowerEnd | upperEnd: {model.AtLower, model.Basic, model.AtUpper},
}

func (e ends) isBasic(piece int32) bool { return piece&1 == int32(e&lowerEnd) }

// piece returns the piece for a status, or the first vertical one if there is none.
func (e ends) piece(status model.BasisStatus) int32 {
	flat := int32(e & lowerEnd)
	switch {
	case status == model.Basic:
		return flat
	case e&upperEnd != 0 && status == model.AtUpper:
		return flat + 1
	}
	return 1 - flat
}

// conjugate returns the curve of the convex conjugate, which is the same staircase with its axes exchanged.
func (c Curve) conjugate() Curve { return Curve{c.Levels, !c.flatFirst} }

func (c Curve) conjugateIf(really bool) Curve { return Curve{c.Levels, c.flatFirst != really} }

// Flat reports whether a piece is flat.
func (c Curve) Flat(piece int) bool { return (piece&1 == 0) == c.flatFirst }

func (c Curve) last() int { return len(c.Levels) - 1 }

// First returns the first flat piece, or the first vertical one.
func (c Curve) First(flat bool) int {
	if c.flatFirst == flat {
		return 0
	}
	return 1
}

// Ends returns how far a piece reaches.
func (c Curve) Ends(piece int) (lower, upper float64) {
	lower, upper = -infinity, infinity
	if piece > 0 {
		lower = c.Levels[piece-1]
	}
	if piece < c.last() {
		upper = c.Levels[piece+1]
	}
	return lower, upper
}

// Domain returns the bounds on the argument.
func (c Curve) Domain() (lower, upper float64) {
	lower, upper = -infinity, infinity
	if !c.flatFirst {
		lower = c.Levels[0]
	}
	if !c.Flat(c.last()) {
		upper = c.Levels[c.last()]
	}
	return lower, upper
}

// Boxed reports whether the argument has both bounds.
func (c Curve) Boxed() bool { return !c.flatFirst && !c.Flat(c.last()) }

// Linear reports whether the slope is the same everywhere, with no bound: a free column, or an equality. Such a line
// moves in nearly every basis.
func (c Curve) Linear() bool {
	return c.flatFirst && c.Flat(c.last()) && c.Levels[0] == c.Levels[c.last()]
}

// Passes reports whether the line can rest in more than one place. A piece of no length is none.
func (c Curve) Passes() bool {
	first := math.NaN()
	for piece := c.First(false); piece < len(c.Levels); piece += 2 {
		if lower, upper := c.Ends(piece); lower == upper {
			continue
		}
		if !math.IsNaN(first) && c.Levels[piece] != first {
			return true
		}
		first = c.Levels[piece]
	}
	return false
}

// straight reports whether the slope is the same everywhere.
func (c Curve) straight() bool { return c.Levels[c.First(true)] == c.Levels[c.Holding(true, infinity)] }

// beyond returns by how much a position along a piece lies above its upper end, or, negated, below its lower.
func (c Curve) beyond(piece int, position float64) float64 {
	if piece > 0 && position < c.Levels[piece-1] {
		return position - c.Levels[piece-1]
	}
	if piece < c.last() && position > c.Levels[piece+1] {
		return position - c.Levels[piece+1]
	}
	return 0
}

// nearest returns the piece of a kind with the nearest level, and among those the one that best holds the position.
func (c Curve) nearest(flat bool, level, position float64) int {
	best := c.First(flat)
	for piece := best + 2; piece < len(c.Levels); piece += 2 {
		same := c.Levels[piece] == c.Levels[best]
		if same && c.beyond(best, position) > 0 || !same && level-c.Levels[best] > c.Levels[piece]-level {
			best = piece
		}
	}
	return best
}

// Rest returns the argument at which a line rests without a basis.
func (c Curve) Rest() float64 { return c.Levels[c.nearest(false, 0, 0)] }

// Holding returns the piece of a kind that best holds the position, and among those the one with the least level.
func (c Curve) Holding(flat bool, position float64) int {
	best := c.First(flat)
	for piece := best + 2; piece < len(c.Levels); piece += 2 {
		if start := c.Levels[piece-1]; position > start ||
			position == start && math.Abs(c.Levels[piece]) < math.Abs(c.Levels[best]) {
			best = piece
		}
	}
	return best
}

// apart returns how unlike two pieces are. Those of one kind and level are nearly alike, as a basis cannot tell on
// which side of zero a free column is.
func (c Curve) apart(one, other int) int {
	steps := max(one-other, other-one)
	if steps%2 == 0 && c.Levels[one] == c.Levels[other] {
		return steps
	}
	return steps << 20
}
