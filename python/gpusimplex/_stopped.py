"""Tells whether a solve that stopped at a limit has a point that is worth handing on."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import Floats
from ._options import is_tolerance
from ._problem import Model, Problem

LIMITS = ("time_limit", "iteration_limit")
TOLERANCE = 1e-7  # the library's default
WIDEST = 100  # a large bound widens the tolerance by at most this factor, as in the verifier


def is_feasible(problem: Problem, x: Floats, options: Mapping[str, Any]) -> bool:
    """The library verifies only answers, so at a limit not even the activities that it gives are relied on."""
    given = options.get("primal_feasibility_tolerance", TOLERANCE)
    tolerance = given if is_tolerance(given) else TOLERANCE

    def at_most(values: Floats, bounds: Any) -> bool:
        return bool(np.all(values <= bounds + tolerance * np.clip(np.abs(bounds), 1, WIDEST)))

    def within(values: Floats, lower: Any, upper: Any) -> bool:
        return at_most(values, upper) and at_most(-values, -lower)

    m = Model.of(problem)
    return (
        bool(np.isfinite(x).all())
        and within(x, m.lower, m.upper)
        and within(m.blocks[0].times(x), m.row_lower, m.row_upper)
    )
