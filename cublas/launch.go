//go:build cuda

package cublas

import (
	"fmt"
	"math"
	"reflect"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/gpusimplex/gpusimplex/internal/card"
)

// kernel is a function of the module.
type kernel struct {
	function cu.Function
	shared   int // the dynamic shared memory that it may have, once that was asked for
}

// kernel finds a kernel, and lets it have all the shared memory if it uses any.
func (c *Context) kernel(name string, shares bool) kernel {
	k, found := c.kernels[name]
	if !found {
		c.callAlone("cuModuleGetFunction "+name, func() (err error) {
			k.function, err = c.module.Function(name)
			return err
		})
	}
	if shares && k.shared == 0 {
		c.callAlone("cuFuncSetAttribute "+name, func() (err error) {
			k.shared, err = allowShared(cu.Device(c.Device.Index), k.function)
			return err
		})
	}
	if c.err == nil {
		c.kernels[name] = k
	}
	return k
}

// SharedMemory returns the most bytes that LaunchShared can give a block of the kernel.
func (c *Context) SharedMemory(kernel string) int { return c.kernel(kernel, true).shared }

// Launch queues a kernel. An argument is a Pointer, an int of any named type, a bool or a float64, and takes 8 bytes.
func (c *Context) Launch(kernel string, blocks, threads int, args ...any) {
	c.LaunchShared(kernel, blocks, threads, 0, args...)
}

// LaunchShared is Launch with some bytes of dynamic shared memory for each block.
func (c *Context) LaunchShared(kernel string, blocks, threads, shared int, args ...any) {
	function := c.kernel(kernel, shared > 0).function
	c.queue("cuLaunchKernel "+kernel, card.Work{}, []any{blocks, threads, shared, args}, func() error {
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
		return function.Launch(blocks, 1, 1, threads, 1, 1, shared, c.stream, addresses)
	})
}
