//go:build cuda

package cublas

/*
#cgo LDFLAGS: -L${SRCDIR} -Wl,--as-needed -ldl
#include <cublas_v2.h>
#include <cuda.h>
#include <stdlib.h>
#include "forward.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/gpusimplex/gpusimplex/internal/card"
)

// What the kernels and cuBLAS 12 need, and what cuBLAS 13 needs. A driver gives its version as that of its CUDA.
const (
	leastDriver, leastCapability     = 12000, 70
	leastDriver13, leastCapability13 = 13000, 75

	needs = "the kernels need compute capability 7.0 and driver R525, or later"
)

// load loads the driver and cuBLAS, once.
var load = sync.OnceValue(func() error {
	if err := loadLibrary("libcuda.so.1", func(path *C.char) *C.char { return C.loadDriver(path) }); err != nil {
		return fmt.Errorf("the NVIDIA driver is missing: %w%.0w", err, card.ErrAbsent)
	}
	switch code := C.CUresult(C.startDriver()); code {
	case C.CUDA_SUCCESS:
	case C.CUDA_ERROR_NO_DEVICE:
		return errNoGPU
	default:
		return fmt.Errorf("the NVIDIA driver does not start: %w", failure("cuInit", result(code)))
	}
	versions, err := blasVersions(cu.Version(), capabilities())
	if err != nil {
		return err
	}
	return loadBlas(versions)
})

var errNoGPU = fmt.Errorf("the CUDA driver finds no GPU%.0w", card.ErrAbsent)

func loadLibrary(path string, open func(path *C.char) *C.char) error {
	text := C.CString(path)
	defer C.free(unsafe.Pointer(text))
	message := open(text)
	if message == nil {
		return nil
	}
	defer C.free(unsafe.Pointer(message))
	return errors.New(C.GoString(message))
}

// capabilities returns ten times the compute capability of each GPU that tells it.
func capabilities() (all []int) {
	count, _ := cu.NumDevices() // Devices reports the error
	for index := range count {
		if tenths, err := capability(index); err == nil {
			all = append(all, tenths)
		}
	}
	return all
}

func tooOld(capability int) error {
	return fmt.Errorf("the GPU is too old: it has compute capability %d.%d, and %s", capability/10, capability%10, needs)
}

// Versions gives a GPU's compute capability and the versions of the driver and cuBLAS, as text for a report.
func Versions(index int) string {
	if err := load(); err != nil {
		return err.Error()
	}
	var blas [3]C.int
	for k, part := range []C.libraryPropertyType{C.MAJOR_VERSION, C.MINOR_VERSION, C.PATCH_LEVEL} {
		C.cublasGetProperty(part, &blas[k]) // what is not told stays zero
	}
	tenths, _ := capability(index)
	driver := cu.Version()
	return fmt.Sprintf("compute capability %d.%d, driver for CUDA %d.%d, cuBLAS %d.%d.%d",
		tenths/10, tenths%10, driver/1000, driver%1000/10, blas[0], blas[1], blas[2])
}

// blasVersions returns the major versions of cuBLAS that suit a driver and its GPUs, the better first.
func blasVersions(driver int, capabilities []int) ([]int, error) {
	tooOldFor13 := func(capability int) bool { return capability >= leastCapability && capability < leastCapability13 }
	switch {
	case driver < leastDriver:
		return nil, fmt.Errorf("the NVIDIA driver is too old: it is for CUDA %d.%d, and %s",
			driver/1000, driver%1000/10, needs)
	case len(capabilities) > 0 && slices.Max(capabilities) < leastCapability:
		return nil, tooOld(slices.Max(capabilities))
	case driver < leastDriver13 || slices.ContainsFunc(capabilities, tooOldFor13):
		return []int{12}, nil
	}
	return []int{13, 12}, nil
}

// loadBlas takes the cuBLAS that the process has already, or else the first that loads. A Python package that comes
// later gets this one too, whichever it asks for, so pip's goes before the system's.
func loadBlas(versions []int) error {
	var names []string
	for _, version := range versions {
		names = append(names, fmt.Sprint("libcublas.so.", version))
	}
	for _, name := range names {
		if loadLibrary(name, func(path *C.char) *C.char { return C.loadBlas(path, 1) }) == nil {
			return nil
		}
	}
	var failures []error
	for _, path := range candidates(names) {
		err := loadLibrary(path, func(path *C.char) *C.char { return C.loadBlas(path, 0) })
		if err == nil {
			return nil
		}
		failures = append(failures, err)
	}
	return fmt.Errorf(`cuBLAS is missing: run "pip install nvidia-cublas-cu12", or put the folder of %s on `+
		"LD_LIBRARY_PATH\n%w", strings.Join(names, " or "), errors.Join(failures...))
}

// candidates returns what to load, in order. A bare name is for the system's loader to find.
func candidates(names []string) []string {
	within := func(folders []string) (paths []string) {
		for _, folder := range folders {
			for _, name := range names {
				found, _ := filepath.Glob(filepath.Join(folder, name)) // a folder with a malformed name has none
				paths = append(paths, found...)
			}
		}
		return paths
	}
	packages, toolkits := folders()
	return slices.Concat(within(packages), names, within(toolkits))
}

// folders returns patterns for the folders of NVIDIA's Python packages, and of toolkits and Conda environments.
func folders() (packages, toolkits []string) {
	inPackages := func(folder string) {
		packages = append(packages, folder+"/nvidia/cu13/lib", folder+"/nvidia/cublas/lib")
	}
	inPrefix := func(prefix string) {
		if filepath.IsAbs(prefix) {
			toolkits = append(toolkits, prefix+"/lib64", prefix+"/lib")
			inPackages(prefix + "/lib*/python3*/*-packages")
		}
	}
	// This code may lie in a Python package beside NVIDIA's, or in the bin folder of an environment.
	program, _ := os.Executable() // without it there is one place fewer
	for _, own := range []string{C.GoString(C.ownPath()), program} {
		if above := filepath.Dir(filepath.Dir(own)); filepath.IsAbs(above) {
			inPackages(above)
			inPackages(filepath.Dir(above))
			inPrefix(above)
		}
	}
	for _, variable := range []string{"VIRTUAL_ENV", "CONDA_PREFIX", "CUDA_HOME", "CUDA_PATH"} {
		inPrefix(os.Getenv(variable))
	}
	if home, err := os.UserHomeDir(); err == nil {
		inPrefix(home + "/.local")
	}
	for _, prefix := range []string{"/usr/local/cuda", "/usr/local/cuda-1[23]*", "/opt/cuda", "/usr/local", "/usr"} {
		inPrefix(prefix)
	}
	return packages, toolkits
}
