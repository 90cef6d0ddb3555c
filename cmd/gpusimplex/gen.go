package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gpusimplex/gpusimplex/host/gen"
)

func newGenCommand() *cobra.Command {
	var seed uint64
	var path, format string
	var families strings.Builder
	for _, f := range gen.Families() {
		fmt.Fprintf(&families, "\n  %-11s %s", f.Name, f.Summary)
	}
	cmd := &cobra.Command{
		Use:     "gen FAMILY ROWS COLS",
		Short:   "Generate a seeded dense model",
		Long:    "Generate a seeded dense model. What is known of its answer goes to standard error.\n" + families.String(),
		Example: "  gpusimplex gen planted 1000 1000 | gpusimplex solve -",
		Args:    arguments("FAMILY", "ROWS", "COLS"),
		RunE: func(cmd *cobra.Command, args []string) error {
			output, err := newModelOutput(path, format)
			if err != nil {
				return err
			}
			rows, badRows := strconv.Atoi(args[1])
			cols, badCols := strconv.Atoi(args[2])
			if badRows != nil || badCols != nil {
				return usagef("ROWS and COLS are whole numbers, not %q and %q", args[1], args[2])
			}
			m, err := gen.Generate(args[0], rows, cols, seed)
			if err != nil {
				return usageError{err}
			}
			if math.IsNaN(m.Objective) {
				cmd.PrintErrf("expected: %s\n", m.Status)
			} else {
				cmd.PrintErrf("expected: %s, objective %.12g\n", m.Status, m.Objective)
			}
			return output.write(cmd, m.Problem)
		},
	}
	cmd.Flags().Uint64Var(&seed, "seed", 1, "seed of the random numbers")
	cmd.Flags().StringVarP(&path, "out", "o", "-", "`file` to write, or - for standard output")
	addFormatFlag(cmd, &format)
	return cmd
}
