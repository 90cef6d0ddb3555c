package main

// #include "exports.h"
import "C"

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"time"
	"unsafe"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// The meanings of the header's constants.
var (
	statuses = []model.Status{
		C.GPUSIMPLEX_OPTIMAL: model.Optimal, C.GPUSIMPLEX_INFEASIBLE: model.Infeasible,
		C.GPUSIMPLEX_UNBOUNDED: model.Unbounded, C.GPUSIMPLEX_TIME_LIMIT: model.TimeLimit,
		C.GPUSIMPLEX_ITERATION_LIMIT: model.IterationLimit, C.GPUSIMPLEX_INTERRUPTED: model.Interrupted,
		C.GPUSIMPLEX_NUMERICAL_ERROR: model.NumericalError, C.GPUSIMPLEX_NOT_AN_LP: engine.Invalid,
	}
	basisStatuses = []model.BasisStatus{
		C.GPUSIMPLEX_BASIC: model.Basic, C.GPUSIMPLEX_AT_LOWER: model.AtLower, C.GPUSIMPLEX_AT_UPPER: model.AtUpper,
		C.GPUSIMPLEX_FREE: model.Free,
	}
)

// view returns a C array as a slice, or nil for NULL.
func view[T, Raw any](first *Raw, length int) []T {
	if first == nil {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(first)), length)
}

// required is view for an array that has no default.
func required[T, Raw any](name string, first *Raw, length int) ([]T, error) {
	if length < 0 {
		return nil, invalid("%s cannot have %d entries", name, length)
	}
	if first == nil && length > 0 {
		return nil, invalid("%s is NULL", name)
	}
	return view[T](first, length), nil
}

func bytesOf[T any](raw *T) []byte { return view[byte](raw, int(*(*C.size_t)(unsafe.Pointer(raw)))) }

// adopt copies a struct that begins with its size. The fields that an older caller lacks are zero, and those of a
// newer one that this library lacks must be.
func adopt[T any](name string, raw *T) (own T, err error) {
	const word, largest = C.sizeof_size_t, 1 << 12
	if raw == nil {
		return own, invalid("the %s is NULL", name)
	}
	if size := *(*C.size_t)(unsafe.Pointer(raw)); size == 0 || size%word != 0 || size > largest {
		return own, invalid("the size of the %s is %d: set it to the struct's sizeof", name, size)
	}
	given := bytesOf(raw)
	known := copy(view[byte](&own, int(unsafe.Sizeof(own))), given)
	if slices.ContainsFunc(given[known:], func(b byte) bool { return b != 0 }) {
		return own, invalid("the %s has a field that is newer than this library", name)
	}
	return own, nil
}

// publish writes back as much of an adopted struct as its owner has room for.
func publish[T any](raw *T, own T) { copy(bytesOf(raw), view[byte](&own, int(unsafe.Sizeof(own)))) }

// adoptProblem returns a problem that shares the caller's arrays where it can, and its options. It is valid
// until the call ends.
func (c *call) adoptProblem(raw *C.const_problem, options *C.const_options) (*model.Problem, *engine.Options, error) {
	given, err := adopt("problem", raw)
	if err != nil {
		return nil, nil, err
	}
	opts, basis, err := adoptOptions(options)
	if err != nil {
		return nil, nil, err
	}
	cols := int(given.columns)
	cost, err := required[float64]("the cost", given.cost, cols)
	if err != nil {
		return nil, nil, err
	}
	a, err := c.adoptMatrix(given.a, cols, opts.Threads)
	if err != nil {
		return nil, nil, err
	}
	p := &model.Problem{
		Maximize: given.maximize != 0, Offset: float64(given.offset), Cost: cost, A: a.Gonum(),
		RowLower: view[float64](given.row_lower, a.Rows), RowUpper: view[float64](given.row_upper, a.Rows),
		Lower: view[float64](given.lower, cols), Upper: view[float64](given.upper, cols),
	}
	if p.A == nil && p.RowLower == nil {
		p.RowLower = slices.Repeat([]float64{math.Inf(-1)}, a.Rows) // it alone gives the number of rows
	}
	if basis != nil {
		opts.Basis, err = adoptBasis(view[int8](basis, cols+a.Rows), cols)
	}
	return p, opts, err
}

func (c *call) adoptMatrix(raw *C.gpusimplex_matrix, cols, threads int) (colmajor.Compact, error) {
	blocks, err := adoptBlocks(raw, cols)
	if err != nil {
		return colmajor.Compact{}, err
	}
	return c.join(cols, blocks, threads)
}

// adoptBlocks returns the blocks of a matrix that have rows.
func adoptBlocks(raw *C.gpusimplex_matrix, cols int) (blocks []colmajor.Block, _ error) {
	rows, seen := 0, map[*C.gpusimplex_matrix]int{}
	for raw != nil {
		if first, ok := seen[raw]; ok {
			return nil, invalid("the blocks of the matrix make a cycle: below block %d is block %d", len(seen)-1, first)
		}
		seen[raw] = len(seen)
		given, err := adopt("matrix", raw)
		if err != nil {
			return nil, err
		}
		block, err := adoptBlock(&given, cols)
		if err != nil {
			return nil, err
		}
		if raw = given.below; block.Rows > 0 {
			blocks, rows = append(blocks, block), rows+block.Rows
		}
	}
	const perLine = 512 // for the many small arrays that come before the engine knows the size of a core
	return blocks, memory.Require("a model of so many rows and columns", perLine*int64(rows+cols))
}

