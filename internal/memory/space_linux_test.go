//go:build !race

package memory

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

const mib = 1 << 20

// alone reports whether the test has a process to itself. If not, it runs the test in one.
func alone(t *testing.T) bool {
	const variable = "GPUSIMPLEX_TEST_ALONE"
	if os.Getenv(variable) != "" {
		return true
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v")
	child.Env = append(os.Environ(), variable+"=1", "MALLOC_ARENA_MAX=1", "GOMAXPROCS=2")
	output, err := child.CombinedOutput()
	if errors.Is(err, unix.ENOEXEC) {
		t.Skip("the test cannot start itself, as under QEMU")
	}
	require.NoError(t, err, "%s", output)
	if strings.Contains(string(output), "--- SKIP") {
		t.Skipf("%s", output)
	}
	require.Contains(t, string(output), "--- PASS: "+t.Name())
	return false
}

// leave starts the threads, and then limits the address space so that the heap can take so many steps and a half.
func leave(t *testing.T, steps int64) {
	setLimit(t, uint64(addressesUsed()+1<<30))
	if _, limited := addressLimit(); !limited {
		t.Skip("the limit is ignored here, as under QEMU")
	}
	Limit(0)
	setLimit(t, uint64(addressesUsed()+margin+steps*step+step/2))
}

func setLimit(t *testing.T, limit uint64) {
	require.NoError(t, unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: limit, Max: unix.RLIM_INFINITY}))
}

func tryMake(size int64) (block []byte, err error) {
	defer Recover(&err)
	return Make[byte](int(size)), nil
}

func TestLimitFollowsTheAddressSpace(t *testing.T) {
	if !alone(t) {
		return
	}
	free, collector, processors := Limit(0), debug.SetMemoryLimit(-1), runtime.GOMAXPROCS(0)
	leave(t, 6)
	first := Limit(0)
	require.InDelta(t, 6.5*step*3/4-chunk, first, step/2)
	require.InDelta(t, first, Limit(1<<40), 2*mib)
	require.EqualValues(t, mib, Limit(mib))
	require.ErrorContains(t, Require("it", 500*mib), "it needs 500 MiB")

	block := Make[byte](200 * mib)
	require.InDelta(t, first-(200*mib+padding)*3/4, Limit(0), 4*mib)
	runtime.KeepAlive(block)
	require.InDelta(t, first, Limit(0), 4*mib, "garbage does not count")

	setLimit(t, unix.RLIM_INFINITY)
	require.Equal(t, free, Limit(0))
	require.Equal(t, collector, debug.SetMemoryLimit(-1))
	require.Equal(t, processors, runtime.GOMAXPROCS(0))
}

func TestGarbageDoesNotBreakTheLimit(t *testing.T) {
	if !alone(t) {
		return
	}
	leave(t, 5)
	budget := Limit(0)
	for k := range int64(4) {
		_, err := tryMake(budget - k*2*chunk)
		require.NoError(t, err)
	}
	live := Make[byte](int(budget / 4 * 3)) // by default the collector would wait for twice that
	for range 100_000 {
		garbage = bytes.Repeat([]byte{1}, 8<<10)
	}
	runtime.KeepAlive(live)
}

var garbage []byte

func TestMakeRefusesWhatNoHoleHolds(t *testing.T) {
	if !alone(t) {
		return
	}
	leave(t, 5)
	Limit(0)
	var blocks [][]byte
	for block, err := tryMake(30 * mib); err == nil; block, err = tryMake(30 * mib) {
		blocks = append(blocks, block)
	}
	require.GreaterOrEqual(t, len(blocks), 7)
	for k := 0; k < len(blocks); k += 2 {
		blocks[k] = nil
	}
	_, err := tryMake(120 * mib)
	require.ErrorContains(t, err, "needs 120 MiB")
	require.ErrorContains(t, err, "ulimit -v")
	_, err = tryMake(25 * mib)
	require.NoError(t, err)
	clear(blocks)
	_, err = tryMake(120 * mib)
	require.NoError(t, err)
}
