// Command gpusimplex solves dense linear programs. Run "gpusimplex help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// The exit codes.
const (
	exitAnswered = 0
	exitError    = 1
	exitUsage    = 2
	exitNoAnswer = 3
)

// errNoAnswer ends a command that has already reported why it stopped short.
var errNoAnswer = errors.New("stopped without an answer")

// usageError marks a mistake in the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills
	code := execute(ctx, newRootCommand())
	releaseDevices()
	os.Exit(code)
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "gpusimplex",
		Short: "Solve dense linear programs, with verified answers",
		Long: `Solve dense linear programs, with verified answers.

Exit codes: 0 optimal, infeasible or unbounded; 1 an error; 2 wrong usage; 3 stopped without an answer.`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newSolveCommand(), newPathCommand(), newVerifyCommand(), newConvertCommand(), newBatchCommand(), newGenCommand(),
		newDiffCommand(engine.Solve), newBenchCommand(), newDevicesCommand(), newVersionCommand(),
		newCheckGPUCommand(&gpuCheck{solve: engine.Solve, devices: engine.Devices, kind: engine.CUDA}),
	)
	return root
}

// execute runs the command line, reports its error and returns the exit code.
func execute(ctx context.Context, root *cobra.Command) int {
	started := false
	notifyStart(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitAnswered
	}
	if errors.Is(err, errNoAnswer) {
		return exitNoAnswer
	}
	if errors.Is(err, context.Canceled) {
		cmd.PrintErrln("gpusimplex: interrupted")
		return exitNoAnswer
	}
	cmd.PrintErr("gpusimplex: ")
	for line := range strings.SplitSeq(strings.TrimRight(err.Error(), "\n"), "\n") {
		cmd.PrintErrln(printable(strings.ReplaceAll(line, "\t", "  ")))
	}
	if !started || errors.As(err, &usageError{}) || errors.Is(err, engine.ErrOptions) {
		cmd.PrintErrf("Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitUsage
	}
	return exitError
}

// notifyStart sets *started when a command's own code begins. Cobra gives its errors no type, but all of them come
// before that. From there on, a refused allocation is the command's error.
func notifyStart(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
			defer memory.Recover(&err)
			*started = true
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		notifyStart(sub, started)
	}
}
