package plan

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

// plansAfter returns the first plan, and all that follow while each fails in one way.
func plansAfter(t *testing.T, f *Features, o *Options, failure Failure) (plans []Plan) {
	t.Helper()
	for p, ok := choose(t, f, o), true; ok; p, ok = Next(p, failure, f, o) {
		plans = append(plans, p)
		require.Less(t, len(plans), 200)
	}
	return plans
}

func fromSlack() *Options {
	o := defaults()
	o.Method = lp.Dual
	return o
}

func TestALimitEndsTheSolve(t *testing.T) {
	for _, kind := range []lp.Failure{lp.TimeLimit, lp.IterationLimit, lp.Interrupted} {
		f := featuresOf(denseShape(500, 500, false), nil)
		require.Len(t, plansAfter(t, f, defaults(), Failure{Kind: kind, HasBasis: true}), 1)
	}
}

func TestARouteThatGaveWayIsNotTakenAgain(t *testing.T) {
	for _, kind := range []lp.Failure{lp.BadStart, lp.TooLarge, lp.Declined} {
		plans := plansAfter(t, featuresOf(denseShape(2000, 2000, false), nil), defaults(), Failure{Kind: kind})
		require.Greater(t, len(plans), 3)
		for k, p := range plans {
			require.False(t, slices.ContainsFunc(plans[:k], func(q Plan) bool { return p.repeats(q.Route) }), "%v", p)
		}
	}
}

func TestARejectedAnswerIsTightenedThenLeavesPresolveThenGetsMoreDigits(t *testing.T) {
	f := featuresOf(denseShape(40, 40, false), nil)
	plans := plansAfter(t, f, fromSlack(), Failure{Kind: lp.NotFeasible, HasBasis: true})
	first := plans[0].Tolerances.Feasibility
	for k, want := range []struct {
		Route
		tolerance float64
	}{
		{Route{Presolved, Slack, Tableau}, first},
		{Route{Presolved, Basis, Tableau}, first * tightening},
		{Route{Original, Basis, Tableau}, first},
		{Route{Original, Basis, Tableau}, first * tightening},
		{Route{Original, Basis, Extended}, first * tightening},
	} {
		require.Equal(t, want.Route, plans[k].Route, k)
		require.Equal(t, want.tolerance, plans[k].Tolerances.Feasibility, k)
	}
}

func TestEachRejectionTightensWhatWasToBlame(t *testing.T) {
	f, o := featuresOf(denseShape(40, 40, false), nil), fromSlack()
	first := choose(t, f, o)
	for _, c := range []struct {
		Failure
		change func(*lp.Tolerances)
	}{
		{Failure{Kind: lp.NotOptimal, Dual: 1e-10}, func(t *lp.Tolerances) { t.Optimality = 1e-12 }},
		{Failure{Kind: lp.BadRay, Dual: 1}, func(t *lp.Tolerances) { t.Pivot *= tightening }},
		{Failure{Kind: lp.BadFarkas, Primal: 1e-8}, func(t *lp.Tolerances) { t.Pivot, t.Feasibility = 1e-9, 2e-8 }},
	} {
		next, ok := Next(first, c.Failure, f, o)
		want, got := first.Tolerances, next.Tolerances
		c.change(&want)
		require.True(t, ok && next.Retry)
		require.InEpsilonSlice(t, []float64{want.Feasibility, want.Optimality, want.Pivot},
			[]float64{got.Feasibility, got.Optimality, got.Pivot}, 1e-9, c.Kind)
	}
}

func TestASparseModelGoesOnByItsNonzeros(t *testing.T) {
	for _, p := range plansAfter(t, featuresOf(chainShape(50_000), nil), defaults(), Failure{Kind: lp.NoProgress}) {
		require.Equal(t, Factored, p.Engine, "%v", p)
	}
}

func TestCrossedBoundsComeBackAloneOnlyWhileTheyAreFew(t *testing.T) {
	f, o := featuresOf(denseShape(40, 40, false), nil), fromSlack()
	f.Distant = 1e6
	first := choose(t, f, o)
	few, _ := Next(first, Failure{Kind: lp.BoundCrossed, Crossed: 1, Largest: 1e6}, f, o)
	many, _ := Next(first, Failure{Kind: lp.BoundCrossed, Crossed: 30, Largest: 1e6}, f, o)
	require.Equal(t, Route{first.Form, Basis, first.Engine}, few.Route)
	require.Equal(t, 1e6, few.Distant)
	require.Greater(t, many.Distant, 1e6)
}

func TestManyCrossedBoundsAreAnotherCoreWithARouteOfItsOwn(t *testing.T) {
	f, o := featuresOf(chainShape(3000), nil), defaults()
	whole, rest := f.Core(0), featuresOf(denseShape(10, 20, false), nil).Core(0)
	f.Distant, f.Core = 1e6, func(distant float64) *Core {
		if distant > 1e6 {
			return whole
		}
		return rest
	}
	next, _ := Next(choose(t, f, o), Failure{Kind: lp.BoundCrossed, HasBasis: true, Crossed: 3000, Largest: 1e6}, f, o)
	require.Equal(t, Route{Presolved, Interior, Factored}, next.Route)
}

func TestADoubtIsSettledOnlyWhereThatIsAffordable(t *testing.T) {
	doubt := Failure{Kind: lp.Doubtful, HasBasis: true, Findings: proof.Findings{Doubtful: true}}
	plans := plansAfter(t, featuresOf(denseShape(100, 100, false), nil), fromSlack(), doubt)
	require.Len(t, plans, 2)
	require.Equal(t, Route{Original, Basis, Extended}, plans[1].Route)
	require.Len(t, plansAfter(t, featuresOf(denseShape(5000, 5000, false), nil), fromSlack(), doubt), 1)
}

func TestTheReferenceEngineGetsNoHelp(t *testing.T) {
	o := defaults()
	o.Engine = Reference
	for _, kind := range numerical {
		require.Len(t, plansAfter(t, featuresOf(denseShape(40, 40, false), nil), o, Failure{Kind: kind}), 1)
	}
}

// A restored bound is never left out again, so the pipeline ends that kind of failure.
func TestEverySequenceOfFailuresEnds(t *testing.T) {
	kinds := slices.Concat(numerical, gaveWay, []lp.Failure{lp.Doubtful, lp.NearlyFeasible})
	shapes := []Shape{denseShape(20, 20, false), denseShape(1500, 1500, true), chainShape(3000)}
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 1))
		f, o, count := featuresOf(shapes[seed%3], nil), defaults(), 0
		for p, ok := choose(t, f, o), true; ok; count++ {
			require.Less(t, count, 500, seed)
			failure := Failure{Kind: kinds[r.IntN(len(kinds))], HasBasis: r.IntN(4) > 0, Pivots: r.IntN(3) * 100}
			p, ok = Next(p, failure, f, o)
		}
	}
}
