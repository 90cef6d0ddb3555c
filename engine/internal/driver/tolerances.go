package driver

// The tolerances of the pivots, apart from those that a plan sets. They apply to the scaled model, whose entries are
// near 1. Those that the engines use are exported, and reach the CUDA kernels through a generated header.
const (
	// Drop is the size below which an entry of a pivot's row or column is taken for a rounded zero. Dropping those
	// keeps a sparse Y sparse.
	Drop = 1e-14

	// Singular is the least pivot that Refresh accepts.
	Singular = 1e-11

	// WeightError is the relative error of a steepest-edge weight that is reported.
	WeightError = 1e-2

	// DevexReset is the weight of an entering edge at which Devex starts a new reference framework.
	DevexReset = 1e6

	// Backtrack is how much larger an entry among the passed breakpoints must be for the long step to end there
	// instead, for a safer pivot.
	Backtrack = 1e3

	// When a fresh Y offers noise as a pivot, the threshold of the ratio tests rises towards mostPivot.
	mostPivot = 1e-5

	// Y is refreshed when the error in a pivot's row exceeds firstDrift times the pivot. An ill-conditioned basis
	// would be refreshed at every pivot, so soon after a refresh up to mostDrift is allowed.
	firstDrift = 1e-5
	mostDrift  = 1e-2

	// The basis of a start is nearly singular if its values and its reduced costs both lie wildStart outside their
	// intervals, in typical units, or if either lie wilderStart outside.
	wildStart, wilderStart = 1e5, 1e9

	// So it is if Y drifts this often before there has been a pivot for each row.
	mostStartDrifts = 6

	// A perturbation is perturbTolerances times the working tolerance, plus perturbRelative times the bound or cost.
	perturbTolerances = 500
	perturbRelative   = 5e-7
)
