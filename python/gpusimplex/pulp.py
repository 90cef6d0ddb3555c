"""A solver for PuLP: ``problem.solve(GPUSIMPLEX())``."""

from collections.abc import Iterable, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import pulp

from ._modelled import Modelled, pairs
from ._problem import Solution, solve
from ._stopped import LIMITS, is_feasible

__all__ = ["GPUSIMPLEX"]

# The problem's status and its sol_status.
_STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    "numerical_error": (pulp.LpStatusUndefined, pulp.LpSolutionNoSolutionFound),
}
_identity = attrgetter(
    "hash"
)  # how PuLP tells variables apart. A dictionary of the variables themselves is far slower.


class GPUSIMPLEX(pulp.LpSolver):  # type: ignore[misc, unused-ignore]
    """Solves a linear program in memory, and sets its variables' `varValue` and `dj`, and its rows' `pi` and `slack`.

    Integer variables are refused, unless `mip` is false, which asks for the relaxation. `msg` prints progress and a
    summary, and `timeLimit` is in seconds. Further keywords are the options of `linprog`.

    At a limit the status is "Not Solved". If the point is feasible it is given, and `sol_status` is "Solution Found".
    """

    name = "GPUSIMPLEX"

    def __init__(self, mip: bool = True, msg: bool = True, timeLimit: float | None = None, **options: Any) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit)
        self.optionsDict.update(options)

    def available(self) -> bool:
        return True

    def copy(self) -> "GPUSIMPLEX":
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any) -> int:
        model = _translate(lp)
        _refuse_discrete(lp, model.variables if self.mip else ())
        options = {"disp": bool(self.msg), "time_limit": self.timeLimit} | self.optionsDict
        try:
            problem = model.problem()
            solution = solve(problem, options)
        except (ValueError, RuntimeError) as error:
            raise pulp.PulpSolverError(f"{self.name}: {error}") from error
        stopped_feasible = solution.status in LIMITS and is_feasible(problem, solution.x, options)
        _assign(model, solution, stopped_feasible or solution.status == "optimal")
        found = pulp.LpSolutionIntegerFeasible if stopped_feasible else pulp.LpSolutionNoSolutionFound
        lp.assignStatus(*_STATUSES.get(solution.status, (pulp.LpStatusNotSolved, found)))
        return int(lp.status)


def _refuse_discrete(lp: Any, variables: Sequence[Any]) -> None:
    for v in variables:
        if v.cat != pulp.LpContinuous and not (
            v.lowBound is not None and v.lowBound == v.upBound and v.lowBound % 1 == 0
        ):
            raise pulp.PulpSolverError(
                f"GPUSIMPLEX has only continuous variables, and {v.name} is an integer. "
                "For the relaxation pass mip=False."
            )
    for members in chain(lp.sos1.values(), lp.sos2.values()):
        for v in members:
            raise pulp.PulpSolverError(f"GPUSIMPLEX has no special ordered sets, and {v.name} is in one.")


def _translate(lp: Any) -> Modelled:
    variables = lp.variables()
    constraints = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())  # before PuLP 3.3.1
    column = {_identity(v): j for j, v in enumerate(variables)}

    def columns(keys: Iterable[Any]) -> Any:
        return np.fromiter(map(column.__getitem__, map(_identity, keys)), np.int32)

    cost = np.zeros(len(variables))
    if lp.objective is not None:
        cost[columns(lp.objective.keys())] = np.fromiter(lp.objective.values(), np.float64)
    return Modelled(
        variables,
        constraints,
        cost,
        maximize=lp.sense == pulp.LpMaximize,
        lengths=[len(c.keys()) for c in constraints],
        columns=columns(chain.from_iterable(c.keys() for c in constraints)),
        coefficients=np.fromiter(chain.from_iterable(c.values() for c in constraints), np.float64),
        column_bounds=pairs([(v.lowBound, v.upBound) for v in variables]),
        row_bounds=pairs([(c.getLb(), c.getUb()) for c in constraints]),
    )


def _assign(model: Modelled, s: Solution, has_point: bool) -> None:
    """What the solve did not find becomes None, so that nothing is left of an earlier one."""

    def known(values: Any, valid: bool) -> Any:
        return values.tolist() if valid else [None] * len(values)

    optimal = s.status == "optimal"
    for v, value, dj in zip(model.variables, known(s.x, has_point), known(s.reduced_costs, optimal), strict=True):
        v.varValue, v.dj = value, dj
    slacks = -np.array([c.constant for c in model.constraints], np.float64) - s.activities
    for c, slack, pi in zip(model.constraints, known(slacks, has_point), known(s.duals, optimal), strict=True):
        c.slack, c.pi = slack, pi
