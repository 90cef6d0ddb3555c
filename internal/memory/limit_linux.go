package memory

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// processLimit returns the least of the limits of the process's control groups and what is left of its address space.
func processLimit() uint64 {
	limit := groupLimit("/proc/self/cgroup", "/sys/fs/cgroup")
	var space unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &space) == nil {
		used := leadingNumber("/proc/self/statm", 0) * uint64(os.Getpagesize())
		limit = min(limit, space.Cur-min(space.Cur, used))
	}
	return limit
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
