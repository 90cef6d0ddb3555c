//go:build cuda

package cublas

import (
	"fmt"
	"strings"

	"gorgonia.org/cu"

	"github.com/gpusimplex/gpusimplex/internal/card"
)

// Device describes a GPU: its Index, Name and Memory, and whether it is a StandIn.
type Device card.Device

// Devices lists the GPUs. One that does not answer has the failure for a name, and no memory.
func Devices() ([]Device, error) {
	count, err := countDevices()
	if err != nil {
		return nil, err
	}
	devices := make([]Device, count)
	for index := range devices {
		if devices[index], err = describe(index); err != nil {
			devices[index] = Device{Index: index, Name: fmt.Sprintf("unusable (%v)", err)}
		}
	}
	return devices, nil
}

func countDevices() (int, error) {
	if err := load(); err != nil {
		return 0, err
	}
	count, err := cu.NumDevices()
	if err != nil {
		return 0, failure("cuDeviceGetCount", err)
	}
	if count == 0 {
		return 0, errNoGPU
	}
	return count, nil
}

func describe(index int) (d Device, err error) {
	device, err := cu.GetDevice(index)
	if err != nil {
		return d, failure("cuDeviceGet", err)
	}
	if d.Name, err = device.Name(); err != nil {
		return d, failure("cuDeviceGetName", err)
	}
	if d.Memory, err = device.TotalMem(); err != nil {
		return d, failure("cuDeviceTotalMem", err)
	}
	d.Index, d.StandIn = index, strings.Contains(d.Name, "stand-in")
	return d, nil
}

func attributes(index int, names ...cu.DeviceAttribute) ([]int, error) {
	values := make([]int, len(names))
	for k, name := range names {
		var err error
		if values[k], err = cu.Device(index).Attribute(name); err != nil {
			return values, failure("cuDeviceGetAttribute", err)
		}
	}
	return values, nil
}

// capability returns ten times a GPU's compute capability.
func capability(index int) (int, error) {
	version, err := attributes(index, cu.ComputeCapabilityMajor, cu.ComputeCapabilityMinor)
	return 10*version[0] + version[1], err
}

// Peaks returns the most float64 operations that a GPU can do in a second, the most bytes of its memory that it can
// move, and its number of multiprocessors. They are reckoned from its attributes, and not measured.
func Peaks(index int) (flops, bandwidth float64, multiprocessors int, err error) {
	if err := load(); err != nil {
		return 0, 0, 0, err
	}
	a, err := attributes(index, cu.MultiprocessorCount, cu.ClockRate, cu.MemoryClockRate, cu.GlobalMemoryBusWidth,
		cu.ComputeCapabilityMajor, cu.ComputeCapabilityMinor)
	const kilo = 1e3
	return float64(a[0]*flopsPerCycle(10*a[4]+a[5])) * float64(a[1]) * kilo, 2 * float64(a[2]) * kilo * float64(a[3]) / 8,
		a[0], err
}

// flopsPerCycle is that of a multiprocessor in float64, with the tensor cores that cuBLAS uses. Most cards have two
// units for it.
func flopsPerCycle(capability int) int {
	switch capability {
	case 70:
		return 64
	case 80, 100:
		return 128
	case 90:
		return 256
	}
	return 4
}

func failure(call string, err error) error { return fmt.Errorf("%s: %w", call, named(err)) }
