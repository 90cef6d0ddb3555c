package main

import (
	"fmt"
	"io"
	"math"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
)

func newVerifyCommand() *cobra.Command {
	var opts engine.Options
	cmd := &cobra.Command{
		Use:   "verify MODEL SOLUTION.json",
		Short: "Check a saved answer against its model, without solving",
		Args:  arguments("MODEL", "SOLUTION.json"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := opts.Validate(); err != nil {
				return err
			}
			p, _, err := readModel(cmd, args[0], opts.MaxMemory)
			if err != nil {
				return err
			}
			solution, err := readSolution(cmd, args[1], p)
			if err != nil {
				return fmt.Errorf("%s: %w", args[1], err)
			}
			tolerances := verify.Tolerances{Feasibility: opts.FeasibilityTolerance, Optimality: opts.OptimalityTolerance}
			r, err := verify.Solution(p, solution, tolerances)
			if err != nil {
				return fmt.Errorf("%s: %w", args[1], err)
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "verified: %s; residuals: primal %.2g, dual %.2g, gap %.2g\n",
				solution.Status, r.Primal, r.Dual, r.Gap)
			return err
		},
	}
	addToleranceFlags(cmd.Flags(), &opts.FeasibilityTolerance, &opts.OptimalityTolerance)
	addMemoryFlag(cmd.Flags(), &opts.MaxMemory)
	return cmd
}

// savedSolution is what a proof needs from the JSON of a solve. Whatever else that holds is not read.
type savedSolution struct {
	FormatVersion whole        `json:"format_version"`
	Status        model.Status `json:"status"`
	Objective     float64      `json:"objective"`
	Columns       []struct {
		Name        string   `json:"name"`
		Value       *float64 `json:"value"`
		ReducedCost *float64 `json:"reduced_cost"`
	} `json:"columns"`
	Rows []struct {
		Name     string   `json:"name"`
		Activity *float64 `json:"activity"`
		Dual     *float64 `json:"dual"`
	} `json:"rows"`
	Farkas []float64 `json:"farkas"`
	Ray    []float64 `json:"ray"`
}

func readSolution(cmd *cobra.Command, path string, p *model.Problem) (*model.Solution, error) {
	in := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	content, err := io.ReadAll(transform.NewReader(in, unicode.BOMOverride(transform.Nop))) // PowerShell writes UTF-16
	if err != nil {
		return nil, err
	}
	saved := savedSolution{Objective: math.NaN()}
	if err := readJSON(content, &saved); err != nil {
		return nil, fmt.Errorf("not a solution in JSON: %w", err)
	}
	if saved.FormatVersion > formatVersion {
		return nil, fmt.Errorf("format version %d is newer than this program, which reads up to %d",
			saved.FormatVersion, formatVersion)
	}
	return saved.solution(p)
}

// solution matches the saved rows and columns to those of p by name. Activities and reduced costs may be left out.
func (r *savedSolution) solution(p *model.Problem) (*model.Solution, error) {
	rows, cols := p.Dims()
	colAt, err := match("column", cols, p.ColumnName, len(r.Columns), func(k int) string { return r.Columns[k].Name })
	if err != nil {
		return nil, err
	}
	rowAt, err := match("row", rows, p.RowName, len(r.Rows), func(k int) string { return r.Rows[k].Name })
	if err != nil {
		return nil, err
	}
	certificate := func(entries []float64, at []int) []float64 {
		if len(entries) != len(at) {
			return entries // the verifier says what is wrong
		}
		return gather(at, func(k int) *float64 { return &entries[k] })
	}
	s := &model.Solution{
		Status: r.Status, Objective: r.Objective,
		X:            gather(colAt, func(k int) *float64 { return r.Columns[k].Value }),
		ReducedCosts: gather(colAt, func(k int) *float64 { return r.Columns[k].ReducedCost }),
		Activities:   gather(rowAt, func(k int) *float64 { return r.Rows[k].Activity }),
		Duals:        gather(rowAt, func(k int) *float64 { return r.Rows[k].Dual }),
		Farkas:       certificate(r.Farkas, rowAt), Ray: certificate(r.Ray, colAt),
	}
	if s.Status == model.Unbounded && len(s.X) == cols {
		s.Objective = p.Offset + floats.Dot(p.Cost, s.X) // the file gives none
	}
	return s, nil
}

// match returns where the file has each of the model's names.
func match(what string, count int, name func(int) string, saved int, savedName func(int) string) ([]int, error) {
	if saved != count {
		return nil, fmt.Errorf("the solution has %d %ss, and the model %d", saved, what, count)
	}
	positions := make(map[string]int, saved)
	for k := range saved {
		positions[savedName(k)] = k
	}
	at := make([]int, count)
	for k := range at {
		var found bool
		if at[k], found = positions[name(k)]; !found {
			return nil, fmt.Errorf("the solution lacks the model's %s %q", what, name(k))
		}
	}
	return at, nil
}

// gather returns the saved numbers in the model's order, with NaN for a missing one, or nil if all are missing.
func gather(at []int, saved func(k int) *float64) []float64 {
	values, present := make([]float64, len(at)), false
	for k, position := range at {
		values[k] = math.NaN()
		if x := saved(position); x != nil {
			values[k], present = *x, true
		}
	}
	if !present {
		return nil
	}
	return values
}
