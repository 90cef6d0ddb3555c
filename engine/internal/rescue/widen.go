package rescue

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

// Widths relaxes the bounds of some rows within the user's tolerance, for a model that is infeasible by so little that
// it may be the rounding of the data.
type Widths struct {
	byRow  map[int]float64 // the lower bound moves if it is positive, and else the upper
	farkas []float64       // the proof that the last rows were added for
}

// Widen returns the widths under which a Farkas vector with a margin proves nothing, or nil if the tolerance does not
// suffice. It adds as few rows as it can to the earlier widths, which may be nil.
func Widen(p *model.Problem, farkas []float64, margin, tolerance float64, earlier *Widths) *Widths {
	var before map[int]float64
	if earlier != nil {
		before = earlier.byRow
	}
	// A large multiplier, as on a row that fixes the switch of a big M, does not make a conflict small.
	const share, spare, mostWeight = 0.9, 1.25, 1e3
	var rows []int
	for i, y := range farkas {
		if y != 0 {
			rows = append(rows, i)
		}
	}
	if len(rows) == 0 {
		return nil
	}
	scales, total := make([]float64, len(farkas)), 0.0
	for _, i := range rows {
		bound, upper := p.RowBounds(i)
		if farkas[i] < 0 {
			bound = upper
		}
		scales[i] = max(1, math.Abs(bound))
		total += scales[i] * math.Abs(farkas[i])
	}
	if margin > tolerance*total {
		return nil
	}
	discountLargeEntries(p, scales)
	allowed := func(i int) float64 { return share * tolerance * max(1, scales[i]) }
	slices.SortFunc(rows, func(a, b int) int { return cmp.Compare(math.Abs(farkas[a]), math.Abs(farkas[b])) })
	heaviest := mostWeight * math.Abs(farkas[rows[len(rows)/4]])
	weight := func(i int) float64 { return min(math.Abs(farkas[i]), heaviest) }
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(weight(b)*allowed(b), weight(a)*allowed(a)) })

	widths, needed := map[int]float64{}, spare*margin
	maps.Copy(widths, before)
	for _, i := range rows {
		needed -= max(0, widths[i]*farkas[i])
	}
	for _, i := range rows {
		if needed <= 0 || widths[i]*farkas[i] < 0 {
			continue
		}
		room := allowed(i) - math.Abs(widths[i])
		widths[i] += math.Copysign(min(room, needed/weight(i)), farkas[i])
		needed -= room * weight(i)
	}
	if needed > 0 || maps.Equal(widths, before) {
		return nil
	}
	return &Widths{widths, farkas}
}

// Apply widens the rows of a problem that has its own bounds for all of them.
func (w *Widths) Apply(p *model.Problem) {
	for i, width := range w.byRow {
		p.RowLower[i], p.RowUpper[i] = p.RowLower[i]-max(width, 0), p.RowUpper[i]-min(width, 0)
	}
}

// Rebalance closes the gap that widened rows leave. The Farkas vector is a ray of the dual, so some multiple of it,
// added to the duals, makes their objective that of the point.
func (w *Widths) Rebalance(p *model.Problem, answer *model.Solution) {
	gap, margin := 0.0, 0.0
	for i, activity := range answer.Activities {
		lower, upper := p.RowBounds(i)
		violation := min(max(activity, lower), upper) - activity
		gap, margin = gap+answer.Duals[i]*violation, margin+w.farkas[i]*violation
	}
	answer.Duals = floats.AddScaledTo(make([]float64, len(w.farkas)), answer.Duals, -gap/margin, w.farkas)
}

// discountLargeEntries divides the scale of each row by the factor that its largest entry has above what the verifier
// lets an entry count for.
func discountLargeEntries(p *model.Problem, scales []float64) {
	a := colmajor.View(p.A, len(scales), len(p.Cost))
	least, most := slices.Repeat([]float64{math.Inf(1)}, a.Rows), make([]float64, a.Rows)
	for j := range a.Cols {
		for i, entry := range a.Col(j).All() {
			least[i], most[i] = min(least[i], math.Abs(entry)), max(most[i], math.Abs(entry))
		}
	}
	for i := range scales {
		scales[i] /= max(1, most[i]/(proof.MostWeight*max(1, least[i])))
	}
}
