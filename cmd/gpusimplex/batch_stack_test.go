package main

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/modelfile"
)

// ndarray holds its values in C's order.
type ndarray struct {
	shape  []int
	values []float64
}

func filled(value func() float64, shape ...int) ndarray {
	size := 1
	for _, length := range shape {
		size *= length
	}
	a := ndarray{shape, make([]float64, size)}
	for k := range a.values {
		a.values[k] = value()
	}
	return a
}

func ones(shape ...int) ndarray { return filled(func() float64 { return 1 }, shape...) }

// inFortranOrder returns the values with the first index running fastest.
func (a ndarray) inFortranOrder() []float64 {
	values := make([]float64, len(a.values))
	for k, value := range a.values {
		at := 0
		for _, length := range slices.Backward(a.shape) {
			at, k = at*length+k%length, k/length
		}
		values[at] = value
	}
	return values
}

// savez writes an archive as NumPy does: stored in C's order, or compressed in Fortran's.
func savez(t *testing.T, fortran bool, arrays map[string]ndarray) string {
	file, err := os.Create(filepath.Join(t.TempDir(), "stack.npz"))
	require.NoError(t, err)
	archive := zip.NewWriter(file)
	for name, a := range arrays {
		entry, order, values := &zip.FileHeader{Name: name + ".npy"}, "False", a.values
		if fortran {
			entry.Method, order, values = zip.Deflate, "True", a.inFortranOrder()
		}
		w, err := archive.CreateHeader(entry)
		require.NoError(t, err)
		shape := strings.ReplaceAll(strings.Trim(fmt.Sprint(a.shape), "[]"), " ", ", ")
		header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': %s, 'shape': (%s,), }\n", order, shape)
		fmt.Fprintf(w, "\x93NUMPY\x01\x00%c\x00%s", len(header), header)
		require.NoError(t, binary.Write(w, binary.LittleEndian, values))
	}
	require.NoError(t, archive.Close())
	require.NoError(t, file.Close())
	return file.Name()
}

type stackLine struct {
	errorLine
	Index      *int
	Objective  *float64
	Relaxation bool
	X, Duals   []float64
}

func parseLines(t *testing.T, text []byte) (lines []stackLine) {
	for line := range bytes.Lines(text) {
		lines = append(lines, stackLine{})
		require.NoError(t, json.Unmarshal(line, &lines[len(lines)-1]), string(line))
	}
	return lines
}

func batchTo(ctx context.Context, out io.Writer, args ...string) int {
	root := newRootCommand()
	root.SetArgs(append([]string{"batch"}, args...))
	root.SetOut(out)
	root.SetErr(io.Discard)
	return execute(ctx, root)
}

func batchLines(t *testing.T, code int, args ...string) []stackLine {
	t.Helper()
	var out bytes.Buffer
	require.Equal(t, code, batchTo(t.Context(), &out, args...), out.String())
	return parseLines(t, out.Bytes())
}

func TestEachLPOfAStackIsSolvedAsItsOwnFileWouldBe(t *testing.T) {
	const count = 5
	random := rand.New(rand.NewPCG(1, 1))
	shapes := map[string][]int{"c": {4}, "A_ub": {3, 4}, "b_ub": {3}, "A_eq": {1, 4}, "b_eq": {1}, "bounds": {4, 2}}
	seen := map[model.Status]bool{}
	for round, own := range []string{"c", "A_ub", "A_eq b_ub", "b_eq", "bounds", "c A_ub b_ub A_eq b_eq bounds"} {
		arrays := map[string]ndarray{}
		for _, name := range []string{"c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds"} {
			shape := shapes[name]
			if slices.Contains(strings.Fields(own), name) {
				shape = append([]int{count}, shape...)
			}
			arrays[name] = filled(random.NormFloat64, shape...)
		}
		for pair := range slices.Chunk(arrays["bounds"].values, 2) {
			pair[0], pair[1] = []float64{-1, -2, math.NaN()}[random.IntN(3)], []float64{1, 1e30}[random.IntN(2)]
		}
		lines := batchLines(t, exitAnswered, savez(t, false, arrays))
		require.Len(t, lines, count)
		fortran := savez(t, true, arrays)
		shards := slices.Concat(batchLines(t, 0, fortran, "--shard", "1/2"), batchLines(t, 0, fortran, "--shard", "2/2"))
		for k, line := range lines {
			single := map[string]ndarray{}
			for name, a := range arrays {
				if size := len(a.values) / count; len(a.shape) > len(shapes[name]) {
					a = ndarray{shapes[name], a.values[k*size:][:size]}
				}
				single[name] = a
			}
			want := batchLines(t, exitAnswered, savez(t, false, single))[0]
			require.Nil(t, want.Index)
			seen[want.Status] = true
			for _, got := range []stackLine{line, shards[k]} {
				require.Equal(t, k, *got.Index)
				require.Equal(t, want.Status, got.Status, round)
				if want.Status == model.Optimal {
					require.InDelta(t, *want.Objective, *got.Objective, 1e-7)
					require.Len(t, got.X, 4)
					require.Len(t, got.Duals, 4)
				}
			}
		}
	}
	require.True(t, seen[model.Optimal] && len(seen) > 1)
}

