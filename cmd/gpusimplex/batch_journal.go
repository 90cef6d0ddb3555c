package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"time"

	"github.com/gofrs/flock"

	"github.com/gpusimplex/gpusimplex/host/model"
)

// journal is the file of a batch's results. Each line is appended in one write, so a killed run leaves at most the
// last one torn.
type journal struct {
	file     *os.File
	lock     *flock.Flock
	synced   time.Time
	finished map[string]model.Status // by absolute path
}

// openJournal never discards a result: without resume it refuses a file that has any.
func openJournal(path string, resume bool) (*journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	j := &journal{file: file, lock: flock.New(path), finished: map[string]model.Status{}}
	if info, err := file.Stat(); err == nil && !info.Mode().IsRegular() {
		return j, nil
	}
	if err := j.load(resume); err != nil {
		return nil, errors.Join(err, j.Close())
	}
	return j, nil
}

func (j *journal) load(resume bool) error {
	path := j.file.Name()
	if runtime.GOOS != "windows" { // where a lock would keep this process out too
		if locked, err := j.lock.TryLock(); err == nil && !locked { // some file systems have no locks
			return fmt.Errorf("another batch is writing %s: give each its own file", path)
		}
	}
	content, err := io.ReadAll(j.file)
	if err != nil {
		return err
	}
	if len(content) > 0 && !resume {
		return fmt.Errorf("%s is not empty: add --resume to continue it, or remove it", path)
	}
	const opening = `{"file":`
	number, kept := 0, 0
	for line := range bytes.Lines(content) {
		number++
		var saved errorLine
		err := json.Unmarshal(line, &saved)
		switch ended := bytes.HasSuffix(line, []byte("\n")); {
		case len(bytes.TrimSpace(line)) == 0:
		case err != nil && !ended && bytes.HasPrefix([]byte(opening), line[:min(len(line), len(opening))]):
			return j.continueAt(kept)
		case err != nil || saved.File == "" || saved.Status == "":
			return fmt.Errorf("%s:%d: the line is not a result of a batch", path, number)
		case saved.FormatVersion > formatVersion:
			return fmt.Errorf("%s:%d: format version %d is newer than this program", path, number, saved.FormatVersion)
		default:
			j.finished[absolute(saved.File)] = saved.Status
		}
		kept += len(line)
	}
	if kept > 0 && content[kept-1] != '\n' {
		_, err = j.file.WriteString("\n")
	}
	return err
}

// continueAt drops a torn last line.
func (j *journal) continueAt(size int) error {
	_, err := j.file.Seek(int64(size), io.SeekStart)
	return errors.Join(err, j.file.Truncate(int64(size)))
}

// Write appends a line. It survives a killed process at once, and a failed machine once it is synced, which waits for
// the disk and so is done at most once a second.
func (j *journal) Write(line []byte) (int, error) {
	n, err := j.file.Write(line)
	if time.Since(j.synced) > time.Second {
		_, j.synced = j.file.Sync(), time.Now() // a pipe cannot be synced
	}
	return n, err
}

// Close releases the file.
func (j *journal) Close() error {
	_ = j.file.Sync() // a pipe cannot be synced
	return errors.Join(j.file.Close(), j.lock.Close())
}
