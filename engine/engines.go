package engine

import (
	"fmt"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/cpu"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// Engines lists the engines of this build. Auto means the first.
func Engines() []Kind { return slices.Concat(deviceEngines, []Kind{CPU, Reference}) }

// VectorPath names the instructions that the CPU engine uses on this processor: "avx512", "avx2" or "portable".
func VectorPath() string { return simd.Path() }

const howToBuild = `run "make cuda" in the source folder and use bin/gpusimplex-cuda, or build with "-tags cuda"`

func available(kind Kind) error {
	if slices.Contains(Engines(), kind) {
		return nil
	}
	return fmt.Errorf("the %s engine is not in this build: %s", kind, howToBuild)
}

// open starts an engine that the driver can run, which may use the given bytes of host memory.
func open(o *Options, memory int64) (driver.Engine, Device, error) {
	if o.Engine == CPU {
		return cpu.New(o.Threads, memory, nil), Device{}, nil
	}
	return openOnDevice(o, memory)
}
