package cpu

import "time"

// stopwatch adds up the time of pricing. Where that is so short that to read the clock would be felt, it times one
// pivot in several, and takes the others to cost the same.
type stopwatch struct {
	total, lap time.Duration // the lap is that of the last pivot that was timed
	started    time.Time
	untimed    int // the pivots that are left to go so, with the one under way
}

// beginPivot decides whether to time the steps of the next pivot.
func (w *stopwatch) beginPivot() {
	const short, several = 10 * time.Microsecond, 7 // which shares no factor with a window
	if w.untimed > 0 {
		w.untimed--
	} else if 0 < w.lap && w.lap < short {
		w.untimed = several - 1
	}
	if w.untimed > 0 {
		w.total += w.lap
	} else {
		w.lap = 0
	}
}

func (w *stopwatch) start() {
	if w.untimed == 0 {
		w.started = time.Now()
	}
}

func (w *stopwatch) stop() {
	if w.untimed == 0 {
		spent := time.Since(w.started)
		w.total, w.lap = w.total+spent, w.lap+spent
	}
}
