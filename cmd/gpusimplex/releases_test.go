package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/cmd/gpusimplex/internal/study"
)

// release is a copy of a folder that tools/compat/record.sh made. See docs/compatibility.md.
type release struct {
	*testing.T
	folder string
}

func eachRelease(t *testing.T, check func(r release)) {
	lists, err := filepath.Glob("../../testdata/releases/*/flags.txt")
	require.NoError(t, err)
	require.NotEmpty(t, lists)
	for _, list := range lists {
		t.Run(filepath.Base(filepath.Dir(list)), func(t *testing.T) {
			r := release{t, t.TempDir()}
			require.NoError(t, os.CopyFS(r.folder, os.DirFS(filepath.Dir(list))))
			check(r)
		})
	}
}

func (r release) read(name string) []byte {
	content, err := os.ReadFile(filepath.Join(r.folder, name))
	require.NoError(r, err)
	return content
}

func (r release) lines(name string) []string {
	return strings.Split(strings.TrimSpace(string(r.read(name))), "\n")
}

// run returns the standard output of a command. Every batch of a release has a broken model, and so fails.
func (r release) run(line string) []byte {
	var stderr bytes.Buffer
	cmd := exec.Command("gpusimplex", strings.Fields(line)...)
	cmd.Dir, cmd.Stderr = r.folder, &stderr
	out, err := cmd.Output()
	if code := exitCode(err); code != exitError || !strings.HasPrefix(line, "batch") {
		require.Equal(r, exitAnswered, code, "%s\n%s", line, &stderr)
	}
	return out
}

func TestEveryReleasedFlagIsKept(t *testing.T) {
	eachRelease(t, func(r release) {
		for _, line := range r.lines("flags.txt") {
			words := strings.Fields(line)
			cmd, _, err := newRootCommand().Find(words[:1])
			require.NoError(r, err, line)
			if words = words[1:]; len(words) == 0 {
				continue
			}
			short, hasShort := strings.CutSuffix(words[0][1:], ",")
			if hasShort {
				words = words[1:]
			}
			flag := cmd.Flag(words[0][2:])
			require.NotNil(r, flag, "the flag is gone: %s", line)
			require.True(r, !hasShort || flag.Shorthand == short, "the short form is gone: %s", line)
			require.Equal(r, len(words) > 1, flag.NoOptDefVal == "", "whether it takes a value has changed: %s", line)
		}
	})
}

// mayChange lists the fields whose values are not promised: they depend on the clock or on the way to the answer, or
// are prose.
var mayChange = []string{
	"seconds", "pricing_share", "iterations", "method", "rule", "residuals", "farkas", "ray", "certificate", "warnings",
	"message", "score", "format_version", "presolve", "guess", "plans",
}

// mayBeAbsent lists the fields that tell of a step which a solve need not take.
var mayBeAbsent = []string{"presolve", "guess"}

// keeps checks that got has every field of want, with the same type, and if exact is set the same value.
func (r release) keeps(want, got any, path string, exact bool) {
	if want == nil && !exact {
		return
	}
	require.IsType(r, want, got, path)
	switch want := want.(type) {
	case map[string]any:
		// Without an optimum, the point at which the solve ended may change too.
		hasOptimum := want["status"] != "infeasible" && want["status"] != "unbounded"
		for name, value := range want {
			if _, present := got.(map[string]any)[name]; !present && slices.Contains(mayBeAbsent, name) {
				continue
			}
			require.Contains(r, got, name, "the field is gone from %s", path)
			identifies := name == "status" || name == "file" || name == "index"
			promised := !slices.Contains(mayChange, name) && (hasOptimum || identifies)
			r.keeps(value, got.(map[string]any)[name], path+"."+name, exact && promised)
		}
	case []any:
		require.GreaterOrEqual(r, len(got.([]any)), len(want), path)
		for k, value := range want {
			r.keeps(value, got.([]any)[k], fmt.Sprintf("%s[%d]", path, k), exact)
		}
	case float64:
		require.True(r, !exact || math.Abs(want-got.(float64)) < 1e-9, "%s was %v, and is %v", path, want, got)
	default:
		require.True(r, !exact || want == got, "%s was %v, and is %v", path, want, got)
	}
}

