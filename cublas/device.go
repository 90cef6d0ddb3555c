//go:build cuda

package cublas

import (
	"errors"
	"fmt"
	"strings"

	"gorgonia.org/cu"
)

// Device has the fields of engine.Device.
type Device struct {
	Index   int
	Name    string
	Memory  int64
	StandIn bool
}

// Devices lists the GPUs.
func Devices() ([]Device, error) {
	count, err := cu.NumDevices()
	if err != nil {
		return nil, failure("cuDeviceGetCount", err)
	}
	if count == 0 {
		return nil, errors.New("the CUDA driver finds no GPU")
	}
	devices := make([]Device, count)
	for k := range devices {
		d := &devices[k]
		device, err := cu.GetDevice(k)
		if err != nil {
			return nil, failure("cuDeviceGet", err)
		}
		if d.Name, err = device.Name(); err != nil {
			return nil, failure("cuDeviceGetName", err)
		}
		if d.Memory, err = device.TotalMem(); err != nil {
			return nil, failure("cuDeviceTotalMem", err)
		}
		d.Index, d.StandIn = k, strings.Contains(d.Name, "stand-in")
	}
	return devices, nil
}

func failure(call string, err error) error { return fmt.Errorf("%s: %w", call, named(err)) }
