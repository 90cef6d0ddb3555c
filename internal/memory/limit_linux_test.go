package memory

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestGroupLimitIsTheLeastOnTheWayUp(t *testing.T) {
	root := t.TempDir()
	for name, content := range map[string]string{
		"v2": "0::/pod/job\n", "pod/job/memory.max": "max\n", "pod/memory.max": "1000\n",
		"v1": "5:cpu:/pod\n4:memory:/job\n", "memory/job/memory.limit_in_bytes": "2000\n",
	} {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o777))
		require.NoError(t, os.WriteFile(filepath.Join(root, name), []byte(content), 0o666))
	}
	for list, want := range map[string]uint64{"v2": 1000, "v1": 2000, "none": math.MaxUint64} {
		require.Equal(t, want, groupLimit(filepath.Join(root, list), root), list)
	}
}
