//go:build cuda

package standin

/*
#include <cuda.h>

// readEarly changes a number while it is on its way to the device and back, and looks before and after the wait.
static CUresult readEarly(double* before, double* after) {
	CUstream stream;
	CUdeviceptr at;
	double *pinned, value = 41;
	CUresult status = cuStreamCreate(&stream, CU_STREAM_NON_BLOCKING) | cuMemAlloc(&at, 8) |
		cuMemAllocHost((void**)&pinned, 8);
	if (status) return status;
	*pinned = -1;
	status |= cuMemcpyHtoDAsync(at, &value, 8, stream);
	value++;
	status |= cuMemcpyDtoHAsync(pinned, at, 8, stream);
	*before = *pinned;
	status |= cuStreamSynchronize(stream);
	*after = *pinned;
	return status | cuMemFreeHost(pinned) | cuMemFree(at) | cuStreamDestroy(stream);
}
*/
import "C"

// readEarly forgets a wait, which package cublas cannot do. It is here because a test file cannot use cgo.
func readEarly() (before, after float64, ok bool) {
	status := C.readEarly((*C.double)(&before), (*C.double)(&after))
	return before, after, status == C.CUDA_SUCCESS
}
