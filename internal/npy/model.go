package npy

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"
)

// Names are those of the arrays of a model, as in SciPy's linprog.
var Names = []string{"c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds", "integrality"}

// ErrNoCosts refuses an archive without the one array that a model needs.
var ErrNoCosts = fmt.Errorf("the archive needs a vector of costs named c; the names are %s", strings.Join(Names, ", "))

// ListModel reads the headers of the arrays that have the Names or the further ones, in any case. It leaves out those
// that are None or empty, but always returns c. It tells ignored of each other array.
func ListModel(r io.ReaderAt, size int64, ignored func(name string), further ...string) (map[string]*Array, error) {
	wanted := slices.Concat(Names, further)
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return nil, fmt.Errorf("the archive is damaged or cut off: %w", err)
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	arrays := map[string]*Array{}
	var others []string
	for _, file := range archive.File {
		name := strings.TrimSuffix(file.Name, ".npy")
		known := slices.IndexFunc(wanted, func(n string) bool { return strings.EqualFold(n, name) })
		switch {
		case known < 0 && slices.Contains([]string{"a", "b", "lb", "ub"}, strings.ToLower(name)):
			return nil, fmt.Errorf("the array %s would be left out: the names are %s", name, strings.Join(Names, ", "))
		case known < 0 && (strings.EqualFold(name, "column_entries") || strings.EqualFold(name, "row_entries")):
			return nil, fmt.Errorf("the array %s makes the archive a stack: give the .npz file to the command batch", name)
		case known < 0:
			others = append(others, name)
			continue
		case arrays[wanted[known]] != nil:
			return nil, fmt.Errorf("the archive has two arrays named %s", wanted[known])
		}
		a, err := openArray(file, wanted[known])
		if err != nil {
			return nil, err
		}
		if a.Size > 0 || a.Name == "c" {
			arrays[a.Name] = a
		}
	}
	if arrays["c"] == nil && slices.Contains(others, "format") && slices.Contains(others, "data") {
		return nil, errors.New("the archive is one SciPy sparse matrix, from save_npz: " +
			"save its .toarray() with the model's other arrays, by numpy.savez")
	} else if arrays["c"] == nil {
		return nil, ErrNoCosts
	}
	for _, name := range others {
		ignored(name)
	}
	return arrays, nil
}