func TestVectorsAsRowsOrColumnsStayOneModel(t *testing.T) {
	for _, c := range [][]int{{1, 3}, {3, 1}} {
		path := savez(t, false, map[string]ndarray{"c": ones(c...), "A_ub": ones(2, 3), "b_ub": ones(2, 1)})
		lines := batchLines(t, exitAnswered, path)
		require.True(t, len(lines) == 1 && lines[0].Index == nil)
	}
	for count, arrays := range map[int]map[string]ndarray{
		1: {"c": ones(1, 3), "A_ub": ones(1, 2, 3), "b_ub": ones(1, 2)},
		3: {"c": ones(3, 1), "A_ub": ones(2, 1), "b_ub": ones(2)},
		4: {"c": ones(4, 3), "A_ub": ones(1, 2, 3), "b_ub": ones(2, 1), "bounds": ones(4, 1, 2)},
	} {
		arrays["integrality"] = ones(1)
		arrays["b_ub"].values[0], arrays["b_ub"].values[1] = 5, 5
		lines := batchLines(t, exitAnswered, savez(t, false, arrays))
		require.Equal(t, count-1, *lines[count-1].Index)
		require.True(t, lines[0].Relaxation && lines[0].Status == model.Optimal)
	}
}

func TestBadStacksAreNamed(t *testing.T) {
	for message, arrays := range map[string]map[string]ndarray{
		"A_ub has shape [4 2 3] and c has shape [5 3]: they disagree on the number of LPs": {
			"c": ones(5, 3), "A_ub": ones(4, 2, 3), "b_ub": ones(2)},
		"A_eq has shape [2 4] and c has shape [5 3]":    {"c": ones(5, 3), "A_eq": ones(2, 4), "b_eq": ones(2)},
		"b_ub has shape [5 4] and A_ub has shape [2 3]": {"c": ones(3), "A_ub": ones(2, 3), "b_ub": ones(5, 4)},
		"bounds has shape [5 2] and c has shape [5 3]":  {"c": ones(5, 3), "bounds": ones(5, 2)},
		"A_ub has shape [4 2 3]":                        {"c": ones(0, 3), "A_ub": ones(4, 2, 3), "b_ub": ones(2)},
		"only one of A_ub and b_ub":                     {"c": ones(5, 3), "b_ub": ones(2)},
		"A_ub has shape [3], and needs 2 or 3":          {"c": ones(5, 3), "A_ub": ones(3), "b_ub": ones(1)},
		"semi-continuous":                               {"c": ones(5, 3), "integrality": {[]int{1}, []float64{2}}},
		"the cost of column 0":                          {"c": {[]int{1}, []float64{math.NaN()}}, "bounds": ones(5, 1, 2)},
	} {
		lines := batchLines(t, exitError, savez(t, false, arrays))
		require.Len(t, lines, 1)
		require.Contains(t, lines[0].Message, message)
	}

	costs := ones(5, 3)
	costs.values[3*3+1] = math.NaN()
	path := savez(t, false, map[string]ndarray{"c": costs})
	lines := batchLines(t, exitError, path, "--shard", "2/2")
	require.Contains(t, lines[0].Message, `stack.npz: LP 3: invalid model: the cost of column 1 ("x1") is NaN`)
	require.Equal(t, model.Optimal, lines[1].Status)

	path = savez(t, false, map[string]ndarray{"c": ones(50000, 3)})
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	content[len(content)/4] ^= 1
	require.NoError(t, os.WriteFile(path, content, 0o666))
	lines = batchLines(t, exitError, path, "--shard", "1/2")
	require.Len(t, lines, 1)
	require.Contains(t, lines[0].Message, "checksum")
}

