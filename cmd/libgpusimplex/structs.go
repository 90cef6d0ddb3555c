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
	a, err := c.adoptMatrix(given.a, cols, cmp.Or(opts.Threads, runtime.GOMAXPROCS(0)))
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
	var blocks []colmajor.Block
	for raw != nil {
		given, err := adopt("matrix", raw)
		if err != nil {
			return colmajor.Compact{}, err
		}
		block, err := adoptBlock(&given, cols)
		if err != nil {
			return colmajor.Compact{}, err
		}
		if raw = given.below; block.Rows > 0 {
			blocks = append(blocks, block)
		}
	}
	a, release, err := colmajor.Join(cols, blocks, threads)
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
		FeasibilityTolerance: float64(given.feasibility_tolerance),
		OptimalityTolerance:  float64(given.optimality_tolerance),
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
	if codes := view[int8](out.basis, len(r.Basis.Columns)+len(r.Basis.Rows)); codes != nil {
		for j, status := range r.Basis.Columns {
			codes[j] = basisCode(status)
		}
		for i, status := range r.Basis.Rows {
			codes[len(r.Basis.Columns)+i] = basisCode(status)
		}
	}
	out.status, out.iterations = C.int64_t(slices.Index(statuses, r.Status)), C.int64_t(r.Iterations)
	out.objective, out.seconds = C.double(r.Objective), C.double(r.Time.Seconds())
	setText(out.engine[:], string(r.Engine))
	return out
}

// basisCode inverts basisStatuses, several times as fast as a search would.
func basisCode(status model.BasisStatus) int8 {
	switch status {
	case model.Basic:
		return C.GPUSIMPLEX_BASIC
	case model.AtLower:
		return C.GPUSIMPLEX_AT_LOWER
	case model.AtUpper:
		return C.GPUSIMPLEX_AT_UPPER
	}
	return C.GPUSIMPLEX_FREE
}

// fill copies to a C array, unless that is NULL.
func fill[T any](room *C.double, values []T) { copy(view[T](room, len(values)), values) }
