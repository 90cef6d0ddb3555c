// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// File is written under a temporary name beside its destination, and takes that name on Commit. A destination that is
// not a regular file, such as a pipe, is written directly.
type File struct {
	*bufio.Writer
	file        *os.File
	path        string // as the user gave it
	destination string // empty if written directly, or once committed
}

// Create starts a file. It fails at once if the destination cannot be written.
func Create(path string) (*File, error) {
	f := &File{path: path, destination: path}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		f.destination = target
	}
	var err error
	old, missing := os.Stat(path)
	if missing == nil && !old.Mode().IsRegular() {
		f.destination = ""
		f.file, err = os.OpenFile(path, os.O_WRONLY, 0)
	} else {
		temporary := filepath.Join(filepath.Dir(f.destination), ".gpusimplex-"+rand.Text()[:12])
		f.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil && missing == nil {
			_ = f.file.Chmod(old.Mode().Perm()) // some file systems have no modes
		}
	}
	if err != nil {
		return nil, f.failure(err)
	}
	f.Writer = bufio.NewWriterSize(f.file, 1<<16)
	return f, nil
}

// Commit puts the file in place.
func (f *File) Commit() error {
	err := f.Flush()
	if err == nil && f.destination != "" {
		err = f.file.Sync()
	}
	if closing := f.file.Close(); err == nil {
		err = closing
	}
	if err == nil && f.destination != "" {
		err = os.Rename(f.file.Name(), f.destination)
	}
	if err != nil {
		return f.failure(err)
	}
	f.destination = ""
	return nil
}

// Discard drops the file, unless it was committed.
func (f *File) Discard() {
	_ = f.file.Close() // Commit may have closed it
	if f.destination != "" {
		_ = os.Remove(f.file.Name()) // the destination is untouched either way
	}
}

// failure names the destination in place of the temporary file.
func (f *File) failure(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.path, err)
}

// Write creates a file with what fill writes. If anything fails, the path keeps what it had.
func Write(path string, fill func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := fill(f); err != nil {
		return f.failure(err)
	}
	return f.Commit()
}
