package plan

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// loyalty keeps a series on its route until another is clearly better. A change meets cold caches and fresh pages,
// which no estimate counts.
const loyalty = 0.75

// ranked returns the candidates from the best on. Those with a start that the user named come first, unless the solve
// began with a basis: then those that keep it do.
func (s *survey) ranked() []candidate {
	safe := math.Inf(1)
	for _, c := range s.candidates {
		if c.risk == 0 {
			safe = min(safe, c.seconds())
		}
	}
	wanted := s.Start
	if s.warm && len(s.left) == 0 && s.pivots == 0 {
		wanted = Basis
	}
	key := func(c candidate) (rank int, seconds float64) {
		if c.Start != wanted || s.lost && c.Form != Original {
			rank = 1
		}
		if c.risk > 0 {
			return rank, c.seconds() + c.risk*safe
		}
		if c.Start == Basis && s.Series > 0 && c.sameCore(s.Last) {
			return rank, loyalty * c.seconds()
		}
		return rank, c.seconds()
	}
	slices.SortStableFunc(s.candidates, func(a, b candidate) int {
		aRank, aSeconds := key(a)
		bRank, bSeconds := key(b)
		return cmp.Or(aRank-bRank, cmp.Compare(aSeconds, bSeconds))
	})
	return s.candidates
}

// take gives the plan the first of some candidates, with a budget from the others.
//
// A route that would begin afresh is worth a little less than its estimate: then a wrong choice of either costs less
// than twice the right one. One that takes over the basis, with cheaper pivots, is due when the dearer ones have cost
// as much as its setup.
func (p *Plan) take(candidates []candidate) bool {
	const patience = 0.8
	if len(candidates) == 0 {
		return false
	}
	best := &candidates[0]
	p.Route, p.cost, p.expected, p.Budget, p.NextBest = best.Route, best.Cost, best.pivots, math.Inf(1), math.Inf(1)
	p.Reason = "estimated at " + duration(best.seconds())
	var rival *candidate
	for k := 1; k < len(candidates); k++ {
		c, budget := &candidates[k], math.Inf(1)
		switch sameBasis := (c.plain() || c.Start == Basis) && !best.sifts(); {
		case c.risk > 0.5 || c.repeats(best.Route):
			continue
		case !sameBasis:
			budget = patience*(c.seconds()+c.hidden) + (1-patience)*best.seconds()
		case c.Pivot < best.Pivot/2 && c.Engine != best.Engine:
			budget = best.Setup + best.Pivot*(c.Setup+c.hidden)/(best.Pivot-c.Pivot)
		}
		if budget = max(budget, best.seconds()); budget < p.Budget {
			p.Budget = budget
		}
		if c.seconds() >= best.seconds() && p.factors == (Factors{}) {
			p.NextBest = min(p.NextBest, c.seconds())
		}
		if rival == nil && (c.Engine != best.Engine || !c.plain() || !best.plain()) {
			rival = c
		}
	}
	if rival != nil {
		p.Reason += ", against " + duration(rival.seconds()) + " for " + rival.String()
	}
	return true
}

func duration(seconds float64) string {
	unit := math.Pow(10, math.Floor(math.Log10(max(seconds, 1e-6)))-1)
	return time.Duration(min(math.Round(seconds/unit)*unit, 1e9) * 1e9).Round(time.Microsecond).String()
}
