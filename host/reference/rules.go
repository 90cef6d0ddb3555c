package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// rule chooses among the eligible variables, which are in order and not none. Ties go to the first.
type rule func(s *simplex, eligible []int) (q int, score float64)

var rules = map[string]rule{
	"bland":              (*simplex).bland,
	"dantzig":            (*simplex).dantzig,
	"greatest-increment": (*simplex).greatestIncrement,
	"least-recent":       (*simplex).leastRecent,
	"partial":            (*simplex).partial,
	"partial-dynamic":    (*simplex).partialDynamic,
	"steepest-edge":      (*simplex).steepestEdge,
	"devex":              (*simplex).devex,
}

// price returns the entering variable, or -1 if none improves the objective.
func (s *simplex) price() (q int, score float64) {
	var eligible []int
	for v := range s.x {
		if s.direction(v) != 0 {
			eligible = append(eligible, v)
		}
	}
	switch {
	case len(eligible) == 0:
		return -1, 0
	case s.usesBland():
		return s.bland(eligible)
	}
	return s.rule(s, eligible)
}

func (s *simplex) usesBland() bool { return s.alwaysBland || s.stalled >= patience }

func best(eligible []int, score func(v int) float64) (q int, highest float64) {
	for k, v := range eligible {
		if x := score(v); k == 0 || x > highest {
			q, highest = v, x
		}
	}
	return q, highest
}

func (s *simplex) square(v int) float64 { return s.reduced[v] * s.reduced[v] }

func (s *simplex) bland(eligible []int) (int, float64) { return s.dantzig(eligible[:1]) }

func (s *simplex) dantzig(eligible []int) (int, float64) { return best(eligible, s.square) }

func (s *simplex) greatestIncrement(eligible []int) (int, float64) {
	return best(eligible, func(v int) float64 {
		_, step := s.ratioTest(v, s.column(v))
		return math.Abs(s.reduced[v]) * step
	})
}

func (s *simplex) steepestEdge(eligible []int) (int, float64) {
	return best(eligible, func(v int) float64 {
		h := s.column(v)
		return s.square(v) / (1 + floats.Dot(h, h))
	})
}

// leastRecent takes the first eligible variable after the last one that entered, and Dantzig's the first time.
func (s *simplex) leastRecent(eligible []int) (q int, score float64) {
	if s.cursor > 0 {
		next, _ := slices.BinarySearch(eligible, s.cursor)
		eligible = eligible[next%len(eligible):][:1]
	}
	q, score = s.dantzig(eligible)
	s.cursor = q + 1
	return q, score
}

// within returns the eligible variables among count from first on, going round after the last.
func (s *simplex) within(eligible []int, first, count int) []int {
	return slices.DeleteFunc(slices.Clone(eligible), func(v int) bool { return (v-first+s.count)%s.count >= count })
}

// partial applies Dantzig's rule to the next fixed segment that has an eligible variable.
func (s *simplex) partial(eligible []int) (int, float64) {
	for {
		size := min(s.segment, s.count-s.cursor)
		found := s.within(eligible, s.cursor, size)
		if s.cursor = (s.cursor + size) % s.count; len(found) > 0 {
			return s.dantzig(found)
		}
	}
}

// partialDynamic is partial with segments that start where the last search ended. Their size doubles after a search
// that needed more than one, and otherwise halves, down to a quarter of the first size.
func (s *simplex) partialDynamic(eligible []int) (int, float64) {
	searched := s.segment
	for len(s.within(eligible, s.cursor, searched)) == 0 {
		searched += s.segment
	}
	found := s.within(eligible, s.cursor, searched)
	s.cursor = (s.cursor + min(searched, s.count)) % s.count
	if searched > s.segment {
		s.segment = min(2*s.segment, s.count)
	} else {
		s.segment = max(s.segment/2, s.firstSegment/4, 1)
	}
	return s.dantzig(found)
}

func (s *simplex) devex(eligible []int) (int, float64) {
	return best(eligible, func(v int) float64 { return s.square(v) / s.weights[v] })
}

// updateDevex raises each weight to what the pivot row shows of its edge. All start again from 1 when the entering
// weight has grown large.
func (s *simplex) updateDevex(q, r int, pivot float64) {
	const reset = 1e6
	entering := s.weights[q]
	s.weights[s.basis[r]] = 1
	for v, entry := range times(s.a.T(), s.baseInv.RawRowView(r)) {
		if s.weights[v] = max(s.weights[v], entry*entry/(pivot*pivot)*entering); entering > reset {
			s.weights[v] = 1
		}
	}
}
