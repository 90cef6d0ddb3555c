// Package cublas is the engines' one way to an NVIDIA GPU: a context with its stream, memory, kernels, graphs and
// cuBLAS products. Every copy between the host and the device passes through it, and is counted.
//
// It is empty without the cuda build tag. It serves package engine, and offers no more than that needs.
package cublas
