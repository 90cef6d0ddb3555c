package proof

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// room is by how much the columns can lower a sum, and raise it, within their bounds.
type room struct{ down, up float64 }

func (r *room) add(a, below, above float64) {
	if a < 0 {
		a, below, above = -a, above, below
	}
	r.down, r.up = r.down+a*below, r.up+a*above
}

// reach returns how far column j can move in the direction that its reduced cost d favours, when its own bound is far
// or missing. If d is noise beside the largest cost and dual, that is at most the horizon, which lies further for a
// column of small numbers.
func (c *Checker) reach(j int, d float64, x, y []float64) float64 {
	if c.givenSums {
		return inf
	}
	if c.largestDual < 0 {
		c.largestDual, c.largestCost = floats.Norm(y, inf), floats.Norm(c.m.Cost, inf)
	}
	largest, reach := floats.Norm(c.m.A.Col(j).Value, inf), inf
	if math.Abs(d) <= vanishes(c.Optimality)*max(largest*c.largestDual, c.largestCost) {
		if reach = horizon; largest > 0 {
			reach /= min(1, largest)
		}
		reach = max(reach, math.Abs(x[j]))
		for i, a := range c.m.A.Col(j).All() {
			c.TinyEntries = c.TinyEntries || y[i] != 0 && math.Abs(a) <= Vanishing*largest
		}
		c.TinyEntries = c.TinyEntries || largest <= Vanishing || c.m.Cost[j] == d
	}
	if c.slip > 0 {
		return reach
	}
	return min(reach, c.implied(j, math.Copysign(1, -c.sense*d), x))
}

// implied returns the longest move of column j in a direction that each row allows by itself, whatever the other
// columns do within their bounds. The objective counts as a row that must not get worse.
func (c *Checker) implied(j int, direction float64, x []float64) float64 {
	if len(c.rooms) == 0 {
		c.findRooms(x)
	}
	most := inf
	if rise := c.sense * c.m.Cost[j] * direction; rise > 0 {
		most = c.rooms[c.rows].down / rise
	}
	for i, a := range c.m.A.Col(j).All() {
		others := c.rooms[i].up
		if a*direction > 0 {
			others = c.rooms[i].down
		}
		most = min(most, (math.Abs(c.beyond(i, c.m.rowBound(i, -a*direction)))+others)/math.Abs(a))
	}
	return most
}

func (c *Checker) findRooms(x []float64) {
	c.rooms = memory.Resized(c.rooms, c.rows+1)
	clear(c.rooms)
	for j, value := range x {
		lower, upper := c.m.columnBounds(j)
		for i, a := range c.m.A.Col(j).All() {
			c.rooms[i].add(a, value-lower, upper-value)
		}
		if cost := c.m.Cost[j]; cost != 0 {
			c.rooms[c.rows].add(c.sense*cost, value-lower, upper-value)
		}
	}
}