func TestAStackResumes(t *testing.T) {
	costs := ones(200, 2)
	costs.values[10] = math.NaN()
	path, out := savez(t, false, map[string]ndarray{"c": costs}), filepath.Join(t.TempDir(), "out.jsonl")
	batchLines(t, exitError, path, "--out", out)
	whole, err := os.ReadFile(out)
	require.NoError(t, err)
	lines := slices.Collect(bytes.Lines(whole))
	torn := bytes.Join(slices.Concat(lines[:70], lines[73:150], [][]byte{lines[150][:30]}), nil)
	require.NoError(t, os.WriteFile(out, torn, 0o666))
	for range 2 {
		batchLines(t, exitError, path, "--out", out, "--resume")
		again, err := os.ReadFile(out)
		require.NoError(t, err)
		require.Equal(t, string(bytes.Join(slices.Concat(lines[:70], lines[73:150], lines[70:73], lines[150:]), nil)),
			string(again))
	}
}

type writerFunc func([]byte)

func (f writerFunc) Write(text []byte) (int, error) {
	f(text)
	return len(text), nil
}

func TestAStackStreamsUntilItIsCancelled(t *testing.T) {
	const count = 200_000 // whose costs and results take 50 MB
	path := savez(t, false, map[string]ndarray{"c": ones(count, 10)})
	var before, during runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	ctx, cancel := context.WithCancel(t.Context())
	lines := 0
	require.Equal(t, exitNoAnswer, batchTo(ctx, writerFunc(func(text []byte) {
		if lines += bytes.Count(text, []byte("\n")); lines > count/2 && ctx.Err() == nil {
			runtime.GC()
			runtime.ReadMemStats(&during)
			cancel()
		}
	}), path))
	require.InDelta(t, 0.6*count, lines, 0.1*count)
	require.Less(t, during.HeapAlloc, before.HeapAlloc+16<<20)
}

// Minimise -x0 - x1 with a x0 + 2 x1 <= 4 and x1 = 1, for a = 1, 2 and NaN.
func TestAStackWithALineForEachLP(t *testing.T) {
	shared := map[string]ndarray{
		"c": {[]int{2}, []float64{-1, -1}}, "A_ub": {[]int{1, 2}, []float64{9, 2}}, "b_ub": {[]int{1}, []float64{4}},
		"A_eq": {[]int{1, 2}, []float64{0, 1}}, "b_eq": ones(1),
	}
	with := func(kind string, index float64, entries ...float64) map[string]ndarray {
		arrays := maps.Clone(shared)
		arrays[kind+"_index"] = ndarray{[]int{1}, []float64{index}}
		arrays[kind+"_entries"] = ndarray{[]int{3, len(entries) / 3}, entries}
		return arrays
	}
	nan := math.NaN()
	byColumn, byRow := with("column", -2, 1, 0, 2, 0, nan, 0), with("row", 0, 1, 2, 2, 2, nan, 2)
	for _, arrays := range []map[string]ndarray{byColumn, byRow} {
		for _, fortran := range []bool{false, true} {
			lines := batchLines(t, exitError, savez(t, fortran, arrays))
			require.Equal(t, [][]float64{{2, 1}, {1, 1}, nil}, [][]float64{lines[0].X, lines[1].X, lines[2].X})
			require.Contains(t, lines[2].Message, `LP 2: invalid model: the coefficient in row 0 ("r0"), column 0`)
		}
		_, err := modelfile.ReadFile(savez(t, false, arrays), model.ReadOptions{})
		require.ErrorContains(t, err, "_entries makes the archive a stack")
		var out bytes.Buffer
		require.Equal(t, exitError, batchTo(t.Context(), &out, savez(t, false, arrays), "--sparse", "--bases"))
		require.Contains(t, out.String(),
			`"x":{"0":1,"1":1},"duals":{"0":-0.5},"basis":{"columns":["basic","basic"],"rows":["upper",`)
	}

	lacking, both := with("row", 0, 1, 2, 2, 2, 3, 2), with("column", 0, 1, 0, 2, 0, 3, 0)
	maps.Copy(both, lacking)
	delete(lacking, "row_index")
	for message, arrays := range map[string]map[string]ndarray{
		"row_entries needs row_index":                          lacking,
		"only one line of its own":                             both,
		"row_index is 0.5, and there are 2 rows":               with("row", 0.5, 1, 2, 2, 2, 3, 2),
		"column_index is 2, and there are 2 columns":           with("column", 2, 1, 2, 2, 2, 3, 2),
		"column_entries has shape [3 3], and a column has 2 e": with("column", 0, 1, 2, 3, 4, 5, 6, 7, 8, 9),
	} {
		require.Contains(t, batchLines(t, exitError, savez(t, false, arrays))[0].Message, message)
	}
}
