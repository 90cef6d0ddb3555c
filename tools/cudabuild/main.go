// Cudabuild prepares a build for real GPUs, and prints its CGO_CFLAGS. Every such build begins here: "make cuda", the
// wheels and an install by pip.
//
//	go run ./tools/cudabuild WORK FOLDER...
//
// Run it at the top of the project. Each folder is a CUDA toolkit, or one of NVIDIA's pip packages. What it generates
// goes to the folder WORK. If one of them has a ptxas, or the variable PTXAS names one, the build gets the kernels as
// machine code beside their PTX.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("usage: cudabuild WORK FOLDER...")
	}
	flags, err := prepare(os.Args[1], os.Args[2:])
	if err != nil {
		log.Fatal("cudabuild: ", err)
	}
	fmt.Println(strings.Join(flags, " "))
}

func prepare(work string, folders []string) (flags []string, err error) {
	includes := []string{"cublas/include"}
	for _, folder := range folders {
		includes = append(includes, filepath.Join(folder, "include"))
	}
	has := func(header string) bool {
		return slices.ContainsFunc(includes[1:], func(folder string) bool {
			_, err := os.Stat(filepath.Join(folder, header))
			return err == nil
		})
	}
	if !has("cuda.h") {
		return nil, errors.New("there is no include/cuda.h in " + strings.Join(folders, " or "))
	}
	if !has("cublas_v2.h") {
		folder, err := writeBlasHeader(work)
		if err != nil {
			return nil, err
		}
		includes = append(includes, folder)
	}
	assemblers := []string{os.Getenv("PTXAS")}
	for _, folder := range folders {
		if ptxas, err := exec.LookPath(filepath.Join(folder, "bin", "ptxas")); err == nil {
			assemblers = append(assemblers, ptxas)
		}
	}
	if ptxas := cmp.Or(assemblers...); ptxas != "" {
		folder, err := compile(work, ptxas, "kernels/ptx/kernels.ptx")
		if err != nil {
			return nil, err
		}
		includes = append(includes, folder)
	}
	flags = []string{"-O1", "-Wno-deprecated-declarations"}
	for _, folder := range includes {
		if folder, err = filepath.Abs(folder); err != nil {
			return nil, err
		}
		flags = append(flags, `"-I`+folder+`"`)
	}
	return flags, nil
}
