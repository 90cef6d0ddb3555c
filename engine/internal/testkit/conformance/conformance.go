// Package conformance is the one test suite that every engine must pass.
package conformance

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
)

// suite is the tests of one engine.
type suite struct {
	kind engine.Kind
	base engine.Options
}

// Run runs the suite on the engine that some options name.
func Run(t *testing.T, base engine.Options) {
	s := suite{base.Engine, base}
	t.Run("families", s.families)
	t.Run("sizes", s.sizes)
	t.Run("odd shapes", s.oddShapes)
	t.Run("small models of all kinds", s.smallModels)
	t.Run("hard numbers", s.hardNumbers)
	t.Run("choice of each rule", s.choices)
	t.Run("same pivots as the reference", s.samePivots)
	t.Run("cycling", s.cycling)
	t.Run("Klee-Minty", s.kleeMinty)
	t.Run("limits", s.limits)
	t.Run("changes", s.changes)
	if s.kind != engine.Reference {
		t.Run("chains of edits", s.editChains)
		t.Run("paths", s.paths)
		t.Run("starting bases", s.startingBases)
	}
}

// Share returns how many seeded models a test takes: the quick number, or the full one if GPUSIMPLEX_FULL is set.
func Share(quick, full int) int {
	if on, _ := strconv.ParseBool(os.Getenv("GPUSIMPLEX_FULL")); on {
		return full
	}
	return quick
}

// Generate returns a generated model.
func Generate(t testing.TB, family string, rows, cols, seed int) *gen.Model {
	t.Helper()
	m, err := gen.Generate(family, rows, cols, uint64(seed))
	require.NoError(t, err)
	return m
}

// Solve solves a problem, and checks an answer's proof once more.
func Solve(t testing.TB, p *model.Problem, opts engine.Options) *engine.Result {
	t.Helper()
	result, err := engine.Solve(t.Context(), p, &opts)
	require.NoError(t, err)
	if result.Status.Answered() {
		_, err = verify.Solution(p, &result.Solution, verify.Tolerances{})
		require.NoError(t, err)
	}
	return result
}

// Close reports whether two objectives agree as the tolerances promise.
func Close(want, got float64) bool { return math.Abs(want-got) <= 1e-7*max(1, math.Abs(want)) }

// RequireAnswer checks a status, and the objective of an optimum unless that is NaN.
func RequireAnswer(t testing.TB, status model.Status, objective float64, got *engine.Result, about ...any) {
	t.Helper()
	require.Equal(t, status, got.Status, "%v %v", about, got.Warnings)
	if status == model.Optimal && !math.IsNaN(objective) {
		require.True(t, Close(objective, got.Objective), "%v: objective %v, want %v", about, got.Objective, objective)
	}
}

func (s suite) solve(t testing.TB, p *model.Problem, opts engine.Options) *engine.Result {
	t.Helper()
	result := Solve(t, p, s.options(opts))
	require.Equal(t, s.kind, result.Engine)
	return result
}

// options returns the suite's options, with each field that the given ones set. A count of pivots is the textbook's
// only from the slack basis.
func (s suite) options(given engine.Options) engine.Options {
	opts := s.base
	from, to := reflect.ValueOf(given), reflect.ValueOf(&opts).Elem()
	for k := range from.NumField() {
		if !from.Field(k).IsZero() {
			to.Field(k).Set(from.Field(k))
		}
	}
	if given.Trace != nil || given.IterationLimit > 0 {
		opts.Start = ""
	}
	return opts
}

// share returns how many seeded models a quick test takes, on the CPU or on a device that may be a slow stand-in.
func (s suite) share(onCPU, onDevice int) int {
	if s.kind == engine.CPU {
		return onCPU
	}
	return onDevice
}

func (s suite) methods() []engine.Method {
	if s.kind == engine.Offload || s.kind == engine.Reference {
		return []engine.Method{engine.Primal}
	}
	return []engine.Method{engine.Primal, engine.Dual}
}

// check solves a generated model by each method. Where its objective is not known, the CPU engine supplies it.
func (s suite) check(t *testing.T, m *gen.Model, rule engine.Rule) {
	t.Helper()
	objective := m.Objective
	if math.IsNaN(objective) {
		objective = Solve(t, m.Problem, engine.Options{Engine: engine.CPU}).Objective
	}
	rows, cols := m.Dims()
	for _, method := range s.methods() {
		got := s.solve(t, m.Problem, engine.Options{Method: method, Rule: rule})
		RequireAnswer(t, m.Status, objective, got, m.Name, rows, cols, method, rule)
	}
}

func (s suite) families(t *testing.T) {
	for k, family := range gen.Families() {
		if family.Name == "scaled" && s.kind == engine.Reference {
			continue // it does not scale
		}
		s.check(t, Generate(t, family.Name, 14, 19, k), engine.AutoRule)
		s.check(t, Generate(t, family.Name, 17, 11, k), []engine.Rule{engine.Bland, engine.Dantzig, engine.Devex}[k%3])
	}
}

// sizes lie on both sides of the widths of a vector, a tile, a warp, a window and a block. The long thin ones have no
// Gram matrix for one of the methods, and the longest need more than the largest grid.
func (s suite) sizes(t *testing.T) {
	shapes := [][2]int{{1, 1}, {7, 9}, {23, 25}, {31, 33}, {32, 32}, {33, 31}, {65, 48}, {12, 127}, {128, 9}, {129, 8}}
	if len(s.methods()) > 1 {
		shapes = append(shapes, [2]int{127, 129}, [2]int{6, 257}, [2]int{300, 5})
		s.check(t, Generate(t, "packing", 1, 32800, 1), engine.AutoRule)
	}
	for k, shape := range shapes {
		family := []string{"mixed", "boxed", "degenerate"}[k%3]
		s.check(t, Generate(t, family, shape[0], shape[1], k), engine.SteepestEdge)
	}
}

func (s suite) smallModels(t *testing.T) {
	for seed := range Share(30, 1000) {
		p := SmallModel(uint64(seed))
		status, objective := Exact(p)
		method := s.methods()[seed%len(s.methods())]
		RequireAnswer(t, status, objective, s.solve(t, p, engine.Options{Method: method}), fmt.Sprint("seed ", seed))
	}
}

// hardNumbers asks no more of the reference engine, which does not scale, than never to be wrong.
func (s suite) hardNumbers(t *testing.T) {
	for _, family := range HardFamilies {
		for seed := range Share(3, 100) {
			p, method := family.Model(seed), s.methods()[seed%len(s.methods())]
			got := s.solve(t, p, engine.Options{Method: method, NoPresolve: seed%3 > 0})
			if got.Status != model.NumericalError || family.Settled && s.kind != engine.Reference {
				status, objective := Exact(p)
				RequireAnswer(t, status, objective, got, family.Name, seed)
			}
		}
	}
}
