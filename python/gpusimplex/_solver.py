"""Warm starts, edits, paths and ranges."""

import copy
import math
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import FLOAT, Floats, is_sparse, pick, spread
from ._call import POLL, Call, run
from ._frozen import INDEX, as_bytes, frozen
from ._handle import Handle
from ._library import Library, library
from ._options import parse
from ._path import Path, Piece, direction, stream, trace
from ._problem import Model, Problem, Solution, parse_basis, run_solve
from ._record import Edit, Record

Index = slice | ArrayLike


@dataclass(eq=False)
class Ranges:
    """The interval in which each number can move, alone, without changing the optimal basis: its two ends in a row."""

    costs: Floats
    right_hand_sides: Floats
    """A row's right-hand side is the bound at which it rests, or else its nearer bound."""


class Solver:
    """Keeps its own copy of a problem in the engine, and starts each solve from the last basis.

    The options are those of `linprog`, and their limits hold for each solve. A change that raises has no effect.
    Threads take turns on a Solver. One that is pickled, or inherited by a forked process, goes on there as a copy.
    """

    def __init__(
        self, problem: Problem, options: Mapping[str, Any] | None = None, *, basis: ArrayLike | None = None
    ) -> None:
        model = Model.copy_of(problem)
        self._options = parse(options)
        record = Record(model, (0, parse_basis(basis, model.shape)))
        self._record: Record | None = record
        self._locks: dict[Library, threading.Lock] = {}  # one that a fork caught locked would stay so
        self._handle: Handle | None = run(lambda call: Handle.of(call, record, self._options), math.prod(model.shape))

    def solve(self) -> Solution:
        """Solves the problem as it stands."""

        def job(call: Call) -> Solution:
            with self._lock(call.library):
                return self._solve(call, *self._opened(call))

        handle = self._handle
        return run_solve(job, self._open_record().shape, self._options, quick=handle is not None and handle.quick)

    def ranges(self) -> Ranges:
        """Returns the ranges at the optimum, after a solve if one is due. Raises ValueError if there is no optimum."""

        def job(call: Call) -> Ranges:
            with self._lock(call.library):
                handle, record = self._opened(call)
                if not handle.solved:
                    self._solve(call, handle, record)
                rows, columns = record.shape
                ranges = Ranges(np.empty((columns, 2)), np.empty((rows, 2)))
                handle.send(call, "ranges", ranges.costs, ranges.right_hand_sides)
                return ranges

        return run(job, math.prod(self._open_record().shape))

    def path(
        self,
        *,
        cost: ArrayLike | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        until: float = 1.0,
    ) -> Path:
        """Returns the optimum for each t from 0 to `until`, as t times a direction is added to the data.

        The direction is for either the costs, or the bounds of the rows. An infinite bound stays so. Where the problem
        is infeasible or unbounded, that is the status of a piece. The Solver stays as it is.
        """

        def job(call: Call) -> Path:
            pieces: list[Piece] = []
            self._trace(call, pieces.append, cost, row_lower, row_upper, until)
            return Path(pieces)

        return run(job, math.inf)

    def pieces(
        self,
        *,
        cost: ArrayLike | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        until: float = 1.0,
    ) -> Iterator[Piece]:
        """Yields the pieces of `path` as they are found, and keeps none.

        Later changes to the Solver do not affect them. A time limit includes the time that the reader takes.
        """
        twin = copy.copy(self)
        given = direction(twin._open_record().shape, cost, row_lower, row_upper, until).given

        def job(call: Call, take: Callable[[Piece], None]) -> None:
            with twin:
                twin._trace(call, take, given["cost"], given["row_lower"], given["row_upper"], until)

        return stream(job)

    def set_cost(self, columns: Index, cost: ArrayLike) -> None:
        """Changes the costs of the columns that an index, a slice, a list or a mask picks."""

        def edit(*shape: int) -> Edit:
            at = pick(columns, shape[1], "column")
            costs = spread("cost", cost, len(at), "columns to change")
            return Edit("set_costs", (len(at), at.tobytes(), costs.tobytes()), shape)

        self._edit(edit)

    def set_column_bounds(self, columns: Index, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        """Changes the bounds of some columns."""
        self._edit(lambda m, n: Edit("set_column_bounds", new_bounds(columns, n, "column", lower, upper), (m, n)))

    def set_row_bounds(self, rows: Index, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        """Changes the bounds of some rows, which are their right-hand sides."""
        self._edit(lambda m, n: Edit("set_row_bounds", new_bounds(rows, m, "row", lower, upper), (m, n)))

    def set_row(self, i: int, entries: Any) -> None:
        """Replaces the coefficients of a row. There is one for each column, in an array or a sparse matrix."""
        self._edit(lambda m, n: Edit("set_row", new_line(i, m, "row", entries, n, "columns"), (m, n)))

    def set_column(self, j: int, entries: Any) -> None:
        """Replaces the coefficients of a column. There is one for each row, in an array or a sparse matrix."""
        self._edit(lambda m, n: Edit("set_column", new_line(j, n, "column", entries, m, "rows"), (m, n)))

    def add_row(self, coefficients: ArrayLike, lower: float | None = None, upper: float | None = None) -> int:
        """Adds a row with a coefficient for each column, and returns its index."""

        def edit(m: int, n: int) -> Edit:
            row = spread("the row", coefficients, n, "columns").tobytes()
            return Edit("add_row", (row, *pair(lower, upper)), (m + 1, n))

        return self._edit(edit)[0] - 1

    def add_column(
        self, cost: float, coefficients: ArrayLike, lower: float | None = 0.0, upper: float | None = None
    ) -> int:
        """Adds a column with a coefficient for each row, and returns its index."""

        def edit(m: int, n: int) -> Edit:
            column = spread("the column", coefficients, m, "rows").tobytes()
            return Edit("add_column", (float(cost), column, *pair(lower, upper)), (m, n + 1))

        return self._edit(edit)[1] - 1

    def add_rows(self, a: Any, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        """Adds the rows of an array or a sparse matrix after the last. The bounds are given as in a `Problem`."""

        def edit(m: int, n: int) -> Edit:
            shape, block = frozen(a, by_rows=True)
            if len(shape) != 2 or shape[1] != n:
                raise ValueError(f"the new rows have shape {shape}, and there are {n} columns")
            count = shape[0]
            return Edit("add_rows", (block, *bounds(lower, upper, count, "new rows")), (m + count, n))

        self._edit(edit)

    def add_columns(
        self, cost: ArrayLike, a: Any, lower: ArrayLike | None = 0.0, upper: ArrayLike | None = None
    ) -> None:
        """Adds the columns of an array or a sparse matrix after the last. One cost or bound may stand for all."""

        def edit(m: int, n: int) -> Edit:
            shape, block = frozen(a, by_rows=False)
            if len(shape) != 2 or shape[0] != m:
                raise ValueError(f"the new columns have shape {shape}, and there are {m} rows")
            count = shape[1]
            costs = spread("cost", cost, count, "new columns").tobytes()
            arguments = count, costs, block, *bounds(lower, upper, count, "new columns")
            return Edit("add_columns", arguments, (m, n + count))

        self._edit(edit)

    def delete_rows(self, index: Index) -> None:
        """Deletes the rows that an index, a slice, a list or a mask picks. The others keep their order and close up."""

        def edit(m: int, n: int) -> Edit:
            gone = pick(index, m, "row")
            return Edit("delete_rows", (len(gone), gone.tobytes()), (m - len(set(gone.tolist())), n))

        self._edit(edit)

    def delete_columns(self, index: Index) -> None:
        """Deletes some columns. The others keep their order and close up."""

        def edit(m: int, n: int) -> Edit:
            gone = pick(index, n, "column")
            return Edit("delete_columns", (len(gone), gone.tobytes()), (m, n - len(set(gone.tolist()))))

        self._edit(edit)

    def close(self) -> None:
        """Frees the engine's threads and memory now, as the garbage collector would later."""
        with self._lock(library()):
            handle, self._handle, self._record = self._handle, None, None
            if handle is not None:
                handle.close()

    def __enter__(self) -> "Solver":  # noqa: PYI034 - Python 3.10 has no Self
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        return {"_options": self._options, "_record": self._open_record().copy(), "_locks": {}, "_handle": None}

    def _open_record(self) -> Record:
        if self._record is None:
            raise ValueError("the solver is closed")
        return self._record

    def _lock(self, of: Library) -> threading.Lock:
        return self._locks.get(of) or self._locks.setdefault(of, threading.Lock())

    def _opened(self, call: Call) -> tuple[Handle, Record]:
        """Needs the lock."""
        record = self._open_record()
        if self._handle is None or self._handle.library is not call.library:
            self._handle = Handle.of(call, record, self._options)
            self._handle.reopened = True
        return self._handle, record

    def _solve(self, call: Call, handle: Handle, record: Record) -> Solution:
        solution = handle.receiver.receive(record.shape, partial(call, "solver_solve", handle.number))
        handle.solved, handle.quick = solution.status == "optimal", solution.seconds < POLL
        if handle.reopened:
            call.excuse_basis()
        record.start = len(record.edits), solution.basis.copy()
        return solution

    def _trace(self, call: Call, take: Callable[[Piece], None], *rates: Any) -> None:
        with self._lock(call.library):
            handle, record = self._opened(call)
            trace(call, handle, record.shape, direction(record.shape, *rates), take)

    def _edit(self, make: Callable[[int, int], Edit]) -> tuple[int, ...]:
        """Makes the edit for the numbers of rows and columns as they stand, and returns the new ones."""
        handle = self._handle
        call = handle.editing if handle is not None and handle.library.usable else Call()  # used only under the lock
        with self._lock(call.library):
            handle, record = self._opened(call)
            edit = make(*record.shape)
            if record.is_full:
                self._record = record = record.renewed(handle.model(call))
            self._handle, handle.solved = None, False  # it is kept only if the edit reaches both it and the record
            try:
                handle.send(call, edit.function, *edit.arguments)
            except BaseException:
                handle.close()
                raise
            record.add(edit)
            self._handle = handle
        return edit.shape


def pair(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -np.inf if lower is None else float(lower), np.inf if upper is None else float(upper)


def sides(lower: Any, upper: Any, count: int, unit: str) -> tuple[Floats, Floats]:
    return spread("lower", lower, count, unit, -math.inf), spread("upper", upper, count, unit, math.inf)


def bounds(lower: Any, upper: Any, count: int, unit: str) -> tuple[bytes, bytes]:
    lowers, uppers = sides(lower, upper, count, unit)
    return lowers.tobytes(), uppers.tobytes()


def new_bounds(index: Index, count: int, unit: str, lower: Any, upper: Any) -> tuple[Any, ...]:
    at = pick(index, count, unit)
    return len(at), at.tobytes(), np.array(sides(lower, upper, len(at), f"{unit}s to change")).tobytes("F")


def new_line(k: int, count: int, unit: str, entries: Any, length: int, across: str) -> tuple[Any, ...]:
    """Returns the position of a line, and the number, the indices and the values of its new entries."""
    if not isinstance(k, int | np.integer):
        raise TypeError(f"the {unit} must be a whole number, not {k!r}")
    if not -count <= k < count:
        raise IndexError(f"there is no {unit} {k}: the model has {count}")
    if not is_sparse(entries):
        return int(k) % count, length, None, spread(f"the {unit}", entries, length, across).tobytes()
    if entries.shape not in ((length,), (1, length), (length, 1)):
        raise ValueError(f"the {unit} has shape {entries.shape}, and there are {length} {across}")
    line = entries.tocoo()
    indices = line.col if entries.shape[-1] == length else line.row
    return int(k) % count, len(indices), as_bytes(indices, INDEX), as_bytes(line.data, FLOAT)
