package layout

import (
	"github.com/gpusimplex/gpusimplex/engine/internal/dense"
	"github.com/gpusimplex/gpusimplex/engine/internal/interior"
)

// InteriorRecords lists the records that the interior start shares with its kernels.
var InteriorRecords = []any{
	Constant{"Predict", interior.Predict}, Constant{"Correct", interior.Correct}, Constant{"Centre", interior.Centre},
	Constant{"MeetRows", MeetRows}, Constant{"MeetCosts", MeetCosts}, Constant{"Spread", float64(interior.Spread)},
	Constant{"FreeWeight", interior.FreeWeight}, Constant{"LeastWeight", interior.LeastWeight},
	Constant{"Clearly", float64(interior.Clearly)}, Constant{"Decisive", interior.Decisive},
	Constant{"PivotNoise", dense.PivotNoise}, Constant{"SafePivot", dense.SafePivot},
	Constant{"CholeskyBlock", CholeskyBlock}, InteriorExtent{}, InteriorMeasures{}, Interior{},
}

// MeetRows and MeetCosts are the aims of the two solves of interior.Iterate's Project.
const (
	MeetRows interior.Aim = -1 - iota
	MeetCosts
)

// CholeskyBlock is the order of the diagonal blocks of the Cholesky factor, which one block of threads factors.
const CholeskyBlock = 64

// The names that the records of package interior have in the kernels.
type (
	InteriorExtent   interior.Extent
	InteriorMeasures interior.Measures
)

// Interior is where an interior.Iterate lies.
type Interior struct {
	BoundUnit, CostUnit float64

	// The normal equations are those of the shorter side, whose variables begin at First.
	First, Order int64
	Normal       Pointer `to:"double"`
	Starts       Pointer `to:"double"` // their diagonal, before it is factored

	// By variable. A logical stands for its row.
	X        Pointer `to:"double"`
	Prices   Pointer `to:"double"`
	Weight   Pointer `to:"double"`
	Side     Pointer `to:"double"`
	Diagonal Pointer `to:"double"` // of the augmented system of the unscaled A
	Operand  Pointer `to:"double"` // the columns' values and the rows' prices, for A to multiply
	Product  Pointer `to:"double"` // of A and the other side's operand
	Solution Pointer `to:"double"` // of the augmented system
	Back     Pointer `to:"double"` // of the longer side: A times the shorter side's solution

	// By pair: one for each variable's lower bound, and then for its upper one. A missing pair has z = 0.
	G        Pointer `to:"double"`
	Z        Pointer `to:"double"`
	Vanishes Pointer `to:"signed char"`
}

// DirectionVectors is how many numbers a direction has for each variable.
const DirectionVectors = 6
