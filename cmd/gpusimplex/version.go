package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Show the version, the engines built in and the vector path in use",
		Args:  arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			out := newTable(cmd.OutOrStdout())
			fmt.Fprintf(out, "gpusimplex\t%s\n", version())
			fmt.Fprintf(out, "engines\t%s\n", strings.Join(texts(engine.Engines()), ", "))
			if slices.Contains(engine.Engines(), engine.CUDA) {
				fmt.Fprintf(out, "auto\t%s\n", autoMeaning())
			}
			fmt.Fprintf(out, "vector path\t%s\n", engine.VectorPath())
			return out.Flush()
		},
	}
}

func version() string {
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	return fmt.Sprintf("%s, %s %s/%s", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// autoMeaning tells which engine a build for GPUs takes on this machine, and why.
func autoMeaning() string {
	if _, err := engine.Devices(); err != nil {
		reason, _, _ := strings.Cut(err.Error(), "\n")
		return fmt.Sprintf("%s, as %s", engine.CPU, printable(reason))
	}
	return fmt.Sprintf("%s where that is estimated to pay, otherwise %s", engine.CUDA, engine.CPU)
}

func newDevicesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "devices",
		Short: "List the GPUs",
		Args:  arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			devices, err := engine.Devices()
			if err != nil {
				return err
			}
			out := newTable(cmd.OutOrStdout())
			fmt.Fprintln(out, "device\tname\tmemory")
			for _, d := range devices {
				fmt.Fprintf(out, "%d\t%s\t%s\n", d.Index, printable(d.Name), memory.Format(d.Memory))
			}
			return out.Flush()
		},
	}
}
