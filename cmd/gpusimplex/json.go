package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"regexp"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// formatVersion is the version of the saved solutions and batch results. Later releases read all earlier ones.
const formatVersion = 1

// summary is the part of the JSON that a batch prints too.
type summary struct {
	FormatVersion int           `json:"format_version"`
	Status        model.Status  `json:"status"`
	Objective     number        `json:"objective"`
	Engine        engine.Kind   `json:"engine"`
	Method        engine.Method `json:"method"`
	Rule          engine.Rule   `json:"rule"`
	Device        string        `json:"device,omitempty"`
	Iterations    int           `json:"iterations"`
	Relaxation    bool          `json:"relaxation"`
	Seconds       struct {
		Read  float64 `json:"read"`
		Solve float64 `json:"solve"`
	} `json:"seconds"`
	Residuals struct {
		Primal float64 `json:"primal"`
		Dual   float64 `json:"dual"`
		Gap    float64 `json:"gap"`
	} `json:"residuals"`
	Transfers struct {
		SetupBytes  int64 `json:"setup_bytes"`
		LoopBytes   int64 `json:"loop_bytes"`
		ResultBytes int64 `json:"result_bytes"`
		LoopCopies  int64 `json:"loop_copies"`
		LoopSyncs   int64 `json:"loop_syncs"`
	} `json:"transfers"`
	Presolve *presolveReport `json:"presolve,omitempty"`
	Guess    *guessReport    `json:"guess,omitempty"`
	Plans    []planReport    `json:"plans"`
	Warnings []string        `json:"warnings,omitempty"`
}

type planReport struct {
	Start   string  `json:"start"`
	Reason  string  `json:"reason"`
	Seconds float64 `json:"seconds"`
	Outcome string  `json:"outcome"`
}

type presolveReport struct {
	RowsRemoved    int  `json:"rows_removed"`
	ColumnsRemoved int  `json:"cols_removed"`
	Dual           bool `json:"dual"`
}

type guessReport struct {
	Steps int    `json:"steps"`
	On    string `json:"on"`
}

// report is the JSON of one solve.
type report struct {
	summary
	Columns []columnReport `json:"columns"`
	Rows    []rowReport    `json:"rows"`
	Farkas  []float64      `json:"farkas,omitzero"`
	Ray     []float64      `json:"ray,omitzero"`

	Conflict *conflictReport `json:"conflict,omitempty"`
	Runaways []runawayReport `json:"runaway_columns,omitempty"`
}

type columnReport struct {
	Name        string            `json:"name"`
	Value       *number           `json:"value"`
	ReducedCost *number           `json:"reduced_cost"`
	Basis       model.BasisStatus `json:"basis"`
	Integer     bool              `json:"integer,omitempty"`
	CostRange   []number          `json:"cost_range,omitempty"`
}

type rowReport struct {
	Name     string            `json:"name"`
	Activity *number           `json:"activity"`
	Dual     *number           `json:"dual"`
	Basis    model.BasisStatus `json:"basis"`
	RHSRange []number          `json:"rhs_range,omitempty"`
}

// number is null in JSON unless it is finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n) + 0)
}

func (a *answer) summary() summary {
	r := a.result
	s := summary{
		FormatVersion: formatVersion, Status: r.Status, Objective: number(math.NaN()), Engine: r.Engine,
		Method: r.Method, Rule: r.Rule, Device: r.Device.Name, Iterations: r.Iterations, Relaxation: a.relaxed(),
		Plans: make([]planReport, len(r.Plans)), Warnings: a.warnings,
	}
	for k, p := range r.Plans {
		s.Plans[k] = planReport{p.Start, p.Reason, p.Time.Seconds(), p.Outcome}
	}
	if r.Status == model.Optimal {
		s.Objective = number(r.Objective)
	}
	if s.Presolve = (*presolveReport)(r.Presolve); r.Guess != nil {
		if s.Guess = (&guessReport{r.Guess.Steps, "host"}); r.Guess.OnDevice {
			s.Guess.On = "device"
		}
	}
	s.Seconds.Read, s.Seconds.Solve = a.readTime.Seconds(), r.Time.Seconds()
	s.Residuals.Primal, s.Residuals.Dual, s.Residuals.Gap = r.Residuals.Primal, r.Residuals.Dual, r.Residuals.Gap
	t := &s.Transfers
	t.SetupBytes, t.LoopBytes, t.ResultBytes = r.Transfers.SetupBytes, r.Transfers.LoopBytes, r.Transfers.ResultBytes
	t.LoopCopies, t.LoopSyncs = r.Transfers.LoopCopies, r.Transfers.LoopSyncs
	return s
}

func (a *answer) report() report {
	p, r := a.problem, a.result
	out := report{
		summary: a.summary(), Farkas: r.Farkas, Ray: r.Ray, Conflict: a.conflictReport(), Runaways: a.runaways(),
		Columns: make([]columnReport, len(r.X)), Rows: make([]rowReport, len(r.Activities)),
	}
	for j := range out.Columns {
		out.Columns[j] = columnReport{
			Name: p.ColumnName(j), Value: (*number)(&r.X[j]), ReducedCost: (*number)(&r.ReducedCosts[j]),
			Basis: r.Basis.Columns[j], Integer: j < len(p.Integer) && p.Integer[j],
		}
		if a.ranges != nil {
			out.Columns[j].CostRange = ends(a.ranges.Costs[j])
		}
	}
	for i := range out.Rows {
		out.Rows[i] = rowReport{
			Name: p.RowName(i), Activity: (*number)(&r.Activities[i]), Dual: (*number)(&r.Duals[i]), Basis: r.Basis.Rows[i],
		}
		if a.ranges != nil {
			out.Rows[i].RHSRange = ends(a.ranges.RightHandSides[i])
		}
	}
	return out
}

func ends(v engine.Interval) []number { return []number{number(v.Lower), number(v.Upper)} }

// controls matches what encoding/json leaves unescaped, although a terminal may act on it.
var controls = regexp.MustCompile(`[\x{7f}-\x{9f}\x{202a}-\x{202e}\x{2066}-\x{2069}]`)

// writeJSON writes a value as one line, in one call.
func writeJSON(w io.Writer, value any) error {
	line, err := json.Marshal(value)
	if err != nil {
		return err
	}
	if bytes.ContainsFunc(line, func(r rune) bool { return r >= 0x7f }) {
		line = controls.ReplaceAllFunc(line, func(c []byte) []byte { return fmt.Appendf(nil, `\u%04x`, bytes.Runes(c)[0]) })
	}
	_, err = w.Write(append(line, '\n'))
	return err
}
