package presolve

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// usualLevels is how many levels to expect of the sum that a singleton leaves.
const usualLevels = 5

// singletons is the merges of one round, by the side of the lines that went. The shares of a side have no line in
// common, so they are made and undone at once, and the result does not depend on how many there are.
type singletons [2][]*merges

// removeSingletons merges each line with one entry into the line that crosses it there, as its output is a multiple of
// that one's input. A singleton row becomes bounds on its column. A singleton column becomes a slack of its row, or a
// penalty on the row's activity, and two of them make a penalty on both sides. This is Andersen and Andersen's
// removal of singletons, with costs allowed on all. The inverse is that of [merges].
func (r *Reduced) removeSingletons(c *counts) {
	var step singletons
	step[Rows] = r.mergeSingletons(c, r.Lines[Rows])
	step[Columns] = r.mergeSingletons(c, r.Lines[Columns])
	if len(step.inOrder()) > 0 {
		r.steps = append(r.steps, step)
	}
}

func (r *Reduced) mergeSingletons(c *counts, lines []int32) []*merges {
	first, last, count := int32(len(r.curves)), int32(0), 0
	for _, v := range lines {
		if c.count[v] == 1 {
			first, last, count = min(first, c.partner[v]), max(last, c.partner[v]), count+1
		}
	}
	if count == 0 {
		return nil
	}
	shares := make([]*merges, r.sharesFor(count))
	each, start := count/len(shares)+mostLevels, len(r.levels)
	r.levels = slices.Grow(r.levels, usualLevels*each*len(shares))[:start+usualLevels*each*len(shares)]

	// Each share has a range of partners. It goes on alone if its stretch of the levels has run out.
	next := make([]int, len(shares))
	work := func(share int, alone bool) {
		s, k, width := shares[share], next[share], (last-first)/int32(len(shares))+1
		for least := first + int32(share)*width; k < len(lines) && !r.stops(k); k++ {
			v := lines[k]
			if partner := c.partner[v]; c.count[v] == 1 && uint32(partner-least) < uint32(width) && !r.removed[partner] {
				if !alone && !s.hasRoom(r, partner, v) {
					break
				}
				s.add(r, partner, v, c.factor[v])
			}
		}
		next[share] = k
	}
	simd.Spread(r.threads, len(shares), func(share int) {
		shares[share] = &merges{
			list: spareMerges.Take(each)[:0], parts: spareParts.Take(usualLevels * each)[:0],
			free: start + usualLevels*each*share, end: start + usualLevels*each*(share+1),
		}
		work(share, false)
	})
	for share := range shares {
		work(share, true)
	}
	return slices.DeleteFunc(shares, func(s *merges) bool { return len(s.list) == 0 })
}

func (s singletons) inOrder() []*merges { return slices.Concat(s[Rows], s[Columns]) }

func (s singletons) undo(r *Reduced, p *Point) {
	for _, shares := range s { // the columns went last
		simd.Spread(r.threads, len(shares), func(share int) { shares[share].undo(r, p) })
	}
}

func (s singletons) undoCertificate(r *Reduced, side int, direction []float64) {
	for _, share := range slices.Backward(s.inOrder()) {
		share.undoCertificate(r, side, direction)
	}
}

func (s singletons) redo(r *Reduced, pieces []int32) {
	for _, share := range s.inOrder() {
		share.redo(r, pieces)
	}
}

func (s singletons) repeat(r *Reduced) bool {
	return !slices.ContainsFunc(s.inOrder(), func(share *merges) bool { return !share.repeat(r) })
}

func (s singletons) mark(r *Reduced) {
	for _, share := range s.inOrder() {
		share.mark(r)
	}
}
