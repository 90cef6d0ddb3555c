"""A linear program in general form, its solution, and the way from one to the other."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._arrays import Block, Floats, chain, copy_array, copy_block, packed, spread
from ._call import Call, run
from ._options import Options, parse

MOST_PLANS = 64


@dataclass(eq=False)
class Problem:
    """Minimise or maximise ``cost @ x + offset`` with ``row_lower <= A @ x <= row_upper`` and ``lower <= x <= upper``.

    `A` is an array, one of SciPy's sparse matrices, or None for no rows. Each bound is an array or one number for all,
    and None or an infinity means that there is none. The names are for your own use: `read` sets them.
    """

    cost: ArrayLike
    A: Any = None
    _: KW_ONLY
    row_lower: ArrayLike | None = None
    row_upper: ArrayLike | None = None
    lower: ArrayLike | None = 0.0
    upper: ArrayLike | None = None
    maximize: bool = False
    offset: float = 0.0
    row_names: Sequence[str] = field(default=(), repr=False)
    column_names: Sequence[str] = field(default=(), repr=False)


class Plan(NamedTuple):
    """One attempt at a model. The wording of the reason and the outcome may change."""

    start: str
    """One of "slack", "basis", "guess" or "interior"."""
    reason: str
    """What was to be solved, on which engine, and why."""
    seconds: float
    outcome: str
    """The status of an answer that stood, or else why the attempt ended."""


@dataclass(eq=False, kw_only=True)
class Solution:
    """The outcome of a solve. The point is optimal or, for "unbounded", feasible; otherwise it promises nothing."""

    status: str
    """A verified "optimal", "infeasible" or "unbounded"; or "time_limit", "iteration_limit" or "numerical_error"."""
    objective: float
    x: Floats
    activities: Floats
    """``A @ x``."""
    duals: Floats
    """The objective's rate of change with the active bound of each row."""
    reduced_costs: Floats
    """``cost - A.T @ duals``."""
    ray: Floats | None
    """If unbounded, a direction in which x stays feasible and the objective improves for ever."""
    farkas: Floats | None
    """If infeasible, multipliers of the rows that prove it: positive for a lower bound, and negative for an upper."""
    basis: NDArray[np.int8]
    """For each column and then each row: 0 basic, 1 at its lower bound, 2 at its upper bound, 3 free and at zero."""
    iterations: int
    seconds: float
    engine: str
    plans: Sequence[Plan] = ()
    """What was tried, in order."""


@dataclass
class Model:
    """A problem whose arrays have the right types and shapes. None stands for the library's default."""

    cost: Floats
    blocks: list[Block]
    row_lower: Floats | None
    row_upper: Floats | None
    lower: Floats | None
    upper: Floats | None
    maximize: bool = False
    offset: float = 0.0

    @staticmethod
    def of(problem: Problem) -> "Model":
        if not isinstance(problem, Problem):
            raise TypeError(f"expected a gpusimplex.Problem, not {type(problem).__name__}")
        cost = packed(problem.cost)
        if cost.ndim != 1:
            raise ValueError(f"cost has shape {cost.shape}, and must have one dimension")
        a = Block.of(np.empty((0, len(cost))) if problem.A is None else problem.A)
        if len(a.shape) != 2 or a.shape[1] != len(cost):
            raise ValueError(f"A has shape {a.shape}, and cost has shape {cost.shape}")
        rows, columns = a.shape
        return Model(
            cost,
            [a],
            spread("row_lower", problem.row_lower, rows, "rows", -np.inf),
            spread("row_upper", problem.row_upper, rows, "rows", np.inf),
            spread("lower", problem.lower, columns, "columns", -np.inf),
            spread("upper", problem.upper, columns, "columns", np.inf),
            bool(problem.maximize),
            float(problem.offset),
        )

    @staticmethod
    def copied(p: _abi.Problem) -> "Model":
        """Copies a problem that the library has handed out."""
        a = copy_block(p.a.contents, p.columns)
        rows, columns = a.shape
        return Model(
            copy_array(p.cost, columns),
            [a],
            copy_array(p.row_lower, rows),
            copy_array(p.row_upper, rows),
            copy_array(p.lower, columns),
            copy_array(p.upper, columns),
            bool(p.maximize),
            p.offset,
        )

    @staticmethod
    def copy_of(problem: Problem) -> "Model":
        """Is `of` with arrays of its own. A matrix of coordinates has them once it is converted."""
        model = Model.of(problem)
        own = {id(model.blocks): model.blocks} if getattr(problem.A, "format", None) == "coo" else {}
        return copy.deepcopy(model, own)

    @property
    def shape(self) -> tuple[int, int]:
        return sum(block.shape[0] for block in self.blocks), len(self.cost)

    def struct(self) -> _abi.Problem:
        return _abi.Problem(
            columns=len(self.cost),
            maximize=self.maximize,
            offset=self.offset,
            cost=self.cost,
            a=chain(self.blocks),
            row_lower=self.row_lower,
            row_upper=self.row_upper,
            lower=self.lower,
            upper=self.upper,
        )

    def solve(self, options: Options, basis: NDArray[np.int8] | None = None, hinted: bool = False) -> Solution:
        """A basis that is only a hint is repaired without a warning."""

        def job(call: Call) -> Solution:
            s = Receiver().receive(self.shape, partial(call, "solve", self.struct(), options.struct(call, basis)))
            if hinted:
                call.excuse_basis()
            return s

        return run_solve(job, self.shape, options)


