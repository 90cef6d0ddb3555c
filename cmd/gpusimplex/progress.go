package main

import (
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/gpusimplex/gpusimplex/engine"
)

// progressLine rewrites one line of a terminal while a solve runs.
type progressLine struct {
	out        io.Writer
	onTerminal bool
	width      int // of the longest line shown
}

func newProgressLine(out io.Writer) *progressLine {
	return &progressLine{out: out, onTerminal: isTerminal(out)}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func (l *progressLine) show(p engine.Progress) {
	line := fmt.Sprintf("pivots %d  objective %.8g  infeasibility %.3g  time %.1fs",
		p.Iterations, p.Objective, p.Infeasibility, p.Elapsed.Seconds())
	l.width = max(l.width, len(line))
	fmt.Fprintf(l.out, "\r%-*s", l.width, line)
}

func (l *progressLine) erase() {
	if l.width > 0 {
		fmt.Fprintf(l.out, "\r%*s\r", l.width+len("^C"), "")
	}
}
