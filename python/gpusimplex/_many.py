"""Stacks of linear programs of one shape."""

import ctypes
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import Floats, copy_block, is_sparse, packed
from ._call import Call, run
from ._options import Options, parse
from ._scipy import OUTCOMES, OptimizeResult, bounds_array, library_bounds, result_type, split_bounds

INVALID = "Invalid input for linprog_many: "
CODES = np.array([OUTCOMES[status][0] if status else -1 for status in _abi.STATUSES])


def linprog_many(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    options: Mapping[str, Any] | None = None,
    *,
    column_index: int | None = None,
    column_entries: ArrayLike | None = None,
    row_index: int | None = None,
    row_entries: ArrayLike | None = None,
    sparse: bool = False,
    bases: bool = False,
) -> OptimizeResult:
    """Solves a stack of k LPs of one shape, each as `linprog` would.

    An argument is either shared by all, or has a leading axis of length k: `c` is (n,) or (k, n), a matrix (m, n) or
    (k, m, n), a right-hand side (m,) or (k, m), and `bounds` (2,), (n, 2), (k, 1, 2) or (k, n, 2). The limits among
    the options hold for each LP.

    Where the matrices differ in one line, share them and give that line for each LP: `column_entries`, of shape
    (k, rows), take the place of column `column_index`, or `row_entries`, of shape (k, n), that of row `row_index`. The
    rows are those of `A_ub` and then those of `A_eq`.

    The result has the arrays `x`, `fun`, `status`, `success` and `nit`, and the `marginals` of `ineqlin`, `eqlin`,
    `lower` and `upper`, all with that leading axis. The numbers of an LP whose status is not 0 are NaN.

    With `sparse`, `x` and the rows' marginals are SciPy's sparse arrays, with an empty row for such an LP, and the
    bounds' marginals are None. With `bases`, each row of `basis` is that of a `Solution`, or all -1.
    """
    cost = argument("c", c, 1)
    columns = cost.shape[-1]
    if columns == 0:
        raise ValueError(f"{INVALID}c has shape {cost.shape}, and an LP needs a variable")
    a_ub, b_ub = constraints("ub", A_ub, b_ub, cost)
    a_eq, b_eq = constraints("eq", A_eq, b_eq, cost)
    pairs = bounds_array(bounds, INVALID)
    if pairs.ndim > 3 or pairs.shape[-2:] not in ((columns, 2), (1, 2)):
        raise ValueError(
            f"{INVALID}bounds has shape {pairs.shape} and c has shape {cost.shape}: "
            f"bounds must be (2,), ({columns}, 2), (k, 1, 2) or (k, {columns}, 2)"
        )
    inequalities, rows = b_ub.shape[-1], b_ub.shape[-1] + b_eq.shape[-1]
    indices, lines = {}, {}
    for kind, index, entries, shape in (
        ("column", column_index, column_entries, (columns, rows)),
        ("row", row_index, row_entries, (rows, columns)),
    ):
        if index is not None or entries is not None:
            indices[f"{kind}_index"], lines[f"{kind}_entries"] = own_line(kind, index, entries, *shape)
    shaped = {"c": (cost, 1), "A_ub": (a_ub, 2), "b_ub": (b_ub, 1), "A_eq": (a_eq, 2), "b_eq": (b_eq, 1)}
    count = stack_length(**shaped, bounds=(pairs, 2), **{name: (entries, 1) for name, entries in lines.items()})

    lower, upper = library_bounds(*split_bounds(pairs, columns))
    row_lower, row_upper = library_bounds(join(np.full(inequalities, -np.inf), b_eq, -1), join(b_ub, b_eq, -1))
    arrays = {
        "cost": cost,
        "a": join(a_ub, a_eq, -2),
        "row_lower": row_lower,
        "row_upper": row_upper,
        "lower": lower,
        "upper": upper,
    }
    sizes = {"count": count, "rows": rows, "columns": columns}
    out = solve_stack(sizes | indices, arrays | lines, parse(options), sparse, bases)

    make, status, duals, reduced = result_type(), CODES[out["status"]], out["duals"], out.get("reduced_costs")
    return make(
        success=status == 0,
        status=status,
        fun=out["objective"],
        x=out["x"],
        nit=out["iterations"],
        lower=make(marginals=None if reduced is None else np.maximum(reduced, 0)),
        upper=make(marginals=None if reduced is None else np.minimum(reduced, 0, out=reduced)),
        eqlin=make(marginals=duals[:, inequalities:]),
        ineqlin=make(marginals=duals[:, :inequalities]),
        **({"basis": out["basis"]} if bases else {}),
    )


def own_line(kind: str, index: Any, entries: Any, count: int, length: int) -> tuple[int, Floats]:
    if index is None or entries is None:
        raise ValueError(f"{INVALID}{kind}_index and {kind}_entries go together")
    if not isinstance(index, int | np.integer) or not -count <= index < count:
        raise ValueError(f"{INVALID}{kind}_index is {index!r}, and there are {count} {kind}s")
    array = argument(f"{kind}_entries", entries, 1)
    if array.shape[-1] != length:
        raise ValueError(f"{INVALID}{kind}_entries has shape {array.shape}, and a {kind} has {length} entries")
    return int(index) % count, array


