"""`scipy.optimize.linprog`, by another import."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._arrays import Block, Floats, is_sparse, packed
from ._hint import basis_near
from ._options import parse
from ._problem import Model, Solution
from ._scipy import HUGE, OUTCOMES, OptimizeResult, bounds_array, result_type, split_bounds, unreachable, widened

METHODS = {"highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point"}
INVALID = "Invalid input for linprog: "
MOST_NAMED = 4


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimises ``c @ x`` subject to ``A_ub @ x <= b_ub``, ``A_eq @ x == b_eq`` and the bounds.

    The arguments, the result and the errors are those of `scipy.optimize.linprog` with its default method. Each of its
    method names is accepted, and all mean this solver. A callback and integer variables are refused. As there, a
    bound or a right-hand side of 1e20 or beyond is infinite. `x0` is a hint for the start, and need not be feasible.

    The options are SciPy's `maxiter`, `time_limit`, `disp`, `presolve`, `primal_feasibility_tolerance` and
    `dual_feasibility_tolerance`, and the command's `engine`, `method`, `rule`, `start`, `threads`, `device` and
    `max_memory`.

    The result's `status` is 0 for optimal, 1 at a limit, 2 for infeasible, 3 for unbounded and 4 after numerical
    difficulties. Unless it is 0, `x`, `fun`, the residuals and the marginals are None.
    """
    if method.lower() not in METHODS:
        raise ValueError(f"Unknown solver '{method}'")
    if integrality is not None and np.any(integrality):
        raise ValueError(INVALID + "integrality asks for integer variables, and gpusimplex has only continuous ones")
    cost = vector("c", c)
    if len(cost) == 0:
        raise ValueError(INVALID + "c must be a 1-D array with at least one entry")
    inequalities, b_ub = constraints("ub", A_ub, b_ub, len(cost))
    equalities, b_eq = constraints("eq", A_eq, b_eq, len(cost))
    lower, upper = column_bounds(bounds, len(cost))
    point = None if x0 is None else vector("x0", x0)
    if point is not None and len(point) != len(cost):
        raise ValueError(INVALID + "x0 and c should contain the same number of elements")
    if callback is not None:
        raise NotImplementedError("gpusimplex does not support the callback interface.")

    row_upper = joined(b_ub, b_eq)
    row_lower = joined(np.full(len(b_ub), -np.inf), widened(b_eq)) if len(b_eq) else None
    blocks = [block for block in (inequalities, equalities) if block.shape[0]]
    each = for_each(lower, 0.0, len(cost)), for_each(upper, np.inf, len(cost))
    model, settings = Model(cost, blocks, row_lower, widened(row_upper), *each), parse(options)
    try:
        solution = model.solve(settings, None if point is None else basis_near(model, point), hinted=True)
    except ValueError:
        # The library looks at every entry anyway, so only now is it worth finding which argument was at fault.
        require_finite("A_ub", inequalities.values)
        require_finite("A_eq", equalities.values)
        cause = no_value(lower, upper) if unreachable(lower, upper).any() else no_activity(b_ub, b_eq)
        if not cause:
            raise
        return failure("infeasible", 0, cause)
    if solution.status != "optimal":
        return failure(solution.status, solution.iterations, no_value(lower, upper) or explain(solution, len(b_ub)))
    return success(solution, row_upper, len(b_ub), lower, upper)


def joined(first: Floats, second: Floats) -> Floats:
    return np.concatenate([first, second]) if len(first) and len(second) else first if len(first) else second


def require_finite(name: str, values: Floats) -> None:
    if not np.isfinite(values).all():
        raise ValueError(f"{INVALID}{name} must not contain values inf, nan, or None") from None


def vector(name: str, values: Any) -> Floats:
    try:
        if values is None:
            raise ValueError("it is None")
        array = packed(values)
    except ValueError as error:
        raise TypeError(f"{INVALID}{name} must be a 1-D array of numerical values") from error
    if array.ndim != 1:
        if array.squeeze().ndim > 1:
            raise ValueError(
                f"{INVALID}{name} must be a 1-D array and must not have more than one non-singleton dimension, "
                f"but has shape {array.shape}"
            )
        array = array.ravel()
    require_finite(name, array)
    return array


def constraints(kind: str, a: Any, b: Any, columns: int) -> tuple[Block, Floats]:
    if a is None and b is None:
        return Block((0, columns), False, np.empty(0)), np.empty(0)
    try:
        block = Block.of(np.empty((0, columns)) if a is None else a)
    except ValueError as error:
        if is_sparse(a):
            raise ValueError(f"{INVALID}A_{kind}: {error}") from error
        raise TypeError(f"{INVALID}A_{kind} must be a 2-D array of numerical values") from error
    if len(block.shape) != 2 or block.shape[1] != columns:
        raise ValueError(
            f"{INVALID}A_{kind} must have exactly two dimensions, and the number of columns in A_{kind} must be equal "
            f"to the size of c, but A_{kind} has shape {block.shape} and c has size {columns}"
        )
    sides = vector(f"b_{kind}", () if b is None else b)
    if len(sides) != block.shape[0]:
        raise ValueError(
            f"{INVALID}b_{kind} must be a 1-D array, and the number of rows in A_{kind} must equal the number of "
            f"values in b_{kind}, but A_{kind} has shape {block.shape} and b_{kind} has size {len(sides)}"
        )
    return block, sides


