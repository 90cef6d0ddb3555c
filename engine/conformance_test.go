package engine_test

import (
	"testing"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/conformance"
)

func TestCPUConforms(t *testing.T) { conformance.Run(t, engine.CPU) }

func TestReferenceConforms(t *testing.T) { conformance.Run(t, engine.Reference) }
