//go:build cuda

package cublas

// The few calls that gorgonia.org/cu lacks.

/*
#include <cuda.h>
#include <cublas_v2.h>

// These are macros in some versions of the headers.
static CUresult beginCapture(void* stream) { return cuStreamBeginCapture(stream, CU_STREAM_CAPTURE_MODE_THREAD_LOCAL); }
static CUresult elapsed(float* ms, CUevent from, CUevent to) { return cuEventElapsedTime(ms, from, to); }
static CUresult destroyEvent(CUevent event) { return cuEventDestroy(event); }
static CUresult push(void* context) { return cuCtxPushCurrent(context); }
static CUresult pop(void) {
	CUcontext ours;
	return cuCtxPopCurrent(&ours);
}
static CUresult allocHost(void** at, size_t size) { return cuMemAllocHost(at, size); }
static CUresult allowShared(void* kernel, int bytes) {
	return cuFuncSetAttribute(kernel, CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES, bytes);
}
static int setStream(void* handle, void* stream) { return cublasSetStream(handle, stream); }
static int setWorkspace(void* handle, CUdeviceptr at, size_t n) { return cublasSetWorkspace(handle, (void*)at, n); }

*/
import "C"

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"
	"unsafe"

	"gorgonia.org/cu"
	cublas "gorgonia.org/cu/blas"

	"github.com/gpusimplex/gpusimplex/internal/card"
)

type (
	executable = C.CUgraphExec
	event      = C.CUevent
)

func result(code C.CUresult) error {
	if code == C.CUDA_SUCCESS {
		return nil
	}
	var name *C.char
	if C.cuGetErrorName(code, &name) != C.CUDA_SUCCESS {
		return fmt.Errorf("CUDA error %d", int(code))
	}
	if code == C.CUDA_ERROR_OUT_OF_MEMORY {
		return fmt.Errorf("%s%.0w", C.GoString(name), card.ErrFull)
	}
	if slices.Contains(fatal, code) {
		return fmt.Errorf("%s, after which this process cannot use CUDA", C.GoString(name))
	}
	return errors.New(C.GoString(name))
}

// fatal lists the errors of a running kernel that, by cuda.h, all later work returns as well.
var fatal = []C.CUresult{
	C.CUDA_ERROR_ILLEGAL_ADDRESS, C.CUDA_ERROR_LAUNCH_TIMEOUT, C.CUDA_ERROR_HARDWARE_STACK_ERROR,
	C.CUDA_ERROR_ILLEGAL_INSTRUCTION, C.CUDA_ERROR_MISALIGNED_ADDRESS, C.CUDA_ERROR_INVALID_ADDRESS_SPACE,
	C.CUDA_ERROR_INVALID_PC, C.CUDA_ERROR_LAUNCH_FAILED,
}

func pushContext(context cu.CUContext) error {
	return result(C.push(reflect.ValueOf(context).Field(0).UnsafePointer()))
}

func popContext() error { return result(C.pop()) }

// named gives an error of the bindings the name that NVIDIA documents it under.
func named(err error) error {
	if code := reflect.ValueOf(err); code.Kind() == reflect.Int && code.Type() == reflect.TypeOf(cu.Success) {
		return result(C.CUresult(code.Int()))
	}
	return err
}

func status(code C.int) error {
	if code == 0 {
		return nil
	}
	return cublas.Status(code)
}

func raw(stream cu.Stream) C.CUstream { return C.CUstream(unsafe.Pointer(stream.C())) }

// handle returns the cuBLAS handle, which the bindings keep to themselves.
func handle(blas *cublas.Standard) unsafe.Pointer {
	return reflect.ValueOf(blas).Elem().FieldByName("h").UnsafePointer()
}

func setStream(blas *cublas.Standard, stream cu.Stream) error {
	return status(C.setStream(handle(blas), unsafe.Pointer(raw(stream))))
}

func setWorkspace(blas *cublas.Standard, at Pointer, size int) error {
	return status(C.setWorkspace(handle(blas), C.CUdeviceptr(at), C.size_t(size)))
}

// allowShared lets a kernel have all the shared memory that the device can give a block, and returns the dynamic part.
func allowShared(device cu.Device, function cu.Function) (int, error) {
	most, err := device.Attribute(C.CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN)
	if err != nil {
		return 0, err
	}
	static, err := function.Attribute(C.CU_FUNC_ATTRIBUTE_SHARED_SIZE_BYTES)
	if err != nil {
		return 0, err
	}
	raw := reflect.ValueOf(function).FieldByName("fn").UnsafePointer()
	return most - static, result(C.allowShared(raw, C.int(most-static)))
}

func allocPinned(size int) ([]byte, error) {
	var at unsafe.Pointer
	if err := result(C.allocHost(&at, C.size_t(size))); err != nil {
		return nil, err
	}
	return unsafe.Slice((*byte)(at), size), nil
}

func createEvent() (e event, err error) {
	err = result(C.cuEventCreate(&e, C.CU_EVENT_DEFAULT))
	return e, err
}

func recordEvent(e event, stream cu.Stream) error { return result(C.cuEventRecord(e, raw(stream))) }

func awaitEvent(e event) error { return result(C.cuEventSynchronize(e)) }

func destroyEvent(e event) error { return result(C.destroyEvent(e)) }

func elapsed(from, to event) (time.Duration, error) {
	var ms C.float
	err := result(C.elapsed(&ms, from, to))
	return time.Duration(float64(ms) * float64(time.Millisecond)), err
}

// Graph is a recorded sequence of launches and products.
type Graph struct{ executable executable }

// Capture records what issue does, without running it. Issue may launch and multiply, but not copy or allocate. It is
// called twice, or once if a graph of the very same calls was given back.
func (c *Context) Capture(issue func()) Graph {
	// The rehearsal also finds the kernels. That may make the driver load them, which is safer outside a capture.
	g := graph{used: true}
	c.rehearsal = &g
	issue()
	if c.rehearsal = nil; c.err != nil {
		return Graph{}
	}
	same := func(old graph) bool { return !old.used && bytes.Equal(old.script, g.script) }
	if k := slices.IndexFunc(c.graphs, same); k >= 0 {
		c.graphs[k].used = true
		return Graph{c.graphs[k].executable}
	}
	c.alone(func() {
		if !c.call("cuStreamBeginCapture", func() error { return result(C.beginCapture(unsafe.Pointer(raw(c.stream)))) }) {
			return
		}
		c.capturing = true
		issue()
		c.capturing = false
		var captured C.CUgraph
		if c.note("cuStreamEndCapture", result(C.cuStreamEndCapture(raw(c.stream), &captured))); captured == nil {
			return
		}
		var e executable
		if c.call("cuGraphInstantiate", func() error { return result(C.cuGraphInstantiateWithFlags(&e, captured, 0)) }) {
			g.executable = e
			c.graphs = append(c.graphs, g)
		}
		c.note("cuGraphDestroy", result(C.cuGraphDestroy(captured)))
	})
	return Graph{g.executable}
}

// Replay runs a graph.
func (c *Context) Replay(g Graph) {
	c.call("cuGraphLaunch", func() error { return result(C.cuGraphLaunch(g.executable, raw(c.stream))) })
	for _, own := range c.graphs {
		if own.executable == g.executable {
			card.Spend(own.work)
		}
	}
}

func destroyGraph(e executable) error { return result(C.cuGraphExecDestroy(e)) }
