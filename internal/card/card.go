// Package card describes a GPU, and predicts the time of some work on one. No card has timed any of its numbers:
// docs/gpu.md gives their sources.
package card

import (
	"errors"
	"sync"
)

// Device describes a GPU. Packages engine and cublas export it, so its fields are promised.
type Device struct {
	Index   int
	Name    string
	Memory  int64 // bytes
	StandIn bool  // test equipment that runs on the CPU: its times say nothing about a GPU
}

// The causes of failure that call for a treatment of their own.
var (
	ErrAbsent = errors.New("the machine has no GPU")
	ErrFull   = errors.New("the GPU has too little memory free")
)

// Peaks are the most that a card can do.
type Peaks struct {
	Flops           float64 // in float64, each second
	Bandwidth       float64 // bytes of its memory, each second
	Multiprocessors int
}

// Two cards at opposite ends in float64, by their data sheets.
var (
	H100    = Peaks{Flops: 67e12, Bandwidth: 3.35e12, Multiprocessors: 132}
	RTX4090 = Peaks{Flops: 1.29e12, Bandwidth: 1.01e12, Multiprocessors: 128}
)

// Work is what a card is asked to do.
type Work struct {
	Launches float64 // of kernels and products, in graphs or not
	Steps    float64 // of kernels that take many, one after the other
	Waits    float64 // of the host
	Bus      float64 // bytes that cross
	Flops    float64 // of cuBLAS
	Traffic  float64 // bytes of its operands
}

// Plus returns the work with so many times another.
func (w Work) Plus(times float64, o Work) Work {
	return Work{
		w.Launches + times*o.Launches, w.Steps + times*o.Steps, w.Waits + times*o.Waits, w.Bus + times*o.Bus,
		w.Flops + times*o.Flops, w.Traffic + times*o.Traffic,
	}
}

// The assumptions that hold for every card, in seconds.
const (
	launchTime = 4e-6 // of a kernel that waits for the one before it, and reads a few vectors
	stepTime   = 1e-6 // between two barriers, with a reduction
	waitTime   = 15e-6
	busTime    = 1 / 10e9 // for a byte, which one thread of the host must copy first

	// StartUp is what a process needs to load the driver and cuBLAS, and to create a context.
	StartUp = 1.0

	// The share of its peaks that cuBLAS reaches.
	efficiency = 0.75
)

// Seconds predicts the time of some work. It assumes that no two parts overlap.
func (p Peaks) Seconds(w Work) float64 {
	return w.Launches*launchTime + w.Steps*stepTime + w.Waits*waitTime + w.Bus*busTime +
		(w.Flops/p.Flops+w.Traffic/p.Bandwidth)/efficiency
}

var spent struct {
	sync.Mutex
	Work
}

// Spend adds to the work that this process has given its cards.
func Spend(w Work) {
	spent.Lock()
	defer spent.Unlock()
	spent.Work = spent.Plus(1, w)
}

// Spent returns that work so far.
func Spent() Work {
	spent.Lock()
	defer spent.Unlock()
	return spent.Work
}

// Count returns the work that the whole process gives its cards during a call.
func Count(call func()) Work {
	before := Spent()
	call()
	return Spent().Plus(-1, before)
}
