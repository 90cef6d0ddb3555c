package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"gpusimplex": main}) }

// In the scripts, "exits N ARGS..." runs the command and checks its exit code, and $TOP is the top of the project.
func TestScripts(t *testing.T) {
	top, err := filepath.Abs("../..")
	require.NoError(t, err)
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("TOP", top)
			env.Setenv("WORKSHOP", filepath.Join(top, "testdata", "workshop.mps"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if code := exitCode(ts.Exec("gpusimplex", args[1:]...)); strconv.Itoa(code) != args[0] {
					ts.Fatalf("the exit code is %d, not %s", code, args[0])
				}
			},
		},
	})
}

func exitCode(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

func generate(t *testing.T, path, family string, size int) {
	t.Helper()
	side := strconv.Itoa(size)
	output, err := exec.Command("gpusimplex", "gen", family, side, side, "-o", path).CombinedOutput()
	require.NoError(t, err, string(output))
}

// endless makes the Klee-Minty cube take millions of pivots.
var endless = []string{"--rule", "dantzig", "--scale=false"}

func TestCtrlCEndsCleanly(t *testing.T) {
	cube := filepath.Join(t.TempDir(), "cube.mps")
	generate(t, cube, "klee-minty", 22)
	var stdout bytes.Buffer
	cmd := exec.Command("gpusimplex", append([]string{"solve", cube, "--json", "--verbose"}, endless...)...)
	cmd.Stdout = &stdout
	log, err := cmd.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	require.True(t, bufio.NewScanner(log).Scan())
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	require.Equal(t, exitNoAnswer, exitCode(cmd.Wait()))
	var saved report
	require.NoError(t, json.Unmarshal(stdout.Bytes(), &saved))
	require.Equal(t, model.Interrupted, saved.Status)
	require.Len(t, saved.Columns, 22)
}

func TestAKilledBatchResumes(t *testing.T) {
	folder := t.TempDir()
	for k := range 6 {
		generate(t, filepath.Join(folder, fmt.Sprint(k, ".mps")), "klee-minty", []int{3, 4, 5, 22, 6, 7}[k])
	}
	out := filepath.Join(folder, "results")
	args := []string{"batch", folder, "--out", out, "--resume", "--threads", "1"}
	cmd := exec.Command("gpusimplex", append(args, endless...)...)
	require.NoError(t, cmd.Start())
	var before []byte
	require.Eventually(t, func() bool {
		before, _ = os.ReadFile(out)
		return bytes.Count(before, []byte("\n")) >= 3
	}, time.Minute, time.Millisecond)
	require.NoError(t, cmd.Process.Kill())
	require.Error(t, cmd.Wait())
	require.NoError(t, os.WriteFile(out, append(before, `{"file":"torn`...), 0o666))

	require.NoError(t, exec.Command("gpusimplex", args...).Run())
	after, err := os.ReadFile(out)
	require.NoError(t, err)
	require.True(t, bytes.HasPrefix(after, before))
	var solved []string
	for line := range bytes.Lines(after) {
		var saved batchLine
		require.NoError(t, json.Unmarshal(line, &saved))
		require.Equal(t, model.Optimal, saved.Status)
		solved = append(solved, filepath.Base(saved.File))
	}
	require.Equal(t, []string{"0.mps", "1.mps", "2.mps", "3.mps", "4.mps", "5.mps"}, solved)
}

func TestDiffCatchesAWrongEngine(t *testing.T) {
	for want, spoil := range map[string]func(*model.Problem, *engine.Options){
		`scores differ\n.*, cpu: .*\n.*, reference: `: func(_ *model.Problem, o *engine.Options) { o.Rule = engine.Dantzig },
		"the objectives are":                          func(p *model.Problem, _ *engine.Options) { p.Offset++ },
	} {
		wrong := func(ctx context.Context, p *model.Problem, opts *engine.Options) (*engine.Result, error) {
			ownProblem, ownOptions := *p, *opts
			if opts.Engine == engine.Reference {
				spoil(&ownProblem, &ownOptions)
			}
			return engine.Solve(ctx, &ownProblem, &ownOptions)
		}
		run := func(args ...string) (int, string) {
			var out bytes.Buffer
			root := &cobra.Command{SilenceUsage: true}
			root.AddCommand(newDiffCommand(wrong))
			root.SetOut(&out)
			root.SetErr(&out)
			root.SetArgs(args)
			return execute(t.Context(), root), out.String()
		}
		code, output := run("diff", "--engines", "cpu,reference", "--rule", "steepest-edge", "--models", "1", "--seed", "4")
		require.Equal(t, exitError, code)
		require.Regexp(t, want, output)

		again := regexp.MustCompile(`to reproduce: \S+ (diff .*)`).FindStringSubmatch(output)
		require.NotNil(t, again, output)
		_, repeated := run(strings.Fields(again[1])...)
		require.Equal(t, output, repeated)
	}
}

// The README's commands run as written, apart from those of make, which CI runs itself.
func TestREADMECommands(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	require.NoError(t, err)
	ran := 0
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(readme, -1) {
		for line := range strings.Lines(string(block[1])) {
			if strings.HasPrefix(line, "make ") {
				line = strings.Replace(line, "make ", "make --dry-run ", 1)
			} else if strings.HasPrefix(line, "bin/gpusimplex-cuda") {
				continue
			}
			cmd := exec.Command("sh", "-c", line)
			cmd.Dir = "../.."
			output, err := cmd.CombinedOutput()
			require.NoError(t, err, "%s%s", line, output)
			if strings.Contains(line, " solve ") {
				require.Contains(t, string(output), "optimal", line)
				ran++
			}
		}
	}
	require.GreaterOrEqual(t, ran, 2)
}

func TestProgressLine(t *testing.T) {
	var out bytes.Buffer
	line := newProgressLine(&out)
	line.show(engine.Progress{Iterations: 64, Objective: -1.5, Infeasibility: 0.25, Elapsed: 1200 * time.Millisecond})
	require.Equal(t, "\rpivots 64  objective -1.5  infeasibility 0.25  time 1.2s", out.String())
	require.False(t, line.onTerminal)
}
