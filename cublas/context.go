//go:build cuda

package cublas

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"gorgonia.org/cu"

	"github.com/gpusimplex/gpusimplex/internal/card"
)

// Context is a GPU with one stream, for one goroutine at a time. Work is queued, and Download waits for it.
//
// The first call that fails makes the later ones do nothing, and Err names it. Close gives back whatever is left.
type Context struct {
	Device Device

	*session
	bound  bool           // the context is current on this goroutine's thread
	gated  bool           // this goroutine holds the session's gate
	busy   bool           // a call has come since the last wait
	pinner runtime.Pinner // of the Go memory that a queued download fills
	marks  int            // the events recorded since the last wait: one before each copy, and one after
	counts Counts

	outbox    outbox
	rehearsal *graph // launches and products are only noted there
	capturing bool
	err       error
}

// unclosed keeps each open Context from the garbage collector, which panics at a Pinner that still holds memory.
var unclosed sync.Map

var errClosed = errors.New("the context is closed")

// Open starts on a GPU, with the kernels of a PTX module. It loads the module and creates a cuBLAS handle only if no
// closed Context has left its own.
func Open(index int, ptx string) (*Context, error) {
	s, started := takeSession(index, ptx)
	c := &Context{Device: s.device, session: s}
	if !started {
		if err := c.start(index); err != nil {
			return nil, err
		}
	}
	unclosed.Store(c, nil)
	return c, nil
}

// onThread runs do with the context current. A context is bound to a thread, and a goroutine is not. The thread may be
// the caller's, with a context of its own, which it gets back.
func (c *Context) onThread(do func()) {
	if c.bound {
		do()
		return
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err := pushContext(c.context)
	if c.note("cuCtxPushCurrent", err); err != nil {
		if pushContext(c.context) != nil { // what must be freed still needs it
			return
		}
	}
	c.bound = true
	defer func() {
		c.bound = false
		c.note("cuCtxPopCurrent", popContext())
	}()
	do()
}

// alone is onThread behind the gate.
func (c *Context) alone(do func()) {
	if !c.gated {
		gate := &c.gate
		gate.Lock()
		c.gated = true
		defer func() {
			c.gated = false
			gate.Unlock()
		}()
	}
	c.onThread(do)
}

// call makes a call unless one has failed, and reports whether it succeeded.
func (c *Context) call(name string, do func() error) bool {
	if c.err == nil {
		c.onThread(func() {
			if c.err == nil {
				c.note(name, do())
				c.busy = true
			}
		})
	}
	return c.err == nil
}

// queue makes a call that adds work to the stream. The arguments are all that tells it from another of its name.
func (c *Context) queue(name string, work card.Work, arguments []any, do func() error) {
	work.Launches = 1
	if g := c.rehearsal; g != nil {
		g.script, g.work = fmt.Appendln(g.script, name, arguments), g.work.Plus(1, work)
	} else if c.call(name, do) && !c.capturing {
		card.Spend(work)
	}
}

// callAlone is call behind the gate.
func (c *Context) callAlone(name string, do func() error) bool {
	if c.err == nil {
		c.alone(func() { c.call(name, do) })
	}
	return c.err == nil
}

func (c *Context) note(call string, err error) {
	if err != nil && c.err == nil {
		c.err = fmt.Errorf("device %d: %w", c.Device.Index, failure(call, err))
	}
}

// Err returns the first failure.
func (c *Context) Err() error { return c.err }

// Close gives back the memory and the graphs. Some of those, and what Open set up, are kept for the next Open until
// Release, unless a call has failed. It returns an error only if that is the first.
func (c *Context) Close() (err error) {
	if c.lasting == nil {
		return nil
	}
	failedBefore := c.err != nil
	if c.stream != cu.NoStream {
		c.onThread(func() { c.note("cuStreamSynchronize", c.stream.Synchronize()) })
	}
	c.pinner.Unpin()
	c.busy = false
	if c.giveBack(mostSpareBlocks, mostSpareGraphs); c.err != nil || !c.keep() {
		c.end()
	}
	if c.err != nil {
		_ = releaseIdle(func(device int) bool { return device == c.Device.Index }) // they may share the failure
	}
	if !failedBefore {
		err = c.err
	}
	c.session, c.err = &session{}, cmp.Or(c.err, errClosed)
	unclosed.Delete(c)
	return err
}
