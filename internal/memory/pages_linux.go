package memory

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Prepare readies the pages of an array that is about to be filled, since their faults otherwise take longer than that.
// A large one gets huge pages, without which the rows of a matrix also miss the TLB at every entry. It shares those at
// its ends with its neighbours in the heap.
func Prepare[T any](data []T) {
	const least, huge = 64 << 10, 2 << 20
	size := uintptr(bytesOf[T](len(data)))
	if size >= huge/2 {
		start := uintptr(unsafe.Pointer(&data[0]))
		first, end := start&^(huge-1), (start+size+huge-1)&^(huge-1)
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, first, end-first, unix.MADV_HUGEPAGE) // only speed depends on it
	}
	if least <= size && size < 2*huge {
		Populate(data)
	}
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
