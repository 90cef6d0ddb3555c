package plan

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func defaults() *Options {
	return &Options{Method: lp.AnyMethod, Rule: lp.AnyRule, Feasibility: 1e-7, Optimality: 1e-7, Memory: 1 << 40}
}

func denseShape(rows, cols int, coherent bool) Shape {
	s := Shape{Rows: rows, Cols: cols, Evenness: 1, Coherent: func() bool { return coherent }}
	s.Stored, s.Dense = s.entries(), s.entries()
	s.Factors.Dense = s.short() * (s.entries()/2 + s.short()*s.short()/6)
	return s
}

// chainShape is a dense block of twenty columns beside a chain.
func chainShape(days int) Shape {
	n := float64(days)
	return Shape{
		Rows: 2 * days, Cols: days + 20, Stored: 24 * n, Dense: 20 * n,
		Factors: Factors{Dense: 200 * n, Sparse: 20 * n, Entries: 4 * n},
	}
}

// featuresOf returns those of a model of which presolve removes nothing.
func featuresOf(s Shape, change func(*Core)) *Features {
	core := &Core{Shape: s, Lines: [2]int{s.Cols, s.Rows}, Thin: s.lines() >= 11*s.short()}
	if core.Coherent == nil {
		core.Coherent = func() bool { return false }
	}
	core.Tail = func() float64 { return 0 }
	if s.Rows > s.Cols {
		core.Long = 1
	}
	if change != nil {
		change(core)
	}
	return &Features{
		Model: s, Distant: math.Inf(1), Core: func(float64) *Core { return core },
		Small: func(rows, cols int) bool { return rows*cols <= 40_000 },
	}
}

func choose(t *testing.T, f *Features, o *Options) Plan {
	t.Helper()
	p, ok := Choose(f, o)
	require.True(t, ok)
	return p
}

func TestEachKindOfModelGetsItsRoute(t *testing.T) {
	blocks := Shape{Rows: 2400, Cols: 2400, Stored: 8 * 300 * 300, Factors: Factors{Sparse: 8 * 300 * 300 * 150}}
	for name, c := range map[string]struct {
		features *Features
		want     Route
	}{
		"small":       {featuresOf(denseShape(20, 30, false), nil), Route{Original, Slack, Small}},
		"random":      {featuresOf(denseShape(2000, 2000, false), nil), Route{Presolved, Guess, Tableau}},
		"correlated":  {featuresOf(denseShape(2000, 2000, true), nil), Route{WorkingSets, Slack, Tableau}},
		"long chains": {featuresOf(chainShape(8000), nil), Route{Presolved, Interior, Factored}},
		"long regression": {
			featuresOf(denseShape(10, 500_000, true), func(c *Core) { c.Passing, c.Full, c.Band = 1, 1, 40_000 }),
			Route{Sample, Slack, Tableau},
		},
		"random regression, which is no cheaper for not being presolved": {
			featuresOf(denseShape(100, 10_000, false), func(c *Core) { c.Passing, c.Full = 1, 1 }),
			Route{Presolved, Guess, Tableau},
		},
		"value at risk, whose tail is a few of its scenarios": {
			featuresOf(denseShape(200, 2500, false), func(c *Core) { c.Passing, c.Tail = 1, func() float64 { return 125 } }),
			Route{WorkingSets, Slack, Tableau},
		},
		"blocks": {
			featuresOf(blocks, func(c *Core) {
				for range 8 {
					c.Blocks = append(c.Blocks, denseShape(300, 300, false))
				}
			}),
			Route{Blocks, Slack, OwnPlans},
		},
	} {
		require.Equal(t, c.want, choose(t, c.features, defaults()).Route, name)
	}
}

func TestWhatTheUserNamesIsTaken(t *testing.T) {
	f := featuresOf(denseShape(2000, 2000, false), nil)
	for _, start := range []Start{Slack, Guess, Interior} {
		o := defaults()
		o.Start = start
		require.Equal(t, start, choose(t, f, o).Start)
	}

	o := defaults()
	o.Rule, f.Distant = lp.Dantzig, 1e6
	p := choose(t, f, o)
	require.Equal(t, Route{Original, Slack, Tableau}, p.Route)
	require.True(t, math.IsInf(p.Distant, 1), "a named rule sees every bound")

	f.HasBasis = true
	require.Equal(t, Basis, choose(t, f, defaults()).Start)
}

func TestOnlyRoutesThatFitAreOffered(t *testing.T) {
	f, o := featuresOf(chainShape(8000), nil), defaults()
	o.Start, o.Memory = Slack, 100<<20
	require.Equal(t, Factored, choose(t, f, o).Engine)

	o.Memory = 1 << 20
	_, ok := Choose(f, o)
	require.False(t, ok)
}

