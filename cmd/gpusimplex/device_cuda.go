//go:build cuda

package main

import (
	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/internal/card"
	_ "github.com/gpusimplex/gpusimplex/internal/memory/arenas" // this build has C in it
)

// releaseDevices frees what the solves have left on the GPUs for the next.
func releaseDevices() { _ = cublas.Release() } // every result is out by now

func deviceSoftware(index int) string { return cublas.Versions(index) }

// devicePeaks returns zeros for a card that does not answer, on which the checks then say why.
func devicePeaks(index int) (p card.Peaks) {
	p.Flops, p.Bandwidth, p.Multiprocessors, _ = cublas.Peaks(index)
	return p
}
