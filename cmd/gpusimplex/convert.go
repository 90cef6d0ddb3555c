package main

import (
	"cmp"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/spf13/cobra"

	"github.com/gpusimplex/gpusimplex/host/cplexlp"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/mps"
	"github.com/gpusimplex/gpusimplex/internal/atomicfile"
)

func newConvertCommand() *cobra.Command {
	var format string
	var maxMemory int64
	cmd := &cobra.Command{
		Use:   "convert MODEL OUTPUT",
		Short: "Write a model as MPS or CPLEX LP",
		Long: `Write a model as MPS or CPLEX LP.

OUTPUT ends in .mps or .lp, with .gz or .zst after it to compress, or is - for standard output.`,
		Example: "  gpusimplex convert testdata/workshop.mps workshop.lp",
		Args:    arguments("MODEL", "OUTPUT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			output, err := newModelOutput(args[1], format)
			if err != nil {
				return err
			}
			p, _, err := readModel(cmd, args[0], maxMemory)
			if err != nil {
				return err
			}
			return output.write(cmd, p)
		},
	}
	addFormatFlag(cmd, &format)
	addMemoryFlag(cmd.Flags(), &maxMemory)
	return cmd
}

func addFormatFlag(cmd *cobra.Command, format *string) {
	cmd.Flags().StringVar(format, "format", "", "`format` to write: mps, fixed-mps or lp (default by the file's ending)")
}

// modelOutput is where and how a model is written.
type modelOutput struct {
	path     string
	encode   func(io.Writer, *model.Problem, model.WriteOptions) error
	compress func(io.Writer) (io.WriteCloser, error)
}

func newModelOutput(path, format string) (*modelOutput, error) {
	out, name := &modelOutput{path: path}, strings.ToLower(path)
	out.compress = map[string]func(io.Writer) (io.WriteCloser, error){
		".gz":  func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
		".zst": func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) },
	}[filepath.Ext(name)]
	if out.compress != nil {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	if path == "-" {
		name = ".mps"
	}
	switch cmp.Or(strings.ToLower(format), strings.TrimPrefix(filepath.Ext(name), ".")) {
	case "mps":
		out.encode = mps.Write
	case "fixed-mps":
		out.encode = mps.WriteFixed
	case "lp":
		out.encode = cplexlp.Write
	default:
		return nil, usagef("cannot tell what to write to %s: end its name in .mps or .lp, or give --format", path)
	}
	return out, nil
}

func (o *modelOutput) write(cmd *cobra.Command, p *model.Problem) error {
	opts := model.WriteOptions{Warn: func(w string) { warn(cmd, w) }}
	if o.path == "-" {
		return o.encode(cmd.OutOrStdout(), p, opts)
	}
	return atomicfile.Write(o.path, func(w io.Writer) error {
		if o.compress == nil {
			return cmp.Or(o.encode(w, p, opts), cmd.Context().Err())
		}
		packed, err := o.compress(w)
		if err != nil {
			return err
		}
		return cmp.Or(o.encode(packed, p, opts), packed.Close(), cmd.Context().Err())
	})
}
