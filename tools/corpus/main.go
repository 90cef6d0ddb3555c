// Command corpus solves the models of a folder and compares the answers with its expected.tsv. Run "make corpus".
//
// Each line of that file has a path, a status and an objective. Besides the statuses of an answer there are "refuse",
// for a file that is not a linear program, and "open", for which an answer and an error are both right.
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/modelfile"
)

// closeness is how near an objective must be to the listed one, relative to max(1, |listed|).
const closeness = 1e-7

type runner struct {
	opts    engine.Options
	match   string
	maxRows int
}

func main() {
	var r runner
	flag.StringVar((*string)(&r.opts.Engine), "engine", "auto", "engine")
	flag.StringVar((*string)(&r.opts.Method), "method", "auto", "method")
	flag.StringVar((*string)(&r.opts.Rule), "rule", "auto", "rule")
	flag.StringVar((*string)(&r.opts.Start), "start", "auto", "start")
	flag.IntVar(&r.opts.Threads, "threads", 0, "threads")
	flag.DurationVar(&r.opts.TimeLimit, "time-limit", 2*time.Minute, "for each model")
	flag.StringVar(&r.match, "match", "", "solve only the paths that match this regular expression")
	flag.IntVar(&r.maxRows, "max-rows", math.MaxInt, "solve only the models with at most this many rows")
	flag.Parse()
	if err := r.run(flag.Arg(0)); err != nil {
		fmt.Fprintln(os.Stderr, "corpus:", err)
		os.Exit(1)
	}
}

func (r *runner) run(folder string) error {
	table, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	if err != nil {
		return err
	}
	match, err := regexp.Compile(r.match)
	if err != nil {
		return err
	}
	right, wrong := 0, 0
	for _, line := range strings.Split(string(table), "\n")[1:] {
		fields := strings.Split(strings.TrimRight(line, "\r")+"\t\t", "\t")
		if fields[0] == "" || !match.MatchString(fields[0]) {
			continue
		}
		p, err := modelfile.ReadFile(filepath.Join(folder, fields[0]), model.ReadOptions{})
		var result *engine.Result
		if err == nil {
			if rows, _ := p.Dims(); rows > r.maxRows {
				continue
			}
			result, err = engine.Solve(context.Background(), p, &r.opts)
		}
		verdict := "ok"
		if right++; !matches(fields[1], fields[2], result, err) {
			verdict, right, wrong = "WRONG", right-1, wrong+1
		}
		if err != nil {
			fmt.Printf("%s\t%s\t%v\n", verdict, fields[0], err)
			continue
		}
		fmt.Printf("%s\t%s\t%s\t%.12g\t%d pivots\t%.3f s\n",
			verdict, fields[0], result.Status, result.Objective, result.Iterations, result.Time.Seconds())
	}
	if fmt.Printf("%d of %d right\n", right, right+wrong); wrong > 0 || right == 0 {
		return fmt.Errorf("%d wrong", wrong)
	}
	return nil
}

func matches(status, objective string, result *engine.Result, err error) bool {
	switch {
	case status == "refuse":
		return err != nil && strings.Contains(err.Error(), "not a linear program")
	case status == "open":
		return err != nil || result.Status.Answered()
	case err != nil || string(result.Status) != status:
		return false
	case result.Status != model.Optimal:
		return true
	}
	listed, err := strconv.ParseFloat(objective, 64)
	return err == nil && math.Abs(result.Objective-listed) <= closeness*max(1, math.Abs(listed))
}
