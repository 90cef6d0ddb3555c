package main

// #include <stdlib.h>
// #include "exports.h"
import "C"

import (
	"sync"
	"unsafe"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// arena lists the C memory of one problem or matrix.
type arena []unsafe.Pointer

// handedOut has the arena of each that is not yet freed.
var handedOut sync.Map

// handOut gives the caller what build makes in C memory, unless there is no place for it.
func handOut[T any](place **T, build func(*arena) *T) error {
	if place == nil {
		return nil
	}
	var blocks arena
	if err := workers.Try(func() error { *place = build(&blocks); return nil }); err != nil {
		blocks.free()
		return err
	}
	handedOut.Store(*place, blocks)
	return nil
}

func takeBack(handed any) {
	if blocks, ok := handedOut.LoadAndDelete(handed); ok {
		blocks.(arena).free()
	}
}

//export gpusimplex_free
func gpusimplex_free(problem *C.gpusimplex_problem) { takeBack(problem) }

//export gpusimplex_free_matrix
func gpusimplex_free_matrix(matrix *C.gpusimplex_matrix) { takeBack(matrix) }

func (m arena) free() {
	for _, block := range m {
		C.free(block)
	}
}

// allocate returns C memory, never NULL, for so many values, and that memory as a slice. It refuses like memory.Make.
func allocate[T any](m *arena, count int) (*T, []T) {
	size := int(unsafe.Sizeof(*new(T)))
	first := C.calloc(C.size_t(max(count, 1)), C.size_t(size)) // cgo's malloc ends the process when it fails
	if first == nil {
		panic(memory.Refusal(int64(count * size)))
	}
	*m = append(*m, first)
	return (*T)(first), unsafe.Slice((*T)(first), count)
}

// keep copies a struct to C memory. It goes as bytes, since the collector must not see the old contents as pointers.
func keep[T any](m *arena, value T) *T {
	first, room := allocate[byte](m, int(unsafe.Sizeof(value)))
	copy(room, view[byte](&value, len(room)))
	return (*T)(unsafe.Pointer(first))
}

func (m *arena) problem(p *model.Problem, named bool) *C.gpusimplex_problem {
	rows, cols := p.Dims()
	out := C.gpusimplex_problem{
		size: C.sizeof_gpusimplex_problem, columns: C.int64_t(cols), offset: C.double(p.Offset),
		cost: m.numbers(p.Cost), a: m.matrix(colmajor.View(p.A, rows, cols)),
	}
	if named {
		out.row_names, out.column_names = m.names(rows, p.RowName), m.names(cols, p.ColumnName)
	}
	if p.Maximize {
		out.maximize = 1
	}
	out.row_lower, out.row_upper = m.bounds(rows, p.RowBounds)
	out.lower, out.upper = m.bounds(cols, p.ColumnBounds)
	return keep(m, out)
}

func (m *arena) numbers(values []float64) *C.double {
	first, _ := allocate[C.double](m, len(values))
	fill(first, values)
	return first
}

func (m *arena) bounds(count int, of func(int) (lower, upper float64)) (lower, upper *C.double) {
	lowers, uppers := make([]float64, count), make([]float64, count)
	for k := range count {
		lowers[k], uppers[k] = of(k)
	}
	return m.numbers(lowers), m.numbers(uppers)
}

func (m *arena) names(count int, of func(int) string) **C.char {
	var text []byte
	starts := make([]int, count)
	for k := range count {
		starts[k], text = len(text), append(append(text, of(k)...), 0)
	}
	_, room := allocate[byte](m, len(text))
	copy(room, text)
	first, addresses := allocate[uintptr](m, count)
	for k, start := range starts {
		addresses[k] = uintptr(unsafe.Pointer(&room[start]))
	}
	return (**C.char)(unsafe.Pointer(first))
}

// matrix keeps the zeros of dense columns, so that a solve can use the result without a copy.
func (m *arena) matrix(a colmajor.Compact) *C.gpusimplex_matrix {
	out := C.gpusimplex_matrix{size: C.sizeof_gpusimplex_matrix, rows: C.int64_t(a.Rows), values: m.numbers(a.Values())}
	if a.IsDense() {
		return keep(m, out)
	}
	var starts []C.int64_t
	var indices []C.int32_t
	out.starts, starts = allocate[C.int64_t](m, a.Cols+1)
	out.indices, indices = allocate[C.int32_t](m, len(a.Values()))
	starts[0] = 0
	for j := range a.Cols {
		col := a.Col(j)
		for k := range col.Value {
			indices[int(starts[j])+k] = C.int32_t(col.Row(k))
		}
		starts[j+1] = starts[j] + C.int64_t(len(col.Value))
	}
	return keep(m, out)
}

// nonzeros returns a matrix with a row for each vector.
func (m *arena) nonzeros(vectors [][]engine.Entry) *C.gpusimplex_matrix {
	out := C.gpusimplex_matrix{size: C.sizeof_gpusimplex_matrix, rows: C.int64_t(len(vectors)), by_rows: 1}
	var starts []C.int64_t
	out.starts, starts = allocate[C.int64_t](m, len(vectors)+1)
	for k, entries := range vectors {
		starts[k+1] = starts[k] + C.int64_t(len(entries))
	}
	var indices []C.int32_t
	var values []C.double
	out.indices, indices = allocate[C.int32_t](m, int(starts[len(vectors)]))
	out.values, values = allocate[C.double](m, len(indices))
	for k, entries := range vectors {
		for at, e := range entries {
			indices[int(starts[k])+at], values[int(starts[k])+at] = C.int32_t(e.Index), C.double(e.Value)
		}
	}
	return keep(m, out)
}
