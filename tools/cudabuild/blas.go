package main

import (
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

//go:embed blas.h
var blasTypes string

// writeBlasHeader writes a cublas_v2.h of our own. The bindings convert each argument to its C type, so their source
// tells the parameters of the functions. It returns the header's folder, which is named after its content, since Go's
// cache sees the path alone.
func writeBlasHeader(work string) (folder string, err error) {
	download := exec.Command("go", "mod", "download", "-json", "gorgonia.org/cu")
	download.Stderr = os.Stderr
	answer, err := download.Output()
	if err != nil {
		return "", fmt.Errorf("cannot fetch the bindings: %w\n%s", err, answer)
	}
	var module struct{ Dir string }
	if err := json.Unmarshal(answer, &module); err != nil {
		return "", err
	}
	file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(module.Dir, "blas", "blas.go"), nil, 0)
	if err != nil {
		return "", err
	}
	header := blasTypes
	for node := range ast.Preorder(file) {
		if call, ok := node.(*ast.CallExpr); ok {
			header += declaration(call)
		}
	}
	folder = filepath.Join(work, fmt.Sprintf("%.8x", sha256.Sum256([]byte(header))))
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", err
	}
	return folder, os.WriteFile(filepath.Join(folder, "cublas_v2.h"), []byte(header), 0o666)
}

var (
	blasFunction = regexp.MustCompile(`^C\.(cublas[A-Z][a-z0-9]+)$`)

	// extension matches the functions beyond BLAS, whose symbols have no second version.
	extension = regexp.MustCompile(`(geam|dgmm|tpttr|trttp|3m|kx)$`)

	// converters has the C types that the bindings' own functions return.
	converters = map[string]string{
		"trans2cublasTrans": "cublasOperation_t", "uplo2cublasUplo": "cublasFillMode_t",
		"side2cublasSide": "cublasSideMode_t", "diag2cublasDiag": "cublasDiagType_t",
	}
)

// declaration returns the lines for a call of cuBLAS, and nothing for any other call.
func declaration(call *ast.CallExpr) (lines string) {
	match := blasFunction.FindStringSubmatch(types.ExprString(call.Fun))
	if match == nil {
		return ""
	}
	if !extension.MatchString(match[1]) {
		lines = fmt.Sprintf("#define %s %[1]s_v2\n", match[1])
	}
	parts := match[1:]
	for _, argument := range call.Args {
		parts = append(parts, cType(argument))
	}
	return lines + "DECLARE(" + strings.Join(parts, ", ") + ")\n"
}

func cType(argument ast.Expr) string {
	conversion, ok := argument.(*ast.CallExpr)
	if !ok {
		return "int*" // the address of an index that is returned
	}
	name := types.ExprString(ast.Unparen(conversion.Fun))
	if target, pointer := strings.CutPrefix(name, "*C."); pointer {
		return "const " + target + "*" // which takes any argument without a warning
	}
	if converted, ok := converters[name]; ok {
		return converted
	}
	return strings.TrimPrefix(name, "C.")
}
