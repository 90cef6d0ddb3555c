package main

/*
#include "exports.h"

static inline void report(const gpusimplex_call *call, gpusimplex_progress progress) {
	call->progress(&progress, call->context);
}
*/
import "C"

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// call is one call from C.
type call struct {
	ctx      context.Context
	raw      *C.gpusimplex_call // may be nil
	warnings []string
	release  func() // gives back the storage of a matrix that was copied; may be nil
}

// argumentError is a fault in what the caller passed.
type argumentError struct{ error }

func (e argumentError) Unwrap() error { return e.error }

func invalid(format string, args ...any) error { return argumentError{fmt.Errorf(format, args...)} }

// serve runs the body of an exported function, and turns its error or panic into a code and a message.
func serve(raw *C.gpusimplex_call, body func(*call) error) (code C.int) {
	c := &call{ctx: context.Background(), raw: raw}
	if raw != nil && uintptr(raw.size) < unsafe.Offsetof(raw.message)+unsafe.Sizeof(raw.message) {
		return C.GPUSIMPLEX_INVALID
	}
	defer func() {
		if cause := recover(); cause != nil {
			code = C.GPUSIMPLEX_FAILED
			c.say(fmt.Sprint("internal error: ", cause))
		}
	}()
	if raw != nil && raw.stop != nil {
		defer c.watch((*int32)(raw.stop))()
	}
	err := body(c)
	if c.release != nil {
		c.release()
	}
	if err != nil {
		c.say(err.Error())
		return codeOf(err)
	}
	c.say(strings.Join(c.warnings, "\n"))
	return C.GPUSIMPLEX_OK
}

func codeOf(err error) C.int {
	switch {
	case errors.As(err, new(*memory.TooLargeError)):
		return C.GPUSIMPLEX_TOO_LARGE
	case errors.As(err, new(*fs.PathError)):
		return C.GPUSIMPLEX_UNREADABLE
	case errors.As(err, new(argumentError)), errors.Is(err, model.ErrInvalid), errors.Is(err, engine.ErrOptions):
		return C.GPUSIMPLEX_INVALID
	}
	return C.GPUSIMPLEX_FAILED
}

// watch cancels the call once *stop is set. After the function that it returns, stop is not read again.
func (c *call) watch(stop *int32) (end func()) {
	const interval = 10 * time.Millisecond
	ctx, cancel := context.WithCancel(c.ctx)
	c.ctx = ctx
	var mutex sync.Mutex
	var look func()
	look = func() {
		mutex.Lock()
		defer mutex.Unlock()
		switch {
		case ctx.Err() != nil:
		case atomic.LoadInt32(stop) != 0:
			cancel()
		default:
			time.AfterFunc(interval, look)
		}
	}
	look()
	return func() {
		mutex.Lock()
		defer mutex.Unlock()
		cancel()
	}
}

func (c *call) report(p engine.Progress) {
	c.notify(C.gpusimplex_progress{
		seconds: C.double(p.Elapsed.Seconds()), iterations: C.int64_t(p.Iterations),
		objective: C.double(p.Objective), infeasibility: C.double(p.Infeasibility),
	})
}

func (c *call) notify(progress C.gpusimplex_progress) {
	if c.raw != nil && c.raw.progress != nil && c.ctx.Err() == nil {
		progress.size = C.sizeof_gpusimplex_progress
		C.report(c.raw, progress)
	}
}

func (c *call) warn(warnings ...string) { c.warnings = append(c.warnings, warnings...) }

func (c *call) say(message string) {
	if c.raw != nil {
		setText(c.raw.message[:], message)
	}
}

// setText writes a C string, cut short with dots if it does not fit.
func setText(room []C.char, text string) {
	const dots = "..."
	if len(text) >= len(room) {
		text = strings.ToValidUTF8(text[:len(room)-len(dots)-1], "") + dots
	}
	room[copy(view[byte](&room[0], len(room)), text)] = 0
}
