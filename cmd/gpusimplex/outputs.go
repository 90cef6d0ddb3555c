package main

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/gpusimplex/gpusimplex/internal/atomicfile"
)

// outputs are the files that a command writes, by path. An empty path stands for one that is not wanted.
type outputs map[string]*atomicfile.File

// create starts the files before the solve, so that a bad path does not waste it.
func (o outputs) create(inputs []string, paths ...string) error {
	for _, path := range paths {
		switch {
		case path == "":
			continue
		case o[path] != nil:
			return usagef("%s is given for two outputs", path)
		case slices.ContainsFunc(inputs, func(input string) bool { return sameFile(path, input) }):
			return usagef("writing %s would replace the model", path)
		}
		file, err := atomicfile.Create(path)
		if err != nil {
			return err
		}
		o[path] = file
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

// finish writes the rest of a file, and puts it in place.
func (o outputs) finish(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	if err := write(o[path]); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return o[path].Commit()
}

// discard drops the files that were not finished.
func (o outputs) discard() {
	for _, file := range o {
		file.Discard()
	}
}
