//go:build !cuda

package engine

import (
	"errors"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
)

var (
	deviceEngines []Kind
	errNoCUDA     = errors.New("this build cannot use a GPU: " + howToBuild)
)

// Devices lists the GPUs. Without the cuda build tag it returns an error that says how to get that build.
func Devices() ([]Device, error) { return nil, errNoCUDA }

func openOnDevice(*Options, int64) (driver.Engine, Device, error) { return nil, Device{}, errNoCUDA }

func holdDevice(int) (release func(), err error) { return nil, errNoCUDA }
