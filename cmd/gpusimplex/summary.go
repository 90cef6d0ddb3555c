package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func newTable(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

// writeSummary writes the answer for people to read.
func (a *answer) writeSummary(w io.Writer, withPlans bool) error {
	r, out := a.result, newTable(w)
	fmt.Fprintf(out, "status\t%s\n", r.Status)
	switch residuals := r.Residuals; r.Status {
	case model.Optimal:
		note := ""
		if a.relaxed() {
			note = " (of the LP relaxation)"
		}
		fmt.Fprintf(out, "objective\t%.12g%s\n", r.Objective+0, note)
		fmt.Fprintf(out, "verified\tresiduals: primal %.2g, dual %.2g, gap %.2g\n",
			residuals.Primal, residuals.Dual, residuals.Gap)
	case model.Infeasible:
		fmt.Fprintln(out, "verified\tby a Farkas vector, which --json gives")
	case model.Unbounded:
		fmt.Fprintln(out, "verified\tby a feasible point and a ray, which --json gives")
	}
	if r.Engine == "" {
		return out.Flush()
	}
	fmt.Fprintf(out, "model\t%s, %s\n", count(len(r.Activities), "row"), count(len(r.X), "column"))
	if p := r.Presolve; p != nil && *p != (engine.Presolve{}) {
		fmt.Fprintf(out, "presolve\tremoved %s and %s%s\n", count(p.RowsRemoved, "row"), count(p.ColumnsRemoved, "column"),
			map[bool]string{true: ", and solved the dual"}[p.Dual])
	}
	fmt.Fprintf(out, "solver\t%s engine, %s method, %s rule, %s\n", r.Engine, r.Method, r.Rule,
		count(r.Iterations, "pivot"))
	for k, p := range r.Plans {
		if withPlans {
			fmt.Fprintf(out, "plan %d\t%s start, %.4f s, %s: %s\n", k+1, p.Start, p.Time.Seconds(), p.Outcome, p.Reason)
		}
	}
	if t := r.Transfers; r.Device.Name != "" {
		fmt.Fprintf(out, "device\t%s\n", printable(r.Device.Name))
		fmt.Fprintf(out, "transfers\tset-up %d B, loop %d B in %d copies with %d waits, result %d B\n",
			t.SetupBytes, t.LoopBytes, t.LoopCopies, t.LoopSyncs, t.ResultBytes)
	}
	fmt.Fprintf(out, "seconds\tread %.4f, solve %.4f\n", a.readTime.Seconds(), r.Time.Seconds())
	switch r.Status {
	case model.Optimal:
		a.writeValues(out)
	case model.Infeasible:
		a.writeConflict(out)
	case model.Unbounded:
		a.writeRunaways(out)
	}
	return out.Flush()
}

// writeValues writes the columns and rows of a small model, or of any model with its ranges.
func (a *answer) writeValues(w io.Writer) {
	const small = 40
	p, r := a.problem, a.result
	if a.ranges == nil && len(r.X)+len(r.Activities) > small {
		fmt.Fprintln(w, "\nFor the values, add --json or --solution FILE.")
		return
	}
	table := func(header, rangeHeader string, name func(int) string, values, duals []float64, ranges []engine.Interval) {
		if ranges != nil {
			header += "\t" + rangeHeader
		}
		fmt.Fprintf(w, "\n%s\n", header)
		for k, value := range values {
			if fmt.Fprintf(w, "%s\t%.9g\t%.9g", printable(name(k)), value+0, duals[k]+0); ranges != nil {
				fmt.Fprintf(w, "\t%.9g to %.9g", ranges[k].Lower+0, ranges[k].Upper+0)
			}
			fmt.Fprintln(w)
		}
	}
	var ranges engine.Ranges
	if a.ranges != nil {
		ranges = *a.ranges
	}
	table("column\tvalue\treduced cost", "cost range", p.ColumnName, r.X, r.ReducedCosts, ranges.Costs)
	table("row\tactivity\tdual", "right-hand-side range", p.RowName, r.Activities, r.Duals, ranges.RightHandSides)
}
