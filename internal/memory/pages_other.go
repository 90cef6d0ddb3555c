//go:build !linux

package memory

// Prepare does nothing on this system.
func Prepare[T any]([]T) {}

// Populate does nothing on this system.
func Populate[T any]([]T) {}
