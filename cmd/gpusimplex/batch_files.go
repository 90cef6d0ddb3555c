package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var modelName = regexp.MustCompile(`(?i)^[^.].*\.(mps|lp|npz)(\.(gz|bz2|zst))?$`)

// selectModels returns one shard of the models at the paths. Dealing them out in sorted order gives every machine
// that sees the same files the same shards.
func selectModels(paths []string, shard string) ([]string, error) {
	first, second, _ := strings.Cut(shard, "/")
	index, badIndex := strconv.Atoi(first)
	shards, badCount := strconv.Atoi(second)
	if badIndex != nil || badCount != nil || index < 1 || index > shards {
		return nil, usagef("--shard is I/N, with I from 1 to N, not %q", shard)
	}
	files, err := findModels(paths)
	if err != nil {
		return nil, err
	}
	var share []string
	for k, file := range files {
		if k%shards == index-1 {
			share = append(share, file)
		}
	}
	return share, nil
}

// findModels returns the files among the paths and the models below the folders, sorted and each once. What cannot be
// opened is listed too, to be reported when it is read.
func findModels(paths []string) ([]string, error) {
	var files []string
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			files = append(files, filepath.Clean(path))
			continue
		}
		_ = fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error { // it never fails
			if err != nil || !entry.IsDir() && modelName.MatchString(entry.Name()) {
				files = append(files, filepath.Join(path, name))
			}
			return nil
		})
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("no .mps, .lp or .npz file in %s", strings.Join(paths, ", "))
	}
	slices.Sort(files)
	seen := map[string]bool{}
	return slices.DeleteFunc(files, func(file string) bool {
		key := absolute(file)
		repeated := seen[key]
		seen[key] = true
		return repeated
	}), nil
}

// absolute returns one name for a path however it is spelt, which also survives being written as JSON.
func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		path = full
	}
	return string([]rune(path))
}
