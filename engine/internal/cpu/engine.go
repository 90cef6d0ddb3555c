// Package cpu is the engine that runs on vector units and threads. Its pivots are written once, over an Algebra. Its
// own is the tableau, which delays the updates of Y and of the edges' Gram matrix, and folds a window of them in at
// once.
package cpu

import (
	"errors"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// Engine implements driver.Engine.
type Engine struct {
	memory  int64 // for the Gram matrix and Y
	team    *simd.Team
	arena   simd.Arena
	tableau *tableau // nil for a Revised engine
	sharing *sharing
	pricer  Pricer
	watched func() bool

	model              *lp.Model
	cost, lower, upper []float64 // the working ones, by variable
	states             []lp.State
	byVariable         []float64 // scratch
	placed             bool      // the sides have the working bounds and the states of their variables
	probe              []float64 // a vector in the null space of [A I], by variable

	y          Algebra
	stored     stored  // the same, or nil
	revised    Revised // the same, or nil
	positions  Positions
	rows, cols side
	gram       gram
	window     int
	stale      bool // Y is not that of the basis

	settings        driver.Settings
	priced, limited *side // the side that the method prices, and the one that its ratio test guards
	order           driver.ScanOrder
	chosen          choice  // by the last pricing
	passedOver      int     // rows, since the last pivot
	lastTurn        float64 // the last long step, if it passed a breakpoint

	report      driver.Report
	trace       []lp.Pivot
	breakpoints []breakpoint
	passed      []int32
	pricing     stopwatch
}

// side holds what belongs to the rows of Y, or to its columns, by position. The rows carry the basic values within
// their bounds, and the columns the reduced costs within the interval of their right sign. So the dual method is the
// primal one with the sides exchanged.
type side struct {
	simd.Bounded
	name     int // Rows or Columns
	variable []int32
	weight   []float64
	probe    []float64
	refined  int  // the rounds that the values have had, of which pivots leave one, and a change of the data none
	pivoted  bool // since the last round

	scratch []float64
	moves   []float64 // zero between pivots
	list    []int32
}

func newSide(arena *simd.Arena, size, name int) side {
	vector := func() []float64 { return arena.Take(simd.Padded(size))[:size] }
	return side{
		Bounded: simd.Bounded{Value: vector(), Lower: vector(), Upper: vector()},
		name:    name, variable: make([]int32, size), weight: vector(), probe: vector(),
		scratch: vector(), moves: vector(), list: simd.Ints[int32](arena, size),
	}
}

// New returns an engine that uses the given number of threads, and of bytes for its matrices. A pricer, unless nil,
// chooses the entering variables of the primal method.
func New(threads int, memory int64, pricer Pricer) *Engine {
	e := &Engine{team: simd.NewTeam(threads), memory: memory, pricer: pricer}
	e.tableau = &tableau{team: e.team, arena: &e.arena, folder: simd.NewFolder(e.team)}
	e.sharing = &sharing{tableau: e.tableau}
	return e
}

// NewRevised returns an engine on another algebra, whose team it takes over.
func NewRevised(team *simd.Team, algebra Revised) *Engine {
	return &Engine{team: team, y: algebra, revised: algebra}
}

// Load implements driver.Engine.
func (e *Engine) Load(m *lp.Model, kept lp.Kept) (gramLimit int, err error) {
	rows, cols, before := m.A.Rows, m.A.Cols, e.y
	if e.tableau != nil {
		if e.stored = e.tableau; e.pricer == nil && sharingPays(m) {
			e.stored = e.sharing
		}
		e.y = e.stored
	}
	if e.stale || e.y != before || e.tableau != nil && 16*int64(rows*cols) > e.memory {
		kept = lp.Kept{}
	}
	e.arena.Reset()
	e.model, e.states, e.stale = m, m.SlackBasis(), true
	e.cost, e.lower, e.upper = e.arena.Take(rows+cols), e.arena.Take(rows+cols), e.arena.Take(rows+cols)
	e.byVariable, e.placed = e.arena.Take(rows+cols), false
	e.rows, e.cols, e.gram = newSide(&e.arena, rows, Rows), newSide(&e.arena, cols, Columns), gram{}
	e.positions = Positions{Columns: e.cols.variable, Rows: e.rows.variable}
	e.positions.slack()
	e.window = e.y.Load(m, kept, e.positions)
	e.trace, e.breakpoints = make([]lp.Pivot, e.window), slices.Grow(e.breakpoints[:0], cols)[:cols]
	e.passed = slices.Grow(e.passed[:0], cols)
	e.makeProbe()
	return int(math.Sqrt(float64(max(0, e.memory/8-int64(rows*cols))))), nil
}

// Refresh implements driver.Engine.
func (e *Engine) Refresh() (repaired int, err error) {
	var before lp.Point
	if e.placed, e.cols.refined = false, 0; e.slow() {
		before, _ = e.Fetch()
	}
	if repaired, err = e.y.Refresh(e.states, e.stopped); errors.Is(err, driver.ErrStopped) {
		e.abandon(before)
	}
	if e.stale = err != nil; e.stale {
		return 0, err
	}
	for _, s := range []*side{&e.rows, &e.cols} {
		for k, v := range s.variable {
			s.probe[k] = e.probe[v]
		}
	}
	e.placeAll()
	return repaired, nil
}

// makeProbe draws the columns' entries of the probe, and derives the logicals'. Each row of [I Y] is orthogonal to it,
// so their product is the row's error (Freivalds's check).
func (e *Engine) makeProbe() {
	cols := e.model.A.Cols
	e.probe = e.arena.Take(len(e.states))
	for j := range cols {
		e.probe[j] = driver.Probe(j)
	}
	logicals := e.rows.scratch
	e.y.Residual(logicals, e.probe)
	copy(e.probe[cols:], logicals)
}

// Amend implements driver.Engine. The engine shares the model with the driver, so it has the changes already.
func (e *Engine) Amend([]int) {}

// SetBasis implements driver.Engine.
func (e *Engine) SetBasis(states []lp.State) {
	copy(e.states, states)
	e.rows.refined, e.cols.refined, e.placed = 0, 0, false
}

// Configure implements driver.Engine.
func (e *Engine) Configure(settings driver.Settings) {
	e.settings, e.priced, e.limited = settings, &e.cols, &e.rows
	if settings.Method == lp.Dual {
		e.priced, e.limited = e.limited, e.priced
	}
	e.lastTurn = 0
	e.settings.Gram = settings.Gram && e.keepsEdges()
}

// tolerance returns how far a value of the side may lie outside its interval.
func (e *Engine) tolerance(s *side) float64 {
	if s == &e.rows {
		return e.settings.Feasibility
	}
	return e.settings.Optimality
}

// Account implements driver.Engine. It ends a solve, so the threads rest.
func (e *Engine) Account() driver.Account {
	spent := driver.Account{PricingTime: e.pricing.total}
	e.pricing = stopwatch{}
	e.team.Rest()
	return spent
}

// Close implements driver.Engine.
func (e *Engine) Close() error {
	e.team.Close()
	return nil
}
