// Command stack times engine.SolveStack for tools/peers/stacks.py, without the reading.
//
// Its arguments are an .npz stack and a number of threads. It prints as JSON the median seconds of three calls, and
// the objectives of the first LPs.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/stackfile"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("give an .npz stack and a number of threads")
	}
	threads, err := strconv.Atoi(os.Args[2])
	if err == nil {
		err = measure(os.Args[1], threads)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func measure(path string, threads int) error {
	runtime.GOMAXPROCS(threads) // the collector gets no core of its own
	file, err := stackfile.Open(path)
	if file == nil {
		return errors.Join(fmt.Errorf("%s is not a stack", path), err)
	}
	defer file.Close()
	lps, err := file.Read(0, file.Count)
	if err != nil {
		return err
	}
	opts := &engine.StackOptions{Sparse: lps.HasLine()} // as the manual advises for an envelopment
	var seconds []float64
	var result *engine.StackResult
	for range 3 {
		started := time.Now()
		if result, err = engine.SolveStack(context.Background(), (*engine.Stack)(lps), opts); err != nil {
			return err
		}
		seconds = append(seconds, time.Since(started).Seconds())
	}
	if k := slices.IndexFunc(result.Status, func(s model.Status) bool { return s != model.Optimal }); k >= 0 {
		return fmt.Errorf("LP %d is %s", k, result.Status[k])
	}
	slices.Sort(seconds)
	const compared = 10_000
	return json.NewEncoder(os.Stdout).Encode(map[string]any{
		"seconds": seconds[1], "objectives": result.Objective[:min(file.Count, compared)],
	})
}
