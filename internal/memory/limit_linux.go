package memory

import (
	"fmt"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// containerLimit returns the least of the limits of the process's control groups.
func containerLimit() uint64 { return groupLimit("/proc/self/cgroup", "/sys/fs/cgroup") }

// addressLimit returns the limit on the process's address space, which ulimit -v sets, if there is one.
func addressLimit() (bytes int64, limited bool) {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) != nil || limit.Cur >= math.MaxInt64 {
		return 0, false
	}
	return int64(limit.Cur), true
}

// addressesUsed returns the bytes that count against that limit.
func addressesUsed() int64 {
	return int64(leadingNumber("/proc/self/statm", 0)) * int64(os.Getpagesize())
}

// heapRest returns the address space that Go's heap has reserved above its chunks, or zero if that cannot be found.
func heapRest() int64 {
	maps, _ := os.ReadFile("/proc/self/maps") // without it the rest goes uncounted
	at := uint64(uintptr(unsafe.Pointer(unsafe.SliceData(maps))))
	for line := range strings.Lines(string(maps)) {
		var from, to uint64
		var access string
		if _, err := fmt.Sscanf(line, "%x-%x %s", &from, &to, &access); err != nil || to <= at {
			continue
		}
		if from > at {
			break
		}
		if at = to; access == "---p" {
			return int64(to - from)
		}
	}
	return 0
}

// groupLimit reads the memory limits of the listed control groups, of either version, and of their parents.
func groupLimit(list, root string) uint64 {
	limit := uint64(math.MaxUint64)
	groups, _ := os.ReadFile(list) // without control groups there is no limit
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			for _, file := range []string{"memory.max", "memory.limit_in_bytes"} {
				limit = min(limit, leadingNumber(path.Join(root, fields[1], group, file), limit))
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}

func leadingNumber(file string, otherwise uint64) uint64 {
	content, _ := os.ReadFile(file) // a missing file holds no number
	first, _, _ := strings.Cut(strings.TrimSpace(string(content)), " ")
	if number, err := strconv.ParseUint(first, 10, 64); err == nil {
		return number
	}
	return otherwise
}
