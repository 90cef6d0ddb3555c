"""Turns the problem that a Solver has into another, by the edits that their numbers call for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Block, Floats
from ._problem import Model
from ._solver import Solver

Indices = NDArray[np.int64]
Sides = tuple[Indices, Indices]  # for the rows, and for the columns
ROWS, COLUMNS = 0, 1
NEW = -1

# What a call of an edit costs, and what it costs to open a Solver, in entries that a load would copy meanwhile.
CALL, OPENING = 5_000, 100_000


@dataclass
class Compressed:
    """A sparse matrix, whose entries are known by their positions in it."""

    shape: tuple[int, ...]
    major: int  # the side whose lines the starts delimit
    starts: Indices
    indices: NDArray[np.int32]
    values: Floats

    @staticmethod
    def of(a: Block) -> "Compressed":
        if a.starts is None or a.indices is None:
            raise TypeError("the matrix must be sparse")
        return Compressed(a.shape, ROWS if a.by_rows else COLUMNS, a.starts, a.indices, a.values)

    def lines(self, positions: Indices) -> Sides:
        major, minor = np.searchsorted(self.starts, positions, "right") - 1, self.indices[positions].astype(np.int64)
        return (major, minor) if self.major == ROWS else (minor, major)

    def select(self, side: int, chosen: Indices, places: Indices, length: int) -> Block:
        """Returns some lines, in order, with their entries at the places across that lie within the length."""
        mask = np.zeros(self.shape[side], bool)
        mask[chosen] = True
        positions = np.flatnonzero(np.repeat(mask, np.diff(self.starts)) if side == self.major else mask[self.indices])
        lines = self.lines(positions)
        own, across = np.searchsorted(chosen, lines[side]), places[lines[1 - side]]
        order = np.argsort(own, kind="stable")
        order = order[across[order] < length]
        starts = np.searchsorted(own[order], np.arange(len(chosen) + 1)).astype(np.int64)
        shape = (len(chosen), length) if side == ROWS else (length, len(chosen))
        return Block(shape, side == ROWS, self.values[positions[order]], starts, across[order].astype(np.int32))


def changed_entries(old: Compressed, new: Compressed, origins: Sides | None) -> Sides:
    """Returns where the lines that both have differ, by the numbers of the new ones."""
    parts = "major", "starts", "indices"
    if origins is None and all(np.array_equal(getattr(old, part), getattr(new, part)) for part in parts):
        return new.lines(np.flatnonzero(old.values != new.values))
    rows, columns = origins or (np.arange(new.shape[ROWS]), np.arange(new.shape[COLUMNS]))
    before, after = (a.lines(np.arange(len(a.values))) for a in (old, new))
    i, j = inverse(rows, old.shape[ROWS])[before[ROWS]], inverse(columns, old.shape[COLUMNS])[before[COLUMNS]]
    stays, stayed = (i != NEW) & (j != NEW), (rows[after[ROWS]] != NEW) & (columns[after[COLUMNS]] != NEW)
    width = max(1, len(columns))
    keys, groups = np.unique(
        np.concatenate([(i * width + j)[stays], (after[ROWS] * width + after[COLUMNS])[stayed]]), return_inverse=True
    )
    changed = keys[np.bincount(groups, np.concatenate([old.values[stays], -new.values[stayed]]), len(keys)) != 0]
    return changed // width, changed % width


def inverse(origins: Indices, count: int) -> Indices:
    """Returns where each of so many old lines has gone, or NEW if nowhere."""
    places = np.full(count, NEW, np.int64)
    places[origins[origins != NEW]] = np.flatnonzero(origins != NEW)
    return places


def edit(solver: Solver, places: Sides, old: Model, new: Model, origins: Sides | None) -> Sides | None:
    """Returns where the solver then has the new lines, or None without a change if to load them would cost less.

    The places say the same of the old lines. The origins give the old line of each new one, or NEW, unless all stay.
    """
    if old.maximize != new.maximize:
        return None
    side, replaced = ROWS, np.empty(0, np.int64)
    if new.blocks[0] is not old.blocks[0]:
        a = Compressed.of(new.blocks[0])
        touched = [np.unique(lines) for lines in changed_entries(Compressed.of(old.blocks[0]), a, origins)]
        costs = [len(touched[side]) * (CALL + new.shape[1 - side]) for side in (ROWS, COLUMNS)]
        if min(costs) > OPENING + len(a.values):
            return None
        side = costs.index(min(costs))
        replaced = touched[side]
    if origins is not None:
        places = delete_and_add(solver, places, new, origins)
    if len(replaced):
        length = new.shape[1 - side]
        lines = Compressed.of(a.select(side, replaced, places[1 - side], length))
        for place, start, end in zip(places[side][replaced], lines.starts[:-1], lines.starts[1:], strict=True):
            entries = np.bincount(lines.indices[start:end], lines.values[start:end], length)
            (solver.set_row if side == ROWS else solver.set_column)(place, entries)
    change_values(solver, places, old, new, origins)
    return places


def delete_and_add(solver: Solver, old_places: Sides, new: Model, origins: Sides) -> Sides:
    places, added = [], []
    for old, origin, delete in zip(old_places, origins, (solver.delete_rows, solver.delete_columns), strict=True):
        stayed, gone = origin != NEW, np.sort(old[inverse(origin, len(old)) == NEW])
        place, kept = np.empty(len(origin), np.int64), old[origin[stayed]]
        place[stayed], place[~stayed] = kept - np.searchsorted(gone, kept), np.arange(len(kept), len(origin))
        places.append(place)
        added.append(np.flatnonzero(~stayed))
        if len(gone):
            delete(gone)
    a, (m, n), (rows, columns) = Compressed.of(new.blocks[0]), new.shape, added
    if len(columns):
        block = a.select(COLUMNS, columns, places[ROWS], m - len(rows))
        solver.add_columns(new.cost[columns], block, *(getattr(new, name)[columns] for name in ("lower", "upper")))
    if len(rows):
        block = a.select(ROWS, rows, places[COLUMNS], n)
        solver.add_rows(block, *(getattr(new, name)[rows] for name in ("row_lower", "row_upper")))
    return places[ROWS], places[COLUMNS]


def change_values(solver: Solver, places: Sides, old: Model, new: Model, origins: Sides | None) -> None:
    changes: tuple[tuple[Any, int, list[str]], ...] = (
        (solver.set_cost, COLUMNS, ["cost"]),
        (solver.set_column_bounds, COLUMNS, ["lower", "upper"]),
        (solver.set_row_bounds, ROWS, ["row_lower", "row_upper"]),
    )
    for change, side, names in changes:
        now: Any = slice(None) if origins is None else origins[side] != NEW
        then = now if origins is None else origins[side][now]
        values = [getattr(new, name)[now] for name in names]
        changed = np.logical_or.reduce([getattr(old, name)[then] != v for name, v in zip(names, values, strict=True)])
        if changed.any():
            change(places[side][now][changed], *(v[changed] for v in values))
