package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// capabilities are those of the cards from Turing to Blackwell, times ten. Any other card's driver compiles the PTX.
var capabilities = []int{75, 80, 86, 89, 90, 100, 120}

// compile makes machine code of a PTX file for each of those that this ptxas knows, and a header for cublas/compiled.c
// that lists it. It returns their folder, which is named after what they were made from: Go's cache sees the path
// alone.
func compile(work, ptxas, source string) (folder string, err error) {
	ptx, err := os.ReadFile(source)
	if err != nil {
		return "", err
	}
	about, err := exec.Command(ptxas, "--version").Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w", ptxas, err)
	}
	help, _ := exec.Command(ptxas, "--help").Output() // without it, it knows no card
	name := fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(about, capabilities, sha256.Sum256(ptx))))
	if folder, err = filepath.Abs(filepath.Join(work, name)); err != nil {
		return "", err
	}
	headerPath := filepath.Join(folder, "gpusimplex_compiled.h")
	if _, err := os.Stat(headerPath); err == nil {
		return folder, nil
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", err
	}
	header := fmt.Sprintf("#define COMPILED_FROM \"%x\"\n#define COMPILED(EACH)", sha256.Sum256(ptx))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, capability := range capabilities {
		architecture := fmt.Sprint("sm_", capability)
		if !bytes.Contains(help, []byte("'"+architecture+"'")) {
			continue
		}
		cubin := filepath.Join(folder, architecture+".cubin")
		header += fmt.Sprintf(" EACH(%d, %q)", capability, cubin)
		group.Go(func() error {
			if said, err := exec.Command(ptxas, "-arch="+architecture, "-o", cubin, source).CombinedOutput(); err != nil {
				return fmt.Errorf("ptxas for %s: %w\n%s", architecture, err, said)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return "", err
	}
	return folder, os.WriteFile(headerPath, []byte(header+"\n"), 0o666)
}
