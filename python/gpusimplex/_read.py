"""Reads model files."""

import math
import os
import stat
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._arrays import Block, Floats
from ._call import run, take_problem
from ._problem import Model, Problem


def read(path: str | os.PathLike[str]) -> Problem:
    """Reads a model in MPS, CPLEX LP or NumPy format, compressed or not.

    A matrix with columns of mostly zeros becomes a `scipy.sparse.csc_array`, and any other an array. Integer columns
    are relaxed, with a warning. A fault in the file raises ValueError, which says where it is.
    """
    name = os.fsencode(path)
    if not stat.S_ISFIFO(os.stat(path).st_mode):
        open(path, "rb").close()  # raises the specific error for a bad path

    return run(lambda call: take_problem(call, copy_problem, "read", name), math.inf)


def copy_problem(p: _abi.Problem) -> Problem:
    m = Model.copied(p)
    return Problem(
        m.cost,
        matrix_of(m.blocks[0]),
        row_lower=m.row_lower,
        row_upper=m.row_upper,
        lower=m.lower,
        upper=m.upper,
        maximize=m.maximize,
        offset=m.offset,
        row_names=[name.decode(errors="surrogateescape") for name in p.row_names[: m.shape[0]]],
        column_names=[name.decode(errors="surrogateescape") for name in p.column_names[: m.shape[1]]],
    )


def matrix_of(a: Block) -> Any:
    if a.starts is None or a.indices is None:
        return a.values
    narrow = a.starts[-1] < 2**31  # or SciPy would widen the indices to match
    parts, (rows, columns) = (a.values, a.indices, a.starts.astype(np.int32) if narrow else a.starts), a.shape
    try:
        from scipy.sparse import csc_array
    except ImportError:
        return CompressedColumns(*parts, (rows, columns))
    return csc_array(parts, shape=(rows, columns))


@dataclass(eq=False)
class CompressedColumns:
    """What a solve needs of a `scipy.sparse.csc_array`, for where there is no SciPy."""

    data: Floats
    indices: NDArray[np.int32]
    indptr: NDArray[np.integer[Any]]
    shape: tuple[int, int]
    format = "csc"

    def tocsc(self) -> "CompressedColumns":
        return self

    def toarray(self) -> Floats:
        array = np.zeros(self.shape, order="F")
        array[self.indices, np.repeat(np.arange(self.shape[1]), np.diff(self.indptr))] = self.data
        return array