// join returns a matrix that is valid until the call ends.
func (c *call) join(cols int, blocks []colmajor.Block, threads int) (colmajor.Compact, error) {
	a, release, err := colmajor.Join(cols, blocks, cmp.Or(threads, runtime.GOMAXPROCS(0)))
	if err != nil {
		return a, argumentError{err}
	}
	c.release = release
	return a, nil
}

func adoptBlock(given *C.gpusimplex_matrix, cols int) (b colmajor.Block, err error) {
	if given.rows < 0 || given.rows > math.MaxInt32 {
		return b, invalid("a matrix cannot have %d rows", given.rows)
	}
	b.Rows, b.ByRows = int(given.rows), given.by_rows != 0
	entries, lines := b.Rows*cols, cols
	if b.ByRows {
		lines = b.Rows
	}
	if b.Starts = view[int64](given.starts, lines+1); b.Starts != nil {
		entries = int(b.Starts[lines])
		if b.Indices, err = required[int32]("the array of indices", given.indices, entries); err != nil {
			return b, err
		}
	}
	b.Values, err = required[float64]("the array of values", given.values, entries)
	return b, err
}

// adoptOptions returns the basis apart, since only the problem tells its length.
func adoptOptions(raw *C.const_options) (opts *engine.Options, basis *C.int8_t, err error) {
	if raw == nil {
		return &engine.Options{}, nil, nil
	}
	given, err := adopt("options", raw)
	if err != nil {
		return nil, nil, err
	}
	opts = &engine.Options{
		Engine: engine.Kind(C.GoString(given.engine)), Method: engine.Method(C.GoString(given.method)),
		Rule: engine.Rule(C.GoString(given.rule)), NoPresolve: given.no_presolve != 0, Threads: int(given.threads),
		Device: int(given.device), MaxMemory: int64(given.max_memory), IterationLimit: int(given.iteration_limit),
		Start: engine.Start(C.GoString(given.start)), FeasibilityTolerance: float64(given.feasibility_tolerance),
		OptimalityTolerance: float64(given.optimality_tolerance),
	}
	switch limit := math.Ceil(float64(given.time_limit) * float64(time.Second)); {
	case !(given.time_limit >= 0):
		return nil, nil, invalid("the time limit is %v: it must be a number of seconds", given.time_limit)
	case limit < math.MaxInt64:
		opts.TimeLimit = time.Duration(limit)
	}
	return opts, given.basis, opts.Validate()
}

func adoptBasis(codes []int8, cols int) (*model.Basis, error) {
	all := make([]model.BasisStatus, len(codes))
	for k, code := range codes {
		if code < 0 || int(code) >= len(basisStatuses) {
			return nil, invalid("entry %d of the basis is %d", k, code)
		}
		all[k] = basisStatuses[code]
	}
	return &model.Basis{Columns: all[:cols:cols], Rows: all[cols:]}, nil
}

// withResult fills the arrays of out, and returns it with its other fields set.
func withResult(out C.gpusimplex_result, r *engine.Result) C.gpusimplex_result {
	fill(out.x, r.X)
	fill(out.reduced_costs, r.ReducedCosts)
	fill(out.activities, r.Activities)
	fill(out.duals, r.Duals)
	fill(out.ray, r.Ray)
	fill(out.farkas, r.Farkas)
	writeBasis(view[int8](out.basis, len(r.Basis.Columns)+len(r.Basis.Rows)), r.Basis.Columns, r.Basis.Rows)
	out.status, out.iterations = C.int64_t(slices.Index(statuses, r.Status)), C.int64_t(r.Iterations)
	out.objective, out.seconds = C.double(r.Objective), C.double(r.Time.Seconds())
	setText(out.engine[:], string(r.Engine))
	out.plan_count = C.int64_t(len(r.Plans))
	plans := view[C.gpusimplex_plan](out.plans, max(0, min(len(r.Plans), int(out.plan_room))))
	for k := range plans {
		plans[k].seconds = C.double(r.Plans[k].Time.Seconds())
		setText(plans[k].start[:], r.Plans[k].Start)
		setText(plans[k].reason[:], r.Plans[k].Reason)
		setText(plans[k].outcome[:], r.Plans[k].Outcome)
	}
	return out
}

// basisCodes inverts basisStatuses by their first letters, which differ. Comparing whole words would take as long as
// some warm solves.
var basisCodes = func() (codes [256]int8) {
	for code, status := range basisStatuses {
		codes[status[0]] = int8(code)
	}
	return codes
}()

// writeBasis writes the statuses of some parts one after the other, unless there is no room at all.
func writeBasis(codes []int8, parts ...[]model.BasisStatus) {
	if codes == nil {
		return
	}
	for _, part := range parts {
		for k, status := range part {
			if codes[k] = C.GPUSIMPLEX_FREE; status != "" {
				codes[k] = basisCodes[status[0]]
			}
		}
		codes = codes[len(part):]
	}
}

// fill copies to a C array, unless that is NULL.
func fill[T any](room *C.double, values []T) { copy(view[T](room, len(values)), values) }
