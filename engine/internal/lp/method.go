package lp

// Method is a simplex method.
type Method int

// The methods.
const (
	AnyMethod Method = iota - 1
	Primal
	Dual
)

// Rule is a pivoting rule. GreatestIncrement, LeastRecent and the partial rules are for the primal method alone.
type Rule int

// The rules. docs/study.md defines them.
const (
	AnyRule Rule = iota - 1
	Bland
	Dantzig
	GreatestIncrement
	LeastRecent
	Partial
	PartialDynamic
	SteepestEdge
	Devex
)

// Tolerances are those that the pivots work to, in a Model's units.
type Tolerances struct {
	Feasibility, Optimality float64
	Pivot                   float64 // the ratio tests ignore smaller entries
}

// Margin takes the user's tolerances to the working ones, so that an answer passes with room to spare.
const Margin = 1e-2

// GramPays reports whether the Gram matrix of so many edges of this length is small enough beside Y to pay.
func GramPays(count, length int) bool {
	const small = 256
	return count <= max(2*length, small)
}

// RuleNames has the name of each rule.
var RuleNames = [...]string{
	Bland: "bland", Dantzig: "dantzig", GreatestIncrement: "greatest-increment", LeastRecent: "least-recent",
	Partial: "partial", PartialDynamic: "partial-dynamic", SteepestEdge: "steepest-edge", Devex: "devex",
}

// Effort says what an interior start's steps are worth, beside its solves, the pivots and the next best route.
type Effort struct {
	Correctors int // the most for each step, beyond Mehrotra's
	Unclear    int // how many variables the pivots would settle in the time of a step
	Patience   int // the steps without progress after which it gives up
}
