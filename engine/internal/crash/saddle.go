package crash

import "github.com/gpusimplex/gpusimplex/engine/internal/lp"

// Saddle holds a model as the problem min over u, max over v, of f(u) + u'Kv - g(v), with a point, and carries out the
// method's steps on it in place. Only scalars pass, until Choose.
//
// One side is the columns' values and the other the rows' prices. The outer side u is the prices if there are more
// rows than columns, and K is then A; otherwise it is the columns, and K is -A'. Each side ends with a spare free
// variable, whose entries of K are zero until Border.
//
// After a failure the results mean nothing, and Err reports it.
type Saddle interface {
	// Load stores K in float32. It scales the outer variables so that their vectors of K have length 1, and then the
	// inner ones likewise. Each variable starts as near to zero as it can, and Restart must follow.
	Load(Units) (outer, inner Lengths)

	// Power takes a step of the power method, from a fixed random vector if it is the first. It returns an estimate
	// from below of the largest singular value s of K, and keeps the unit vectors a and b that belong to it.
	Power(first bool) float64

	// Deflate subtracts s a b' from K. Border then gives the spare variables the vectors t a and t b, with the corner
	// as their common entry.
	Deflate(s float64)
	Border(t, corner float64)

	// Restart moves the point and its anchor to the result of the last step.
	Restart()

	// Run takes Period steps of the given sizes. The age is the number of steps since the restart.
	Run(outerSize, innerSize float64, age int) (outer, inner Progress)

	// Choose places every variable of the model. The basic ones are those that the last step left deepest.
	Choose() []lp.State

	Err() error
}

// Period is the number of steps between two looks at the point.
const Period = 16

// The ranges that keep float32 arithmetic from overflowing, and from subnormal numbers, which are slow. A larger size
// becomes the limit, and one below its inverse zero.
const (
	EntryLimit  = 0x1p30 // of K
	VectorLimit = 0x1p60 // of what K multiplies
	DataLimit   = 0x1p50 // of a finite bound or cost, in its unit
)

// Outlying is the size, in its unit, from which a bound or cost says nothing about the size of the solution.
const Outlying = 0x1p20

// Units are the powers of two by which a Saddle divides the bounds and the costs.
type Units struct{ Bound, Cost float64 }

// Lengths are sums of squares over a side: of each variable's smaller slope, and of its smaller bound.
type Lengths struct{ Slopes, Bounds float64 }

// Progress describes a side after a period.
type Progress struct {
	Residual float64 // the squared length of the last step
	Distance float64 // the squared distance of its result from the anchor
	Basic    int     // variables that look basic
	Changed  int     // those of which that has changed in this period
	Moving   int     // variables that are away from their anchors, or near to leaving them
}

// Device is an engine that takes the steps where the model already is.
type Device interface {
	// Saddle returns the loaded model as a saddle problem, which borrows the memory of Y until it is released. Refresh
	// must follow. It returns nil for a model of so few rows or columns that Y is too small.
	Saddle() (saddle Saddle, release func())
}
