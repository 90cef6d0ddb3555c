package memory

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Prepare readies the pages of an array that is about to be filled, since their faults otherwise take longer than that.
// A large one gets huge pages, without which the rows of a matrix also miss the TLB at every entry.
func Prepare[T any](data []T) {
	const least, huge = 64 << 10, 2 << 20
	size := bytesOf[T](len(data))
	if size < 2*huge {
		if size >= least {
			Populate(data)
		}
		return
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), size)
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
