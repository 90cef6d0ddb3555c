//go:build !cuda

package engine

import (
	"context"
	"errors"
)

func (*stackRun) onDevice(context.Context) error { return errors.ErrUnsupported }
