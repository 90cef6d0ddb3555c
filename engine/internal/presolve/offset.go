package presolve

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

func (c *core) objectiveSense() float64 {
	if c.Dual() {
		return -c.sense
	}
	return c.sense
}

// offset returns the constant by which the model's objective differs from the core's. Curves hold no constants, so it
// compares the two objectives at a slack basis, where the primal and the dual objective agree.
func (c *core) offset() float64 {
	p, x := c.clone(), make([]float64, len(c.own.Cost))
	for k := range c.members {
		m := &c.members[k]
		f, parts := c.view(m)
		anchor := parts[m.anchor]
		if p.Input[m.line], p.Piece[m.line] = m.base, anchor.first; m.isRow {
			continue
		}
		p.Piece[m.line] = int32(f.nearest(false, m.base, 0))
		if lower, upper := f.reach(anchor); lower > -infinity {
			p.Piece[m.line], p.Input[m.line] = anchor.first-1, lower
		} else if upper < infinity {
			p.Piece[m.line], p.Input[m.line] = anchor.last+1, upper
		}
		x[anchor.variable] = p.Input[m.line] - m.base
	}
	for side, lines := range c.Lines {
		c.Multiply(p.Output, p.Input, side, lines)
	}
	values := slices.Clip(c.undone(p).Input[:c.A.Cols])
	return c.problem.Offset + floats.Dot(c.problem.Cost, values) - c.objectiveSense()*floats.Dot(c.own.Cost, x)
}
