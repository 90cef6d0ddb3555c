package driver

import "math"

// pricing is the part of the Settings that the weights depend on.
type pricing struct {
	method Method
	rule   Rule
	gram   bool
}

// edges returns how many edges a method prices, and how long each is.
func (d *Driver) edges(method Method) (count, length int) {
	if method == Dual {
		return d.model.A.Rows, d.model.A.Cols
	}
	return d.model.A.Cols, d.model.A.Rows
}

// GramPays reports whether the Gram matrix of so many edges of this length is small enough beside Y to pay.
func GramPays(count, length int) bool {
	const small = 256
	return count <= max(2*length, small)
}

func (d *Driver) affordsGram(method Method) bool {
	count, length := d.edges(method)
	return count <= d.gramLimit && GramPays(count, length)
}

// firstMethod returns the method that the solve begins with: the one that needs no phase 1, unless it would lack its
// Gram matrix, and otherwise the dual, whose phase 1 and ratio test take long steps.
func (s *solve) firstMethod(m Measures) Method {
	switch {
	case s.config.Method != nil:
		return *s.config.Method
	case m.Primal > s.feasibility:
		return Dual
	case s.basis.slack && !s.affordsGram(Primal) && s.affordsGram(Dual):
		return Dual
	}
	return Primal
}

// pricing returns how a method should price its next window.
func (s *solve) pricing(method Method) pricing {
	gram := s.affordsGram(method)
	if rule := s.config.Rule; rule != nil && method == s.outcome.Method {
		return pricing{method, *rule, gram && *rule == SteepestEdge}
	}
	devex, steepest := pricing{method, Devex, false}, pricing{method, SteepestEdge, true}
	switch b := s.basis; {
	case !gram:
		return devex
	case b.hasWeight && b.weighed == devex && b.weightAge >= s.gramCost(method):
		return steepest // Devex has now cost as much as the Gram matrix, which a short run would not have repaid
	case b.slack || b.weighed == steepest:
		return steepest
	}
	return devex
}

// gramCost returns the number of pivots that take as long as building the Gram matrix.
func (d *Driver) gramCost(method Method) int {
	count, _ := d.edges(method)
	return count / 8
}

func (d *Driver) segment() int {
	count := d.rows + d.cols
	if d.config.Segment > 0 {
		return min(d.config.Segment, max(1, count))
	}
	return max(1, int(math.Ceil(math.Sqrt(float64(count)))))
}
