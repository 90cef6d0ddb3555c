// Package layout defines the records that Go and the CUDA kernels share. kernels/layout.cuh is generated from it.
//
// A device address is a Pointer, and its tag gives the type that it points to.
package layout

const (
	Threads   = 128  // in a block
	MaxBlocks = 256  // of a kernel that strides over a vector
	MaxWords  = 7    // of a value that is reduced over a grid
	Bins      = 2048 // of the long step's histogram
	MaxParts  = 128  // in which a grid multiplies the long step's moves
	Batch     = 32   // the columns that a refresh exchanges at once
)

// Pointer is an address in device memory.
type Pointer = uint64

// Constant stands in a list of records for a number that the kernels need.
type Constant struct {
	Name  string
	Value any
}

// Side holds what belongs to the rows of Y, or to its columns, by position.
type Side struct {
	Size     int64
	Stride   int64   // between neighbours along this side in Y
	Variable Pointer `to:"int"`
	Value    Pointer `to:"double"` // a basic value, or a reduced cost
	Lower    Pointer `to:"double"`
	Upper    Pointer `to:"double"`
	Weight   Pointer `to:"double"`
	Probe    Pointer `to:"double"`
	Panel    Pointer `to:"double"` // the factors of the delayed terms
	Alpha    Pointer `to:"double"` // the pivot column, or row
	Steps    Pointer `to:"double"` // of the ratio test; on the priced side, the products with the chosen edge
	Moves    Pointer `to:"double"`
}

// Device is where everything of the resident engine lies. It does not change between two loads.
type Device struct {
	Rows, Cols Side
	Window     int64   // the pivots between two folds
	Depth      int64   // the same for a refresh
	A          Pointer `to:"double"`
	Y          Pointer `to:"double"`
	Gram       Pointer `to:"double"` // its lower triangle
	GramPanel  Pointer `to:"double"` // the factors V and W of its delayed terms v w' + w v'
	Dots       Pointer `to:"double"` // the delayed terms times the edge, and then times the long step's moves

	// The long step.
	Bins      Pointer `to:"unsigned long long"` // all zero between pivots
	List      Pointer `to:"int"`                // the columns in the critical bin, and then those that flip
	Passed    Pointer `to:"int"`                // how many flip, by block
	FlipParts Pointer `to:"double"`

	// By variable.
	Scale      Pointer `to:"double"`
	ModelCost  Pointer `to:"double"`
	ModelLower Pointer `to:"double"`
	ModelUpper Pointer `to:"double"`
	Cost       Pointer `to:"double"`
	Lower      Pointer `to:"double"`
	Upper      Pointer `to:"double"`
	Probe      Pointer `to:"double"`
	Values     Pointer `to:"double"`
	Duals      Pointer `to:"double"`
	Prices     Pointer `to:"double"` // by row
	States     Pointer `to:"signed char"`

	Control   Pointer `to:"Control"`
	Report    Pointer `to:"Report"`
	Inversion Pointer `to:"Inversion"`
	Exchange  Pointer `to:"Exchange"`
	Measures  Pointer `to:"Measures"`
	Trace     Pointer `to:"Pivot"`
	Meeting   Pointer `to:"Meeting"`
}

// Control holds the scalars that pass from kernel to kernel. The host never reads it.
type Control struct {
	// The driver's settings.
	Method, Rule, Gram, Segment, Phase1, Tracing, Budget int64
	Feasibility, Optimality, LeastPivot, Drift           float64

	Cursor, Size int64 // of the rules that take turns

	// The choice of pricing.
	At          int64
	Sign, Score float64

	// The ratio test.
	Bound, Exact, Probed float64 // Harris's bound, the edge's weight, and its product with the probe
	Limit                int64   // the position that limits the step, or -1 for a bound flip

	// The long step.
	LongStep, Candidates int32 // whether a column within the bound can flip, and how many lie in the critical bin
	Bin, SlopeLeft       int64
	Critical, FlipBelow  float64 // steps, which differ after backtracking
	Listed               int64   // the columns before the critical step

	// The pivot.
	Row, Col                     int64
	Pivot, Step, DualStep, Start float64 // Start is the entering variable's value
	Left, Weight                 float64 // the leaving variable's reduced cost, and the edge's weight
}

// Report is the status record that the host reads after a window.
type Report struct {
	Stop, Pivots, Degenerate int32
	Inexact                  int32 // the steepest-edge weights that were far from their exact values
	Violation                float64
}

// Inversion counts the basic columns of a refresh, and its repairs.
type Inversion struct{ Basic, Repaired int32 }

// MostDepth bounds a Device's Depth.
const MostDepth = 256

// Exchange is a batch of a refresh. Its matrices are stored by columns, each of Batch numbers.
type Exchange struct {
	Lower, Upper [Batch * Batch]float64     // the factors of the pivots' block; the upper one is transposed
	Terms        [Batch * MostDepth]float64 // the pivot rows' factors in the terms that are delayed
	Rows         [Batch]int32               // of the pivots, or -1 for a column that depends on the others
}

// Run is some neighbouring variables of a model, from First on. They were neighbours in the last model too, from Source
// on, or else they are new, and Source is the complement of the first one's rank among the new.
type Run struct{ First, Source int32 }

// Amendment is the data of one variable.
type Amendment struct {
	Variable                  int64
	Scale, Cost, Lower, Upper float64
}

// Pivot is an entry of the trace.
type Pivot struct {
	Entering, Leaving int32
	Step, Score       float64
	Flips, FlipSum    int64
	FlipGain, Slope   float64
}

// Meeting is where the blocks of a grid leave their parts of a reduction. Arrived is zero between kernels.
type Meeting struct {
	Arrived int32
	Unused  int32
	Parts   [MaxBlocks * MaxWords]int64
}

// Blocks returns the size of a grid that strides over count items.
func Blocks(count int) int { return max(1, min((count+Threads-1)/Threads, MaxBlocks)) }
