//go:build cuda

package cublas

import (
	"time"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/gpusimplex/gpusimplex/internal/card"
)

// Pointer is an address in device memory.
type Pointer = uint64

// Counts is what has crossed between the host and the device.
type Counts struct {
	Uploaded, Downloaded int64         // bytes
	Copies, Waits        int64         // an upload in parts is one copy, and its pauses are no waits
	Time                 time.Duration // of the copies, on the device's clock; zero on a stand-in
}

// Counts returns the totals since Open.
func (c *Context) Counts() Counts { return c.counts }

// Zero clears memory.
func (c *Context) Zero(at Pointer, bytes int) {
	c.queue("cuMemsetD8Async", card.Work{}, []any{at, bytes}, func() error {
		return cu.MemsetD8Async(cu.DevicePtr(at), 0, int64(bytes), c.stream)
	})
}

func bytesOf[T any](values []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(one)))
}

// The sizes of the page-locked memory that copies pass through.
const inboxSize, halfSize = 1 << 16, 1 << 20

// outbox is the state of the uploads. The host fills one half while the other crosses, and neither waits for the
// kernels of other streams, as a copy from pageable memory may.
type outbox struct {
	half, filled int
	lastCopy     [2]event // from each half, or nil after a wait
}

// Upload copies values, which hold no Go pointers, to the device. They may change as soon as it returns.
func Upload[T any](c *Context, dst Pointer, values []T) {
	if len(values) > 0 && c.err == nil {
		c.counts.Copies++
	}
	for src, o := bytesOf(values), &c.outbox; len(src) > 0 && c.err == nil; {
		if o.filled == halfSize {
			o.half, o.filled = 1-o.half, 0
			if e := o.lastCopy[o.half]; e != nil && !c.call("cuEventSynchronize", func() error { return awaitEvent(e) }) {
				return
			}
		}
		part := c.staging[inboxSize+o.half*halfSize:][o.filled:halfSize]
		part = part[:copy(part, src)]
		c.transfer("cuMemcpyHtoDAsync", &c.counts.Uploaded, part, func(host unsafe.Pointer) error {
			return cu.MemcpyHtoDAsync(cu.DevicePtr(dst), host, int64(len(part)), c.stream)
		})
		if c.err == nil {
			o.lastCopy[o.half] = c.events[c.marks-1]
		}
		src, dst, o.filled = src[len(part):], dst+Pointer(len(part)), o.filled+len(part)
	}
}

// Lend is Upload.
//
// Deprecated: Upload makes no copy that Lend could spare.
func Lend[T any](c *Context, dst Pointer, values []T) { Upload(c, dst, values) }

// Download waits for the queued work, and copies values from the device. It returns Err.
func Download[T any](c *Context, values []T, src Pointer) error {
	dst := bytesOf(values)
	if len(dst) == 0 || c.err != nil {
		return c.err
	}
	c.counts.Copies++
	landing, staged := dst, len(dst) <= inboxSize
	if staged {
		landing = c.staging[:len(dst)]
	}
	c.transfer("cuMemcpyDtoHAsync", &c.counts.Downloaded, landing, func(host unsafe.Pointer) error {
		return cu.MemcpyDtoHAsync(host, cu.DevicePtr(src), int64(len(dst)), c.stream)
	})
	if c.wait(); staged && c.err == nil {
		copy(dst, landing)
	}
	return c.err
}

// transfer is the one place where anything crosses. The host's side stays pinned until the next wait.
func (c *Context) transfer(call string, total *int64, host []byte, do func(host unsafe.Pointer) error) {
	const mostMarks = 512 // a long run of uploads must not hold ever more events
	if c.marks >= mostMarks {
		c.wait()
	}
	if c.err != nil {
		return
	}
	c.pinner.Pin(&host[0])
	c.onThread(func() {
		c.mark()
		if c.call(call, func() error { return do(unsafe.Pointer(&host[0])) }) {
			*total += int64(len(host))
			card.Spend(card.Work{Bus: float64(len(host))})
		}
		c.mark()
	})
}

func (c *Context) wait() {
	if !c.call("cuStreamSynchronize", c.stream.Synchronize) {
		return
	}
	c.counts.Waits++
	card.Spend(card.Work{Waits: 1})
	c.pinner.Unpin()
	for k := 0; k < c.marks; k += 2 {
		c.call("cuEventElapsedTime", func() error {
			took, err := elapsed(c.events[k], c.events[k+1])
			c.counts.Time += took
			return err
		})
	}
	c.marks, c.busy, c.outbox.lastCopy = 0, false, [2]event{}
}

// mark records the next event.
func (c *Context) mark() {
	if c.marks == len(c.events) {
		var e event
		c.acquire("cuEventCreate", func() (err error) {
			e, err = createEvent()
			return err
		}, "cuEventDestroy", func() error { return destroyEvent(e) })
		c.events = append(c.events, e)
	}
	if c.call("cuEventRecord", func() error { return recordEvent(c.events[c.marks], c.stream) }) {
		c.marks++
	}
}
