// Package compat checks the direction of the project's imports.
package compat

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	top    = "../.."
	module = "github.com/gpusimplex/gpusimplex"
)

// layers is the picture in docs/architecture.md. A top folder imports only from itself and from higher numbers.
var layers = map[string]int{"cmd": 0, "tools": 0, "engine": 1, "kernels": 2, "cublas": 2, "host": 2, "internal": 3}

// engineLayers lists the packages of engine from the top down, by their paths from engine/internal. Each imports only
// from the layers below its own. The engines stand above the methods, whose interfaces they implement.
var engineLayers = [][]string{
	{"../lp"},
	{".."},
	{"pipeline", "ranging"},
	{"plan"},
	{"sift"},
	{"presolve", "split", "rescue", "parametric", "crossover"},
	{"cuda", "offload", "factored", "stack/device", "layout/header"},
	{"layout", "meter"},
	{"cpu", "stack", "extended"},
	{"driver", "crash", "interior"},
	{"kkt", "scale", "certify"},
	{"blocked", "dense"},
	{"lp", "simd"},
}

// planning is what chooses a plan or measures a model for it. It imports nothing else of engine, and so no engine.
var planning = []string{"plan", "sift", "presolve", "split", "lp", "simd"}

// imports returns what each package imports outside its tests, with the module's own packages by their folders. The
// files are parsed whatever their build tags, so a rule holds with and without cuda, and on every system.
func imports(t *testing.T) map[string][]string {
	all := map[string][]string{}
	require.NoError(t, fs.WalkDir(os.DirFS(top), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (name == "build" || name[0] == '.' || entry.Name() == "testdata"):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), top+"/"+name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		list := all[path.Dir(name)]
		for _, spec := range file.Imports {
			list = append(list, strings.TrimPrefix(strings.Trim(spec.Path.Value, `"`), module+"/"))
		}
		all[path.Dir(name)] = list
		return nil
	}))
	return all
}

func topFolder(pkg string) string {
	folder, _, _ := strings.Cut(pkg, "/")
	return folder
}

func inEngine(name string) string { return path.Join("engine/internal", name) }

// isForTests knows the helpers of the project and of Go, whose names end in "test", and the testing libraries.
func isForTests(pkg string) bool {
	return strings.HasSuffix(pkg, "test") || pkg == "tools/standin" || topFolder(pkg) == "testing" ||
		strings.HasPrefix(pkg, "engine/internal/testkit/") || strings.HasPrefix(pkg, "github.com/stretchr/testify/")
}

func TestImportsRunOneWay(t *testing.T) {
	all, crossings := imports(t), 0
	for pkg, list := range all {
		from := topFolder(pkg)
		require.Contains(t, layers, from, "%s is in a top folder that has no layer", pkg)
		for _, imported := range list {
			if _, own := all[imported]; own && topFolder(imported) != from {
				crossings++
				assert.Less(t, layers[from], layers[topFolder(imported)], "%s imports %s", pkg, imported)
			}
		}
	}
	require.NotZero(t, crossings)
}

func TestImportsInsideTheEngineRunOneWay(t *testing.T) {
	all, depths := imports(t), map[string]int{}
	for depth, layer := range engineLayers {
		for _, name := range layer {
			_, exists := all[inEngine(name)]
			assert.True(t, exists, "%s has a layer, but is gone", inEngine(name))
			depths[inEngine(name)] = depth
		}
	}
	for pkg, list := range all {
		if topFolder(pkg) != "engine" || isForTests(pkg) || !assert.Contains(t, depths, pkg, "%s has no layer", pkg) {
			continue
		}
		for _, imported := range list {
			if depth, placed := depths[imported]; placed {
				assert.Less(t, depths[pkg], depth, "%s imports %s", pkg, imported)
			}
		}
	}
}

func TestPlanningImportsNoEngine(t *testing.T) {
	all := imports(t)
	for _, name := range planning {
		require.NotEmpty(t, all[inEngine(name)], name)
		for _, imported := range all[inEngine(name)] {
			if other, inside := strings.CutPrefix(imported, "engine/internal/"); inside {
				assert.Contains(t, planning, other, "%s imports %s", name, other)
			}
		}
	}
}

func TestTheProductImportsNoTestHelper(t *testing.T) {
	helpers := 0
	for pkg, list := range imports(t) {
		if isForTests(pkg) {
			helpers++
		} else if at := slices.IndexFunc(list, isForTests); at >= 0 {
			t.Errorf("%s imports %s", pkg, list[at])
		}
	}
	require.NotZero(t, helpers)
}

func TestTheEngineLinksNoneOfTheCommandsDependencies(t *testing.T) {
	pure := []string{
		module, "gonum.org/v1/gonum", "golang.org/x/sync", "golang.org/x/sys", "github.com/dustin/go-humanize",
		"github.com/pbnjay/memory",
	}
	bindings := []string{"gorgonia.org/cu", "github.com/google/uuid", "github.com/pkg/errors"}
	for tags, allowed := range map[string][]string{"": pure, "cuda": slices.Concat(pure, bindings)} {
		list := exec.Command("go", "list", "-deps", "-tags="+tags, "-f", "{{with .Module}}{{.Path}}{{end}}", "./engine")
		list.Dir, list.Env, list.Stderr = top, append(os.Environ(), "CGO_ENABLED=1"), t.Output()
		modules, err := list.Output()
		require.NoError(t, err)
		require.Contains(t, string(modules), module)
		require.Subset(t, allowed, strings.Fields(string(modules)), "with the tags %q", tags)
	}
}
