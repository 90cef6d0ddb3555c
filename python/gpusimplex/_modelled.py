"""Makes a Problem of what a modelling language holds: variables, and constraints that are lists of terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Block, Floats, packed
from ._problem import Problem
from ._scipy import library_bounds


@dataclass(eq=False)
class Modelled:
    """An LP beside the language's own objects for its rows and columns, each of which has a `name`."""

    variables: Sequence[Any]
    constraints: Sequence[Any]
    cost: Floats
    maximize: bool
    lengths: ArrayLike
    """The number of terms in each row."""
    columns: ArrayLike
    """The column of each term, row after row."""
    coefficients: Floats
    column_bounds: Floats
    """A pair for each column."""
    row_bounds: Floats

    def problem(self) -> Problem:
        """Takes huge bounds for infinite, as a solver does that gets the model in a file. A bad number is named."""
        starts = np.concatenate([[0], np.cumsum(self.lengths, dtype=np.int64)])
        columns = packed(self.columns, np.int32)
        for j in np.flatnonzero(~np.isfinite(self.cost)).tolist():
            raise ValueError(f"the cost of {self.variables[j].name} is {self.cost[j]}")
        for k in np.flatnonzero(~np.isfinite(self.coefficients)).tolist():
            variable, row = self.variables[columns[k]], self.row_name(np.searchsorted(starts, k, "right") - 1)
            raise ValueError(f"the coefficient of {variable.name} in {row} is {self.coefficients[k]}")
        for j in np.flatnonzero(np.isnan(self.column_bounds).any(axis=1)).tolist():
            raise ValueError(f"a bound of {self.variables[j].name} is nan")
        for i in np.flatnonzero(np.isnan(self.row_bounds).any(axis=1)).tolist():
            raise ValueError(f"a bound of {self.row_name(i)} is nan")
        lower, upper = library_bounds(*self.column_bounds.T)
        row_lower, row_upper = library_bounds(*self.row_bounds.T)
        return Problem(
            self.cost,
            Block((len(self.constraints), len(self.variables)), True, self.coefficients, starts, columns),
            row_lower=row_lower,
            row_upper=row_upper,
            lower=lower,
            upper=upper,
            maximize=self.maximize,
        )

    def row_name(self, i: Any) -> str:
        return self.constraints[i].name or f"constraint {i}"


def pairs(bounds: Sequence[tuple[Any, Any]]) -> Floats:
    """Returns pairs of bounds as an array, with an infinity for each None."""
    filled = [(-np.inf if lower is None else lower, np.inf if upper is None else upper) for lower, upper in bounds]
    return packed(filled).reshape(-1, 2)
