"""Solves one version of a model after another, each from the basis of the last."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._difference import NEW, Indices, Sides, edit
from ._problem import Model, Problem, Solution
from ._solver import Solver

Owners = tuple[Sequence[Any], Sequence[Any]]  # an object for each row, and for each column


@dataclass(eq=False)
class Loaded:
    solver: Solver
    model: Model
    options: dict[str, Any]
    places: Sides  # where the solver has the model's lines


class Follower:
    """Finds what has changed by comparing the numbers, so it needs no word from the model.

    The matrix must be sparse, and nothing that it is given may change afterwards. Owners tell which lines of two
    versions are the same. Without them, lines keep their numbers.
    """

    def __init__(self) -> None:
        self.loaded: Loaded | None = None
        self.last: tuple[Owners | None, tuple[int, int], NDArray[np.int8]] | None = None  # with a shape and a basis

    def solve(self, problem: Problem, options: Mapping[str, Any], owners: Owners | None = None) -> Solution:
        model, origins = Model.of(problem), None
        if self.last is not None and owners is not None and self.last[0] is not None:
            origins = origins_of(self.last[0], owners)
        elif self.last is not None and self.last[1] != model.shape:
            self.forget()
        loaded, self.loaded, places = self.loaded, None, None  # an error may leave it half changed
        if loaded is not None and loaded.options == options:
            places = edit(loaded.solver, loaded.places, loaded.model, model, origins)
        if loaded is not None and places is not None:
            solver = loaded.solver
            solution = in_own_order(solver.solve(), *places)
        else:
            if loaded is not None:
                loaded.solver.close()
            solver = Solver(problem, options, basis=self.carried_basis(origins))
            places = np.arange(model.shape[0]), np.arange(model.shape[1])
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "the basis is singular")  # it is repaired, and the user never gave it
                solution = solver.solve()
        self.loaded, self.last = Loaded(solver, model, dict(options), places), (owners, model.shape, solution.basis)
        return solution

    def unload(self) -> None:
        """Frees the solver, and keeps the basis."""
        loaded, self.loaded = self.loaded, None
        if loaded is not None:
            loaded.solver.close()

    def forget(self) -> None:
        self.unload()
        self.last = None

    def carried_basis(self, origins: Sides | None) -> NDArray[np.int8] | None:
        """A new column rests at a bound and a new row is basic. After a removal that need not be a basis."""
        if self.last is None:
            return None
        _, shape, basis = self.last
        columns, rows = np.split(basis, [shape[1]])
        if origins is not None:  # NEW picks the last
            rows, columns = np.append(rows, _abi.BASIC)[origins[0]], np.append(columns, _abi.AT_LOWER)[origins[1]]
        basis = np.concatenate([columns, rows]).astype(np.int8)
        # The slack basis is what a new model gets. To give it would forgo the better starts.
        return basis if np.count_nonzero(basis == _abi.BASIC) == len(rows) and _abi.BASIC in columns else None


def origins_of(old: Owners, new: Owners) -> Sides | None:
    """Returns the old line of each new one, or None if all stay where they were."""
    found = []
    for before, after in zip(old, new, strict=True):
        known = {id(owner): k for k, owner in enumerate(before)}
        found.append(np.array([known.get(id(owner), NEW) for owner in after], np.int64))
    same = all(np.array_equal(origins, np.arange(len(before))) for origins, before in zip(found, old, strict=True))
    return None if same else (found[0], found[1])


def in_own_order(s: Solution, rows: Indices, columns: Indices) -> Solution:
    return replace(
        s,
        x=s.x[columns],
        reduced_costs=s.reduced_costs[columns],
        activities=s.activities[rows],
        duals=s.duals[rows],
        ray=None if s.ray is None else s.ray[columns],
        farkas=None if s.farkas is None else s.farkas[rows],
        basis=s.basis[np.concatenate([columns, len(columns) + rows])],
    )