func TestEveryEstimateIsFiniteAndWithinTheBudget(t *testing.T) {
	for _, rows := range []int{0, 1, 30, 5000} {
		for _, cols := range []int{0, 1, 30, 5000} {
			for _, warm := range []bool{false, true} {
				f := featuresOf(denseShape(30, 5000, true), func(c *Core) {
					c.Shape, c.Lines = denseShape(rows, cols, true), [2]int{cols, rows}
				})
				f.HasBasis = warm
				p := choose(t, f, defaults())
				seconds := p.cost.Setup + p.cost.Pivot*p.expected
				require.True(t, seconds >= 0 && seconds < 1e3 && seconds <= p.Budget, "%d by %d: %v", rows, cols, p)
			}
		}
	}
}

// To change engines allocates one afresh, so what the last has cost must not make the other look cheaper.
func TestASeriesOfWorkingSetsStaysOnItsEngine(t *testing.T) {
	f := featuresOf(denseShape(11, 10_000, true), nil)
	f.HasBasis, f.Last = true, Route{WorkingSets, Basis, Tableau}
	engines := map[Engine]int{}
	for step := range 40 {
		p := choose(t, f, defaults())
		if step >= 5 {
			require.Equal(t, WorkingSets, p.Form)
			engines[p.Engine]++
		}
		f.Note(p.Route, true, 50, 1.5e-3)
		f.NoteEdit(false, 1)
	}
	require.Len(t, engines, 1)
}

func TestASeriesKeepsItsRouteBesideASlightlyCheaperOne(t *testing.T) {
	for _, last := range []Engine{Tableau, Factored} {
		s := survey{Features: &Features{}, Options: defaults(), history: &history{}, warm: true}
		s.Last, s.Series = Route{Original, Basis, last}, 5
		for _, c := range []struct {
			other float64
			stays bool
		}{{0.9, true}, {0.5, false}} {
			s.candidates = []candidate{
				{Route: Route{WorkingSets, Basis, Tableau}, Cost: Cost{Setup: c.other}}, {Route: s.Last, Cost: Cost{Setup: 1}},
			}
			require.Equal(t, c.stays, s.ranked()[0].Route == s.Last)
		}
	}
}

func TestASolverDoesNotRepeatAGuessThatFailed(t *testing.T) {
	f := featuresOf(denseShape(2000, 2000, false), nil)
	require.Equal(t, Guess, choose(t, f, defaults()).Start)
	f.BadGuess = true
	require.NotEqual(t, Guess, choose(t, f, defaults()).Start)
}

func TestBoundsAreDistantIfTheyStandApart(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		lower, upper []float64
		least, most  float64
	}{
		"ordinary":            {[]float64{0, -1, 0}, []float64{5, 100, inf}, inf, inf},
		"repeated":            {[]float64{0, 0, 1}, []float64{1e6, 1e6, 5e3}, 1e6, 1e6},
		"one far above":       {[]float64{0, 0, 0}, []float64{1, 3, 7e9}, 4, 7e9},
		"beyond the digits":   {[]float64{1e17, 0, 0}, []float64{inf, 1e16, inf}, hugeBound, hugeBound},
		"of the model's size": {[]float64{2e6, 0, 0}, []float64{inf, 1e6, 1e6}, inf, inf},
	} {
		got := DistantBound(&model.Problem{Cost: make([]float64, 3), Lower: c.lower, Upper: c.upper}, 0)
		require.True(t, c.least <= got && got <= c.most, "%s: %v", name, got)
	}
}

func TestABlanketBoundIsDistant(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		cols, rows      int
		box, side, want float64
	}{
		"on the columns":         {40, 3, 1000, 2, 1000},
		"stated as rows":         {40, 80, 2, 1000, 1000},
		"a few rows' capacities": {400, 40, 2, 1000, inf},
		"too few":                {10, 3, 1000, 2, inf},
		"near the others":        {40, 3, 1000, 50, inf},
		"the only bound":         {40, 3, 1000, 0, inf},
		"small":                  {40, 3, 1, 0.001, inf},
	} {
		p := &model.Problem{
			Cost: make([]float64, c.cols), Upper: slices.Repeat([]float64{c.box}, c.cols),
			RowUpper: slices.Repeat([]float64{c.side}, c.rows),
		}
		require.Equal(t, c.want, DistantBound(p, c.rows), name)
	}
}

func TestABasisGetsLittleTimeAfterOneWasGivenUp(t *testing.T) {
	f, o := featuresOf(chainShape(3000), nil), defaults()
	f.HasBasis = true
	trusting := choose(t, f, o)
	f.Note(Route{Presolved, Interior, Factored}, true, 500, 1)
	doubting := choose(t, f, o)
	require.Equal(t, Basis, doubting.Start)
	require.Less(t, doubting.Budget, trusting.Budget/3)
	next, _ := Next(doubting, Failure{Kind: lp.OverBudget, HasBasis: true, Pivots: 10}, f, o)
	require.Equal(t, Interior, next.Start)
	f.Note(doubting.Route, true, 5, 0.001)
	require.False(t, f.doubtsBasis())
}
