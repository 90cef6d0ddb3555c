//go:build cuda

package pipeline

import (
	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/cuda"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/offload"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/internal/card"
	"github.com/gpusimplex/gpusimplex/kernels"
)

// HasCUDA says whether this build can use a GPU.
const HasCUDA = true

// Devices lists the GPUs. The error says what is missing: the driver, cuBLAS or a GPU.
func Devices() (devices []lp.Device, _ error) {
	found, err := cublas.Devices()
	for _, device := range found {
		devices = append(devices, lp.Device(device))
	}
	return devices, err
}

func peaksOf(index int) (p card.Peaks, err error) {
	p.Flops, p.Bandwidth, p.Multiprocessors, err = cublas.Peaks(index)
	return p, err
}

func openOnDevice(kind plan.Engine, o *Options, memory int64) (driver.Engine, lp.Device, error) {
	gpu, err := cublas.Open(o.Device, kernels.PTX())
	switch {
	case err != nil:
		return nil, lp.Device{}, err
	case kind == plan.Offload:
		return offload.New(gpu, o.Threads, memory), lp.Device(gpu.Device), nil
	case o.Cards != nil:
		return chosen{cuda.New(gpu)}, lp.Device(gpu.Device), nil
	}
	return cuda.New(gpu), lp.Device(gpu.Device), nil
}

// chosen is an engine that the user did not ask for. Its answers are verified, so its failure to close is no error.
type chosen struct{ *cuda.Engine }

func (c chosen) Close() error {
	_ = c.Engine.Close()
	return nil
}
