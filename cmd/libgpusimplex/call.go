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
	"unsafe"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/memory/arenas"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// call is one call from C.
type call struct {
	ctx      context.Context
	cancel   func()             // nil without a flag to stop it
	raw      *C.gpusimplex_call // may be nil
	warnings []string
	release  func() // gives back the storage of a matrix that was copied; may be nil
}

// argumentError is a fault in what the caller passed.
type argumentError struct{ error }

func (e argumentError) Unwrap() error { return e.error }

func invalid(format string, args ...any) error { return argumentError{fmt.Errorf(format, args...)} }

// serve runs the body of an exported function, and turns its error or panic into a code and a message.
func serve(raw *C.gpusimplex_call, body func(*call) error) C.int {
	c := &call{ctx: context.Background(), raw: raw}
	if raw != nil && uintptr(raw.size) < unsafe.Offsetof(raw.message)+unsafe.Sizeof(raw.message) {
		return C.GPUSIMPLEX_INVALID
	}
	if raw != nil && raw.stop != nil {
		c.ctx, c.cancel = context.WithCancel(c.ctx)
		stops.watch(c)
		defer stops.forget(c)
	}
	arenas.Share()
	err := workers.Try(func() error { return body(c) })
	if p, ok := errors.AsType[*workers.Panic](err); ok {
		err = fmt.Errorf("internal error: %v", p.Value)
	}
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
		c.lookAtStop()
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
