"""SciPy's conventions: its result type, its status codes and its reading of bounds."""

import contextlib
import itertools
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, packed

HUGE = 1e20  # a bound or a right-hand side of this size is infinite, as in model files

# The code and the message for each of the library's statuses.
OUTCOMES = {
    "optimal": (0, "Optimization terminated successfully."),
    "iteration_limit": (1, "Iteration limit reached."),
    "time_limit": (1, "Time limit reached."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
    "numerical_error": (4, "Numerical difficulties encountered."),
    "interrupted": (1, "The solve was interrupted."),
}


class OptimizeResult(dict[str, Any]):
    """A dictionary whose keys are also attributes, as SciPy's class of this name is."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        lines = (
            f"{key:>{width}}: " + str(value).replace("\n", "\n" + " " * (width + 2)) for key, value in self.items()
        )
        return "\n".join(lines)


def result_type() -> type[OptimizeResult]:
    """Returns SciPy's own class if the program has imported it. To import it here would outlast most solves."""
    return getattr(sys.modules.get("scipy.optimize"), "OptimizeResult", OptimizeResult)


def bounds_array(bounds: Any, invalid: str) -> Floats:
    """Returns bounds as an array of at least two dimensions, in which NaN stands for None."""
    if bounds is None:
        return np.array([[0, np.inf]])
    try:
        # NumPy is slow to discover the shape of a long list of pairs, which is the commonest form.
        if type(bounds) is list and set(map(type, bounds)) == {tuple} and set(map(len, bounds)) == {2}:
            with contextlib.suppress(TypeError, ValueError):
                return np.fromiter(itertools.chain.from_iterable(bounds), np.float64, 2 * len(bounds)).reshape(-1, 2)
        array = np.atleast_2d(np.asarray(bounds, np.float64))
    except (TypeError, ValueError) as error:
        raise type(error)(f"{invalid}unable to interpret bounds, check values and dimensions: {error}") from error
    return bounds_array(None, invalid) if array.shape == (1, 0) else array


def widened(bounds: Floats) -> Floats:
    """Returns the bounds with an infinity for each huge one. It copies them only if that changes any."""
    huge = (bounds >= HUGE) | (bounds <= -HUGE)
    return np.where(huge, np.copysign(np.inf, bounds), bounds) if np.any(huge & np.isfinite(bounds)) else bounds


def unreachable(lower: Floats, upper: Floats) -> NDArray[np.bool_]:
    """Marks the pairs of bounds that only an infinite value meets. SciPy calls such a problem infeasible."""
    return (lower >= HUGE) | (upper <= -HUGE)


def library_bounds(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The library refuses bounds that only an infinite value meets. Crossed ones make the LP infeasible instead."""
    beyond = unreachable(lower, upper)
    if beyond.any():
        lower, upper = packed(np.where(beyond, 1.0, lower)), packed(np.where(beyond, 0.0, upper))
    return widened(lower), widened(upper)


def split_bounds(pairs: Floats, columns: int) -> tuple[Floats, Floats]:
    """Returns the lower and the upper bounds, of which the pairs give one for each column or one for all."""
    shape = (*pairs.shape[:-2], columns)
    lower, upper = np.empty(shape), np.empty(shape)
    lower[:], upper[:] = np.fmax(pairs[..., 0], -np.inf), np.fmin(pairs[..., 1], np.inf)
    return lower, upper
