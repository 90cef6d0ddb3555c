package engine

import "github.com/gpusimplex/gpusimplex/engine/internal/plan"

// On returns the options of the CPU engine with one of its algebras, between which the planner would choose.
func On(algebra plan.Engine) Options { return Options{Engine: CPU, onCPU: algebra} }
