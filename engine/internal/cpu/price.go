package cpu

import (
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// price chooses a position on the priced side whose value violates its interval, if there is one.
func (e *Engine) price() (c choice, found bool) {
	e.pricing.beginPivot()
	e.pricing.start()
	s := e.priced
	if e.pricedOutside() {
		if c.at = e.pricer.Price(View{e}); c.at >= 0 && e.settings.Trace {
			c.score = e.scoreOf(c.at)
		}
	} else {
		c.at, c.score = e.choose()
	}
	if c.sign = 1; c.at >= 0 && s.Value[c.at] > s.Upper[c.at] {
		c.sign = -1
	}
	e.pricing.stop()
	return c, c.at >= 0
}

// choose applies the rule. Of the candidates it takes the lowest rank, then the best score, then the lowest variable.
// The score is the violation squared over the weight, which is 1 for the rules that keep none.
func (e *Engine) choose() (at int, score float64) {
	s, rule := e.priced, e.settings.Rule
	scores := s.scratch
	limit := s.Scores(scores, s.weight, e.tolerance(s))
	if !(limit < 0) {
		return -1, 0
	}
	if rule != lp.Dantzig && rule != lp.SteepestEdge && rule != lp.Devex {
		limit = -0x1p-1074 // the best score does not decide, so every violation is a candidate
	}
	best, bestRank := -1, 0
	for _, k := range simd.AtMost(s.list, scores, limit) {
		if rule == lp.GreatestIncrement {
			scores[k] = -e.increment(int(k))
		}
		rank := e.order.Rank(int(s.variable[k]))
		if best < 0 || rank < bestRank || rank == bestRank &&
			(scores[k] < scores[best] || scores[k] == scores[best] && s.variable[k] < s.variable[best]) {
			best, bestRank = int(k), rank
		}
	}
	return best, -scores[best]
}

// increment returns by how much the objective would improve if column q entered.
func (e *Engine) increment(q int) float64 {
	sign := 1.0
	if e.cols.Value[q] > 0 {
		sign = -1
	}
	step := e.rows.Ratios(e.rows.scratch, e.line(&e.rows, q), sign, e.settings.Pivot, 0)
	return e.cols.Violation(q) * min(step, e.span(q))
}
