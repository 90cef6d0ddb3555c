package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/modelfile"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// readModel reads the model at path, or on standard input for "-", and prints the warnings that it also returns. It
// gives up when the command is interrupted, even in a read that blocks.
func readModel(cmd *cobra.Command, path string, maxMemory int64) (*model.Problem, []string, error) {
	type outcome struct {
		p        *model.Problem
		warnings []string
		err      error
	}
	done := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() { done <- o }()
		defer workers.Catch(&o.err)
		opts := model.ReadOptions{MaxMemory: maxMemory, Warn: func(w string) { o.warnings = append(o.warnings, w) }}
		if path == "-" {
			opts.Name = "stdin"
			o.p, o.err = modelfile.Read(cmd.InOrStdin(), opts)
		} else {
			o.p, o.err = modelfile.ReadFile(path, opts)
		}
	}()
	select {
	case o := <-done:
		warn(cmd, o.warnings...)
		return o.p, o.warnings, workers.Resume(o.err)
	case <-cmd.Context().Done():
		return nil, nil, context.Canceled
	}
}

// relaxationWarning returns the warning, if any, that integer columns are solved as continuous.
func relaxationWarning(p *model.Problem) []string {
	integers := len(slices.DeleteFunc(slices.Clone(p.Integer), func(integer bool) bool { return !integer }))
	if integers == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the model has %s: its LP relaxation is solved, so the values may be fractional",
		count(integers, "integer column"))}
}
