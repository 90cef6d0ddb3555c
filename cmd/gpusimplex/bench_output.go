package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/gpusimplex/gpusimplex/cmd/gpusimplex/internal/study"
)

var recordWriters = map[string]func(io.Writer, []study.Record) error{
	"table": writeRecordTable,
	"csv":   writeRecordCSV,
	"json":  func(w io.Writer, records []study.Record) error { return writeJSON(w, records) },
}

var recordHeader = []string{
	"model", "rows", "cols", "engine", "rule", "status", "pivots", "seconds", "pricing_share",
	"bytes_per_pivot", "copies_per_pivot", "waits_per_pivot", "transfer_seconds", "speed_up", "device",
	"predicted_seconds_h100", "predicted_seconds_rtx4090",
}

// recordFields returns the fields of the header, with missing in place of a figure that was not measured.
func recordFields(r study.Record, missing string) []string {
	fields := []string{
		cell(r.Model), strconv.Itoa(r.Rows), strconv.Itoa(r.Cols), string(r.Engine), string(r.Rule), string(r.Status),
		strconv.Itoa(r.Pivots),
	}
	add := func(figures ...*float64) {
		for _, x := range figures {
			switch {
			case x == nil:
				fields = append(fields, missing)
			case *x >= 1000:
				fields = append(fields, strconv.FormatFloat(*x, 'f', 0, 64))
			default:
				fields = append(fields, strconv.FormatFloat(*x, 'g', 3, 64))
			}
		}
	}
	add(r.Seconds, r.PricingShare, &r.BytesPerPivot, &r.CopiesPerPivot, &r.WaitsPerPivot, r.TransferSeconds, r.SpeedUp)
	fields = append(fields, cell(r.Device))
	add(r.PredictedH100, r.PredictedRTX4090)
	return fields
}

func writeRecordCSV(w io.Writer, records []study.Record) error {
	lines := [][]string{recordHeader}
	for _, r := range records {
		lines = append(lines, recordFields(r, ""))
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// writeRecordTable leaves out the columns that no engine of the study has.
func writeRecordTable(w io.Writer, records []study.Record) error {
	end := slices.Index(recordHeader, "bytes_per_pivot")
	device := ""
	for _, r := range records {
		if r.TransferSeconds != nil {
			end, device = slices.Index(recordHeader, "device"), r.Device
		} else if r.Device != "" {
			end, device = slices.Index(recordHeader, "transfer_seconds"), r.Device+", which gives no times"
		}
	}
	shown := func(fields []string) string {
		if device == "" {
			return strings.Join(fields[:end], "\t")
		}
		return strings.Join(slices.Concat(fields[:end], fields[slices.Index(recordHeader, "device")+1:]), "\t")
	}
	out := newTable(w)
	titles := strings.NewReplacer("_per_", "/", "_seconds_h100", " H100", "_seconds_rtx4090", " RTX 4090", "_", " ")
	fmt.Fprintln(out, titles.Replace(shown(recordHeader)))
	for _, r := range records {
		fmt.Fprintln(out, shown(recordFields(r, "-")))
	}
	if device != "" {
		fmt.Fprintf(out, "\ndevice: %s\n", printable(device))
		fmt.Fprintln(out, "predicted: the cost model's seconds for the device's share of the work, not measured on any card")
	}
	return out.Flush()
}
