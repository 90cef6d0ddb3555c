package memory

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// AdviseHugePages asks for huge pages under a large matrix, whose rows otherwise miss the TLB at every entry, and
// whose page faults otherwise take as long as filling it.
func AdviseHugePages(data []float64) {
	const huge = 2 << 20
	if len(data)*8 < 2*huge {
		return
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), len(data)*8)
	bytes = bytes[-uintptr(unsafe.Pointer(&data[0]))%huge:]
	_ = unix.Madvise(bytes[:len(bytes)/huge*huge], unix.MADV_HUGEPAGE) // only speed depends on it
}

// Populate has the system provide the pages of data in one go, which is quicker than a fault for each.
func Populate[T any](data []T) {
	page := uintptr(os.Getpagesize())
	size := uintptr(len(data)) * unsafe.Sizeof(data[0])
	if size < 2*page {
		return
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), size)
	_ = unix.Madvise(bytes[-uintptr(unsafe.Pointer(&data[0]))%page:], unix.MADV_POPULATE_WRITE) // only for speed
}
