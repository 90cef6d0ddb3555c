package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// candidate is a route with its estimate.
type candidate struct {
	Route
	Cost
	pivots float64
	hidden float64 // what more it would cost as the second attempt of a solve
	risk   float64 // the chance that its start fails, and another route has to follow
}

func (c *candidate) seconds() float64 { return c.Setup + c.Pivot*c.pivots }

// survey lists the routes that are open to a plan.
type survey struct {
	*Features
	*Options
	*history
	distant    float64 // of the plan
	warm       bool    // there is a basis to go on from
	lost       bool    // it is the user's, and presolve would change it
	candidates []candidate
}

// takeBestRoute gives the plan the route that is estimated to be cheapest, and reports whether there is any.
func (p *Plan) takeBestRoute(f *Features, o *Options, warm bool) bool {
	s := survey{Features: f, Options: o, history: &p.history, distant: p.Distant, warm: warm}
	s.addPlain(Original, &f.Model)
	if s.worthPresolving() {
		core := f.Core(p.Distant)
		if p.presolved = true; !warm {
			whole := f.Model
			whole.Passing, whole.Full = core.Passing, core.Full   // which only presolve measures
			if s.candidates = nil; streamed*core.Stored >= call { // or else the copy costs nothing
				s.addPlain(Original, &whole)
			}
		}
		s.lost = len(p.left) == 0 && f.Holds != nil && !f.Holds()
		s.addPlain(Presolved, &core.Shape)
		for _, engine := range s.allowed() {
			s.addWorkingSets(core, engine)
		}
		s.addStarts(Presolved, &core.Shape)
		s.addBlocks(core)
	} else {
		s.addStarts(Original, &f.Model)
	}
	if s.addCard(); !p.take(s.ranked()) {
		return false
	}
	if p.triesDoubtedBasis(f) {
		p.Budget = min(p.Budget, doubted*s.afresh())
	}
	if p.shape = &f.Model; p.Form != Original {
		p.core = f.Core(p.Distant)
		p.shape = &p.core.Shape
	}
	return true
}

// triesDoubtedBasis reports whether the plan is a solve's first, from a basis that is likely to be given up.
func (p *Plan) triesDoubtedBasis(f *Features) bool {
	return p.Start == Basis && p.routes == 0 && f.doubtsBasis()
}

// doubted is the share of a fresh start's cost that is spent on a basis after the last one was given up.
const doubted = 0.2

// afresh returns the least estimate of the routes that need no basis.
func (s *survey) afresh() float64 {
	least := math.Inf(1)
	for _, c := range s.candidates {
		if c.Start != Basis && c.risk == 0 {
			least = min(least, c.seconds())
		}
	}
	return least
}

// cheaperThan reports whether some route so far is estimated to take less than so many seconds.
func (s *survey) cheaperThan(seconds float64) bool {
	return slices.ContainsFunc(s.candidates, func(c candidate) bool { return c.seconds() < seconds })
}

// worthPresolving is false where the model costs little more to solve than to presolve. Since presolve also removes
// what makes bases singular, that holds only from a basis, and for the small-model path, which declines what is hard. A
// Solver goes on with what paid last time, and looks again once its solves have cost more than that does, by a
// factor that grows each time.
func (s *survey) worthPresolving() bool {
	const gain = 4
	cost := s.Model.presolving()
	cheap := slices.ContainsFunc(s.candidates, func(c candidate) bool {
		return (c.Start == Basis || c.Engine == Small) && c.seconds() < gain*cost
	})
	paid := s.warm && (s.Last.Form != "" && s.Last.Form != Original || s.Unpresolved > float64(1+s.Patience)*cost)
	return s.presolves() && s.Model.entries() > 0 && (paid || !cheap)
}

// represolving returns what presolve adds to each of a Solver's solves, which is less if it only repeats its
// reductions.
func (s *survey) represolving() float64 {
	const usualSteps = 3
	cost := s.Model.presolving()
	switch {
	case s.Last == Route{} && s.Unpresolved == 0 || s.routes > 0:
		return 0 // it has been paid for
	case !s.Edited:
		return cost / 4
	}
	return cost * max(1, float64(s.Core(s.distant).Steps)/usualSteps)
}

func (o *Options) presolves() bool {
	return !o.NoPresolve && o.Rule == lp.AnyRule && !o.Trace && o.Engine != Reference
}

// free reports whether the user has left the way of the pivots to the planner.
func (o *Options) free() bool { return o.Method == lp.AnyMethod && o.Rule == lp.AnyRule }

func (s *survey) allows(start Start) bool {
	return s.Engine != Reference && (s.Start == start || s.Start == AnyStart && s.free() && !s.Trace)
}

