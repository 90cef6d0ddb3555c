package plan

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// Machine is what a plan may use besides the CPU. The zero Machine has no GPU.
type Machine struct {
	Threads int

	// Claim returns the card that the user named, or else one on which the bid pays.
	Claim func(Bid) (card.Peaks, bool)
}

// Bid is what some work is estimated to take on this machine, in seconds.
type Bid struct {
	OnCPU  float64
	OnCard func(card.Peaks) float64 // infinite where the card would not be chosen
	Bytes  float64                  // of a card's memory
}

// caution is how far the predictions for a card may be out, since none was ever timed. The CPU gets the doubt.
const caution = 3

// setUp is the seconds that it takes to allocate for a model, and to capture its graphs.
const setUp = 1e-3

// speed returns how much faster the CPU is than the one of the estimates. Memory does not keep up with the threads.
func (m *Machine) speed() float64 { return math.Sqrt(float64(m.Threads) / 2) }

// Stages is the work of the CUDA engine. A test holds it to the counts of the stand-in device.
type Stages struct {
	Load, Refresh, Solve           card.Work // the last is all of a solve but its pivots
	Pivot, GuessStep, InteriorStep card.Work
}

// StagesOf returns the work on a core whose basis has so many columns of A.
func StagesOf(rows, cols int, basic float64) Stages {
	const (
		window, period      = 64, 16       // the pivots, and the steps of a guess, between two waits
		depth, batch, field = 256, 32, 128 // of a refresh: its products, its exchanges, and a match of its tournament
		block, solves       = 64, 3        // of an interior step: its Cholesky factor, and its directions
	)
	m, n := float64(rows), float64(cols)
	entries, short := m*n, min(m, n)
	pass := card.Work{Launches: 2, Flops: 2 * entries, Traffic: 8 * entries} // with the kernel that prepares it
	batches, folds, blocks := math.Ceil(basic/batch), math.Ceil(basic/depth), math.Ceil(short/block)
	rounds := 1 + max(0, math.Ceil(math.Log(m/field)/math.Log(field/batch)))
	substitution := card.Work{Launches: 1, Steps: short / batch, Flops: short * short, Traffic: 4 * short * short}
	return Stages{
		Load: card.Work{Launches: 6, Bus: 8*entries + 40*(m+n)}.Plus(1, pass),
		Refresh: card.Work{
			Launches: 6 + batches*(5+rounds) + folds, Steps: basic * rounds, Waits: 2 * max(1, folds), Bus: m + n,
			Flops: 2*entries*basic + (m+basic)*basic*min(basic, depth), Traffic: 16 * entries * folds,
		},
		Solve: card.Work{Launches: 26, Waits: 4, Bus: 25*m + 17*n}.Plus(7, pass),
		Pivot: card.Work{
			Launches: 4 + 3.0/window, Waits: 1.0 / window, Bus: 24.0 / window,
			Flops: 2 * (entries + short*short), Traffic: (16*entries + 8*short*short) / window,
		},
		GuessStep: card.Work{
			Launches: 4 + 3.0/period, Waits: 1.0 / period, Bus: 64.0 / period, Flops: 4 * entries, Traffic: 8 * entries,
		},
		InteriorStep: card.Work{
			Launches: 3 + 3*blocks, Steps: short, Waits: 3 + solves, Bus: 56 + 16*solves,
			Flops: entries*short + short*short*short/3, Traffic: 24*entries + 4*short*short*blocks/3,
		}.Plus(2+2*solves, pass).Plus(2*solves, substitution),
	}
}

// EffortOnCard is that of an interior start on a card. A step there costs a few of its solves, and dozens of pivots.
var EffortOnCard = lp.Effort{Correctors: 2, Unclear: 20, Patience: 20}

// onCard prices work on a card, in the units of the other estimates.
type onCard struct {
	card.Peaks
	factor float64
}

func (c onCard) price(w card.Work) float64 { return c.factor * c.Seconds(w) }

