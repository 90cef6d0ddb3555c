package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/pipeline"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// Engines lists the engines of this build. Auto chooses between CUDA, if it is listed, and CPU.
func Engines() []Kind { return slices.Concat(deviceEngines, []Kind{CPU, Reference}) }

// anyCard returns what Auto may use besides the CPU, or nil. Device 0 is the default, and so names no card.
func anyCard(device int) *pipeline.Claimant {
	switch {
	case !pipeline.HasCUDA:
		return nil
	case device > 0:
		return &pipeline.Claimant{Only: []int{device}}
	}
	return &pipeline.Claimant{}
}

// claimant returns one for a single solver, or nil.
func (o *Options) claimant() *pipeline.Claimant {
	if o.cards == nil || o.Engine != CPU {
		return nil
	}
	return new(*o.cards)
}

// VectorPath names the instructions that the CPU engine uses on this processor: "avx512", "avx2", "neon" or
// "portable".
func VectorPath() string { return simd.Path() }

const howToBuild = `run "make cuda" in the source folder and use bin/gpusimplex-cuda, or build with "-tags cuda"`

func available(kind Kind) error {
	if slices.Contains(Engines(), kind) {
		return nil
	}
	return fmt.Errorf("the %s engine is not in this build: %s", kind, howToBuild)
}

// Devices lists the GPUs. The error says what is missing: the cuda build tag, the driver, cuBLAS or a GPU.
func Devices() ([]Device, error) {
	if !pipeline.HasCUDA {
		return nil, errors.New("this build cannot use a GPU: " + howToBuild)
	}
	found, err := pipeline.Devices()
	var devices []Device
	for _, device := range found {
		devices = append(devices, Device(device))
	}
	return devices, err
}

// deviceEngines lists the engines of this build that use a GPU.
var deviceEngines = map[bool][]Kind{true: {CUDA, Offload}}[pipeline.HasCUDA]
