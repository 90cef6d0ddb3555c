//go:build cuda

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The test runs with NVIDIA's headers in CGO_CFLAGS. Both headers go into one C++ file, ours in a namespace.
func TestOurHeaderAgreesWithNVIDIAs(t *testing.T) {
	folder, err := writeBlasHeader(t.TempDir())
	require.NoError(t, err)
	ours, err := os.ReadFile(filepath.Join(folder, "cublas_v2.h"))
	require.NoError(t, err)
	source := `#include <cublas_v2.h>
#include <string_view>
#include <type_traits>
#define QUOTED(name) #name
#define SYMBOL(name) std::string_view(QUOTED(name))
template <class T> constexpr int kind = std::is_pointer_v<T> ? 0 : std::is_floating_point_v<T> ? -1 : sizeof(T);
template <class R, class S, class... A, class... B> constexpr bool alike(R (*)(A...), S (*)(B...)) {
  return ((kind<A> == kind<B>) && ...);
}
`
	functions := regexp.MustCompile(`(?m)^DECLARE\((\w+)`).FindAllStringSubmatch(string(ours), -1)
	require.Greater(t, len(functions), 170)
	var checks strings.Builder
	for _, f := range functions {
		symbol := f[1]
		if strings.Contains(string(ours), "#define "+symbol+" ") {
			symbol += "_v2"
		}
		fmt.Fprintf(&checks, "static_assert(SYMBOL(%s) == %q && alike(%[1]s, ours::%[1]s));\n", f[1], symbol)
	}
	for _, constant := range regexp.MustCompile(`CUBLAS_\w+`).FindAllString(string(ours), -1) {
		fmt.Fprintf(&checks, "static_assert(int(%s) == int(ours::%[1]s));\n", constant)
	}
	source += "namespace ours {\n" + string(ours) + "}\n" + checks.String()
	compile := exec.Command("c++", strings.Fields("-std=c++17 -w -fsyntax-only -x c++ - "+os.Getenv("CGO_CFLAGS"))...)
	compile.Stdin = strings.NewReader(source)
	output, err := compile.CombinedOutput()
	require.NoError(t, err, "%s", output)
}
