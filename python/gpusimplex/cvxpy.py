"""A solver for CVXPY. Once this module is imported, ``problem.solve(solver="GPUSIMPLEX")`` works.

So does ``solver=GPUSIMPLEX()``. Further keywords are the options of `linprog`.
"""

import sys
from functools import partial
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.problems.problem import Problem as CvxpyProblem
from cvxpy.reductions.solution import Solution as Inverse
from cvxpy.reductions.solution import failure_solution
from cvxpy.reductions.solvers import defines
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from . import _cvxpy_matrix
from ._follower import Follower
from ._problem import Problem, Solution
from ._stopped import LIMITS, is_feasible

__all__ = ["GPUSIMPLEX"]

_NAME = "GPUSIMPLEX"
_STATUSES = {
    "optimal": settings.OPTIMAL,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
    "time_limit": settings.USER_LIMIT,
    "iteration_limit": settings.USER_LIMIT,
}
_CVXPYS_OWN = {"use_quad_obj"}  # keywords that CVXPY reads, and then passes on
_METHODS = ("auto", "primal", "dual")
_METHOD_KEYWORD = "_gpusimplex_method"  # carries the option "method" past CVXPY, which takes that keyword for itself


class GPUSIMPLEX(ConicSolver):  # type: ignore[misc, unused-ignore]
    """Solves the problems that CVXPY reduces to linear programs. The duals of an infeasible one prove it so.

    A solve that stops at a limit gives its point if that is feasible, and otherwise raises SolverError. With
    `warm_start`, which is CVXPY's default, the problem keeps a Solver, which is sent only what has changed.
    """

    # To a solver that takes bounds CVXPY also gives those that it infers for its own variables, and some are false.
    # So the user's bounds come as rows, which presolve turns back into bounds.
    BOUNDED_VARIABLES = False

    def __eq__(self, other: object) -> bool:
        """CVXPY compiles a problem again unless the solver equals the last one. A subclass may have state."""
        return self is other or type(self) is type(other) is GPUSIMPLEX

    def __hash__(self) -> int:
        return hash(_NAME)

    def name(self) -> str:
        return _NAME

    def import_solver(self) -> None:
        """Does nothing, since this module is part of the solver."""

    def cite(self, data: Any) -> str:
        return "@misc{gpusimplex,\n  title = {gpusimplex: a solver for dense linear programs}\n}\n"

    def apply(self, problem: Any) -> tuple[Any, Any]:
        return _cvxpy_matrix.apply(problem, super().apply)

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Solution:
        problem, options = _problem(data), _options(verbose, solver_opts or {})
        cache = {} if solver_cache is None else solver_cache
        follower = cache.pop(_NAME, None) or Follower()  # a thread that finds it taken gets its own
        try:
            if not warm_start:
                follower.forget()
            solution = follower.solve(problem, options)
        except RuntimeError as error:
            raise SolverError(str(error)) from error
        finally:
            if not warm_start or solver_cache is None:
                follower.unload()
            cache[_NAME] = follower
        # CVXPY has no status for a limit without a point.
        if solution.status in LIMITS and not is_feasible(problem, solution.x, options):
            raise SolverError(f"{_NAME} stopped at its {solution.status.replace('_', ' ')} without a feasible point")
        return solution

    def invert(self, solution: Solution, inverse_data: Any) -> Any:
        def by_constraint(multipliers: Any) -> Any:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            return get_dual_values(0.0 - multipliers, extract_dual_value, constraints)

        status = _STATUSES.get(solution.status, settings.SOLVER_ERROR)
        statistics = {
            settings.SOLVE_TIME: solution.seconds,
            settings.NUM_ITERS: solution.iterations,
            settings.EXTRA_STATS: solution,
        }
        if status in settings.SOLUTION_PRESENT:
            value, point = solution.objective + inverse_data[settings.OFFSET], {inverse_data[self.VAR_ID]: solution.x}
            return Inverse(status, value, point, by_constraint(solution.duals), statistics)
        failure = failure_solution(status, statistics)
        if solution.farkas is not None:
            failure.dual_vars = by_constraint(solution.farkas)
        return failure


def _problem(data: Any) -> Problem:
    """CVXPY states A x + s = b, where s is zero in the first rows and not negative in the others."""
    sides = np.array(data[settings.B], np.float64)
    row_lower = np.where(np.arange(len(sides)) < data[ConicSolver.DIMS].zero, sides, -np.inf)
    cost, a = np.array(data[settings.C], np.float64), _cvxpy_matrix.matrix(data)
    return Problem(cost, a, row_lower=row_lower, row_upper=sides, lower=None)


def _options(verbose: bool, keywords: dict[str, Any]) -> dict[str, Any]:
    ours = {"method" if key == _METHOD_KEYWORD else key: keywords[key] for key in keywords if key not in _CVXPYS_OWN}
    return {"disp": bool(verbose)} | ours


def _solve_by(method: str, problem: Any, solver: Any = None, *arguments: Any, **keywords: Any) -> Any:
    """CVXPY looks `method` up among functions that solve a problem. This is the one for each of our methods."""
    if not (isinstance(solver, GPUSIMPLEX) or isinstance(solver, str) and solver.upper() == _NAME):
        raise ValueError(f"method={method!r} is an option of the solver {_NAME}, and the solver is {solver!r}")
    return problem.solve(solver, *arguments, **keywords, **{_METHOD_KEYWORD: method})


def _register() -> None:
    """Adds the solver at the end of CVXPY's lists, so that the default stays what it was."""
    defines.SOLVER_MAP_CONIC[_NAME] = GPUSIMPLEX()
    lists = [defines.CONIC_SOLVERS, defines.INSTALLED_SOLVERS, defines.INSTALLED_CONIC_SOLVERS]
    # skfolio copies the list when it is imported, and refuses any other name.
    skfolios = [module for name, module in sys.modules.copy().items() if module and name.startswith("skfolio.")]
    for names in lists + [vars(module).get("INSTALLED_SOLVERS") for module in skfolios]:
        if isinstance(names, list) and _NAME not in names:
            names.append(_NAME)
    for method in _METHODS:
        if method not in CvxpyProblem.REGISTERED_SOLVE_METHODS:
            CvxpyProblem.register_solve(method, partial(_solve_by, method))


_register()
