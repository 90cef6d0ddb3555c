package pipeline

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/cpu"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/factored"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/scale"
)

// machine is an engine with the core that it holds. It stays from one attempt, and one solve, to the next, and is sent
// only what differs.
type machine struct {
	route  plan.Route    // that it was last loaded for
	engine driver.Engine // nil before the first core, and after a failure
	driver *driver.Driver
	device lp.Device

	scaled                *scale.Scaled // nil unless a core is loaded
	spare                 lp.Model      // the costs and bounds of the one before
	unscaled              bool
	inherited             bool // some scale factors are those of another core
	moved                 bool // the matrix that the core came from
	source                any
	rowLines, columnLines []int32
}

// load has the plan's engine hold a core.
func (r *run) load(p plan.Plan, core *lp.Core) error {
	m := &r.machine
	if m.route.Engine != p.Engine {
		if err := r.release(); err != nil {
			return err
		}
	}
	m.route, r.features.Last, r.features.Loaded = p.Route, p.Route, true
	// A start gains nothing from a tableau that is carried over, and can take many times the steps in another core's
	// scale.
	related, afresh := m.scaled != nil && m.unscaled == p.Unscaled && m.source == core.Source, starts[p.Start] != nil
	if related && !m.moved && (!afresh || !m.inherited) && slices.Equal(m.rowLines, core.RowLines) &&
		slices.Equal(m.columnLines, core.ColumnLines) && slices.Equal(m.scaled.Copies, core.Copies) {
		m.driver.Amend(m.scaled.Update(core))
		return nil
	}
	if !p.Admits(core, r.features, r.opts.Memory) {
		return lp.TooLarge
	}
	if m.engine == nil {
		if err := m.open(p.Engine, &r.opts, r.opts.Memory-8*int64(core.Rows*len(core.Cost))); err != nil {
			return err
		}
	}
	opts := scale.Options{Off: p.Unscaled, Dense: p.Engine != plan.Factored, Threads: r.opts.Threads, Spare: m.spare}
	if related && !afresh {
		opts.Before, opts.Kept = &m.scaled.Model, m.shared(core)
	}
	if before := m.scaled; before != nil {
		m.spare = lp.Model{Cost: before.Cost, Lower: before.Lower, Upper: before.Upper}
	}
	m.scaled, m.unscaled, m.moved, m.source = scale.New(core, opts), p.Unscaled, false, core.Source
	m.rowLines = append(m.rowLines[:0], core.RowLines...)
	m.columnLines = append(m.columnLines[:0], core.ColumnLines...)
	m.inherited = opts.Kept.Rows != nil
	if err := m.driver.Load(&m.scaled.Model, opts.Kept); err != nil || opts.Kept.Rows == nil {
		return err
	}
	m.driver.Amend(amended(&m.scaled.Model, opts.Before, opts.Kept))
	return nil
}

func (m *machine) open(kind plan.Engine, o *Options, bytes int64) (err error) {
	switch kind {
	case plan.Tableau:
		m.engine = cpu.New(o.Threads, bytes, nil)
	case plan.Factored:
		m.engine = factored.New(o.Threads, o.Memory/2)
	default:
		m.engine, m.device, err = openOnDevice(kind, o, bytes)
	}
	m.driver = driver.New(m.engine)
	return err
}

// shared returns what a core keeps of the loaded one. The kept lines keep their scale, which too many new ones might
// not suit. So that is nothing unless it is all of one side, or most of each.
func (m *machine) shared(core *lp.Core) lp.Kept {
	rows, keptRows := match(core.RowLines, m.rowLines)
	cols, keptCols := match(core.ColumnLines, m.columnLines)
	whole := keptRows == len(rows) || keptCols == len(cols)
	if min(keptRows, keptCols) == 0 || !whole && (5*keptRows < 3*len(rows) || 5*keptCols < 3*len(cols)) {
		return lp.Kept{}
	}
	return lp.Kept{Rows: rows, Cols: append(cols, slices.Repeat([]int32{lp.New}, len(core.Copies))...)}
}

// match returns the place of each line among the loaded ones, or lp.New, and how many have one. Both are in order,
// but for the loaded ones that have gone.
func match(lines, loaded []int32) (places []int32, kept int) {
	places, at := make([]int32, len(lines)), 0
	for k, line := range lines {
		for at < len(loaded) && loaded[at] < line {
			at++
		}
		if places[k] = lp.New; at < len(loaded) && loaded[at] == line {
			places[k], kept = int32(at), kept+1
		}
	}
	return places, kept
}

// amended lists the kept variables whose costs or bounds differ from those in the model before.
func amended(m, before *lp.Model, kept lp.Kept) (variables []int) {
	for side, places := range [2][]int32{kept.Cols, kept.Rows} {
		for k, old := range places {
			v, was := k+side*m.A.Cols, int(old)+side*before.A.Cols
			if old != lp.New &&
				(m.Cost[v] != before.Cost[was] || m.Lower[v] != before.Lower[was] || m.Upper[v] != before.Upper[was]) {
				variables = append(variables, v)
			}
		}
	}
	return variables
}

// account adds to the result what the engine has spent.
func (r *run) account() {
	m, result := &r.machine, r.result
	if m.engine == nil {
		return
	}
	spent := m.engine.Account()
	if result.PricingTime += spent.PricingTime; m.device != (lp.Device{}) {
		result.Transfers, result.Device = spent.Transfers, m.device
	}
}

// release closes the engine, after it has accounted for it.
func (r *run) release() error {
	r.account()
	r.features.Loaded = false
	return r.machine.close()
}

func (m *machine) close() error {
	engine := m.engine
	if *m = (machine{}); engine == nil {
		return nil
	}
	return engine.Close()
}
