package plan

import (
	"math"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// The estimates count operations, at the rates below, which are those of two recent x86 cores. They do not depend on
// the machine or on the number of threads, so that a model always takes the same way. Only their ratios matter.
const (
	product  = 0.015e-9 // a multiplication within a product of matrices
	streamed = 0.15e-9  // an entry of a dense matrix that is read once
	indexed  = 1.5e-9   // an entry of a sparse one
	copied   = 2e-9     // an entry that is scaled and written to fresh memory
	scanned  = 1e-9     // an entry of a vector, in one of the passes of a step
	call     = 30e-6    // a solve on an engine, however small
)

// Cost is an estimate, in seconds.
type Cost struct {
	Setup float64 // before the first pivot and after the last
	Pivot float64 // of each
}

func (s *Shape) entries() float64 { return float64(s.Rows) * float64(s.Cols) }
func (s *Shape) lines() float64   { return float64(s.Rows + s.Cols) }
func (s *Shape) short() float64   { return float64(min(s.Rows, s.Cols)) }

// thinness returns how often the lines for each place in the basis double.
func (s *Shape) thinness() float64 { return math.Log2(max(1, s.lines()) / max(1, s.short())) }

// pass returns the cost of a product with a vector.
func (s *Shape) pass() float64 { return streamed*s.Dense + indexed*(s.Stored-s.Dense) }

// PassIsFeltIn reports whether to compute a point of the model would take a hundredth of a time limit.
func (s *Shape) PassIsFeltIn(limit time.Duration) bool {
	return 100*(indexed*s.Stored+20*scanned*s.lines()) > limit.Seconds()
}

// coldPivots returns how many pivots to expect from the slack basis. The more lines there are to choose from, the more
// often each place in the basis changes hands, above all where they pass through it.
func (s *Shape) coldPivots() float64 {
	return s.short() * (2.5 + 4*s.Passing*s.Full + s.thinness()/4)
}

// presolving returns the cost of presolve and postsolve.
func (s *Shape) presolving() float64 { return call + 200*scanned*s.lines() + 4*s.pass() }

// engineCost is what an engine takes: to load a core, to take a basis that is not the slack one, to make any solve, and
// for each pivot.
type engineCost struct{ load, basis, solve, pivot float64 }

// on returns the costs of an engine on a core, whose basis has so many columns of A.
func (s *Shape) on(engine Engine, basic float64, rule lp.Rule) engineCost {
	switch engine {
	case Small:
		return engineCost{
			load:  3 * copied * s.entries(),
			pivot: streamed/2*s.entries() + 3*scanned*s.short() + (5+6*s.Passing)*scanned*(s.lines()-2*s.short()),
		}
	case Factored:
		kernel := basic * basic * min(1, s.Dense/max(1, s.entries())*s.short()/max(1, basic))
		pivot := call/8 + 15*scanned*s.lines() + 1.5*s.pass() + 8*streamed*kernel
		if rule == lp.GreatestIncrement {
			pivot *= float64(s.Cols) // it tries each column
		}
		return engineCost{
			load: 2*copied*s.Stored + 150*scanned*s.lines(), basis: (2*product*basic + 3*copied) * kernel,
			solve: 2*call + 8*s.pass() + 60*scanned*s.lines(), pivot: pivot,
		}
	}
	gram := s.short() * s.short() / 2
	return engineCost{
		load:  2*copied*s.entries() + 150*scanned*s.lines(),
		basis: 1.5 * product * s.entries() * basic,
		solve: call + 20*streamed*s.entries() + 60*scanned*s.lines(),
		pivot: 1.7*product*(s.entries()+gram) + (3+6*s.Passing)*scanned*s.lines(),
	}
}

// guessing returns the cost of a first-order guess: a copy in float32, and about a hundred passes over it.
func (s *Shape) guessing() float64 {
	return 30*call + (copied+50*streamed)*s.entries() + 1500*scanned*s.lines()
}

// Factors tells how much work the factors of an interior step are.
type Factors struct {
	Dense, Sparse float64 // multiplications: within products of matrices, and elsewhere
	Entries       float64 // that a solve reads, beside A
}

// step returns the cost of an interior step's factors, and of each of its solves.
func (s *Shape) step(f Factors) (factor, solve float64) {
	return call + 1.5*product*f.Dense + indexed*f.Sparse, 2.5*s.pass() + 3*indexed*f.Entries + 40*scanned*s.lines()
}

// interior returns the cost of an interior start. Its steps hardly grow with the size. Chains add some, and so does a
// choice among many lines for each place in the basis.
func (s *Shape) interior(f Factors) float64 {
	const solves = 4
	factor, solve := s.step(f)
	return copied*s.Stored + 600*scanned*s.lines() + s.interiorSteps()*(factor+solves*solve)
}

func (s *Shape) interiorSteps() float64 {
	return 10 + 8*(1-s.Evenness) + s.thinness()
}

// workingSet returns the shape that working sets are expected to reach, and how many columns of A their basis has. That
// holds every free column, and one for every equality. Of a thin core it holds about half of the short side. Of another
// it holds few lines if they are coherent, since any one then does for its neighbours. Beside those the set has
// room for the lines that pass from one bound to another.
func (c *Core) workingSet(passing float64) (set Shape, basic float64) {
	basic = c.short() / 2
	if !c.Thin && c.Coherent() {
		basic = c.short() / 8
	}
	basic = min(c.short(), max(basic, float64(c.Linear[0]), float64(c.Linear[1])))
	var sizes [2]int
	for side, lines := range c.Lines {
		sizes[side] = 3*int(basic) + 64
		if side == c.Long {
			sizes[side] += int(4 * passing)
		}
		sizes[side] = min(sizes[side], lines)
	}
	return c.set(sizes[0], sizes[1]), basic
}

// tailSet is workingSet for a core with a Tail.
func (c *Core) tailSet() (set Shape, basic float64) {
	short := c.Lines[1-c.Long]
	basic = max(float64(c.Linear[1-c.Long]), float64(short)/8)
	return c.set(min(short, 3*int(basic)+64), min(c.Lines[c.Long], int(3*(c.Tail()+basic)))), basic
}

// set returns the shape of a working set of some size.
func (c *Core) set(rows, cols int) Shape {
	set := Shape{Rows: rows, Cols: cols, Passing: c.Passing, Full: c.Full}
	share := min(1, set.entries()/max(1, c.entries()))
	set.Stored, set.Dense = share*c.Stored, share*c.Dense
	return set
}

// round returns the cost of a round of working sets, with the check of the lines outside. The basis has so many columns
// of A.
func (c *Core) round(engine Engine, set Shape, basic float64) Cost {
	on := set.on(engine, basic, lp.AnyRule)
	return Cost{(on.load+on.basis)/2 + on.solve + 2*c.pass() + indexed/3*c.Compressed + 30*scanned*c.lines(), on.pivot}
}
