package driver

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// pricing is the part of the Settings that the weights depend on.
type pricing struct {
	method        lp.Method
	rule          lp.Rule
	gram, inverse bool
}

// edges returns how many edges a method prices, and how long each is.
func (d *Driver) edges(method lp.Method) (count, length int) {
	if method == lp.Dual {
		return d.model.A.Rows, d.model.A.Cols
	}
	return d.model.A.Cols, d.model.A.Rows
}

func (d *Driver) affordsGram(method lp.Method) bool {
	count, length := d.edges(method)
	return count <= d.gramLimit && lp.GramPays(count, length)
}

// firstMethod returns the method that the solve begins with: the one that needs no phase 1, unless it would lack its
// Gram matrix, and otherwise the dual, whose phase 1 and ratio test take long steps.
func (s *solve) firstMethod(m Measures) lp.Method {
	switch {
	case s.config.Method != lp.AnyMethod:
		return s.config.Method
	case m.Primal > s.feasibility:
		return lp.Dual
	case s.basis.slack && !s.affordsGram(lp.Primal) && (s.revised || s.affordsGram(lp.Dual)):
		return lp.Dual
	}
	return lp.Primal
}

// pricing returns how a method should price its next window.
func (s *solve) pricing(method lp.Method) pricing {
	gram := s.affordsGram(method)
	if rule := s.config.Rule; rule != lp.AnyRule && method == s.Method {
		return pricing{method, rule, gram && rule == lp.SteepestEdge, false}
	}
	devex, steepest := pricing{method: method, rule: lp.Devex}, pricing{method: method, rule: lp.SteepestEdge, gram: true}
	switch b := s.basis; {
	case s.revised && method == lp.Dual:
		return pricing{method: method, rule: lp.SteepestEdge, inverse: true}
	case !gram:
		return devex
	case b.hasWeight && b.weighed == devex && min(b.weightAge, s.Iterations) >= s.devexPivots(method):
		return steepest
	case b.slack || b.weighed == steepest:
		return steepest
	}
	return devex
}

// devexPivots returns how long Devex goes on: until it has cost as much as the Gram matrix, which a short run would not
// have repaid. The more edges there are for their length, the dearer that makes each pivot too. The round of a working
// set ends so soon that this mostly outweighs the pivots saved.
func (s *solve) devexPivots(method lp.Method) int {
	count, length := s.edges(method)
	if !s.config.WorkingSet {
		return s.gramCost(method)
	}
	return s.gramCost(method) + 2*count*count/length
}

// gramCost returns the number of pivots that take as long as building the Gram matrix.
func (d *Driver) gramCost(method lp.Method) int {
	count, _ := d.edges(method)
	return count / 8
}

func (s *solve) segment() int {
	count := len(s.model.Cost)
	if s.config.Segment > 0 {
		return min(s.config.Segment, max(1, count))
	}
	return max(1, int(math.Ceil(math.Sqrt(float64(count)))))
}
