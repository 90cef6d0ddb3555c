// Package plan chooses how a model is solved, and what is tried after each kind of failure. Its functions are pure, and
// every choice of a path is made here: Choose compares the routes of routes.go by the estimates of cost.go, and Next
// reads the table of retries.go.
package plan

import (
	"fmt"
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// Form is what the engine is given.
type Form string

// The forms.
const (
	Original    Form = "the model"
	Presolved   Form = "the presolved model"
	WorkingSets Form = "working sets"
	Sample      Form = "working sets near a sample's fit"
	Blocks      Form = "independent blocks"
)

// Start is where the first basis comes from.
type Start string

// The starts. Basis is one that the user gave, or that the last solve or attempt left.
const (
	AnyStart Start = ""
	Slack    Start = "slack"
	Basis    Start = "basis"
	Guess    Start = "guess"
	Interior Start = "interior"
)

// Engine is what makes the pivots.
type Engine string

// The engines.
const (
	Small     Engine = "the small-model path"
	Tableau   Engine = "the tableau"
	Factored  Engine = "the factored engine"
	CUDA      Engine = "the GPU"
	Offload   Engine = "the offload engine"
	Reference Engine = "the reference engine"
	Extended  Engine = "extended precision"
	OwnPlans  Engine = "plans of their own" // for Blocks
)

// Route is a way to solve a model.
type Route struct {
	Form   Form
	Start  Start
	Engine Engine
}

func (r Route) String() string {
	if r.Start == Guess || r.Start == Interior {
		return fmt.Sprintf("the %s start", r.Start)
	}
	return fmt.Sprintf("%s on %s", r.Form, r.Engine)
}

// plain reports whether the route only pivots, on a whole core. Such routes can take over each other's basis.
func (r Route) plain() bool {
	return (r.Form == Original || r.Form == Presolved) && (r.Start == Slack || r.Start == Basis) && r.Engine != Small
}

func (r Route) sifts() bool { return r.Form == WorkingSets || r.Form == Sample }

// sameCore reports whether two routes have one engine hold the same thing.
func (r Route) sameCore(other Route) bool {
	return r.Engine == other.Engine && (r.Form == other.Form || r.sifts() && other.sifts())
}

// repeats reports whether a route would meet what made another fail. A start does so on any engine of the same side.
// Working sets do, unless a sample's fit takes the place of a basis that was far off.
func (r Route) repeats(failed Route) bool {
	started := r.Start == Guess || r.Start == Interior
	sifts := r.sifts() && failed.sifts() && (r.Form != Sample || failed.Start != Basis)
	return r == failed || sifts || r.Engine == Small && failed.Engine == Small ||
		started && r.Start == failed.Start && r.Form == failed.Form && (r.Engine == CUDA) == (failed.Engine == CUDA)
}

// Options are the user's choices.
type Options struct {
	Engine Engine // empty for any that runs on the CPU
	Start  Start
	Method lp.Method
	Rule   lp.Rule

	NoScale, NoPresolve     bool
	Trace                   bool
	Feasibility, Optimality float64
	Memory                  int64

	Block bool // the model is one of the independent blocks of another
}

// Plan is one attempt at a model.
type Plan struct {
	Route
	Reason string

	// Budget is the estimated seconds of work after which the attempt gives way to the next best.
	Budget float64

	// NextBest is the estimate of the best route that has no interior start.
	NextBest float64

	cost     Cost
	expected float64 // pivots
	shape    *Shape
	core     *Core // for working sets

	Tolerances lp.Tolerances // for the user's model: a dual core exchanges the first two
	Distant    float64       // the size from which a bound is left out, unless an answer has crossed it
	Unscaled   bool
	Widened    bool  // the rows of the conflicts found so far are widened within the tolerance
	Retry      bool  // it goes on from a candidate that was rejected
	Work       int64 // for Extended: the most entries of the tableau to compute

	history
}

// history is what the earlier plans of a solve have tried.
type history struct {
	left    []Route // the routes that were given up
	pivots  float64 // how many more to expect after an attempt that went over its budget, or zero
	factors Factors // as the interior start has analysed them, or zero

	routes, rejections, restorings, widenings int
	work                                      int64 // the most that extended precision has had
	presolved, restarted                      bool
}

func (p Plan) String() string { return fmt.Sprintf("%s on %s: %s", p.Form, p.Engine, p.Reason) }

// Choose returns the first plan, or false if no route fits in memory.
func Choose(f *Features, o *Options) (Plan, bool) {
	p := Plan{Tolerances: o.tolerances(), Distant: f.Distant, Unscaled: o.NoScale}
	if o.Rule != lp.AnyRule {
		p.Distant = math.Inf(1) // a named rule sees the model as it is
	}
	ok := p.takeBestRoute(f, o, f.HasBasis)
	return p, ok
}

// Cost returns the estimate for one core of the plan, and the budget of all so far. Working sets that are nearly done
// get up to twice as much.
func (p *Plan) Cost(core *lp.Core) (_ Cost, budget float64) {
	if p.sifts() {
		set := p.core.set(core.Rows, len(core.Cost))
		return p.core.round(p.Engine, set, float64(core.BasicColumns())), p.Budget * (1 + core.Done)
	}
	return p.cost, p.Budget
}

// Admits reports whether the plan's engine can hold a core in some bytes. That is in doubt only for a working set.
func (p *Plan) Admits(core *lp.Core, f *Features, bytes int64) bool {
	return !p.sifts() || f.fits(p.Engine, new(p.core.set(core.Rows, len(core.Cost))), bytes)
}

// Effort tunes the interior start to its factors, once they are known, and reports whether it is still worth its cost.
// Each further corrector saves about half as many steps as the one before.
func (p *Plan) Effort(f Factors) (_ lp.Effort, worth bool) {
	factor, solve := p.shape.step(f)
	step := factor + 4*solve
	within := func(least, x, most float64) int { return int(max(least, min(x, most))) }
	return lp.Effort{
		Correctors: within(1, 1.5+math.Log2(factor/solve), 4), Unclear: within(0, step/max(p.cost.Pivot, scanned), 20),
		Patience: within(10, p.NextBest/step/4, 60),
	}, p.shape.interior(f) <= 1.3*p.NextBest
}

// firstPivot is the size below which the ratio tests ignore an entry, until that leaves a false certificate.
const firstPivot = 1e-7

func (o *Options) tolerances() lp.Tolerances {
	return lp.Tolerances{Feasibility: lp.Margin * o.Feasibility, Optimality: lp.Margin * o.Optimality, Pivot: firstPivot}
}

// Path returns the plan of the engine that follows a path. It ends a window at each pivot, which a tableau on the CPU
// would pay a pass over Y for.
func Path(o *Options) Plan {
	p := Plan{Route: Route{Original, Basis, o.Engine}, Tolerances: o.tolerances(), Unscaled: o.NoScale}
	if o.Engine == "" || o.Engine == Reference {
		p.Engine = Factored
	}
	return p
}
