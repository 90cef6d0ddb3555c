// Package kernels holds the CUDA C++ sources of the engines, and the PTX that "make kernels" compiles from them.
//
// It serves package engine. The set of kernels and their arguments are not an interface, and change with it.
package kernels

import _ "embed"

//go:embed ptx/kernels.ptx
var ptx string

// PTX returns all the kernels as one module, for compute capability 7.0 and later.
func PTX() string { return ptx }
