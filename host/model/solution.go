package model

// Status says how a solve ended.
type Status string

// The first three statuses are answers, and come with a verified proof. The others mean that there is no answer.
const (
	Optimal        Status = "optimal"
	Infeasible     Status = "infeasible"
	Unbounded      Status = "unbounded"
	TimeLimit      Status = "time_limit"
	IterationLimit Status = "iteration_limit"
	Interrupted    Status = "interrupted"
	NumericalError Status = "numerical_error"
)

// Answered reports whether s is Optimal, Infeasible or Unbounded.
func (s Status) Answered() bool { return s == Optimal || s == Infeasible || s == Unbounded }

// Solution is the outcome of a solve, in the units and the sense of the Problem.
//
// The point (X, Activities, Objective) is optimal for Optimal and feasible for Unbounded. For any other status it is
// where the solver stopped, and promises nothing.
type Solution struct {
	Status     Status
	Objective  float64   // Cost'X + Offset
	X          []float64 // one value for each column
	Activities []float64 // A X

	// Duals holds the objective's rate of change with the active bound of each row, and ReducedCosts is
	// Cost - A'Duals. Together they prove Optimal.
	Duals        []float64
	ReducedCosts []float64

	// Farkas proves Infeasible, and is nil otherwise. It has a multiplier y for each row, positive for the row's
	// lower bound and negative for its upper bound, such that no x within its bounds lets y'A x reach the sum of
	// the multipliers times those bounds. It is all zeros when a row or column has crossed bounds.
	Farkas []float64

	// Ray proves Unbounded, and is nil otherwise: X + t Ray is feasible for all t >= 0, and its objective improves
	// with t.
	Ray []float64

	Basis Basis
}