def column_bounds(bounds: Any, columns: int) -> tuple[Floats, Floats]:
    """A pair for all columns stays one, since on a wide model to spread it would cost more than some solves."""
    pairs = bounds_array(bounds, INVALID)
    if pairs.ndim > 2:
        raise ValueError(f"{INVALID}provide a 2-D array for bounds, not a {pairs.ndim}-D array.")
    if pairs.shape in ((columns, 2), (1, 2), (2, 1)):
        return split_bounds(pairs.reshape(-1, 2), pairs.size // 2)
    if pairs.shape == (2, columns):
        raise ValueError(f"{INVALID}provide a {columns} x 2 array for bounds, not a 2 x {columns} array.")
    raise ValueError(f"{INVALID}unable to interpret bounds with this dimension tuple: {pairs.shape}.")


def for_each(bounds: Floats, default: float, columns: int) -> Floats | None:
    """Returns a bound for each column, or None if the library's default stands for all."""
    bounds = widened(bounds)
    if len(bounds) == columns:
        return bounds
    return None if bounds[0] == default else np.full(columns, bounds[0])


def result(status: str, cause: str, nit: int, fun: float | None, x: Floats | None, **sides: Any) -> OptimizeResult:
    """Each of the sides is a pair of residuals and marginals."""
    make, (code, message) = result_type(), OUTCOMES[status]
    return make(
        message=f"{message} {cause}".strip(),
        success=code == 0,
        status=code,
        fun=fun,
        x=x,
        nit=nit,
        slack=sides["ineqlin"][0],
        con=sides["eqlin"][0],
        **{name: make(residual=residual, marginals=marginals) for name, (residual, marginals) in sides.items()},
        crossover_nit=0,
        mip_node_count=0,
        mip_dual_bound=0.0,
        mip_gap=0.0,
    )


def no_value(lower: Floats, upper: Floats) -> str:
    """Names a variable whose bounds cannot hold, if there is one."""
    for j in np.flatnonzero((lower > upper) | unreachable(lower, upper)):
        return f"The bounds of x[{j}] are ({lower[j]}, {upper[j]})."
    return ""


def no_activity(b_ub: Floats, b_eq: Floats) -> str:
    """Names a right-hand side that no finite point meets, if there is one."""
    for name, sides, unmet in ("b_ub", b_ub, b_ub <= -HUGE), ("b_eq", b_eq, unreachable(b_eq, b_eq)):
        for i in np.flatnonzero(unmet):
            return f"{name}[{i}] is {sides[i]}, which stands for infinity."
    return ""


def explain(s: Solution, inequalities: int) -> str:
    """Names the rows that prove a problem infeasible, or the variables that prove it unbounded."""
    if s.farkas is not None:
        rows = largest(s.farkas, lambda i: f"A_ub[{i}]" if i < inequalities else f"A_eq[{i - inequalities}]")
        return f"No x within the bounds meets {rows}."
    if s.ray is not None:
        return f"Nothing limits a move of {largest(s.ray, 'x[{}]'.format)} that lowers the objective."
    return ""


def largest(weights: Floats, name: Callable[[int], str]) -> str:
    count = np.count_nonzero(weights)
    names = [name(k) for k in np.argsort(-np.abs(weights), kind="stable")[: min(count, MOST_NAMED)]]
    if count > MOST_NAMED:
        names.append(f"{count - MOST_NAMED} more")
    return " and ".join([", ".join(names[:-1]), names[-1]] if count > 1 else names)


def failure(status: str, iterations: int, cause: str) -> OptimizeResult:
    return result(
        status, cause, iterations, None, None, **dict.fromkeys(("lower", "upper", "eqlin", "ineqlin"), (None, None))
    )


def success(s: Solution, sides: Floats, inequalities: int, lower: Floats, upper: Floats) -> OptimizeResult:
    """Reuses the storage of the solution and of the bounds: on a wide model, fresh pages cost more than the sums."""
    residuals = np.subtract(sides, s.activities, out=s.activities)
    # What is left of a basic column's reduced cost is rounding, and a bound that is absent has no price.
    nonbasic = s.basis[: len(s.x)] != _abi.BASIC
    at_lower, at_upper = np.maximum(s.reduced_costs, 0.0), np.minimum(s.reduced_costs, 0.0, out=s.reduced_costs)
    for prices, bounded in (at_lower, lower > -HUGE), (at_upper, upper < HUGE):
        prices *= nonbasic & bounded
        prices += 0.0  # which turns -0 into 0
    return result(
        s.status,
        "",
        s.iterations,
        s.objective,
        s.x,
        lower=(np.subtract(s.x, lower, out=lower if len(lower) > 1 else None), at_lower),
        upper=(np.subtract(upper, s.x, out=upper if len(upper) > 1 else None), at_upper),
        eqlin=(residuals[inequalities:], s.duals[inequalities:]),
        ineqlin=(residuals[:inequalities], s.duals[:inequalities]),
    )
