package engine_test

import (
	"testing"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
)

func TestCPUConforms(t *testing.T) { conformance.Run(t, engine.Options{Engine: engine.CPU}) }

func TestTableauConforms(t *testing.T) { conformance.Run(t, engine.On(plan.Tableau)) }

func TestFactoredConforms(t *testing.T) { conformance.Run(t, engine.On(plan.Factored)) }

func TestInteriorStartConforms(t *testing.T) {
	conformance.Run(t, engine.Options{Engine: engine.CPU, Start: engine.InteriorStart})
}

func TestReferenceConforms(t *testing.T) {
	conformance.Run(t, engine.Options{Engine: engine.Reference})
}
