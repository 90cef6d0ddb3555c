"""Makes a basis to start from out of a point that may be near the optimum."""

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._arrays import Floats
from ._problem import Model

ACTIVE = 1e-7  # the relative distance within which a bound is taken to hold the point


def basis_near(m: Model, point: Floats) -> NDArray[np.int8] | None:
    """What lies furthest from its bounds is basic, and the rest is at the nearer one. The library repairs the result.

    A row that the point violates is basic, since that is how the dual method takes it up.
    """
    rows, columns = m.shape
    lower, upper = (
        np.concatenate([np.full(count, absent) if given is None else given for given, count, absent in parts])
        for parts in (
            [(m.lower, columns, 0), (m.row_lower, rows, -np.inf)],
            [(m.upper, columns, np.inf), (m.row_upper, rows, np.inf)],
        )
    )
    with np.errstate(all="ignore"):  # what is wrong with the model is for the library to say
        x = np.minimum(np.maximum(point, lower[:columns]), upper[:columns])
        try:
            values = np.concatenate([x, *(block.times(x) for block in m.blocks)])
        except (IndexError, ValueError):
            return None
        if len(values) != len(lower):
            return None
        below, above = np.abs(values - lower), np.abs(upper - values)
        room = np.nan_to_num(np.minimum(below, above) / np.maximum(1, np.abs(values)))
    free = np.isinf(lower) & np.isinf(upper)
    room[:columns][free[:columns] & (x == 0)] = 0
    room[lower == upper] = 0
    basis = np.where(free, _abi.FREE, np.where(below <= above, _abi.AT_LOWER, _abi.AT_UPPER)).astype(np.int8)
    roomiest = np.argsort(-room, kind="stable")[:rows]
    basis[roomiest[room[roomiest] > ACTIVE]] = _abi.BASIC
    # The slack basis is no hint, and to give it would forgo the better starts.
    return basis if _abi.BASIC in basis[:columns] or _abi.AT_UPPER in basis[:columns] else None