// allowed returns the engines that may pivot.
func (o *Options) allowed() []Engine {
	if o.Engine == "" {
		return []Engine{Tableau, Factored}
	}
	return []Engine{o.Engine}
}

// engines returns those of them that can hold a core.
func (s *survey) engines(shape *Shape) []Engine {
	return slices.DeleteFunc(s.allowed(), func(e Engine) bool { return !s.fits(e, shape, s.Memory) })
}

// fits reports whether an engine can hold a core of the model, or the model itself, in some bytes.
func (f *Features) fits(engine Engine, core *Shape, bytes int64) bool {
	needed := memory.Needed(core.Rows, core.Cols)
	if engine == Factored {
		needed = min(needed, memory.Stored(core.Rows, core.Cols, int64(12*core.Stored-4*core.Dense)))
	}
	if m := &f.Model; core != m && m.Stored < m.entries() {
		needed += memory.Stored(m.Rows, m.Cols, int64(3*m.Stored))
	}
	return needed <= bytes
}

func (s *survey) add(c candidate) {
	if !slices.ContainsFunc(s.left, c.repeats) {
		s.candidates = append(s.candidates, c)
	}
}

// addPlain adds the routes that only pivot, on all of a core.
func (s *survey) addPlain(form Form, shape *Shape) {
	engines := s.engines(shape)
	if s.Engine == "" && !s.warm && s.allows(Slack) && s.free() && s.presolves() && !s.NoScale &&
		s.Small(shape.Rows, shape.Cols) && s.fits(Small, shape, s.Memory) {
		engines = append(engines, Small)
	}
	for _, engine := range engines {
		on := shape.on(engine, shape.short()/2, s.Rule)
		if form == Presolved {
			on.load += streamed * shape.Stored
		}
		if s.warm {
			if form == Presolved {
				on.solve += s.represolving()
			}
			s.addWarm(Route{form, Basis, engine}, shape, on)
			continue
		}
		cost := Cost{on.load + on.solve, on.pivot}
		s.add(candidate{Route: Route{form, Slack, engine}, Cost: cost, pivots: shape.coldPivots()})
	}
}

// addStarts adds the routes that first look for a nearly optimal basis.
func (s *survey) addStarts(form Form, shape *Shape) {
	const (
		guessMisses = 0.1 // the share of a basis that a guess leaves to the pivots
		crossover   = 2   // the pivots that follow one
	)
	if shape.entries() == 0 {
		return
	}
	factored := shape.on(Factored, shape.short()/2, lp.AnyRule)
	for _, engine := range s.engines(shape) {
		on := shape.on(engine, shape.short()/2, s.Rule)
		setup := on.load + on.basis + on.solve
		if s.allows(Guess) && (!s.warm || s.routes > 0) && (!s.BadGuess || s.Start == Guess) &&
			(engine != Factored || s.Engine == Factored) {
			c := candidate{
				Route: Route{form, Guess, engine}, Cost: Cost{setup + shape.guessing(), on.pivot},
				pivots: guessMisses * shape.short(), risk: 1,
			}
			if !s.cheaperThan(c.seconds()) {
				c.risk = shape.guessRisk() // which takes time to find
			}
			s.add(c)
		}
		if engine != Factored {
			setup += factored.load + factored.basis // for the crossover
		}
		if s.allows(Interior) {
			cost := Cost{setup + shape.interior(cmp.Or(s.factors, shape.Factors)), on.pivot}
			s.add(candidate{Route: Route{form, Interior, engine}, Cost: cost, pivots: crossover})
		}
	}
}

// guessRisk returns the chance that a first-order method fails to settle. It does on coherent lines, and on chains.
func (s *Shape) guessRisk() float64 {
	evenness := s.Evenness
	if chance := 0.8 * evenness * evenness; chance > 0.1 && (s.Coherent == nil || !s.Coherent()) {
		return 1 - chance
	}
	return 1
}

// addWarm adds a route from the basis at hand. A Solver shares the setup among as many solves as it has made so far,
// but for the part that each edit brings back. A tableau carries over what the edit left, unless presolve begins again.
func (s *survey) addWarm(route Route, shape *Shape, on engineCost) {
	var setup float64
	if s.NewLines > 0 && route.Engine == Tableau && (route.Form == Original || !s.Edited) {
		setup = on.load + on.basis*min(1, 2*float64(s.NewLines)/shape.lines())
	} else if s.NewLines > 0 {
		setup = on.load + on.basis
	}
	c := candidate{Route: route, Cost: Cost{setup + on.solve, on.pivot}, pivots: s.warmPivots(shape)}
	if c.hidden = on.load + on.basis - setup; !s.Loaded || !route.sameCore(s.Last) {
		share := c.hidden / float64(1+s.Series)
		c.Setup, c.hidden = c.Setup+share, c.hidden-share
	}
	s.add(c)
}

