package presolve

import (
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// core is the linear program of some lines, while the others rest where the point has them. Its variables are
// numbered columns first: one for each line across, then those of the further segments, then the rows' logicals.
type core struct {
	*Reduced
	own     model.Problem
	lines   [2][]int32 // by side
	members []member   // the lines across, and then those along
	parts   []segment
	copies  []lp.Copy
	storage []float64 // of the last dense matrix

	baseOutput []float64 // by line; scratch

	// The storage of the last core's costs and bounds, of its basis, and of its solution.
	data     []float64
	statuses []model.BasisStatus
	last     model.Solution
}

// member is a line in the core.
type member struct {
	line          int32
	start         int32 // of its parts
	count, anchor int32
	isRow         bool

	// The core counts each input from a base, and so each output from what the bases give.
	base, baseOutput float64
}

// view returns a member's function of the value that it has in the core, and its segments.
func (c *core) view(m *member) (Curve, []segment) {
	return c.Curve(m.line).conjugateIf(m.isRow), c.parts[m.start : m.start+m.count]
}

// origin returns what to add to a member's variables to get its value.
func (m *member) origin() float64 {
	if m.isRow {
		return m.baseOutput
	}
	return m.base
}

// layOut makes this the core of the given lines, but for its matrix.
func (c *core) layOut(lines [2][]int32) {
	wide, tall := lines[c.across], lines[1-c.across]
	c.lines, c.copies = lines, c.copies[:0]
	c.members, c.parts = memory.Resized(c.members, len(wide)+len(tall)), memory.Resized(c.parts, len(wide)+len(tall))[:0]
	for k := range c.members {
		m := &c.members[k]
		if m.start, m.isRow = int32(len(c.parts)), k >= len(wide); m.isRow {
			m.line = tall[k-len(wide)]
		} else {
			m.line = wide[k]
		}
		f := c.Curve(m.line).conjugateIf(m.isRow)
		c.parts = f.segments(c.parts)
		parts := c.parts[m.start:]
		m.count, m.anchor = int32(len(parts)), int32(f.anchor(parts, m.isRow))
		copied := lp.Copy(k)
		if m.isRow {
			copied = lp.CopyOfRow(k - len(wide))
		}
		for at := range parts {
			if parts[at].variable = int32(k); at != int(m.anchor) {
				parts[at].variable, c.copies = int32(len(wide)+len(c.copies)), append(c.copies, copied)
			}
		}
		m.base = 0
		if lower, upper := f.reach(parts[m.anchor]); m.isRow {
			m.base = f.Levels[parts[m.anchor].first]
		} else if lower == -infinity && upper == infinity {
			m.base = f.Levels[f.nearest(false, 0, 0)] // a free column rests at zero, which must be a breakpoint
		}
	}
	for _, m := range c.members[len(wide):] {
		c.parts[m.start+m.anchor].variable += int32(len(c.copies))
	}
	c.multiplyBases()
	c.state(len(tall), len(wide)+len(c.copies))
}

// multiplyBases finds the members' outputs while their inputs are at the bases.
func (c *core) multiplyBases() {
	if cap(c.baseOutput) < len(c.Input) {
		c.baseOutput = memory.Floats.Take(len(c.Input))
	}
	outputs := c.baseOutput[:len(c.Input)]
	for k := range c.members {
		m := &c.members[k]
		m.baseOutput, c.Input[m.line] = c.Input[m.line], m.base
	}
	for side, lines := range c.lines {
		c.Multiply(outputs, c.Input, side, lines)
	}
	for k := range c.members {
		m := &c.members[k]
		m.baseOutput, c.Input[m.line] = outputs[m.line], m.baseOutput
	}
}

// state sets the costs and bounds.
func (c *core) state(height, width int) {
	count := width + height
	c.data = memory.Resized(c.data, 2*count+width)
	lower, upper := c.data[:count:count], c.data[count:2*count:2*count]
	c.own = model.Problem{
		Cost: c.data[2*count:], Lower: lower[:width], Upper: upper[:width], RowLower: lower[width:], RowUpper: upper[width:],
	}
	for k := range c.members {
		m := &c.members[k]
		f, parts := c.view(m)
		charged := m.baseOutput
		if m.isRow {
			charged = m.base
		}
		for at, part := range parts {
			v := part.variable
			if lower[v], upper[v] = f.bounds(part, at-int(m.anchor)); at == int(m.anchor) {
				lower[v], upper[v] = lower[v]-m.origin(), upper[v]-m.origin()
			}
			if int(v) < width {
				c.own.Cost[v] = f.Levels[part.first] - charged
			}
		}
	}
}

// basis returns the basis in which every member is on its piece.
func (c *core) basis() *model.Basis {
	width := len(c.own.Cost)
	c.statuses = memory.Resized(c.statuses, width+len(c.own.RowLower))
	statuses := c.statuses
	for k := range c.members {
		m := &c.members[k]
		f, parts := c.view(m)
		piece, open := c.Piece[m.line], f.Flat(int(c.Piece[m.line]))
		for at, part := range parts {
			switch {
			case open && (piece <= part.last || at == len(parts)-1):
				statuses[part.variable], open = model.Basic, false
			case piece > part.last:
				statuses[part.variable] = model.AtUpper
			default:
				statuses[part.variable] = model.AtLower
			}
		}
	}
	return &model.Basis{Columns: statuses[:width], Rows: statuses[width:]}
}

// take moves the members to where a solution of the core has them.
func (c *core) take(s *model.Solution) {
	width := int32(len(c.own.Cost))
	for k := range c.members {
		m := &c.members[k]
		f, parts := c.view(m)
		value, slope := c.axes(m.line, m.isRow)
		basic := -1
		*value = m.origin()
		for at, part := range parts {
			var status model.BasisStatus
			var dual float64
			if v := part.variable; v < width {
				*value, status, dual = *value+s.X[v], s.Basis.Columns[v], s.ReducedCosts[v]
			} else {
				*value, status, dual = *value+s.Activities[v-width], s.Basis.Rows[v-width], s.Duals[v-width]
			}
			if status == model.Basic {
				basic = at
			} else if at == int(m.anchor) {
				*slope = f.Levels[part.first] - dual
			}
		}
		var piece int
		if basic >= 0 {
			*slope = f.Levels[parts[basic].first]
			piece = f.nearest(true, *slope, *value)
		} else {
			piece = f.nearest(false, *value, *slope)
		}
		if c.Piece[m.line] = int32(piece); basic < 0 && s.Status == model.Optimal {
			*value = f.Levels[piece]
		}
	}
}

// direction returns the side that the certificate of a solution moves, and the moves of its inputs.
func (c *core) direction(s *model.Solution) (side int, direction []float64) {
	direction = zeros(len(c.Input))
	if s.Status == model.Infeasible {
		for i, v := range c.lines[1-c.across] {
			direction[v] = -s.Farkas[i]
		}
		return 1 - c.across, direction
	}
	for k := range c.lines[c.across] {
		m := &c.members[k]
		_, parts := c.view(m)
		for _, part := range parts {
			direction[m.line] += s.Ray[part.variable]
		}
	}
	return c.across, direction
}
