//go:build cuda

package cublas

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCuBLAS13NeedsDriverR580AndNoVolta(t *testing.T) {
	for _, c := range []struct {
		driver             int
		capabilities, want []int
		refusal            string
	}{
		{12000, []int{70}, []int{12}, ""},
		{12090, []int{90}, []int{12}, ""},
		{13000, []int{70, 90}, []int{12}, ""},
		{13000, []int{61, 75}, []int{13, 12}, ""},
		{11080, []int{80}, nil, "the NVIDIA driver is too old: it is for CUDA 11.8"},
		{12040, []int{52, 61}, nil, "the GPU is too old: it has compute capability 6.1"},
	} {
		got, err := blasVersions(c.driver, c.capabilities)
		if require.Equal(t, c.want, got, c); c.refusal != "" {
			require.ErrorContains(t, err, c.refusal)
		}
	}
}

func TestFindsPipsCuBLASBeforeTheSystemsAndAToolkitsAfter(t *testing.T) {
	for variable, file := range map[string]string{
		"CUDA_HOME":    "lib64/libcublas.so.13",
		"CONDA_PREFIX": "lib/libcublas.so.12",
		"VIRTUAL_ENV":  "lib/python3.12/site-packages/nvidia/cublas/lib/libcublas.so.12",
		"HOME":         ".local/lib/python3.13/site-packages/nvidia/cu13/lib/libcublas.so.13",
	} {
		t.Setenv(variable, t.TempDir())
		path := filepath.Join(os.Getenv(variable), file)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, nil, 0o600))
		order := candidates([]string{"libcublas.so.13", "libcublas.so.12"})
		require.Contains(t, order, path)
		beforeTheSystems := slices.Index(order, path) < slices.Index(order, "libcublas.so.13")
		require.Equal(t, strings.Contains(file, "site-packages"), beforeTheSystems, order)
	}
}
