package main

// #include "exports.h"
import "C"

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/modelfile"
)

//export gpusimplex_read
func gpusimplex_read(path *C.const_char, problem **C.gpusimplex_problem, raw *C.gpusimplex_call) C.int {
	return serve(raw, func(c *call) error {
		if path == nil || problem == nil {
			return invalid("the path, or the place for the problem, is NULL")
		}
		name := C.GoString(path)
		p, err := modelfile.ReadFile(name, model.ReadOptions{Warn: func(message string) { c.warn(message) }})
		if err != nil {
			return argumentError{err}
		}
		if slices.Contains(p.Integer, true) {
			c.warnings = slices.Insert(c.warnings, 0, name+": the model has integer columns: this is its LP relaxation")
		}
		return handOut(problem, func(m *arena) *C.gpusimplex_problem { return m.problem(p, true) })
	})
}
