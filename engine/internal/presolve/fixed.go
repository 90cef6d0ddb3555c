package presolve

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/number"
)

// fixed is the removal of some lines of one side whose inputs are known. Their share of the other side's outputs, the
// shift, is taken off the slopes of those curves.
type fixed struct {
	side      int
	dominated bool // the outputs fix the inputs, and not the bounds
	lines     []int32
	inputs    []float64
	shifted   []int32
	shifts    []float64
}

// removeFixed removes the lines whose curves allow one input only: fixed columns, and rows without bounds
// (Andersen and Andersen).
func (r *Reduced) removeFixed(*counts) {
	for side, lines := range r.Lines {
		step := &fixed{side: side}
		for k, v := range lines {
			if r.stops(k) {
				return
			}
			if s := r.curves[v]; r.boxed(v) && r.levels[s.start] == r.levels[s.start+s.kind/2-1] {
				step.consider(r, v)
			}
		}
		step.apply(r)
	}
}

func (f *fixed) consider(r *Reduced, v int32) {
	if input, known := f.input(r, v); known {
		f.lines, f.inputs = append(f.lines, v), append(f.inputs, input)
	}
}

// input returns the input that a line is known to have, if there is one.
func (f *fixed) input(r *Reduced, v int32) (_ float64, known bool) {
	c := r.Curve(v)
	if !f.dominated {
		lower, upper := c.Domain()
		return lower, lower == upper
	}
	least, most := r.outputRange(v)
	piece := c.Holding(false, max(-math.MaxFloat64, least)/2+min(most, math.MaxFloat64)/2)
	lower, upper := c.Ends(piece)
	return c.Levels[piece], lower <= least && most <= upper
}

func (f *fixed) apply(r *Reduced) {
	if len(f.lines) > 0 && f.remove(r) {
		r.steps = append(r.steps, f)
	}
}

func (f *fixed) remove(r *Reduced) bool {
	if f.shifted, f.shifts = f.shifted[:0], f.shifts[:0]; !f.shift(r) {
		return false
	}
	for _, v := range f.lines {
		r.removed[v] = true
	}
	return true
}

func (f *fixed) repeat(r *Reduced) (ok bool) {
	for k, v := range f.lines {
		if f.inputs[k], ok = f.input(r, v); !ok {
			return false
		}
	}
	return f.remove(r)
}

// shift moves the slopes, unless one would overflow. A fixed switch times a big M must cancel against the right-hand
// side without loss, so the sums have twice the precision of float64.
func (f *fixed) shift(r *Reduced) bool {
	sums := r.preciseOutputs(f.side, f.lines, f.inputs)
	if sums == nil {
		return true
	}
	for v, sum := range sums {
		if sum == (precise{}) || r.removed[v] {
			continue
		}
		if !(math.Abs(sum.high) < math.MaxFloat64/4) {
			return false
		}
		f.shifted, f.shifts = append(f.shifted, int32(v)), append(f.shifts, sum.high+sum.low)
	}
	for _, v := range f.shifted {
		c := r.Curve(v)
		for piece := c.First(true); piece < len(c.Levels); piece += 2 {
			if !number.Finite(c.Levels[piece] - sums[v].high) {
				return false
			}
		}
	}
	for _, v := range f.shifted {
		c := r.Curve(v)
		for piece := c.First(true); piece < len(c.Levels); piece += 2 {
			c.Levels[piece] = c.Levels[piece] - sums[v].high - sums[v].low
		}
	}
	return true
}

func (f *fixed) undo(r *Reduced, p *Point) {
	for k, v := range f.shifted {
		p.Output[v] += f.shifts[k]
	}
	r.Multiply(p.Output, p.Input, f.side, f.lines)
	for k, v := range f.lines {
		p.Input[v], p.Piece[v] = f.inputs[k], int32(r.Curve(v).nearest(false, f.inputs[k], p.Output[v]))
	}
}

func (f *fixed) undoCertificate(r *Reduced, side int, direction []float64) {
	if side != f.side {
		r.Multiply(direction, direction, f.side, f.lines)
	}
}

func (*fixed) redo(*Reduced, []int32) {}

// mark includes the rows across a dominated column, if a merge lets costs limit their inputs and so its output.
func (f *fixed) mark(r *Reduced) {
	for _, v := range slices.Concat(f.lines, f.shifted) {
		r.records[v].pinned = true
	}
	for _, j := range f.lines {
		if f.dominated && f.side == Columns {
			for i := range r.A.Col(int(j)).All() {
				row := &r.records[r.A.Cols+i]
				row.pinned = row.pinned || row.merged
			}
		}
	}
}