def solve(problem: Problem, options: Mapping[str, Any] | None = None, *, basis: ArrayLike | None = None) -> Solution:
    """Solves a problem, from the basis of an earlier solution if one is given. The options are those of `linprog`.

    An infeasible or unbounded problem is a status of the solution, and so is a limit. A bad model or option raises
    ValueError, a model that is too large MemoryError, and a missing or failed device RuntimeError.
    """
    model = Model.of(problem)
    return model.solve(parse(options), parse_basis(basis, model.shape))


def parse_basis(basis: ArrayLike | None, shape: tuple[int, ...]) -> NDArray[np.int8] | None:
    if basis is None:
        return None
    codes = np.asarray(basis)
    if codes.shape != (sum(shape),):
        raise ValueError(f"the basis has shape {codes.shape}, and there are {shape[1]} columns and {shape[0]} rows")
    if not np.isin(codes, range(4)).all():
        raise ValueError("each entry of a basis must be 0, 1, 2 or 3")
    return codes.astype(np.int8)


class Receiver:
    """Room for what only some solves write. A solver keeps one, since to set it up takes as long as a small solve."""

    def __init__(self) -> None:
        self.plans = (_abi.Plan * MOST_PLANS)()
        self.result = _abi.Result(plans=self.plans, plan_room=MOST_PLANS)
        self.proof = np.empty(0)  # a solve has a ray or a Farkas vector, never both

    def receive(self, shape: tuple[int, ...], fill: Callable[[_abi.Result], None]) -> Solution:
        """Returns the solution that fill writes to a result."""
        result, (rows, columns) = self.result, shape
        if len(self.proof) < max(shape):
            self.proof = np.empty(max(shape))
            result.ray = result.farkas = _abi.address(self.proof)
        x, reduced_costs, activities, duals = np.empty(columns), np.empty(columns), np.empty(rows), np.empty(rows)
        basis = np.empty(columns + rows, np.int8)
        result.x, result.reduced_costs = _abi.address(x), _abi.address(reduced_costs)
        result.activities, result.duals = _abi.address(activities), _abi.address(duals)
        result.basis = _abi.address(basis)
        fill(result)
        status, plans = _abi.STATUSES[result.status], self.plans[: result.plan_count]
        return Solution(
            status=status,
            objective=result.objective,
            x=x,
            activities=activities,
            duals=duals,
            reduced_costs=reduced_costs,
            ray=self.proof[:columns].copy() if status == "unbounded" else None,
            farkas=self.proof[:rows].copy() if status == "infeasible" else None,
            basis=basis,
            iterations=result.iterations,
            seconds=result.seconds,
            engine=result.engine.decode(),
            plans=[Plan(p.start.decode(), p.reason.decode(), p.seconds, p.outcome.decode()) for p in plans],
        )


def run_solve(
    job: Callable[[Call], Solution], shape: tuple[int, ...], options: Options, quick: bool | None = None
) -> Solution:
    s = run(job, shape[0] * shape[1], describe if options.disp else None, quick)
    if options.disp:
        objective = f"  objective {s.objective:.10g}" if s.status == "optimal" else ""
        print(f"{s.status}{objective}  pivots {s.iterations}  engine {s.engine}  time {s.seconds:.4g}s", flush=True)
    return s


def describe(p: _abi.Progress) -> str:
    point = f"objective {p.objective:.8g}  infeasibility {p.infeasibility:.3g}"
    return f"pivots {p.iterations}  {point}  time {p.seconds:.1f}s"
