package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"time"

	"github.com/gofrs/flock"

	"github.com/gpusimplex/gpusimplex/host/model"
)

// journal is the file of a batch's results. Whole lines are appended in one write, so a killed run leaves at most the
// last one torn.
type journal struct {
	file     *os.File
	lock     *flock.Flock
	synced   time.Time
	finished map[string]model.Status // by absolute path
	stacks   map[string]*finishedLPs // the same

	lastFile, lastPath string // a stack's lines repeat its name, and absolute is slow
}

// savedLine is what a batch needs from a line of an earlier one. Only an LP of a stack has an index.
type savedLine struct {
	File          string       `json:"file"`
	FormatVersion whole        `json:"format_version"`
	Status        model.Status `json:"status"`
	Index         *whole       `json:"index"`
}

// finishedLPs is the set of a stack's LPs that have a line, at a bit for each. Nil is the empty set.
type finishedLPs struct {
	words      map[int]uint64
	unanswered map[int]model.Status
}

func (f *finishedLPs) has(k int) bool { return f != nil && f.words[k>>6]&(1<<(k&63)) != 0 }

// openJournal never discards a result: without resume it refuses a file that has any.
func openJournal(path string, resume bool) (*journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	j := &journal{file: file, lock: flock.New(path), finished: map[string]model.Status{}}
	j.stacks = map[string]*finishedLPs{}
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
	const opening = `{"file":`
	in, kept := bufio.NewReaderSize(j.file, 1<<16), int64(0)
	for number := 1; ; number++ {
		line, err := in.ReadBytes('\n')
		ended := err == nil
		switch {
		case !ended && !errors.Is(err, io.EOF):
			return err
		case len(line) == 0:
			return nil
		case !resume:
			return fmt.Errorf("%s is not empty: add --resume to continue it, or remove it", path)
		}
		var saved savedLine
		switch err = readJSON(head(line), &saved); {
		case len(bytes.TrimSpace(line)) == 0:
		case err != nil && !ended && bytes.HasPrefix([]byte(opening), line[:min(len(line), len(opening))]):
			return j.continueAt(kept)
		case err != nil:
			return fmt.Errorf("%s:%d: the line is not a result of a batch: %w", path, number, err)
		case saved.File == "" || saved.Status == "":
			return fmt.Errorf("%s:%d: the line is not a result of a batch", path, number)
		case saved.FormatVersion > formatVersion:
			return fmt.Errorf("%s:%d: format version %d is newer than this program", path, number, saved.FormatVersion)
		default:
			j.note(saved)
		}
		if kept += int64(len(line)); !ended {
			_, err = j.file.WriteString("\n")
			return err
		}
	}
}

// head leaves out the numbers of a stack's whole line, which would take longer to parse than to solve for.
func head(line []byte) []byte {
	start, _, found := bytes.Cut(line, []byte(`,"objective":`))
	if found && bytes.Contains(start, []byte(`,"index":`)) && bytes.HasSuffix(line, []byte("}\n")) {
		return append(start[:len(start):len(start)], '}')
	}
	return line
}

func (j *journal) note(saved savedLine) {
	if saved.File != j.lastFile {
		j.lastFile, j.lastPath = saved.File, absolute(saved.File)
	}
	if saved.Index == nil {
		j.finished[j.lastPath] = saved.Status
		return
	}
	if j.stacks[j.lastPath] == nil {
		j.stacks[j.lastPath] = &finishedLPs{words: map[int]uint64{}, unanswered: map[int]model.Status{}}
	}
	lps, k := j.stacks[j.lastPath], int(*saved.Index)
	if lps.words[k>>6] |= 1 << (k & 63); !saved.Status.Answered() {
		lps.unanswered[k] = saved.Status
	}
}

// continueAt drops a torn last line.
func (j *journal) continueAt(size int64) error {
	_, err := j.file.Seek(size, io.SeekStart)
	return errors.Join(err, j.file.Truncate(size))
}

// Write appends lines. They survive a killed process at once, and a failed machine once they are synced, which
// waits for the disk and so is done at most once a second.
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
