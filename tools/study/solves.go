package main

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
)

// solves counts whole solves on the stand-in device.
func (s *study) solves() error {
	if err := s.solvesByRule(); err != nil {
		return err
	}
	rows := [][]string{{
		"MODEL", "steps of the guess", "pivots", "A", "all bytes", "besides A, for each column", "copies", "waits",
		"bus time (model)",
	}}
	solve := command{program: s.standin, arguments: "solve --engine cuda --start guess --presolve=false --json -"}
	for _, model := range []string{
		"planted 700 700", "planted 1000 1000", "planted 2000 2000", "packing 1000 1000", "game 1000 1000",
		"standard 500 1500", "quantile 100 10000",
	} {
		cells, err := s.defaultSolve(model, solve)
		if err != nil {
			return fmt.Errorf("%s: %w", model, err)
		}
		rows = append(rows, cells)
	}
	s.page.set("default solves", shell(fmt.Sprint(s.generate("MODEL"), " | STANDIN_COUNTS=1 ", solve)), table(rows...),
		"The last column is [the model](#a-model-of-the-time) at "+s.bus.String()+".")
	return nil
}

func (s *study) solvesByRule() error {
	c := command{program: s.standin, arguments: "bench --paper --engines offload,cuda --sizes 200 --time-limit 0"}
	all, err := bench(c)
	if err != nil {
		return err
	}
	rows := [][]string{all.header("")}
	add := func(name string, cell func(record) string) {
		rows = append(rows, row(name, all.rules(), func(rule string) string {
			return cell(all.at(all[0].Model, offload, rule)) + " / " + cell(all.at(all[0].Model, resident, rule))
		}))
	}
	add("pivots", func(r record) string { return whole(r.Pivots) })
	add("bytes for each", func(r record) string { return size(round(r.Bytes, 2)) })
	add("copies for each", func(r record) string { return significant(r.Copies, 2) })
	add("waits for each", func(r record) string { return significant(r.Waits, 2) })
	s.page.set("to the optimum", shell(c.String()), "Offload / resident:", table(rows...))
	return nil
}

func (s *study) generate(model string) command {
	return command{program: s.standin, arguments: "gen " + model}
}

// defaultSolve returns the row of a generated model, which is named by its family, rows and columns.
func (s *study) defaultSolve(model string, solve command) ([]string, error) {
	var family string
	var rows, cols float64
	if _, err := fmt.Sscan(model, &family, &rows, &cols); err != nil {
		return nil, err
	}
	text, _, err := s.generate(model).run(nil)
	if err != nil {
		return nil, err
	}
	output, log, err := solve.run(text, "STANDIN_COUNTS=1")
	if err != nil {
		return nil, err
	}
	var result struct {
		Iterations float64
		Guess      struct{ Steps float64 }
	}
	if err := json.Unmarshal(output, &result); err != nil {
		return nil, err
	}
	t, err := standinCounts(log)
	if err != nil {
		return nil, err
	}
	matrix, besides := 8*rows*cols, "not all of A crossed"
	if t.bytes >= matrix {
		besides = size((t.bytes - matrix) / cols)
	}
	time, _ := s.bus.microseconds(t)
	return []string{
		model, whole(result.Guess.Steps), whole(result.Iterations), size(matrix), size(t.bytes), besides,
		whole(t.copies), whole(t.waits), duration(time),
	}, nil
}

// standinCounts reads the line that the stand-in device prints last.
func standinCounts(log string) (traffic, error) {
	counts := map[string]float64{}
	for field := range strings.FieldsSeq(log) {
		name, value, _ := strings.Cut(field, "=")
		if count, err := strconv.ParseFloat(value, 64); err == nil {
			counts[name] = count
		}
	}
	if counts["copies"] == 0 {
		return traffic{}, fmt.Errorf("the stand-in device gave no counts: %q", log)
	}
	return traffic{counts["uploaded"] + counts["downloaded"], counts["copies"], counts["waits"]}, nil
}
