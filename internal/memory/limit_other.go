//go:build !linux

package memory

import "math"

func containerLimit() uint64 { return math.MaxUint64 }

func addressLimit() (bytes int64, limited bool) { return 0, false }

func addressesUsed() int64 { return 0 }

func heapRest() int64 { return 0 }
