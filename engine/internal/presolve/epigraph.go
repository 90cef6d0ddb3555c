package presolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/number"
)

// epigraphs is the removal of columns that only stand for a maximum. Such a column t has a cost, and rows that
// each bound it from the cheap side and are parallel apart from t: the two rows of an absolute value, say. The first
// row stays, without t, and its function becomes the cost of the least t that its activity allows. It undoes
// the epigraph form in which modelling tools such as CVXPY state a maximum.
type epigraphs struct{ list []epigraph }

type epigraph struct {
	terms    []term  // the rows, and last the column
	before   span    // the curve of the first row
	envelope []int32 // the terms that set t, in the order of the activity
	cost     float64
	slope    float64 // of the terms' own costs, in the activity
}

// term is a line whose value, to the user, is factor times the kept activity plus entry times t. Its bound, if it has
// one, asks for cost t >= intercept + rate activity.
type term struct {
	line            int32
	bound           int32 // the piece, or -1
	factor, entry   float64
	slope           float64
	intercept, rate float64
}

func (r *Reduced) removeEpigraphs(c *counts) {
	found, terms := r.epigraphCandidates(c)
	if len(found) == 0 {
		return
	}
	pairs, except := make([]pair, 0, terms), make([]int32, 0, terms)
	for _, e := range found {
		last := len(e.terms) - 1
		for _, m := range e.terms[1:last] {
			pairs, except = append(pairs, pair{first: e.terms[0].line, second: m.line}), append(except, e.terms[last].line)
		}
	}
	r.compareRows(pairs, except)
	step, envelopes := &epigraphs{found[:0]}, make([]int32, terms)
	for n, e := range found {
		if r.stops(n) {
			return
		}
		parallel := true
		for k := 1; k < len(e.terms)-1; k, pairs = k+1, pairs[1:] {
			e.terms[k].factor, parallel = pairs[0].factor, parallel && pairs[0].factor != 0
		}
		if e.envelope, envelopes = envelopes[:0:len(e.terms)], envelopes[len(e.terms):]; parallel && e.apply(r) {
			step.list = append(step.list, e)
		}
	}
	if len(step.list) > 0 {
		r.steps = append(r.steps, step)
	}
}

// epigraphCandidates returns the columns that qualify and share no row, the short ones first, and counts their terms.
func (r *Reduced) epigraphCandidates(c *counts) (found []epigraph, count int) {
	var terms, room []term
	var taken []bool
	for _, long := range []bool{false, true} {
		for _, t := range r.Lines[Columns] {
			if c.count[t] < 2 || (c.count[t] == mostCounted) != long || r.Curve(t).Boxed() {
				continue
			}
			if taken == nil {
				taken = make([]bool, len(r.curves))
			}
			terms = r.termsOf(t, taken, terms)
			e := epigraph{terms: terms}
			if len(terms) < 3 || !e.qualifies(r) {
				continue
			}
			if len(room) < len(terms) {
				room = make([]term, len(terms)+count/2)
			}
			e.terms, room, count = append(room[:0:len(terms)], terms...), room[len(terms):], count+len(terms)
			for _, m := range e.terms {
				taken[m.line] = true
			}
			if len(found) == cap(found) {
				found = slices.Grow(found, 2*len(found))
			}
			found = append(found, e)
		}
	}
	return found, count
}

// termsOf returns the terms of column t, or none if a first look shows that it stands for no maximum: its rows must be
// linear and free for it, and each bound it from the same side or not at all.
func (r *Reduced) termsOf(t int32, taken []bool, storage []term) []term {
	terms, above, below := storage[:0], false, false
	for i, x := range r.A.Col(int(t)).All() {
		v := int32(r.A.Cols + i)
		if r.removed[v] {
			continue
		}
		c := r.Curve(v).conjugate()
		lower, upper := c.Domain()
		if x < 0 {
			lower, upper = -upper, -lower
		}
		above, below = above || upper < infinity, below || lower > -infinity
		if taken[v] || above && below || !c.straight() || len(terms) == 1 && !r.mayBeParallel(terms[0].line, v, t) {
			return terms[:0]
		}
		terms = append(terms, term{line: v, entry: x, factor: 1})
	}
	return append(terms, term{line: t, entry: 1})
}

// mayBeParallel compares two rows in a sample of the columns other than t, if t is long. That spares a dense block a
// pass over all of it.
func (r *Reduced) mayBeParallel(first, second, t int32) bool {
	const few, share = 8, 16
	length, lines := len(r.A.Col(int(t)).Value), r.Lines[Columns]
	if length <= 4*few {
		return true
	}
	var p pair
	for k := range min(few+length/share, len(lines)) {
		j := lines[k]
		if k >= few {
			j = lines[int(Scatter(uint64(t)<<32+uint64(k))*float64(len(lines)))]
		}
		if col := r.A.Col(int(j)); j != t && !p.agrees(col.At(int(first)-r.A.Cols), col.At(int(second)-r.A.Cols)) {
			return false
		}
	}
	return true
}

func (s *epigraphs) repeat(r *Reduced) bool {
	for k := range s.list {
		if e := &s.list[k]; !e.qualifies(r) || !e.apply(r) {
			return false
		}
	}
	return true
}

func (s *epigraphs) mark(r *Reduced) {
	for k := range s.list {
		for _, m := range s.list[k].terms {
			r.records[m.line].pinned = true
		}
	}
}

