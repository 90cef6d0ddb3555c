//go:build cuda

// Package device solves a stack on a GPU, with a block for each LP in launches of about a tenth of a second.
package device

import (
	"slices"
	"sort"
	"unsafe"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/engine/internal/meter"
	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

const (
	kernel = "solveStack"
	lanes  = 32

	// mostWorkspaces outside shared memory give every multiprocessor of a large GPU several blocks.
	mostWorkspaces = 1024
)

// Solver holds a stack's buffers on a device, which frees them when it is closed.
type Solver struct {
	Chunk int // the most LPs for the next call of Solve
	Room  int // and for any

	peaks    card.Peaks
	gpu      *cublas.Context
	lps      *stack.LPs
	record   layout.Stack
	recordAt cublas.Pointer
	arrays   []array
	matrices []float64 // of a chunk, if each LP has a line of its own
	threads  int
	shared   int // bytes for a block, and zero if the workspaces lie in device memory
}

// array is a part of the stack, and its place on the device.
type array struct {
	values []float64
	size   int // for an LP
	*layout.StackArray
}

// New sends what the LPs share. The stack must fit package stack, and have no absent slice. A chunk has at most so
// many LPs.
func New(gpu *cublas.Context, lps *stack.LPs, most int) (*Solver, error) {
	m, n := lps.Rows, lps.Cols
	s := &Solver{gpu: gpu, lps: lps}
	r := &s.record
	r.Rows, r.Cols, r.Sense = int32(m), int32(n), lps.Sense()
	s.arrays = []array{
		{lps.Cost, n, &r.Cost}, {lps.A, m * n, &r.A}, {lps.RowLower, m, &r.RowLower}, {lps.RowUpper, m, &r.RowUpper},
		{lps.Lower, n, &r.Lower}, {lps.Upper, n, &r.Upper},
	}
	for _, a := range s.arrays {
		if len(a.values) != a.size {
			a.Stride = int64(a.size)
		}
	}
	if lps.HasLine() {
		r.A.Stride = int64(m * n)
	}
	s.shape(m, n)
	var err error
	if s.peaks.Flops, s.peaks.Bandwidth, s.peaks.Multiprocessors, err = cublas.Peaks(gpu.Device.Index); err != nil {
		return nil, err
	}
	expected := card.NewStack(m, n)
	easy := card.Stack{Rows: m, Cols: n, Pivots: expected.Pivots / 4} // which later launches have room for
	spare, most := meter.Spare(gpu), min(most, easy.MostInALaunch(s.peaks))
	s.Chunk = max(1, sort.Search(most, func(k int) bool { return s.plan(k+1).Bytes() > spare }))
	for s.Chunk > 1 && !s.plan(s.Chunk).Try(gpu) { // the memory may lie in pieces, or another process took it
		s.Chunk /= 2
	}
	if s.Chunk == 1 {
		if err := s.plan(1).Allocate(gpu, m, n); err != nil {
			return nil, err
		}
	}
	s.Room, s.Chunk = s.Chunk, min(s.Chunk, expected.MostInALaunch(s.peaks))
	cublas.Upload(gpu, s.recordAt, []layout.Stack{*r})
	for _, a := range s.arrays {
		if a.Stride == 0 {
			cublas.Upload(gpu, a.At, a.values)
		}
	}
	return s, gpu.Err()
}

// shape lays out the tableau. A thread takes a row, with the columns in one piece; but with few and long rows a warp
// takes one. The odd stride spreads a walk the other way over the banks of shared memory.
func (s *Solver) shape(m, n int) {
	r := &s.record
	r.RowStride, r.ColStride = 1, int32(m|1)
	entries, threads := (m|1)*n, max(m, n)
	if n >= 2*lanes && n >= 4*m && m < layout.Threads {
		r.RowStride, r.ColStride = int32(n|1), 1
		entries, threads = (n|1)*m, layout.Threads
	}
	r.Size, s.threads = int64(layout.StackVectors(m, n)+entries), min((threads+lanes-1)/lanes*lanes, layout.Threads)
	if bytes := 8 * int(r.Size); bytes <= s.gpu.SharedMemory(kernel) {
		s.shared = bytes
	}
}

func (s *Solver) blocks(count int) int {
	if s.shared == 0 {
		return min(count, mostWorkspaces)
	}
	return count
}

// plan lists the buffers for count LPs at a time.
func (s *Solver) plan(count int) *meter.Plan {
	var plan meter.Plan
	r := &s.record
	plan.Add(int(unsafe.Sizeof(*r)), &s.recordAt)
	for _, a := range s.arrays {
		plan.Add(8*max(a.size, count*int(a.Stride)), &a.At)
	}
	plan.Add(8*count*s.lps.Cols, &r.X, &r.Rays)
	plan.Add(8*count*s.lps.Rows, &r.Duals)
	plan.Add(count*int(unsafe.Sizeof(layout.StackVerdict{})), &r.Verdicts)
	if s.shared == 0 {
		plan.Add(8*s.blocks(count)*int(r.Size), &r.Workspaces)
	}
	return &plan
}

// Solve solves as many LPs as there are verdicts, from LP first on. It fills their vectors, one LP after the other, as
// those of a stack.Answer, but with no reduced costs. Nothing is verified.
func (s *Solver) Solve(first int, verdicts []layout.StackVerdict, x, rays, duals []float64) error {
	count, r := len(verdicts), &s.record
	for _, a := range s.arrays {
		if a.StackArray == &r.A && s.lps.HasLine() {
			s.matrices = slices.Grow(s.matrices[:0], count*a.size)[:count*a.size]
			s.lps.Matrices(s.matrices, first)
			cublas.Upload(s.gpu, a.At, s.matrices)
		} else if a.Stride > 0 {
			cublas.Upload(s.gpu, a.At, a.values[first*a.size:][:count*a.size])
		}
	}
	s.gpu.LaunchShared(kernel, s.blocks(count), s.threads, s.shared, s.recordAt, count)
	_ = cublas.Download(s.gpu, x[:count*s.lps.Cols], r.X) // the last returns the first error
	_ = cublas.Download(s.gpu, rays[:count*s.lps.Cols], r.Rays)
	_ = cublas.Download(s.gpu, duals[:count*s.lps.Rows], r.Duals)
	if err := cublas.Download(s.gpu, verdicts, r.Verdicts); err != nil {
		return err
	}
	s.learn(verdicts)
	return nil
}

// learn sizes the next launch by the pivots that the last one took.
func (s *Solver) learn(verdicts []layout.StackVerdict) {
	seen := card.Stack{Rows: s.lps.Rows, Cols: s.lps.Cols, Pivots: 1}
	for _, v := range verdicts {
		seen.Pivots += float64(v.Iterations) / float64(len(verdicts))
	}
	card.Spend(seen.Launch(s.peaks, len(verdicts)))
	s.Chunk = min(s.Room, seen.MostInALaunch(s.peaks))
}
