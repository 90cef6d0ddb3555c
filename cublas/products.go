//go:build cuda

package cublas

/*
#include <cuda.h>
#include <cublas_v2.h>

// The bindings check the arguments of these as if they were row-major. Each triangle is the lower one.
#define AT(address) ((double*)(address))
#define OPERATION(transposed) ((transposed) ? CUBLAS_OP_T : CUBLAS_OP_N)
#define LOWER CUBLAS_FILL_MODE_LOWER
static const double one = 1, zero = 0;

static int syrk(void* h, _Bool transposed, int n, int k, CUdeviceptr a, int lda, CUdeviceptr c, int ldc) {
	return cublasDsyrk(h, LOWER, OPERATION(transposed), n, k, &one, AT(a), lda, &zero, AT(c), ldc);
}
static int syr2k(void* h, _Bool transposed, int n, int k, double alpha, CUdeviceptr a, int lda, CUdeviceptr b, int ldb,
		CUdeviceptr c, int ldc) {
	return cublasDsyr2k(h, LOWER, OPERATION(transposed), n, k, &alpha, AT(a), lda, AT(b), ldb, &one, AT(c), ldc);
}
static int trsm(void* h, _Bool right, _Bool transposed, int m, int n, CUdeviceptr a, int lda, CUdeviceptr b, int ldb) {
	return cublasDtrsm(h, right ? CUBLAS_SIDE_RIGHT : CUBLAS_SIDE_LEFT, LOWER, OPERATION(transposed),
		CUBLAS_DIAG_NON_UNIT, m, n, &one, AT(a), lda, AT(b), ldb);
}
static int trsv(void* h, _Bool transposed, int n, CUdeviceptr a, int lda, CUdeviceptr x) {
	return cublasDtrsv(h, LOWER, OPERATION(transposed), CUBLAS_DIAG_NON_UNIT, n, AT(a), lda, AT(x), 1);
}
*/
import "C"

import (
	"unsafe"

	"gonum.org/v1/gonum/blas"

	"github.com/gpusimplex/gpusimplex/internal/card"
)

// Matrix is a column-major matrix on the device, or the transpose of one.
type Matrix struct {
	At         Pointer
	Rows, Cols int // as stored
	Stride     int // between columns
	Transposed bool
}

// T returns the transpose.
func (m Matrix) T() Matrix {
	m.Transposed = !m.Transposed
	return m
}

func (m Matrix) operation() (op blas.Transpose, rows, cols int) {
	if m.Transposed {
		return blas.Trans, m.Cols, m.Rows
	}
	return blas.NoTrans, m.Rows, m.Cols
}

func (m Matrix) address() C.CUdeviceptr { return C.CUdeviceptr(m.At) }

// onDevice returns the slice by which the bindings take a device address. Reading it would crash.
func onDevice[T any](at Pointer) []T { return unsafe.Slice(*(**T)(unsafe.Pointer(&at)), 1) }

func (m Matrix) entries() float64 { return float64(m.Rows) * float64(m.Cols) }

// Gemm sets out, which is not transposed, to alpha a b + beta out. It does nothing if out is empty.
func (c *Context) Gemm(alpha float64, a, b Matrix, beta float64, out Matrix) {
	opA, _, depth := a.operation()
	opB, _, _ := b.operation()
	if out.entries() == 0 {
		return
	}
	work := card.Work{
		Flops: 2 * out.entries() * float64(depth), Traffic: 8 * (a.entries() + b.entries() + 2*out.entries()),
	}
	c.queue("cublasDgemm", work, []any{alpha, a, b, beta, out}, func() error {
		on := onDevice[float64]
		c.blas.Dgemm(opA, opB, out.Rows, out.Cols, depth,
			alpha, on(a.At), a.Stride, on(b.At), b.Stride, beta, on(out.At), out.Stride)
		return c.blas.Err()
	})
}

// Syrk sets the lower triangle of out to that of a a'.
func (c *Context) Syrk(a, out Matrix) {
	if _, order, depth := a.operation(); order > 0 {
		work := card.Work{Flops: a.entries() * float64(order), Traffic: 8*a.entries() + 4*out.entries()}
		c.queue("cublasDsyrk", work, []any{a, out}, func() error {
			return status(C.syrk(handle(c.blas), C._Bool(a.Transposed), C.int(order), C.int(depth),
				a.address(), C.int(a.Stride), out.address(), C.int(out.Stride)))
		})
	}
}

// Syr2k adds alpha (a b' + b a') to the lower triangle of out. Both a and b are transposed, or neither is.
func (c *Context) Syr2k(alpha float64, a, b, out Matrix) {
	if _, order, depth := a.operation(); order > 0 {
		work := card.Work{Flops: 2 * a.entries() * float64(order), Traffic: 16*a.entries() + 8*out.entries()}
		c.queue("cublasDsyr2k", work, []any{alpha, a, b, out}, func() error {
			return status(C.syr2k(handle(c.blas), C._Bool(a.Transposed), C.int(order), C.int(depth), C.double(alpha),
				a.address(), C.int(a.Stride), b.address(), C.int(b.Stride), out.address(), C.int(out.Stride)))
		})
	}
}

// Trsm replaces b by the inverse of l times b, where l is stored as a lower triangle. It does nothing if b is empty.
func (c *Context) Trsm(l, b Matrix) {
	const stepRows = 32 // a substitution is serial, a warp's rows at a time
	work := card.Work{
		Steps: float64(l.Rows / stepRows), Flops: b.entries() * float64(l.Rows), Traffic: 4*l.entries() + 16*b.entries(),
	}
	switch {
	case b.entries() == 0:
	case b.Cols == 1 && !b.Transposed:
		c.queue("cublasDtrsv", work, []any{l, b}, func() error {
			return status(C.trsv(handle(c.blas), C._Bool(l.Transposed), C.int(l.Rows), l.address(), C.int(l.Stride),
				b.address()))
		})
	default:
		c.queue("cublasDtrsm", work, []any{l, b}, func() error {
			return status(C.trsm(handle(c.blas), C._Bool(b.Transposed), C._Bool(l.Transposed != b.Transposed),
				C.int(b.Rows), C.int(b.Cols), l.address(), C.int(l.Stride), b.address(), C.int(b.Stride)))
		})
	}
}

// Gemv sets the vector y to alpha a x + beta y. It does nothing if a is empty.
func (c *Context) Gemv(alpha float64, a Matrix, x Pointer, beta float64, y Pointer) {
	gemv(c, "cublasDgemv", c.blas.Dgemv, alpha, a, x, beta, y)
}

// Gemv32 is Gemv for a matrix and vectors of float32.
func (c *Context) Gemv32(alpha float32, a Matrix, x Pointer, beta float32, y Pointer) {
	gemv(c, "cublasSgemv", c.blas.Sgemv, alpha, a, x, beta, y)
}

type gemvBinding[T any] = func(blas.Transpose, int, int, T, []T, int, []T, int, T, []T, int)

func gemv[T any](c *Context, name string, multiply gemvBinding[T], alpha T, a Matrix, x Pointer, beta T, y Pointer) {
	if op, _, _ := a.operation(); a.entries() > 0 {
		work := card.Work{Flops: 2 * a.entries(), Traffic: float64(unsafe.Sizeof(alpha)) * a.entries()}
		c.queue(name, work, []any{alpha, a, x, beta, y}, func() error {
			on := onDevice[T]
			multiply(op, a.Rows, a.Cols, alpha, on(a.At), a.Stride, on(x), 1, beta, on(y), 1)
			return c.blas.Err()
		})
	}
}
