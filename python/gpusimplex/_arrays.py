"""Puts arrays and matrices in the forms that the library takes, without a copy if they have one already."""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi

Floats = NDArray[np.float64]
FLOAT, POSITION = np.dtype(np.float64), np.dtype(np.int64)
FEW = 32  # indices, which Python checks sooner than NumPy does


def packed(values: Any, dtype: Any = np.float64) -> NDArray[Any]:
    """Returns the values as a plain, aligned array in C's order."""
    array = np.asarray(values, dtype, order="C")
    return array if array.flags.aligned else array.copy()


def spread(name: str, values: Any, count: int, unit: str, absent: float = np.nan) -> Floats:
    """Returns a value for each row or column, given one for each or one for all. None stands for absent."""
    if type(values) is np.ndarray and values.shape == (count,) and values.dtype is FLOAT and values.flags.carray:
        return values
    array = np.asarray(values.toarray().squeeze() if is_sparse(values) else values)
    if array.dtype == object:
        array = np.where(np.equal(array, np.array(None)), absent, array)
    if array.ndim == 0:
        return np.full(count, array, np.float64)
    if array.shape != (count,):
        raise ValueError(f"{name} has shape {array.shape}, and there are {count} {unit}")
    return packed(array)


def pick(index: Any, count: int, unit: str) -> NDArray[np.int64]:
    """Returns the positions that a NumPy index picks from so many rows or columns, at a cost by their number."""
    if isinstance(index, slice):
        return np.arange(*index.indices(count), dtype=np.int64)
    given = np.asarray(index)
    picked = given if given.dtype is POSITION and given.ndim == 1 else positions(index, given, count, unit)
    if len(picked) <= FEW:
        ends = picked.tolist()
        inside = not ends or min(ends) >= 0 and max(ends) < count
    else:
        inside = picked.view(np.uint64).max() < count  # so that a negative number is too large
    if inside:
        return picked
    for k in int(given.min()), int(given.max()):
        if not -count <= k < count:
            raise IndexError(f"there is no {unit} {k}: the model has {count}")
    return picked % count


def positions(index: Any, given: NDArray[Any], count: int, unit: str) -> NDArray[np.int64]:
    """Returns the numbers in an index of any kind, which may be negative or too large."""
    if given.dtype.kind == "b" and given.shape == (count,):
        return packed(np.flatnonzero(given), np.int64)
    if given.dtype.kind == "b" and given.ndim:
        raise IndexError(f"the mask has shape {given.shape}, and there are {count} {unit}s")
    if index is Ellipsis:
        return np.arange(count, dtype=np.int64)
    if given.size and given.dtype.kind not in "iub":
        raise IndexError(f"{unit}s are picked by whole numbers, a slice or a mask, not by {index!r}")
    return given.astype(np.int64, order="C").ravel()


def is_sparse(matrix: Any) -> bool:
    return hasattr(matrix, "tocsc")


def stored(matrix: Any, lines: int) -> int:
    """Returns the number of entries of a matrix with so many compressed rows or columns."""
    starts, most = matrix.indptr, min(len(matrix.data), len(matrix.indices))
    if starts.shape != (lines + 1,) or not 0 <= (count := starts.item(-1)) <= most:
        raise ValueError("the indptr of a sparse matrix does not fit its shape and its data")
    return int(count)


@dataclass
class Block:
    """A matrix in the form of a gpusimplex_matrix."""

    shape: tuple[int, ...]
    by_rows: bool
    values: Floats
    starts: NDArray[np.int64] | None = None
    indices: NDArray[np.int32] | None = None

    @staticmethod
    def of(matrix: Any) -> "Block":
        """The caller must check the shape, which need not have two dimensions."""
        if isinstance(matrix, Block):
            return matrix
        if is_sparse(matrix):
            return Block.of_sparse(matrix) if len(matrix.shape) == 2 else Block(matrix.shape, False, np.empty(0))
        array = np.asarray(matrix)
        if not (array.dtype == np.float64 and array.flags.forc and array.flags.aligned):
            array = np.array(array, np.float64, order="F")
        return Block(array.shape, not array.flags.f_contiguous, array)

    @staticmethod
    def of_sparse(matrix: Any) -> "Block":
        if getattr(matrix, "format", None) not in ("csc", "csr"):
            matrix = matrix.tocsc()
        by_rows, starts = matrix.format == "csr", packed(matrix.indptr, np.int64)
        count = stored(matrix, matrix.shape[0 if by_rows else 1])
        return Block(
            matrix.shape, by_rows, packed(matrix.data[:count]), starts, packed(matrix.indices[:count], np.int32)
        )

    @property
    def nbytes(self) -> int:
        if self.starts is None or self.indices is None:
            return self.values.nbytes
        return self.values.nbytes + self.starts.nbytes + self.indices.nbytes

    def times(self, x: Floats) -> Floats:
        if self.starts is None or self.indices is None:
            return self.values @ x
        lines = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        rows, columns = (lines, self.indices) if self.by_rows else (self.indices, lines)
        return np.asarray(np.bincount(rows, self.values * x[columns], self.shape[0]), np.float64)

    def copy(self) -> "Block":
        if self.starts is None or self.indices is None:
            return Block(self.shape, self.by_rows, self.values.copy("K"))
        return Block(self.shape, self.by_rows, self.values.copy(), self.starts.copy(), self.indices.copy())


def copy_array(address: int, count: int, dtype: Any = np.float64) -> NDArray[Any]:
    array = np.empty(count, dtype)
    ctypes.memmove(array.ctypes.data, address, array.nbytes)
    return array


def copy_block(a: _abi.Matrix, columns: int) -> Block:
    """Copies a matrix that the library has handed out, which if it is dense is by columns."""
    shape = a.rows, columns
    if not a.starts:
        return Block(shape, False, copy_array(a.values, a.rows * columns).reshape(shape, order="F"))
    starts = copy_array(a.starts, (a.rows if a.by_rows else columns) + 1, np.int64)
    count = int(starts[-1])
    return Block(shape, bool(a.by_rows), copy_array(a.values, count), starts, copy_array(a.indices, count, np.int32))


def chain(blocks: Sequence[Block]) -> Any:
    """Returns a pointer to the matrix that has the blocks one below the other."""
    below = None
    for b in reversed(blocks):
        below = ctypes.pointer(
            _abi.Matrix(
                rows=b.shape[0], by_rows=b.by_rows, values=b.values, starts=b.starts, indices=b.indices, below=below
            )
        )
    return below
