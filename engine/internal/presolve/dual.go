package presolve

import "sync/atomic"

// A line across the core takes a column for each segment of its curve. A line along it is a row, and takes a further
// singleton column for each segment of the conjugate but one. So penalties on rows, which are wide blocks of identities
// in the primal, are plain bounds in the dual, and bounds on columns are the other way round.

// dualShare is the size of the dual's core, relative to the primal's, below which it is solved instead.
const dualShare = 0.75

// size is that of a core.
type size struct{ height, width int }

func (s size) entries() float64 { return float64(s.height) * float64(s.width) }

// orient chooses the side whose lines become the core's columns.
func (r *Reduced) orient() {
	r.whole = r.shape(Columns)
	if dual := r.shape(Rows); dual.entries() < dualShare*r.whole.entries() {
		r.across, r.whole = Rows, dual
	}
}

// Shape returns the size of the whole core, as presolve left it.
func (r *Reduced) Shape() (height, width int) { return r.whole.height, r.whole.width }

func (r *Reduced) shape(across int) size {
	tall := r.Lines[1-across]
	return size{len(tall), r.segmentsOf(r.Lines[across], false) + r.segmentsOf(tall, true) - len(tall)}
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
