//go:build !cuda

package main

import "github.com/gpusimplex/gpusimplex/internal/card"

func releaseDevices() {}

func deviceSoftware(int) string { return "no driver" }

func devicePeaks(int) card.Peaks { return card.Peaks{} }
