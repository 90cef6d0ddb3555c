//go:build cuda

package cublas

/*
#include <cuda.h>
#include "forward.h"
*/
import "C"

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"runtime"
	"unsafe"

	"gorgonia.org/cu"
)

// module is some PTX as a device has loaded it, for all of its sessions.
type module struct {
	cu.Module
	users int
}

// takeModule and dropModule are called behind the gate.
func (s *session) takeModule() (err error) {
	if s.module = s.modules[s.ptx]; s.module == nil {
		s.module = &module{}
		if s.module.Module, err = loadModule(s.ptx, s.capability); err != nil {
			return err
		}
		s.modules[s.ptx] = s.module
	}
	s.module.users++
	return nil
}

func (s *session) dropModule() error {
	if s.module.users--; s.module.users > 0 {
		return nil
	}
	delete(s.modules, s.ptx)
	return s.module.Unload()
}

// compiled returns the machine code that the build has made of some PTX for a card, or nil. Such code also runs on the
// later cards of its major version.
func compiled(ptx string, capability int) unsafe.Pointer {
	for target := capability; target/10 == capability/10; target-- {
		image := C.compiledFor(C.int(target))
		if image != nil && C.GoString(C.compiledFrom()) == fmt.Sprintf("%x", sha256.Sum256([]byte(ptx))) {
			return image
		}
	}
	return nil
}

// loadModule has the driver compile the PTX, which takes seconds, unless it accepts the build's machine code.
func loadModule(ptx string, capability int) (cu.Module, error) {
	if image := compiled(ptx, capability); image != nil {
		var loaded cu.Module // which is the bare handle: the bindings load only text
		if C.cuModuleLoadDataEx((*C.CUmodule)(unsafe.Pointer(&loaded)), image, 0, nil, nil) == C.CUDA_SUCCESS {
			return loaded, nil
		}
	}
	log := make([]byte, 8<<10)
	var pinner runtime.Pinner // the bindings pass its address as an integer
	pinner.Pin(&log[0])
	defer pinner.Unpin()
	loaded, err := cu.LoadDataEx(ptx, &cu.JITErrorLogBuffer{Buffer: log})
	if err != nil {
		log, _, _ = bytes.Cut(log, []byte{0})
		return loaded, fmt.Errorf("%w (%s) %s", named(err), needs, log)
	}
	return loaded, nil
}
