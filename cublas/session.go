//go:build cuda

package cublas

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"unsafe"

	"gorgonia.org/cu"
	cublas "gorgonia.org/cu/blas"
)

// session is the part of a Context that is slow to set up, and is kept from Close for the next Open.
type session struct {
	*shared
	device     Device
	capability int
	ptx        string
	context    cu.CUContext
	stream     cu.Stream
	blas       *cublas.Standard
	module     *module
	kernels    map[string]kernel
	staging    []byte // page-locked: for small downloads, and then the two halves of the outbox
	events     []event
	lasting    []resource

	blocks []block // the oldest first
	graphs []graph
}

// shared is what the sessions of a device have in common.
type shared struct {
	// While one thread captures a graph, a call of another that waits for the whole context, as cublasDestroy does,
	// fails and spoils the capture (CUDA C++ Programming Guide, "Prohibited and Unhandled Operations"). So captures, and
	// all calls that create or destroy, hold the gate.
	gate    sync.Mutex
	modules map[string]*module
}

type resource struct {
	call string
	free func() error
}

const mostIdle = 16 // sessions of one device

// workspaceSize is what cuBLAS's manual advises. It needs a workspace of its own to be captured in a graph.
func (s *session) workspaceSize() int {
	const hopper = 90
	if s.capability >= hopper {
		return 32 << 20
	}
	return 4 << 20
}

// pool holds the sessions that no Context is using, by device.
var pool = struct {
	sync.Mutex
	idle   map[int][]*session
	shared map[int]*shared
}{idle: map[int][]*session{}, shared: map[int]*shared{}}

// takeSession returns an idle session, or else one that is not started.
func takeSession(index int, ptx string) (s *session, started bool) {
	pool.Lock()
	defer pool.Unlock()
	idle := pool.idle[index]
	if k := slices.IndexFunc(idle, func(s *session) bool { return s.ptx == ptx }); k >= 0 {
		s = idle[k]
		pool.idle[index] = slices.Delete(idle, k, k+1)
		return s, true
	}
	if pool.shared[index] == nil {
		pool.shared[index] = &shared{modules: map[string]*module{}}
	}
	return &session{shared: pool.shared[index], ptx: ptx, blas: &cublas.Standard{}, kernels: map[string]kernel{}}, false
}

// keep leaves a sound session for the next Open, unless enough are idle.
func (s *session) keep() bool {
	pool.Lock()
	defer pool.Unlock()
	idle := pool.idle[s.device.Index]
	if len(idle) < mostIdle {
		pool.idle[s.device.Index] = append(idle, s)
	}
	return len(idle) < mostIdle
}

func idleBytes(device int) (bytes int64) {
	pool.Lock()
	defer pool.Unlock()
	for _, s := range pool.idle[device] {
		_, spare := s.spare()
		bytes += spare + int64(s.workspaceSize())
	}
	return bytes
}

// Release frees what is kept between solves on each GPU: the driver's context, the kernels, cuBLAS's handle, and
// spare memory and graphs. Open Contexts keep theirs, and a later Open sets them up again.
func Release() error { return releaseIdle(func(int) bool { return true }) }

func releaseIdle(chosen func(device int) bool) (err error) {
	var sessions []*session
	pool.Lock()
	for device, idle := range pool.idle {
		if chosen(device) {
			sessions = append(sessions, idle...)
			delete(pool.idle, device)
		}
	}
	pool.Unlock()
	for _, s := range sessions {
		c := &Context{Device: s.device, session: s}
		c.end()
		err = errors.Join(err, c.err)
	}
	return err
}

// start sets up the session of a new Context.
func (c *Context) start(index int) error {
	count, err := countDevices()
	if err != nil {
		return err
	}
	if index < 0 || index >= count {
		return fmt.Errorf("there is no device %d: the machine has %d, numbered from 0", index, count)
	}
	if c.device, err = describe(index); err != nil {
		return fmt.Errorf("device %d: %w", index, err)
	}
	if c.capability, err = capability(index); err != nil {
		return fmt.Errorf("device %d: %w", index, err)
	}
	if c.Device = c.device; c.capability < leastCapability {
		return fmt.Errorf("device %d: %w", index, tooOld(c.capability))
	}
	if c.context, err = cu.Device(index).RetainPrimaryCtx(); err != nil {
		c.note("cuDevicePrimaryCtxRetain", err)
		return c.err
	}
	c.lasting = []resource{}
	if c.alone(c.acquireAll); c.err != nil {
		_ = c.Close() // the first error is the one to report
	}
	return c.err
}

func (c *Context) acquireAll() {
	s := c.session
	c.acquire("cuStreamCreate", func() (err error) {
		s.stream, err = cu.MakeStream(cu.NonBlocking)
		return err
	}, "cuStreamDestroy", s.stream.Destroy)
	c.acquire("cuModuleLoadDataEx", s.takeModule, "cuModuleUnload", s.dropModule)
	c.acquire("cuMemAllocHost", func() (err error) {
		s.staging, err = allocPinned(inboxSize + 2*halfSize)
		return err
	}, "cuMemFreeHost", func() error { return cu.MemFreeHost(unsafe.Pointer(&s.staging[0])) })
	var workspace cu.DevicePtr
	c.acquire("cuMemAlloc", func() (err error) {
		workspace, err = cu.MemAlloc(int64(s.workspaceSize()))
		return err
	}, "cuMemFree", func() error { return cu.MemFree(workspace) })
	c.acquire("cublasCreate", func() error { return s.blas.Init() }, "cublasDestroy", s.blas.Close)
	c.call("cublasSetStream", func() error { return setStream(s.blas, s.stream) })
	c.call("cublasSetWorkspace", func() error { return setWorkspace(s.blas, Pointer(workspace), s.workspaceSize()) })
	c.warmUp()
}

// warmUp makes each product that a graph may hold. cuBLAS loads and allocates at their first use, which is safer
// outside a capture.
func (c *Context) warmUp() {
	const order, size = 8, 8 * 8 * 8
	at := c.Alloc(2 * size)
	in, out := Matrix{At: at, Rows: order, Cols: order, Stride: order}, Matrix{at + size, order, order, order, false}
	c.Zero(at, size)
	c.Gemm(1, in, in.T(), 0, out)
	for _, a := range []Matrix{in, in.T()} {
		c.Gemv(1, a, at, 0, out.At)
		c.Gemv32(1, a, at, 0, out.At)
	}
	c.giveBack(0, 0)
	c.counts = Counts{}
}

// end frees all that the session has, even after a failure. No work may be queued.
func (c *Context) end() {
	c.alone(func() {
		c.giveBack(0, 0)
		for _, r := range slices.Backward(c.lasting) {
			c.note(r.call, r.free())
		}
	})
	c.note("cuDevicePrimaryCtxRelease", cu.Device(c.Device.Index).ReleasePrimaryCtx())
}

// acquire creates something that lasts as long as the session.
func (c *Context) acquire(create string, get func() error, destroy string, free func() error) {
	c.call(create, func() error {
		err := get()
		if err == nil {
			c.lasting = append(c.lasting, resource{call: destroy, free: free})
		}
		return err
	})
}
