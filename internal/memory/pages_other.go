//go:build !linux

package memory

// AdviseHugePages does nothing on this system.
func AdviseHugePages([]float64) {}

// Populate does nothing on this system.
func Populate[T any]([]T) {}
