"""Copies the arrays of an edit to bytes.

An edit is kept, and so needs a copy. That in bytes takes one step, and ctypes passes it on without another. Most edits
are so small that such steps are all their cost.
"""

from typing import Any

import numpy as np

from ._arrays import FLOAT, POSITION, Block, stored

INDEX = np.dtype(np.int32)
SORTED = 1 << 14  # entries, which NumPy sorts sooner than SciPy converts their matrix

# The fields of a gpusimplex_matrix: rows, by_rows, values, starts and indices.
Frozen = tuple[int, bool, bytes, bytes | None, bytes | None]


def as_bytes(values: Any, dtype: Any) -> bytes:
    return np.asarray(values, dtype).tobytes()


def frozen(matrix: Any, by_rows: bool) -> tuple[tuple[int, ...], Frozen]:
    """Returns a shape, which the caller must check, and a copy. Entries in no order are sorted by rows or columns."""
    form = getattr(matrix, "format", None)
    if form not in ("csr", "csc", "coo") or len(shape := matrix.shape) != 2:
        b = Block.of(matrix)
        starts, indices = (None if part is None else part.tobytes() for part in (b.starts, b.indices))
        return b.shape, (b.shape[0] if b.shape else 0, b.by_rows, b.values.tobytes("A"), starts, indices)
    if form != "coo":
        by_rows = form == "csr"
        count = stored(matrix, shape[0 if by_rows else 1])
        parts = matrix.data[:count], matrix.indptr, matrix.indices[:count]
    elif len(matrix.data) <= SORTED:
        parts = in_order(matrix, by_rows)
    else:
        return frozen(matrix.tocsr() if by_rows else matrix.tocsc(), by_rows)
    return shape, (
        shape[0],
        by_rows,
        as_bytes(parts[0], FLOAT),
        as_bytes(parts[1], POSITION),
        as_bytes(parts[2], INDEX),
    )


def in_order(matrix: Any, by_rows: bool) -> tuple[Any, Any, Any]:
    """Returns the values, starts and indices of a matrix of coordinates."""
    lines, across = (matrix.row, matrix.col) if by_rows else (matrix.col, matrix.row)
    order = lines.argsort(kind="stable")
    starts = lines.take(order).searchsorted(np.arange(matrix.shape[0 if by_rows else 1] + 1))
    if starts.item(0) != 0 or not starts.item(-1) == len(lines) == len(across) == len(matrix.data):
        raise ValueError("the coordinates of a sparse matrix do not fit its shape and its data")
    return matrix.data.take(order), starts, across.take(order)
