package main

/*
#include "exports.h"

static inline int visit_piece(visitor visit, const gpusimplex_piece *piece, void *context) {
	return visit(piece, context);
}
*/
import "C"

import (
	"cmp"
	"slices"
	"unsafe"

	"github.com/gpusimplex/gpusimplex/engine"
)

//export gpusimplex_solver_path
func gpusimplex_solver_path(
	handle C.gpusimplex_solver, direction *C.const_direction, piece *C.gpusimplex_piece, visit C.visitor,
	context unsafe.Pointer, raw *C.gpusimplex_call,
) C.int {
	return serveSolver(handle, raw, func(s *solver) error {
		given, noDirection := adopt("direction", direction)
		_, noPiece := adopt("piece", piece)
		if err := cmp.Or(noDirection, noPiece); err != nil {
			return err
		}
		if visit == nil {
			return invalid("the function that visits the pieces is NULL")
		}
		rates := engine.Direction{
			Cost:     view[float64](given.cost, s.cols),
			RowLower: view[float64](given.row_lower, s.rows), RowUpper: view[float64](given.row_upper, s.rows),
		}
		for found, err := range s.Path(s.call.ctx, rates, cmp.Or(float64(given.until), 1)) {
			if err != nil {
				return err
			}
			out, err := adopt("piece", piece) // the visitor may have pointed it at fresh room
			if err != nil {
				return err
			}
			publish(piece, withPiece(out, found))
			if C.visit_piece(visit, piece, context) != 0 {
				break
			}
		}
		return nil
	})
}

// withPiece fills the arrays of out, and returns it with its other fields set.
func withPiece(out C.gpusimplex_piece, piece *engine.Piece) C.gpusimplex_piece {
	out.status = C.int64_t(slices.Index(statuses, piece.Status))
	for end, t := range [...]float64{piece.From, piece.To} {
		out.t[end], out.objective[end] = C.double(t), C.double(piece.Objective[end])
		fill(out.x[end], piece.X[end])
		fill(out.duals[end], piece.Duals[end])
	}
	return out
}
