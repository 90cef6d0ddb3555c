//go:build cuda

package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
	"github.com/gpusimplex/gpusimplex/engine/internal/stack/device"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/kernels"
)

// onDevice solves the stack on a GPU, in chunks of one launch. The host's threads verify each chunk, and
// solve the LPs whose answers do not pass.
func (r *stackRun) onDevice(ctx context.Context) (err error) {
	gpu, err := cublas.Open(r.opts.Device, kernels.PTX())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, gpu.Close()) }()
	solver, err := device.New(gpu, r.lps, r.mostInAChunk())
	if err != nil {
		return err
	}
	s, chunk := r.stack, stackChunk{verdicts: make([]layout.StackVerdict, solver.Room)}
	if r.opts.Sparse {
		chunk.x, chunk.rays = make([]float64, solver.Room*s.Cols), make([]float64, solver.Room*s.Cols)
		chunk.duals = make([]float64, solver.Room*s.Rows)
	}
	first := slices.Index(r.result.Status, "") // another card may have finished some
	for ; first >= 0 && first < s.Count && ctx.Err() == nil; first += len(chunk.verdicts) {
		if chunk.verdicts = chunk.verdicts[:min(solver.Chunk, s.Count-first)]; !r.opts.Sparse {
			out := r.result
			chunk.x, chunk.rays, chunk.duals = out.X[first*s.Cols:], out.ReducedCosts[first*s.Cols:], out.Duals[first*s.Rows:]
		}
		if err := solver.Solve(first, chunk.verdicts, chunk.x, chunk.rays, chunk.duals); err != nil {
			return err
		}
		r.ranOn(Device(gpu.Device))
		if err := r.verify(ctx, first, &chunk); err != nil {
			return err
		}
	}
	return nil
}

// stackChunk is what the device returns for some LPs, one after the other.
type stackChunk struct {
	verdicts       []layout.StackVerdict
	x, rays, duals []float64
}

// mostInAChunk bounds the host's memory for what a chunk needs and the stack and its result lack: whole matrices, and
// dense vectors.
func (r *stackRun) mostInAChunk() int {
	const room = 64 << 20
	s, words := r.stack, 0
	if r.lps.HasLine() {
		words += s.Rows * s.Cols
	}
	if r.opts.Sparse {
		words += 2*s.Cols + s.Rows
	}
	if words == 0 {
		return s.Count
	}
	return min(s.Count, int(min(room, r.opts.MaxMemory/2))/8/words)
}

// verify finishes the LPs of a chunk. What the device has solved is kept even if the context has ended meanwhile.
func (r *stackRun) verify(ctx context.Context, first int, chunk *stackChunk) error {
	const run = 64
	m, n, end := r.stack.Rows, r.stack.Cols, first+len(chunk.verdicts)
	_ = r.share(context.WithoutCancel(ctx), first, end, run, func(w *stackWorker, k int) error { // it never fails
		at, solver := k-first, w.smallSolver()
		a := &stack.Answer{
			Outcome: stack.Outcome(chunk.verdicts[at].Outcome), Iterations: int(chunk.verdicts[at].Iterations),
			X: chunk.x[at*n:][:n], ReducedCosts: chunk.rays[at*n:][:n], Duals: chunk.duals[at*m:][:m],
		}
		if solver.Accepts(k, a) {
			w.accept(k, a, func() (model.Basis, bool) { return solver.ImpliedBasis(a) })
		}
		return nil
	})
	return r.share(ctx, first, end, run, func(w *stackWorker, k int) error {
		w.smallSolver().Forget() // the runs depend on the chunks
		return w.whole(k)
	})
}
