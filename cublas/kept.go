//go:build cuda

package cublas

import (
	"cmp"
	"errors"
	"slices"

	"gorgonia.org/cu"

	"github.com/gpusimplex/gpusimplex/internal/card"
)

// A session keeps the memory and the graphs that are given back, so that the next model of the same shape gets the
// same addresses, and with them the same graphs. Freeing would also wait for every other stream of the device.
const (
	mostSpareBlocks, mostSpareGraphs = 64, 16

	// A model that needs more than this takes far longer to solve than to allocate.
	mostSpareBytes = 256 << 20
)

type block struct {
	at   Pointer
	size int
	used bool
}

type graph struct {
	executable executable
	script     []byte // the calls that it holds, with their arguments
	work       card.Work
	used       bool
}

// Alloc returns memory that is not initialised.
func (c *Context) Alloc(bytes int) Pointer {
	at, fits := c.TryAlloc(bytes)
	if !fits {
		c.note("cuMemAlloc", cu.OutOfMemory)
	}
	return at
}

// TryAlloc is Alloc, but a lack of memory leaves the context usable.
func (c *Context) TryAlloc(bytes int) (at Pointer, ok bool) {
	if k := slices.IndexFunc(c.blocks, func(b block) bool { return !b.used && b.size == bytes }); k >= 0 && c.err == nil {
		c.blocks[k].used = true
		return c.blocks[k].at, true
	}
	if bytes > mostSpareBytes {
		c.makeRoom() // what else is allocated on our behalf must find room too
	}
	c.callAlone("cuMemAlloc", func() error {
		memory, err := cu.MemAlloc(int64(max(bytes, 1)))
		if errors.Is(err, cu.OutOfMemory) {
			return nil
		}
		if at, ok = Pointer(memory), err == nil; ok {
			c.blocks = append(c.blocks, block{at, bytes, true})
		}
		return err
	})
	if !ok && c.err == nil && c.makeRoom() {
		return c.TryAlloc(bytes)
	}
	return at, ok
}

// makeRoom frees the spare blocks and the device's idle sessions, and reports whether there were any.
func (c *Context) makeRoom() bool {
	count, _ := c.spare()
	if count == 0 && idleBytes(c.Device.Index) == 0 {
		return false
	}
	c.trimBlocks(0)
	c.err = cmp.Or(c.err, releaseIdle(func(device int) bool { return device == c.Device.Index }))
	return c.err == nil
}

// Free returns what Alloc gave. Work that is queued may still use it.
func (c *Context) Free(at Pointer) {
	if k := slices.IndexFunc(c.blocks, func(b block) bool { return b.at == at }); k >= 0 {
		c.blocks[k].used = false
		c.trimBlocks(mostSpareBlocks)
	}
}

// FreeMemory returns the bytes that the device has left, with those that are only kept for later.
func (c *Context) FreeMemory() (free int64) {
	c.call("cuMemGetInfo", func() (err error) {
		free, _, err = cu.MemInfo()
		return err
	})
	_, spare := c.spare()
	return free + spare + idleBytes(c.Device.Index)
}

func (s *session) spare() (blocks int, bytes int64) {
	for _, b := range s.blocks {
		if !b.used {
			blocks, bytes = blocks+1, bytes+int64(b.size)
		}
	}
	return blocks, bytes
}

// trimBlocks frees the oldest spare blocks, until few enough are left.
func (c *Context) trimBlocks(most int) {
	count, bytes := c.spare()
	c.blocks = slices.DeleteFunc(c.blocks, func(b block) bool {
		if b.used || count <= most && bytes <= min(mostSpareBytes, c.Device.Memory/32) {
			return false
		}
		count, bytes = count-1, bytes-int64(b.size)
		return c.destroy("cuMemFree", func() error { return cu.MemFree(cu.DevicePtr(b.at)) })
	})
}

// Discard gives a graph back.
func (c *Context) Discard(g Graph) {
	if k := slices.IndexFunc(c.graphs, func(own graph) bool { return own.executable == g.executable }); k >= 0 {
		c.graphs[k].used = false
		c.trimGraphs(mostSpareGraphs)
	}
}

func (c *Context) trimGraphs(most int) {
	count := len(c.graphs)
	c.graphs = slices.DeleteFunc(c.graphs, func(g graph) bool {
		if g.used || count <= most {
			return false
		}
		count--
		return c.destroy("cuGraphExecDestroy", func() error { return destroyGraph(g.executable) })
	})
}

// destroy frees something once the work that may use it is done, and reports whether it did. After a failure that is
// left to Close, which has waited as well as it can.
func (c *Context) destroy(call string, free func() error) bool {
	if c.busy {
		c.wait()
	}
	if !c.busy {
		c.alone(func() { c.note(call, free()) })
	}
	return !c.busy
}

// giveBack makes all blocks and graphs spare, and keeps some or none.
func (c *Context) giveBack(blocks, graphs int) {
	for k := range c.blocks {
		c.blocks[k].used = false
	}
	for k := range c.graphs {
		c.graphs[k].used = false
	}
	c.trimGraphs(graphs)
	c.trimBlocks(blocks)
}
