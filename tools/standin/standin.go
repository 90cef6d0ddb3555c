//go:build cuda

// Package standin lets tests read the stand-in device's counts and change its settings. The device is in src.
package standin

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdlib.h>

// find looks in the driver that package cublas has loaded, which may be a real one.
static void* find(const char* name) {
	void* driver = dlopen("libcuda.so.1", RTLD_NOW | RTLD_NOLOAD);
	return driver ? dlsym(driver, name) : NULL;
}
static int present(void) { return find("standinGet") != NULL; }
static long long get(const char* name) { return ((long long (*)(const char*))find("standinGet"))(name); }
static void set(const char* name, long long x) { ((void (*)(const char*, long long))find("standinSet"))(name, x); }
static const char* text(const char* function) { return ((const char* (*)(void))find(function))(); }
*/
import "C"

import (
	"errors"
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/cpu"
	"gorgonia.org/cu"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// Require skips the test on a real GPU, and otherwise makes it fail if it leaks. The test starts and ends with
// nothing kept from earlier solves.
func Require(t testing.TB) {
	t.Helper()
	_, err := cublas.Devices()
	require.NoError(t, err)
	if C.present() == 0 {
		t.Skip("this test needs the stand-in device")
	}
	require.NoError(t, cublas.Release())
	before := Get("live")
	t.Cleanup(func() {
		set("fatal", 0) // as only a new process could
		require.NoError(t, cublas.Release())
		if leaked := Get("live") - before; leaked != 0 {
			t.Errorf("%d objects of the device were not freed", leaked)
		}
	})
}

// Get returns a count or a setting, as docs/gpu.md names them.
func Get(name string) int64 {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return int64(C.get(text))
}

// Count returns the work that the device runs during a call, as far as it can tell that.
func Count(call func()) card.Work {
	total := func() (w card.Work) {
		for _, kind := range []string{"kernels", "gemms", "gemvs", "syrks", "trsms", "memsets"} {
			w.Launches += float64(Get(kind))
		}
		w.Waits, w.Bus, w.Flops = float64(Get("waits")), float64(Get("uploaded")+Get("downloaded")), float64(Get("flops"))
		return w
	}
	before := total()
	call()
	return total().Plus(-1, before)
}

func set(name string, value int64) {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	C.set(text, C.longlong(value))
}

// Set changes a count or a setting until the test ends.
func Set(t testing.TB, name string, value int64) {
	before := Get(name)
	t.Cleanup(func() {
		if name == "devices" { // while they all exist
			require.NoError(t, cublas.Release())
		}
		set(name, before)
	})
	set(name, value)
}

// Fuse is Require, and makes the device fuse each multiplication with an addition, as a GPU does.
func Fuse(t testing.TB) {
	t.Helper()
	if Require(t); !cpu.X86.HasFMA {
		t.Skip("this processor has no fused multiply-add")
	}
	Set(t, "fused", 1)
}

func text(function string) string {
	name := C.CString(function)
	defer C.free(unsafe.Pointer(name))
	return C.GoString(C.text(name))
}

// LastCause returns the stand-in's account of the last call that it refused.
func LastCause() string { return text("standinLastCause") }

// TakeLaunched names the kernels that have run since the last call.
func TakeLaunched() []string { return strings.Fields(text("standinTakeLaunched")) }

// AsAnotherUser leaves the test on a thread that has the context of a second device current, as other CUDA code may.
// The function that it returns checks that the thread has just that context.
func AsAnotherUser(t testing.TB) (check func()) {
	Set(t, "devices", 2)
	runtime.LockOSThread()
	theirs, err := cu.Device(1).RetainPrimaryCtx()
	require.NoError(t, err)
	require.NoError(t, cu.PushCurrentCtx(theirs))
	t.Cleanup(func() {
		defer runtime.UnlockOSThread()
		_, err = cu.PopCurrentCtx()
		require.NoError(t, errors.Join(err, cu.Device(1).ReleasePrimaryCtx()))
	})
	return func() { require.Equal(t, "1", text("standinContexts"), "the thread's contexts") }
}

// FailEachCall runs a function once for each device call that it makes, with that call failing. Each time it must
// return an error that names a call, leave nothing behind, and give the caller its context back.
func FailEachCall(t *testing.T, solve func() error) {
	Require(t)
	checkContext := AsAnotherUser(t)
	run := func() error {
		defer checkContext()
		err := solve()
		checkContext()
		return errors.Join(err, cublas.Release())
	}
	require.NoError(t, run()) // some calls are made once in a process
	before, live := Get("calls"), Get("live")
	require.NoError(t, run())
	calls := Get("calls") - before
	require.Greater(t, calls, int64(100))
	for call := range calls {
		Set(t, "fail", Get("calls")+call+1)
		err := run()
		require.Error(t, err, "call %d of %d", call+1, calls)
		require.Regexp(t, `\bcu(blas)?[A-Z]\w+( \w+)?: `, err.Error())
		require.Equal(t, live, Get("live"), err)
		require.NotContains(t, LastCause(), "leaked", err)
	}
}
