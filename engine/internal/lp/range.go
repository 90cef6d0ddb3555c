package lp

import "math"

// Range is the lines of a side from one up to another, which may lie beyond the last. The zero value has none.
type Range struct{ From, To int }

// AllLines is those of both sides.
var AllLines = [2]Range{{To: math.MaxInt32}, {To: math.MaxInt32}}

// Include makes the range hold another too.
func (r *Range) Include(other Range) {
	if r.From == r.To {
		*r = other
	} else if other.From < other.To {
		r.From, r.To = min(r.From, other.From), max(r.To, other.To)
	}
}

// CloseUp makes it hold its lines after so many of the side have gone.
func (r *Range) CloseUp(gone int) {
	if r.From < r.To {
		r.From = max(0, r.From-gone)
	}
}
