"""The optimum as the costs, or the bounds of the rows, move along a line."""

import bisect
import ctypes
import math
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _abi
from ._arrays import Floats, spread
from ._call import POLL, Call
from ._handle import Handle

AHEAD = 8  # pieces that a stream may find before its reader asks for them
BLOCK = 1 << 15  # numbers, of several pieces, for which memory is found at once


@dataclass(frozen=True, eq=False)
class Point:
    """A path at one value of its parameter. Unless the status is "optimal", the objective is NaN and the rest None."""

    status: str
    objective: float
    x: Floats | None
    duals: Floats | None


@dataclass(frozen=True, eq=False)
class Piece:
    """A part of a path that has one status. If that is "optimal", the solution is verified and linear along it."""

    start: float
    end: float
    status: str
    """As in a `Solution`. A limit holds for the whole path, and is the status of what it left undone."""
    _ends: tuple[tuple[Any, Any], ...] = field(repr=False)  # of the objective, x and the duals

    def at(self, t: float) -> Point:
        """Returns the solution at a value from `start` to `end`."""
        if not self.start <= t <= self.end:
            raise ValueError(f"t is {t}, and must lie from {self.start} to {self.end}")
        if self.status != "optimal":
            return Point(self.status, math.nan, None, None)
        share = (t - self.start) / (self.end - self.start) if t < self.end else 1.0
        # Measured from the nearer end, so that the ends, and all that is constant, come out exactly.
        near, step = (0, share) if share < 0.5 else (1, share - 1)
        objective, x, duals = (pair[near] + step * (pair[1] - pair[0]) for pair in self._ends)
        return Point(self.status, float(objective), x, duals)


class Path:
    """The `pieces` of a path, which follow each other without a gap, and their ends as `breakpoints`, from 0 on."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces = pieces
        self.breakpoints: Floats = np.unique([0.0, *(piece.end for piece in pieces)])

    def at(self, t: float) -> Point:
        """Returns the solution at any value of the parameter. At a breakpoint that is an optimum, if there is one."""
        if not 0 <= t <= self.breakpoints[-1]:
            raise ValueError(f"t is {t}, and must lie from 0 to {self.breakpoints[-1]}")
        first = bisect.bisect_left(self.pieces, t, key=lambda piece: piece.end)
        holding = self.pieces[first : bisect.bisect_right(self.pieces, t, key=lambda piece: piece.start)]
        # A model is feasible on a closed interval, so it is infeasible at a breakpoint only if no piece says otherwise.
        return min(holding, key=lambda piece: (piece.status != "optimal", piece.status != "unbounded")).at(t)

    def __repr__(self) -> str:
        return f"<Path of {len(self.pieces)} pieces, from 0 to {self.breakpoints[-1]}>"


def direction(shape: tuple[int, ...], cost: Any, row_lower: Any, row_upper: Any, until: float) -> _abi.Direction:
    def rates(name: str, given: Any, count: int, unit: str) -> Floats | None:
        return None if given is None else spread(f"the direction of {name}", given, count, unit, 0).copy()

    if not 0 < until < math.inf:
        raise ValueError(f"until is {until}, and must be a positive number")
    if (cost is None) == (row_lower is None and row_upper is None):
        raise ValueError("a path needs a direction for either cost, or row_lower and row_upper")
    return _abi.Direction(
        cost=rates("cost", cost, shape[1], "columns"),
        row_lower=rates("row_lower", row_lower, shape[0], "rows"),
        row_upper=rates("row_upper", row_upper, shape[0], "rows"),
        until=until,
    )


class Vectors:
    """Room for x, or for the duals, at both ends of a piece.

    One of them is constant along a piece and the other continuous, so half of all their copies can be shared.
    """

    def __init__(self, length: int) -> None:
        self.rooms = [(room, np.frombuffer(room)) for room in (bytearray(8 * length), bytearray(8 * length))]
        self.addresses = tuple(_abi.address(values) for _, values in self.rooms)
        self.latest, self.free = np.zeros(length), np.empty(0)
        self.seen = self.latest.data

    def ends(self) -> tuple[Floats, Floats]:
        return self.copy(*self.rooms[0]), self.copy(*self.rooms[1])

    def copy(self, room: bytearray, values: Floats) -> Floats:
        if room != self.seen:
            if len(self.free) < (length := len(values)):
                self.free = np.empty(max(BLOCK, length))
            self.latest, self.free = self.free[:length], self.free[length:]
            self.latest[:], self.seen = values, self.latest.data
        return self.latest


def trace(
    call: Call, handle: Handle, shape: tuple[int, ...], rates: _abi.Direction, take: Callable[[Piece], object]
) -> None:
    """Hands each piece to take. It must not run on the main thread, where Ctrl-C could be lost in the callback."""
    duals, x = map(Vectors, shape)
    raw = _abi.Piece(x=x.addresses, duals=duals.addresses)
    errors: list[BaseException] = []

    def visit(*_: Any) -> bool:
        try:
            ends: tuple[tuple[Any, Any], ...] = ()
            if (status := _abi.STATUSES[raw.status]) == "optimal":
                ends = tuple(raw.objective), x.ends(), duals.ends()
            take(Piece(raw.t[0], raw.t[1], status, ends))
        except BaseException as error:  # noqa: BLE001 - it is raised once the library has returned
            errors.append(error)
        return bool(errors)

    handle.send(call, "path", rates, raw, _abi.VisitFunction(visit), None)
    if errors:
        raise errors.pop()


def stream(job: Callable[[Call, Callable[[Piece], None]], None]) -> Iterator[Piece]:
    """Yields the pieces that a job finds on its own thread, which waits for the reader and ends when that leaves."""
    call, stop, room = Call(), ctypes.c_int32(), threading.Semaphore(AHEAD)
    call.raw.given.update(stop=stop)
    call.raw.stop = ctypes.addressof(stop)
    found: queue.SimpleQueue[Piece | BaseException | None] = queue.SimpleQueue()

    def take(piece: Piece) -> None:
        found.put(piece)
        room.acquire()
        if stop.value:
            raise GeneratorExit

    def work() -> None:
        try:
            job(call, take)
            found.put(None)
        except BaseException as error:  # noqa: BLE001 - the reader raises it
            found.put(error)

    try:
        threading.Thread(target=work, name="gpusimplex", daemon=True).start()
        while call.library.usable:
            try:
                item = found.get(timeout=POLL)
            except queue.Empty:
                continue
            if item is None:
                return
            if isinstance(item, BaseException):
                raise item
            room.release()
            yield item
        raise RuntimeError("this process was forked, and the path went on in the parent")
    finally:
        stop.value = 1
        if call.library.usable:
            room.release()
