//go:build cuda

package cublas

import (
	"fmt"
	"math"
	"reflect"
	"unsafe"

	"gonum.org/v1/gonum/blas"
)

// Launch queues a kernel. An argument is a Pointer, an int of any named type, a bool or a float64, and takes 8 bytes.
func (c *Context) Launch(kernel string, blocks, threads int, args ...any) {
	function, found := c.kernels[kernel]
	if !found && !c.call("cuModuleGetFunction "+kernel, func() (err error) {
		function, err = c.module.Function(kernel)
		return err
	}) {
		return
	}
	if c.kernels[kernel] = function; c.rehearsing {
		return
	}
	c.call("cuLaunchKernel "+kernel, func() error {
		slots, addresses := make([]uint64, len(args)), make([]unsafe.Pointer, len(args))
		for k, arg := range args {
			switch v := reflect.ValueOf(arg); v.Kind() {
			case reflect.Uint64:
				slots[k] = v.Uint()
			case reflect.Int:
				slots[k] = uint64(v.Int())
			case reflect.Float64:
				slots[k] = math.Float64bits(v.Float())
			case reflect.Bool:
				if v.Bool() {
					slots[k] = 1
				}
			default:
				return fmt.Errorf("argument %d has the type %T", k, arg)
			}
			addresses[k] = unsafe.Pointer(&slots[k])
		}
		return function.Launch(blocks, 1, 1, threads, 1, 1, 0, c.stream, addresses)
	})
}

// Matrix is a column-major matrix of float64 on the device, or the transpose of one.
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

// onDevice returns the slice by which the bindings take a device address. Reading it would crash.
func onDevice(at Pointer) []float64 { return unsafe.Slice(*(**float64)(unsafe.Pointer(&at)), 1) }

// Gemm sets out, which is not transposed, to alpha a b + beta out. It does nothing if out is empty.
func (c *Context) Gemm(alpha float64, a, b Matrix, beta float64, out Matrix) {
	opA, _, depth := a.operation()
	opB, _, _ := b.operation()
	if out.Rows > 0 && out.Cols > 0 && !c.rehearsing {
		c.call("cublasDgemm", func() error {
			c.blas.Dgemm(opA, opB, out.Rows, out.Cols, depth,
				alpha, onDevice(a.At), a.Stride, onDevice(b.At), b.Stride, beta, onDevice(out.At), out.Stride)
			return c.blas.Err()
		})
	}
}

// Gemv sets the vector y to alpha a x + beta y. It does nothing if a is empty.
func (c *Context) Gemv(alpha float64, a Matrix, x Pointer, beta float64, y Pointer) {
	if op, _, _ := a.operation(); a.Rows > 0 && a.Cols > 0 && !c.rehearsing {
		c.call("cublasDgemv", func() error {
			c.blas.Dgemv(op, a.Rows, a.Cols, alpha, onDevice(a.At), a.Stride, onDevice(x), 1, beta, onDevice(y), 1)
			return c.blas.Err()
		})
	}
}
