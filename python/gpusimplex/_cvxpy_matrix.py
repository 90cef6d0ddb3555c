"""Spares CVXPY from building the matrix again at each solve of a program whose parameters leave that alone."""

import copy
import weakref
from collections.abc import Callable
from typing import Any

import scipy.sparse
from cvxpy import settings

from ._arrays import Block

BLOCK = "gpusimplex_block"  # in the data: the matrix for which a Block was made, and that Block

# For each such program: a twin that has only the right-hand sides, and the matrix with its Block.
_known: weakref.WeakKeyDictionary[Any, tuple[Any, Any, Block]] = weakref.WeakKeyDictionary()


def apply(program: Any, by_cvxpy: Callable[[Any], tuple[Any, Any]]) -> tuple[Any, Any]:
    """Returns what CVXPY's function would. A matrix that is kept cannot be written to."""
    if program in _known:
        twin, a, block = _known[program]
        data, inverse = by_cvxpy(twin)
        return data | {settings.PARAM_PROB: program, settings.A: a, BLOCK: (a, block)}, inverse
    data, inverse = by_cvxpy(program)
    program, a = data[settings.PARAM_PROB], data[settings.A]
    if program.parameters and min(a.shape) and (twin := without_matrix(program, *a.shape)) is not None:
        data[BLOCK] = a, Block.of(a)
        a.data.flags.writeable = False
        _known[program] = twin, *data[BLOCK]
    return data, inverse


def matrix(data: Any) -> Any:
    """Returns the same object as the last time, if the matrix is known to be the same, and else a copy.

    The caller of CVXPY's solve_via_data may change the data in place between two solves.
    """
    a, block = data.get(BLOCK, (None, None))
    return block if a is data[settings.A] else Block.of(scipy.sparse.csc_array(data[settings.A])).copy()


def without_matrix(program: Any, rows: int, columns: int) -> Any:
    """Returns None if a parameter is in the matrix, or if the program is not laid out as we know it.

    Its tensor has a row for each entry of the matrix and then of the right-hand side, and a column for each parameter
    and then for the constants.
    """
    tensor, reduced = getattr(program, "A", None), getattr(program, "reduced_A", None)
    if reduced is None or tensor is None or tensor.shape != (rows * (columns + 1), program.total_param_size + 1):
        return None
    tensor = tensor.tocsc()
    kept = tensor.indices >= rows * columns
    if not kept[: tensor.indptr[-2]].all():
        return None
    starts = tensor.indptr.copy()
    starts[-1] = kept.sum()
    twin = copy.copy(program)
    twin.A = scipy.sparse.csc_array((tensor.data[kept], tensor.indices[kept], starts), shape=tensor.shape)
    twin.reduced_A = type(reduced)(twin.A, columns)
    return twin
