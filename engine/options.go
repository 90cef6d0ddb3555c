package engine

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/pipeline"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// Kind names an engine.
type Kind string

// The engines. CUDA and Offload exist only in a build with the cuda tag.
const (
	Auto      Kind = "auto"      // CUDA where a GPU is estimated to pay and can be used, otherwise CPU
	CPU       Kind = "cpu"       // vector units and threads
	CUDA      Kind = "cuda"      // everything resident on a GPU
	Offload   Kind = "offload"   // the host iterates and a GPU prices: the baseline, primal only
	Reference Kind = "reference" // a slow textbook revised simplex that checks the others, primal only
)

// Rule names a pivoting rule.
type Rule string

// The rules. GreatestIncrement, LeastRecent, Partial and PartialDynamic fit only the primal method.
const (
	AutoRule          Rule = "auto"
	Bland             Rule = "bland"
	Dantzig           Rule = "dantzig"
	GreatestIncrement Rule = "greatest-increment"
	LeastRecent       Rule = "least-recent"
	Partial           Rule = "partial"
	PartialDynamic    Rule = "partial-dynamic"
	SteepestEdge      Rule = "steepest-edge"
	Devex             Rule = "devex"
)

// Method names a simplex method.
type Method string

// The methods. With any rule but AutoRule and Devex, AutoMethod means Primal.
const (
	AutoMethod Method = "auto"
	Primal     Method = "primal"
	Dual       Method = "dual"
)

// Start names a way to find the first basis. A basis that is given, or that a Solver has, comes before any.
type Start string

// The starts. One that goes badly gives way to another, and never affects what is verified.
const (
	AutoStart     Start = "auto"     // by estimated cost; SlackStart if a Method or a Rule is named
	SlackStart    Start = "slack"    // every row's slack is basic
	GuessStart    Start = "guess"    // from a first-order method
	InteriorStart Start = "interior" // from an interior-point method, with a crossover
)

// Options configures a solve. The zero value of each field is its default, and a nil *Options is all defaults.
type Options struct {
	Engine Kind
	Rule   Rule
	Method Method
	Start  Start

	// SegmentSize is the number of variables in a segment of Partial, and the first size of PartialDynamic. The
	// default is the square root of rows plus columns, rounded up.
	SegmentSize int
	NoScale     bool // solve the model in its own units

	// NoPresolve gives the engine the model as it is. So does a named Rule, or a Trace.
	NoPresolve bool

	// The tolerances hold on the unscaled model. Both default to 1e-7.
	FeasibilityTolerance float64
	OptimalityTolerance  float64

	TimeLimit      time.Duration // default none
	IterationLimit int           // default none
	Threads        int           // default GOMAXPROCS
	MaxMemory      int64         // bytes of host memory; default most of what the machine or container has
	Device         int           // which GPU; with Auto, 0 lets another stand in

	// Basis is where to start. One that does not fit the model, or is singular, is repaired with a warning.
	Basis *model.Basis

	// The callbacks run on the goroutine that called Solve.
	Progress func(Progress) // called about ten times a second
	Trace    func(Pivot)    // called for every pivot, in order
	Logger   *slog.Logger   // default silent

	onCPU plan.Engine        // the CPU engine's algebra, unless the planner chooses it
	cards *pipeline.Claimant // for Auto, where the build can use a GPU: what each solve copies
}

// ErrOptions is wrapped by every error that comes from an option's value, or from options that do not fit together.
var ErrOptions = errors.New("invalid options")

// Validate reports the first option that is out of range or does not fit the others.
func (o *Options) Validate() error {
	if o == nil {
		return nil
	}
	if err := errors.Join(
		oneOf("engine", o.Engine, Auto, CPU, CUDA, Offload, Reference),
		oneOf("method", o.Method, AutoMethod, Primal, Dual),
		oneOf("rule", o.Rule, append([]Rule{AutoRule}, Rules()...)...),
		oneOf("start", o.Start, AutoStart, SlackStart, GuessStart, InteriorStart),
	); err != nil {
		return err
	}
	if o.Method == Dual && slices.Contains([]Rule{GreatestIncrement, LeastRecent, Partial, PartialDynamic}, o.Rule) {
		return fmt.Errorf("%w: rule %s fits only the primal method", ErrOptions, o.Rule)
	}
	if o.Method == Dual && (o.Engine == Offload || o.Engine == Reference) {
		return fmt.Errorf("%w: the %s engine has only the primal method", ErrOptions, o.Engine)
	}
	return errors.Join(
		tolerance("feasibility", o.FeasibilityTolerance),
		tolerance("optimality", o.OptimalityTolerance),
		notNegative("segment size", o.SegmentSize),
		notNegative("time limit", o.TimeLimit),
		notNegative("iteration limit", o.IterationLimit),
		notNegative("number of threads", o.Threads),
		notNegative("memory limit", o.MaxMemory),
		notNegative("device number", o.Device),
	)
}

func oneOf[T ~string](what string, value T, allowed ...T) error {
	if value == "" || slices.Contains(allowed, value) {
		return nil
	}
	return fmt.Errorf("%w: unknown %s %q: choose from %v", ErrOptions, what, value, allowed)
}

func tolerance(what string, value float64) error {
	if value >= 0 && value < 1 {
		return nil
	}
	return fmt.Errorf("%w: the %s tolerance is %v: it must lie between 0 and 1", ErrOptions, what, value)
}

func notNegative[T ~int | ~int64](what string, value T) error {
	if value >= 0 {
		return nil
	}
	return fmt.Errorf("%w: the %s is %v: it cannot be negative", ErrOptions, what, value)
}