def argument(name: str, values: Any, dimensions: int) -> Floats:
    """Returns an argument that has so many dimensions for one LP. A bad entry is found before any time is spent."""
    try:
        if values is None:
            raise ValueError("it is None")
        array = packed(values.toarray() if is_sparse(values) else values)
    except ValueError as error:
        raise TypeError(f"{INVALID}{name} must be an array of numerical values") from error
    if dimensions == 1:
        array = np.atleast_1d(array)
    if array.ndim - dimensions not in (0, 1):
        raise ValueError(f"{INVALID}{name} has shape {array.shape}, and must be {dimensions}-D or {dimensions + 1}-D")
    finite = np.isfinite(array)
    if not finite.all():
        place = [int(k) for k in np.unravel_index(np.argmin(finite), array.shape)]
        owner = f"LP {place[0]}" if array.ndim > dimensions else "every LP"
        raise ValueError(f"{INVALID}{name}{place} is {array[tuple(place)]}, in {owner}")
    return array


def constraints(kind: str, a: Any, b: Any, cost: Floats) -> tuple[Floats, Floats]:
    matrix = argument(f"A_{kind}", np.empty((0, cost.shape[-1])) if a is None else a, 2)
    sides = argument(f"b_{kind}", () if b is None else b, 1)
    if matrix.shape[-1] != cost.shape[-1]:
        raise ValueError(f"{INVALID}A_{kind} has shape {matrix.shape} and c has shape {cost.shape}: the columns differ")
    if matrix.shape[-2] != sides.shape[-1]:
        raise ValueError(
            f"{INVALID}A_{kind} has shape {matrix.shape} and b_{kind} has shape {sides.shape}: the rows differ"
        )
    return matrix, sides


def stack_length(**arguments: tuple[Floats, int]) -> int:
    """Returns the length of the leading axes. One of length 1 is shared, as in broadcasting."""
    stacked = [(name, a.shape) for name, (a, dimensions) in arguments.items() if a.ndim > dimensions and len(a) != 1]
    if not stacked:
        return 1
    first, shape = stacked[0]
    for name, other in stacked:
        if other[0] != shape[0]:
            raise ValueError(
                f"{INVALID}{first} has shape {shape} and {name} has shape {other}: the numbers of LPs differ"
            )
    return int(shape[0])


def join(top: Floats, bottom: Floats, axis: int) -> Floats:
    if top.shape[axis] == 0 or bottom.shape[axis] == 0:
        return top if top.shape[axis] else bottom
    leading = np.broadcast_shapes(top.shape[:axis], bottom.shape[:axis])
    return packed(np.concatenate([np.broadcast_to(part, leading + part.shape[axis:]) for part in (top, bottom)], axis))


def solve_stack(
    numbers: dict[str, int], arrays: dict[str, Floats], options: Options, sparse: bool, bases: bool
) -> dict[str, Any]:
    """Takes the fields of a gpusimplex_stack, and returns those of its result."""
    count, rows, columns = numbers["count"], numbers["rows"], numbers["columns"]
    out: dict[str, Any] = {name: np.empty(count, np.int64) for name in ("status", "iterations")}
    out["objective"], widths, compressed = np.empty(count), {"x": columns, "duals": rows}, {}
    if sparse:
        from scipy.sparse import csr_array

        compressed = {name: csr_array((0, width)) for name, width in widths.items()}
    else:
        out |= {name: np.empty((count, width)) for name, width in (widths | {"reduced_costs": columns}).items()}
    if bases:
        out["basis"] = np.empty((count, columns + rows), np.int8)

    def job(call: Call) -> _abi.StackResult:
        parts = {name: _abi.Array(array.ctypes.data, array.size) for name, array in arrays.items()}
        handed = {name: ctypes.POINTER(_abi.Matrix)() for name in compressed}
        result = _abi.StackResult(**out, **{f"sparse_{name}": ctypes.pointer(raw) for name, raw in handed.items()})
        try:
            call("solve_stack", _abi.Stack(**numbers, **parts), options.struct(call), result)
            for name, raw in handed.items():
                a = copy_block(raw.contents, widths[name])
                compressed[name] = csr_array((a.values, a.indices, a.starts), shape=a.shape)
        finally:
            for raw in handed.values():
                call.library.free_matrix(raw)
        return result

    def describe(progress: _abi.Progress) -> str:
        return f"LPs {progress.finished} of {count}  time {progress.seconds:.1f}s"

    if count:
        result = run(job, count * (rows + 1) * columns, describe if options.disp else None)
        if options.disp:
            tally = zip(_abi.STATUSES, np.bincount(out["status"]), strict=False)
            counts = "  ".join(f"{status} {number}" for status, number in tally if number)
            print(f"{counts}  engine {result.engine.decode()}  time {result.seconds:.4g}s", flush=True)
    return out | compressed