// decode returns the values of a JSON file, or the header and the lines of a CSV file.
func (r release) decode(name string, content []byte) (values []any) {
	if filepath.Ext(name) != ".csv" {
		for in := json.NewDecoder(bytes.NewReader(content)); in.More(); {
			var value any
			require.NoError(r, in.Decode(&value), name)
			values = append(values, value)
		}
		return values
	}
	records, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	require.NoError(r, err, name)
	var header []any
	for _, field := range records[0] {
		header = append(header, field)
	}
	values = []any{header}
	for _, record := range records[1:] {
		fields := map[string]any{}
		for k, field := range record {
			if fields[records[0][k]] = field; field == "" {
				delete(fields, records[0][k])
			} else if x, err := strconv.ParseFloat(field, 64); err == nil && !math.IsInf(x, 0) {
				fields[records[0][k]] = x
			}
		}
		if values = append(values, fields); fields["status"] == "infeasible" || fields["status"] == "unbounded" {
			break // the point that follows may change
		}
	}
	return values
}

func TestEveryReleasedFieldIsKept(t *testing.T) {
	eachRelease(t, func(r release) {
		for _, line := range r.lines("commands.txt") {
			command, printed, _ := strings.Cut(line, " > ")
			released := map[string][]byte{}
			for _, name := range strings.Fields(line) {
				if slices.Contains([]string{".json", ".jsonl", ".csv"}, filepath.Ext(name)) {
					released[name] = r.read(name)
					require.NoError(r, os.Remove(filepath.Join(r.folder, name)))
				}
			}
			if out := r.run(command); printed != "" {
				require.NoError(r, os.WriteFile(filepath.Join(r.folder, printed), out, 0o666))
			}
			require.NotEmpty(r, released, line)
			for name, content := range released {
				r.keeps(r.decode(name, content), r.decode(name, r.read(name)), name, true)
			}
		}
	})
	// No recording shows this field, which needs a device.
	for _, value := range []any{summary{Device: "d"}, study.Record{Device: "d"}} {
		text, err := json.Marshal(value)
		require.NoError(t, err)
		require.Contains(t, string(text), `"device":"d"`)
	}
	// Nor need a small model show these.
	text, err := json.Marshal(summary{Presolve: &presolveReport{}, Guess: &guessReport{}})
	require.NoError(t, err)
	const steps = `{"presolve":{"rows_removed":0,"cols_removed":0,"dual":false},"guess":{"steps":0,"on":""}}`
	r := release{T: t}
	for name, want := range r.decode("", []byte(steps))[0].(map[string]any) {
		r.keeps(want, r.decode("", text)[0].(map[string]any)[name], name, true)
	}
}

func TestReleasedSolutionsStillVerify(t *testing.T) {
	eachRelease(t, func(r release) {
		for _, status := range []string{"optimal", "infeasible", "unbounded"} {
			require.Contains(r, string(r.run(fmt.Sprintf("verify %s.lp %[1]s.json", status))), status)
		}
	})
}

func TestAReleasedBasisIsStillOptimal(t *testing.T) {
	eachRelease(t, func(r release) {
		var saved report
		require.NoError(r, json.Unmarshal(r.run("solve optimal.lp --json --read-basis optimal.bas"), &saved))
		require.EqualValues(r, "optimal", saved.Status)
		require.Zero(r, saved.Iterations)
		require.Len(r, saved.Warnings, 1) // of the integer column, and none of the basis
	})
}

// resumes checks that a batch keeps the two whole lines of a killed run, and ends with those of a finished one.
func (r release) resumes(models, killed, finished string) {
	before := r.lines(killed)
	r.run("batch " + models + " --threads 1 --resume --out " + killed)
	after := r.lines(killed)
	require.Len(r, after, len(r.lines(finished)))
	require.Equal(r, before[:2], after[:2])
	r.keeps(r.decode("", r.read(finished)), r.decode("", r.read(killed)), killed, true)
}

func TestAReleasedBatchStillResumes(t *testing.T) {
	eachRelease(t, func(r release) {
		r.resumes("broken.lp infeasible.lp optimal.lp unbounded.lp", "unfinished.jsonl", "batch.jsonl")
		if bytes.Contains(r.read("commands.txt"), []byte("stack.npz")) { // the first release had no stacks
			r.resumes("stack.npz", "unfinished-stack.jsonl", "stack.jsonl")
		}
	})
}
