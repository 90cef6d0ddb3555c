// Package twin checks vector kernels against their twins in Go, on the processor that is about to run them. A path is
// a set of kernels that are used together or not at all. One that differs is left out, with a warning.
//
// To add a kernel, add a line to its path's list. To add an instruction set, give it a Path of its own.
package twin

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
)

// Path is the kernels of one package for one instruction set.
type Path struct {
	Name    string          // as in "the AVX2 fold"
	Present bool            // the processor and the build have the instructions
	Kernels func() []Kernel // called only if so

	once   sync.Once
	usable atomic.Bool
}

// Usable reports whether the path may run. The first call checks it.
func (p *Path) Usable() bool { return p.usable.Load() || p.Present && p.check() }

func (p *Path) check() bool {
	p.once.Do(func() {
		err := p.Compare(0)
		if p.usable.Store(err == nil); err != nil {
			warn(fmt.Sprintf("%s failed a self-check on this processor, so slower code runs: %v", p.Name, err))
		}
	})
	return p.usable.Load()
}

// Compare runs each kernel and its twin on the inputs that a seed gives, and names the first that differs. Any
// rare numbers take the place of a few entries of each slice.
func (p *Path) Compare(seed uint64, rare ...float64) error {
	want, got := Data{rare: rare}, Data{rare: rare}
	for _, k := range p.Kernels() {
		want.reset(seed)
		got.reset(seed)
		k.twin(&want)
		k.vector(&got)
		if err := got.differs(&want); err != nil {
			return fmt.Errorf("the kernel %s %w", k.name, err)
		}
	}
	return nil
}

// Kernel is a vector kernel with its twin, and a way to call either.
type Kernel struct {
	name         string
	twin, vector func(*Data)
}

// Of returns a kernel. The function call gets the twin once and the vector kernel once, and calls it with arguments
// from the Data. The two must leave the same in each slice from there, and give the same to Data.Keep.
func Of[F any](name string, twin, vector F, call func(kernel F, d *Data)) Kernel {
	return Kernel{name, func(d *Data) { call(twin, d) }, func(d *Data) { call(vector, d) }}
}

var warnings atomic.Pointer[[]string]

func warn(message string) {
	for {
		old := warnings.Load()
		all := []string{message}
		if old != nil {
			all = slices.Concat(*old, all)
		}
		if warnings.CompareAndSwap(old, &all) {
			return
		}
	}
}

// Warnings returns a line for each path that has failed its check so far, and usually nil.
func Warnings() []string {
	if all := warnings.Load(); all != nil {
		return slices.Clone(*all)
	}
	return nil
}
