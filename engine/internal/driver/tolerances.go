package driver

// Every tolerance of the method is here. They apply to the scaled model, whose entries are near 1. Those that the
// engines use are exported, and reach the CUDA kernels through a generated header.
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

	// margin takes the user's tolerances to the working ones, so that an answer passes with room to spare.
	margin = 1e-2

	// tightening multiplies a tolerance under which an answer failed to verify.
	tightening = 1e-2

	// The ratio tests ignore entries below firstPivot. When that leaves a false certificate, the threshold falls
	// towards leastPivot; when a fresh Y offers noise as a pivot, it rises towards mostPivot.
	leastPivot = 1e-13
	firstPivot = 1e-7
	mostPivot  = 1e-5

	// Y is refreshed when the error in a pivot's row exceeds firstDrift times the pivot. An ill-conditioned basis
	// would be refreshed at every pivot, so soon after a refresh up to mostDrift is allowed.
	firstDrift = 1e-5
	mostDrift  = 1e-2

	// epsilon is the spacing of float64 at 1.
	epsilon = 0x1p-52

	// A violation above roundingNoise times the typical bound is more than rounding, though it may verify.
	roundingNoise = 1e-12

	// costShift is how far a cost may be moved, relative to the terms of its reduced cost.
	costShift = 2e-14

	// A bound is far, and probably stands for none, from largeBound on if the model's other bounds are typically
	// farRatio times smaller. Without others it is far from hugeBound on.
	largeBound = 1e8
	hugeBound  = 1e15
	farRatio   = 1e5

	// A model whose scale factors lie more than mostStretch apart may be better off without them.
	mostStretch = 1e12

	// A perturbation is perturbTolerances times the working tolerance, plus perturbRelative times the bound or cost.
	perturbTolerances = 500
	perturbRelative   = 5e-7
)

// certificateCuts are tried in turn on a Farkas vector or a ray: entries below that fraction of the largest are zeroed.
var certificateCuts = [...]float64{1e-13, 0, 1e-15, 1e-11, 1e-9}

// noiseLevels are tried in turn in extended precision: what is below that fraction of its terms counts as zero. The
// first is as good as exact. The last ignores what may be the rounding of the model's data.
var noiseLevels = [...]float64{1e-27, 1e-21, 1e-14}