// curve returns a term's function of its value.
func (e *epigraph) curve(r *Reduced, k int) Curve {
	if k == 0 {
		return r.stored(e.before).conjugate()
	}
	return r.Curve(e.terms[k].line).conjugateIf(k < len(e.terms)-1)
}

// qualifies reports whether every term is linear, with no bound but one that keeps t from getting cheaper.
func (e *epigraph) qualifies(r *Reduced) bool {
	e.before, e.cost, e.slope = r.curves[e.terms[0].line], 0, 0
	for k := range e.terms {
		m, c := &e.terms[k], e.curve(r, k)
		if m.slope = c.Levels[c.First(true)]; !c.straight() {
			return false
		}
		e.cost += m.slope * m.entry
	}
	for k := range e.terms {
		m, c := &e.terms[k], e.curve(r, k)
		lower, upper := c.Domain()
		switch rises := m.entry*e.cost > 0; {
		case rises && upper < infinity || !rises && lower > -infinity:
			return false
		case lower > -infinity:
			m.bound = 0
		case upper < infinity:
			m.bound = int32(c.last())
		default:
			m.bound = -1
		}
	}
	return e.cost != 0
}

// apply finds the upper envelope of the terms' bounds on t, and makes it the first row's function.
func (e *epigraph) apply(r *Reduced) bool {
	order := e.envelope[:0]
	for k := range e.terms {
		m := &e.terms[k]
		if e.slope += m.slope * m.factor; m.bound >= 0 {
			m.intercept, m.rate = e.cost*e.curve(r, k).Levels[m.bound]/m.entry, -e.cost*m.factor/m.entry
			order = append(order, int32(k))
		}
	}
	slices.SortFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(e.terms[a].rate, e.terms[b].rate), cmp.Compare(e.terms[b].intercept, e.terms[a].intercept))
	})
	crossing := func(a, b int32) float64 {
		return (e.terms[a].intercept - e.terms[b].intercept) / (e.terms[b].rate - e.terms[a].rate)
	}
	hull := order[:0]
	for _, k := range order {
		if len(hull) > 0 && e.terms[k].rate == e.terms[hull[len(hull)-1]].rate {
			continue
		}
		for n := len(hull); n > 1 && crossing(hull[n-1], k) <= crossing(hull[n-2], hull[n-1]); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, k)
	}
	levels := r.levels[len(r.levels):]
	for at, k := range hull {
		if at > 0 {
			levels = append(levels, crossing(hull[at-1], k))
		}
		levels = append(levels, e.slope+e.terms[k].rate)
	}
	if len(hull) < 2 || slices.ContainsFunc(levels, func(x float64) bool { return !number.Finite(x) }) {
		return false
	}
	e.envelope, r.curves[e.terms[0].line] = hull, r.store(Curve{levels, true}.conjugate())
	for _, m := range e.terms[1:] {
		r.removed[m.line] = true
	}
	return true
}

// undo puts one term at its bound, or two at a breakpoint. They share the cost of t, in the parts that give the slope.
func (s *epigraphs) undo(r *Reduced, p *Point) {
	for _, e := range slices.Backward(s.list) {
		kept := e.terms[0].line
		activity, piece := p.Output[kept], int(p.Piece[kept])
		left, right := int(e.envelope[piece/2]), int(e.envelope[(piece+1)/2])
		a, b := &e.terms[left], &e.terms[right]
		share := 0.0 // of the right one
		if left != right {
			share = (p.Input[kept] - e.slope - a.rate) / (b.rate - a.rate)
		}
		if b.factor == 0 {
			a = b // the column's own bound is exact
		}
		t := (a.intercept + a.rate*activity) / e.cost
		for k, m := range e.terms {
			c := e.curve(r, k)
			value, slope := p.axes(m.line, k < len(e.terms)-1)
			switch k {
			case left:
				*value, *slope, p.Piece[m.line] = c.Levels[m.bound], m.slope-(1-share)*e.cost/m.entry, m.bound
			case right:
				*value, *slope, p.Piece[m.line] = c.Levels[m.bound], m.slope-share*e.cost/m.entry, m.bound
			default:
				*value, *slope = m.factor*activity+m.entry*t, m.slope
				p.Piece[m.line] = int32(c.Holding(true, *value))
			}
		}
	}
}

// undoCertificate moves t along with a ray. The kept row has no bound, so it has no part in a Farkas vector.
func (s *epigraphs) undoCertificate(_ *Reduced, side int, direction []float64) {
	for _, e := range slices.Backward(s.list) {
		move := direction[e.terms[0].line]
		if side == Rows {
			move = 0
		}
		t := math.Max(e.terms[e.envelope[0]].rate*move, e.terms[e.envelope[len(e.envelope)-1]].rate*move) / e.cost
		for _, m := range e.terms {
			direction[m.line] = m.factor*move + m.entry*t
		}
	}
}

func (s *epigraphs) redo(_ *Reduced, pieces []int32) {
	for _, e := range s.list {
		tight := func(k int32) bool { return pieces[e.terms[k].line] == e.terms[k].bound }
		at := max(0, slices.IndexFunc(e.envelope, tight))
		piece := int32(2 * at)
		if slices.ContainsFunc(e.envelope[at+1:], tight) {
			piece++
		}
		pieces[e.terms[0].line] = piece
	}
}