// moved returns what a route on the tableau would be on a card, if it is one that a card can take.
func (s *survey) moved(route candidate, c onCard) (_ candidate, ok bool) {
	const guessSteps = 120
	if route.Engine != Tableau && route.Engine != CUDA || route.Form != Original && route.Form != Presolved {
		return route, false
	}
	shape := s.shapeOf(route.Form)
	stages := StagesOf(shape.Rows, shape.Cols, shape.short()/2)
	load := copied*shape.entries() + 150*scanned*shape.lines() + c.factor*setUp + c.price(stages.Load)
	basis, solve := c.price(stages.Refresh), call+60*scanned*shape.lines()+c.price(stages.Solve)
	route.Engine, route.Cost = CUDA, Cost{load + solve, c.price(stages.Pivot)}
	switch route.Start {
	case Basis:
		if route.Setup = solve; !s.Loaded || s.NewLines > 0 || !route.sameCore(s.Last) {
			route.Setup += (load + basis) / float64(1+s.Reuses)
		}
		if route.Form == Presolved {
			route.Setup += s.represolving()
		}
	case Guess:
		route.Setup += basis + guessSteps*c.price(stages.GuessStep)
	case Interior:
		crossover := shape.on(Factored, shape.short()/2, lp.AnyRule) // on the host
		route.Setup += basis + shape.interiorSteps()*c.price(stages.InteriorStep) + crossover.load + crossover.basis
	}
	return route, true
}

func (s *survey) shapeOf(form Form) *Shape {
	if form == Original {
		return &s.Model
	}
	return &s.Core(s.distant).Shape
}

// with returns the survey with the routes on a card.
func (s *survey) with(c onCard) *survey {
	wider := *s
	wider.candidates = slices.Clone(s.candidates)
	for k, route := range s.candidates {
		if moved, ok := s.moved(route, c); ok && s.Engine == CUDA {
			wider.candidates[k] = moved
		} else if ok {
			wider.add(moved)
		}
	}
	return &wider
}

// addCard prices the routes of the CUDA engine if the user named it. Otherwise it bids for a card, unless the CPU would
// have finished before one had so much as answered.
func (s *survey) addCard() {
	m := &s.Machine
	if m.Claim == nil || len(s.candidates) == 0 {
		return
	}
	if s.Engine == CUDA {
		if peaks, ok := m.Claim(Bid{}); ok {
			*s = *s.with(onCard{peaks, 1})
		}
		return
	}
	speed := m.speed()
	if s.Engine != "" || s.cheaperThan(caution*speed*card.H100.Seconds(StagesOf(1, 1, 0).Solve)) {
		return
	}
	best := s.ranked()[0]
	peaks, ok := m.Claim(Bid{
		OnCPU: best.seconds() / speed, Bytes: 24 * s.shapeOf(best.Form).entries(),
		OnCard: func(peaks card.Peaks) float64 {
			if best := s.with(onCard{peaks, caution * speed}).ranked()[0]; best.Engine == CUDA {
				return best.seconds() / speed
			}
			return math.Inf(1)
		},
	})
	if ok {
		*s = *s.with(onCard{peaks, caution * speed})
	}
}

// StackBid is for a stack of small LPs. On the CPU each thread solves its own, and those with one matrix start from
// their neighbours' bases. A card solves each from the slack basis, and the threads verify the answers.
func StackBid(count, rows, cols int, shareA bool, threads int) Bid {
	const warmShare = 0.25
	shape, lps, n := Shape{Rows: rows, Cols: cols}, card.NewStack(rows, cols), float64(count)
	on, pivots, bytes := shape.on(Small, 0, lp.AnyRule), lps.Pivots, 48*shape.lines()
	if shareA {
		pivots *= warmShare
	} else {
		bytes += 8 * shape.entries()
	}
	each := n / float64(max(1, min(threads, count)))
	return Bid{
		OnCPU: each * (on.load + pivots*on.pivot),
		OnCard: func(p card.Peaks) float64 {
			most := min(count, lps.MostInALaunch(p))
			launch := lps.Launch(p, most).Plus(1, card.Work{Launches: 1, Waits: 4, Bus: float64(most) * bytes})
			return each*on.load + caution*(setUp+n/float64(max(1, most))*p.Seconds(launch))
		},
	}
}
