package engine

import (
	"cmp"
	"log/slog"
	"math"
	"runtime"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/pipeline"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Rules lists the pivoting rules, without AutoRule.
func Rules() (rules []Rule) {
	for _, name := range lp.RuleNames {
		rules = append(rules, Rule(name))
	}
	return rules
}

// withDefaults returns valid options with every choice made that does not depend on the model.
func (o *Options) withDefaults() Options {
	const (
		tolerance   = 1e-7
		mostThreads = 256
	)
	opts := *cmp.Or(o, &Options{})
	opts.Rule, opts.Method = cmp.Or(opts.Rule, AutoRule), cmp.Or(opts.Method, AutoMethod)
	if cmp.Or(opts.Engine, Auto) == Auto {
		opts.Engine, opts.cards = CPU, anyCard(opts.Device) // until a plan says otherwise
	}
	if opts.Engine == Offload || opts.Engine == Reference {
		if opts.Method = Primal; opts.Rule == AutoRule {
			opts.Rule = SteepestEdge
		}
	}
	if opts.Method == AutoMethod && opts.Rule != AutoRule && opts.Rule != Devex {
		opts.Method = Primal
	}
	opts.FeasibilityTolerance = cmp.Or(opts.FeasibilityTolerance, tolerance)
	opts.OptimalityTolerance = cmp.Or(opts.OptimalityTolerance, tolerance)
	opts.IterationLimit = cmp.Or(opts.IterationLimit, math.MaxInt)
	opts.Threads = min(cmp.Or(opts.Threads, runtime.GOMAXPROCS(0)), mostThreads)
	opts.MaxMemory = memory.Limit(opts.MaxMemory)
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	return opts
}

func (o *Options) tolerances() verify.Tolerances {
	return verify.Tolerances{Feasibility: o.FeasibilityTolerance, Optimality: o.OptimalityTolerance}
}

// forPipeline translates options that have their defaults.
func (o *Options) forPipeline() pipeline.Options {
	engines := map[Kind]plan.Engine{CUDA: plan.CUDA, Offload: plan.Offload, Reference: plan.Reference}
	starts := map[Start]plan.Start{SlackStart: plan.Slack, GuessStart: plan.Guess, InteriorStart: plan.Interior}
	opts := pipeline.Options{
		Options: plan.Options{
			Engine: cmp.Or(o.onCPU, engines[o.Engine]), Start: starts[o.Start],
			Method:  lp.Method(slices.Index([]Method{lp.Primal: Primal, lp.Dual: Dual}, o.Method)),
			Rule:    lp.Rule(slices.Index(lp.RuleNames[:], string(o.Rule))),
			NoScale: o.NoScale, NoPresolve: o.NoPresolve, Trace: o.Trace != nil,
			Feasibility: o.FeasibilityTolerance, Optimality: o.OptimalityTolerance, Memory: o.MaxMemory,
		},
		Segment: o.SegmentSize, Threads: o.Threads, Device: o.Device, Iterations: o.IterationLimit,
		TimeLimit: o.TimeLimit, Log: o.Logger, Cards: o.claimant(),
	}
	if progress := o.Progress; progress != nil {
		opts.Progress = func(p lp.Progress) { progress(Progress(p)) }
	}
	if trace := o.Trace; trace != nil {
		opts.Pivot = func(p lp.Pivot) { trace(Pivot(p)) }
	}
	return opts
}
