//go:build cuda

// Package meter keeps the accounts of an engine that uses a device: its transfers, and its memory.
package meter

import (
	"fmt"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/card"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Meter splits a device's counts into those before, within and after the loop of pivots.
type Meter struct {
	start, loopStart, loopEnd cublas.Counts
	looped                    bool
}

// Loop counts run as part of the loop, together with all that happened since the last such part.
func (m *Meter) Loop(gpu *cublas.Context, run func() (driver.Report, error)) (driver.Report, error) {
	if !m.looped {
		m.loopStart, m.looped = gpu.Counts(), true
	}
	report, err := run()
	m.loopEnd = gpu.Counts()
	return report, err
}

// Take returns the transfers since the last call.
func (m *Meter) Take(gpu *cublas.Context) lp.Transfers {
	now := gpu.Counts()
	if !m.looped {
		m.loopStart = cublas.Counts{Uploaded: now.Uploaded, Downloaded: m.start.Downloaded}
		m.loopEnd = m.loopStart
	}
	between := func(from, to cublas.Counts) int64 {
		return to.Uploaded - from.Uploaded + to.Downloaded - from.Downloaded
	}
	t := lp.Transfers{
		SetupBytes: between(m.start, m.loopStart), LoopBytes: between(m.loopStart, m.loopEnd),
		ResultBytes: between(m.loopEnd, now), LoopCopies: m.loopEnd.Copies - m.loopStart.Copies,
		LoopSyncs: m.loopEnd.Waits - m.loopStart.Waits, Time: now.Time - m.start.Time,
	}
	*m = Meter{start: now}
	return t
}

// Plan lists the buffers that an engine is about to allocate.
type Plan struct {
	targets []*cublas.Pointer
	sizes   []int
}

// Add plans buffers of one size.
func (p *Plan) Add(bytes int, targets ...*cublas.Pointer) {
	for _, target := range targets {
		p.targets, p.sizes = append(p.targets, target), append(p.sizes, bytes)
	}
}

// Bytes returns what the buffers take. A driver hands out large ones in whole pages, and packs the small ones.
func (p *Plan) Bytes() int64 {
	const page = 2 << 20
	total := int64(page)
	for _, size := range p.sizes {
		if size > page/2 {
			size = (size + page - 1) / page * page
		}
		total += int64(size)
	}
	return total
}

// Spare returns the device memory that plans may still take. It holds back a reserve for what is allocated later on our
// behalf: graphs, and the kernels that cuBLAS and the driver load at their first use.
func Spare(gpu *cublas.Context) int64 {
	return max(0, gpu.FreeMemory()-min(512<<20, gpu.Device.Memory/8))
}

// Allocate allocates all the buffers of a model, or none if they do not fit.
func (p *Plan) Allocate(gpu *cublas.Context, rows, cols int) error {
	if p.Try(gpu) || gpu.Err() != nil {
		return gpu.Err()
	}
	lack := "cannot allocate that"
	if spare := Spare(gpu); spare < p.Bytes() {
		lack = "can spare " + memory.Format(spare)
	}
	return fmt.Errorf("a model of %d rows and %d columns needs %s of device memory, and device %d %s: "+
		"use the cpu engine, or another device%.0w",
		rows, cols, memory.Format(p.Bytes()), gpu.Device.Index, lack, card.ErrFull)
}

// Try allocates all the buffers or none, and reports which. Memory that was free may be taken by another process first,
// or lie in pieces that are too small.
func (p *Plan) Try(gpu *cublas.Context) bool {
	ok := p.Bytes() <= Spare(gpu)
	for k, target := range p.targets {
		if *target = 0; ok {
			*target, ok = gpu.TryAlloc(p.sizes[k])
		}
	}
	if !ok {
		p.release(gpu)
	}
	return ok
}

// Free frees the buffers that the plan's targets hold, and empties it.
func (p *Plan) Free(gpu *cublas.Context) {
	p.release(gpu)
	*p = Plan{}
}

func (p *Plan) release(gpu *cublas.Context) {
	for _, target := range p.targets {
		gpu.Free(*target)
		*target = 0
	}
}
