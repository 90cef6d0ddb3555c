package presolve

import "sync/atomic"

// A line across the core takes a column for each segment of its curve. A line along it is a row, and takes a further
// singleton column for each segment of the conjugate but one. So penalties on rows, which are wide blocks of identities
// in the primal, are plain bounds in the dual, and bounds on columns are the other way round.

// dualShare is the size of the dual's core, relative to the primal's, below which it is solved instead.
const dualShare = 0.75

// orient chooses the side whose lines become the core's columns.
func (r *Reduced) orient() {
	if r.entries(Rows) < dualShare*r.entries(Columns) {
		r.across = Rows
	}
}

func (r *Reduced) entries(across int) float64 {
	height, width := r.shape(across, r.Lines)
	return float64(height) * float64(width)
}

// ShapeOf returns the size of the core of some lines.
func (r *Reduced) ShapeOf(lines [2][]int32) (height, width int) { return r.shape(r.across, lines) }

func (r *Reduced) shape(across int, lines [2][]int32) (height, width int) {
	tall := lines[1-across]
	return len(tall), r.segmentsOf(lines[across], false) + r.segmentsOf(tall, true) - len(tall)
}

// segmentsOf counts the segments of some lines' curves, or of their conjugates.
func (r *Reduced) segmentsOf(lines []int32, conjugate bool) int {
	var total atomic.Int64
	r.inRuns(len(lines), func(first, end int) {
		var storage [mostLevels / 2]segment
		count := 0
		for _, v := range lines[first:end] {
			if c := r.Curve(v).conjugateIf(conjugate); len(c.Levels) <= c.First(true)+2 {
				count++
			} else {
				count += len(c.segments(storage[:0]))
			}
		}
		total.Add(int64(count))
	})
	return int(total.Load())
}

// Dual reports whether the core is the dual of what presolve left.
func (r *Reduced) Dual() bool { return r.across == Rows }
