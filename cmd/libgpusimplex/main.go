// Libgpusimplex is the C interface, which gpusimplex.h describes. Build it with -buildmode=c-shared.
package main

// #include "exports.h"
import "C"

import (
	"github.com/gpusimplex/gpusimplex/engine"
)

func main() {}

//export gpusimplex_solve
func gpusimplex_solve(
	problem *C.const_problem, options *C.const_options, result *C.gpusimplex_result, raw *C.gpusimplex_call,
) C.int {
	return serve(raw, func(c *call) error {
		p, opts, err := c.adoptProblem(problem, options)
		if err != nil {
			return err
		}
		out, err := adopt("result", result)
		if err != nil {
			return err
		}
		if c.raw != nil && c.raw.progress != nil { // a report costs a pass over the model
			opts.Progress = c.report
		}
		r, err := engine.Solve(c.ctx, p, opts)
		if err != nil {
			return err
		}
		c.warn(r.Warnings...)
		publish(result, withResult(out, r))
		return nil
	})
}
