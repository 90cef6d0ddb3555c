// Package study measures engines and rules on models, and reports the measurements as tables and charts.
package study

import (
	"context"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// Record is the measurement of one engine and rule on one model. A nil figure was not measured: a stand-in device has
// no times, and the CUDA engine does not time its pricing.
type Record struct {
	Model  string       `json:"model"`
	Rows   int          `json:"rows"`
	Cols   int          `json:"cols"`
	Engine engine.Kind  `json:"engine"`
	Rule   engine.Rule  `json:"rule"`
	Device string       `json:"device,omitempty"`
	Status model.Status `json:"status"`
	Pivots int          `json:"pivots"`

	Seconds         *float64 `json:"seconds"`
	PricingShare    *float64 `json:"pricing_share"`
	BytesPerPivot   float64  `json:"bytes_per_pivot"`
	CopiesPerPivot  float64  `json:"copies_per_pivot"`
	WaitsPerPivot   float64  `json:"waits_per_pivot"`
	TransferSeconds *float64 `json:"transfer_seconds"`
	SpeedUp         *float64 `json:"speed_up"` // of a GPU over the CPU engine with the same rule

	// The cost model's seconds for the work that the device was given. They leave out the host's share.
	PredictedH100    *float64 `json:"predicted_seconds_h100,omitempty"`
	PredictedRTX4090 *float64 `json:"predicted_seconds_rtx4090,omitempty"`
}

// Measure solves a model some times, and records the run with the median time. It does not repeat a run that has no
// answer or no time.
func Measure(ctx context.Context, name string, p *model.Problem, opts *engine.Options, repeats int) (Record, error) {
	var results []*engine.Result
	var work card.Work // of the last run
	for range repeats {
		before := card.Spent()
		result, err := engine.Solve(ctx, p, opts)
		work = card.Spent().Plus(-1, before)
		if err != nil {
			return Record{}, err
		}
		if results = append(results, result); !result.Status.Answered() || result.Device.StandIn {
			results = results[len(results)-1:]
			break
		}
	}
	slices.SortFunc(results, func(a, b *engine.Result) int { return int(a.Time - b.Time) })
	r := newRecord(name, opts.Rule, results[(len(results)-1)/2])
	if r.Device != "" {
		r.PredictedH100, r.PredictedRTX4090 = new(card.H100.Seconds(work)), new(card.RTX4090.Seconds(work))
	}
	return r, nil
}

func newRecord(name string, rule engine.Rule, result *engine.Result) Record {
	each, t := 1/float64(max(1, result.Iterations)), result.Transfers
	r := Record{
		Model: name, Rows: len(result.Activities), Cols: len(result.X), Engine: result.Engine, Rule: rule,
		Device: result.Device.Name, Status: result.Status, Pivots: result.Iterations,
		BytesPerPivot: float64(t.LoopBytes) * each, CopiesPerPivot: float64(t.LoopCopies) * each,
		WaitsPerPivot: float64(t.LoopSyncs) * each,
	}
	if result.Device.StandIn {
		return r
	}
	if r.Seconds = new(result.Time.Seconds()); result.Engine != engine.CUDA && result.Time > 0 {
		r.PricingShare = new(result.PricingTime.Seconds() / result.Time.Seconds())
	}
	if r.Device != "" {
		r.TransferSeconds = new(t.Time.Seconds())
	}
	return r
}

// AddSpeedUps compares the finished runs on a GPU with those of the CPU engine.
func AddSpeedUps(records []Record) {
	for k := range records {
		gpu := &records[k]
		for _, cpu := range records {
			if cpu.Engine == engine.CPU && cpu.Model == gpu.Model && cpu.Rule == gpu.Rule && cpu.Status.Answered() &&
				gpu.TransferSeconds != nil && gpu.Status.Answered() {
				gpu.SpeedUp = new(*cpu.Seconds / *gpu.Seconds)
			}
		}
	}
}
