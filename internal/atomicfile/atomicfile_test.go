package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "out")
	write := func(content string, outcome error) error {
		return Write(path, func(w io.Writer) error {
			_, _ = io.WriteString(w, content)
			return outcome
		})
	}
	require.NoError(t, write("old", nil))
	require.ErrorContains(t, write(strings.Repeat("new", 1<<20), errors.New("disk full")), path+": disk full")
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, "old", string(content))
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Len(t, entries, 1)
}