// warmPivots returns how many pivots to expect from the basis at hand: as many as the last warm solves took, or more
// than an attempt has made in vain.
func (s *survey) warmPivots(shape *Shape) float64 {
	const nearby = 0.05 // the share of a basis that changes, where nothing else is known
	return cmp.Or(s.pivots, s.Pivots, 1+nearby*shape.short()+min(float64(s.NewLines), shape.short()))
}

// addWorkingSets adds the routes on parts of a core.
func (s *survey) addWorkingSets(c *Core, engine Engine) {
	const coldRounds, warmRounds, sampleRounds, tailRounds, pivotsPerLine = 10, 2, 3, 5, 7
	if !s.free() || s.Start != AnyStart && s.Start != Slack || c.entries() == 0 {
		return
	}
	add := func(route Route, set Shape, rounds, pivots float64) {
		if round := c.round(engine, set, set.short()/2); s.fits(engine, &set, s.Memory) && set.entries() < c.entries() {
			s.add(candidate{Route: route, Cost: Cost{rounds*round.Setup + s.represolving(), round.Pivot}, pivots: pivots})
		}
	}
	passing := c.Passing * float64(c.Lines[c.Long])
	if warm, pivots := (Route{WorkingSets, Basis, engine}), s.warmPivots(&c.Shape); s.warm && s.routes == 0 {
		set, _ := c.workingSet(min(pivots, passing/8))
		seconds := func(e Engine) float64 {
			round := c.round(e, set, set.short()/2)
			return warmRounds*round.Setup + pivots*round.Pivot
		}
		switch s.SiftedOn {
		case "": // the longer a series lasts, the likelier that the last set will do
			add(warm, set, 1+(warmRounds-1)/float64(1+s.Reuses), pivots)
		case engine:
			s.add(candidate{Route: warm, Cost: Cost{Setup: s.Sifted + s.represolving()}})
		default: // it would take as many more rounds and pivots as that engine did, and one to begin
			more := s.Sifted / seconds(s.SiftedOn)
			add(warm, set, 1+more*warmRounds, more*pivots)
		}
	}
	if c.Band > 0 {
		set := c.set(c.Lines[1-c.Long], c.Band)
		add(Route{Sample, Slack, engine}, set, sampleRounds, 2*set.coldPivots())
	} else if !s.warm && passing > 0 && c.Tail() > 0 {
		set, basic := c.tailSet()
		add(Route{WorkingSets, Slack, engine}, set, tailRounds, pivotsPerLine*basic+c.Tail())
	} else if !s.warm {
		set, basic := c.workingSet(passing / 8)
		add(Route{WorkingSets, Slack, engine}, set, coldRounds, pivotsPerLine*basic+passing)
	}
}

// MostBlocksAtOnce is how many blocks may share the memory.
const MostBlocksAtOnce = 8

// addBlocks adds the route that solves the independent blocks of a core apart, each by a plan of its own.
func (s *survey) addBlocks(c *Core) {
	if len(c.Blocks) < 2 || s.warm || s.Block || s.Engine != "" || !s.free() {
		return
	}
	total := 2 * copied * c.Stored
	for k := range c.Blocks {
		block := survey{Features: s.Features, Options: s.Options, history: &history{}}
		block.addPlain(Presolved, &c.Blocks[k])
		if block.addStarts(Presolved, &c.Blocks[k]); len(block.candidates) == 0 {
			return
		}
		total += c.Blocks[k].presolving() + block.ranked()[0].seconds()
	}
	s.add(candidate{Route: Route{Blocks, cmp.Or(s.Start, Slack), OwnPlans}, Cost: Cost{Setup: total}})
}

// continuation gives the plan the best engine to go on with, from its basis and in a given form. The user's model may
// always go to the factored engine, so that it costs no more than its nonzeros.
func (p *Plan) continuation(form Form, f *Features, o *Options) bool {
	shape := &f.Model
	if form != Original {
		shape = &f.Core(p.Distant).Shape
	}
	s := survey{Features: f, Options: o, history: &history{}, distant: p.Distant, warm: true}
	engines := s.engines(shape)
	if (o.Engine == CUDA || o.Engine == Offload) && f.fits(Factored, shape, o.Memory) &&
		(len(engines) == 0 || shape.Stored < shape.entries()/8) {
		engines = []Engine{Factored}
	}
	for _, engine := range engines {
		s.addWarm(Route{form, Basis, engine}, shape, shape.on(engine, shape.short()/2, o.Rule))
	}
	if len(s.candidates) == 0 {
		return false
	}
	p.Engine = s.ranked()[0].Engine
	return true
}
