//go:build !cuda

package pipeline

import (
	"errors"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// HasCUDA says whether this build can use a GPU.
const HasCUDA = false

// Devices lists the GPUs.
func Devices() ([]lp.Device, error) { return nil, errors.ErrUnsupported }

func peaksOf(int) (card.Peaks, error) { return card.Peaks{}, errors.ErrUnsupported }

func openOnDevice(plan.Engine, *Options, int64) (driver.Engine, lp.Device, error) {
	return nil, lp.Device{}, errors.ErrUnsupported
}
