"""Times sweeps of a parameter through CVXPY, beside the same sweeps on a Solver. "MODELS=sequences" runs it.

The Solver has the model as the job states it, and CVXPY as its users would. Our code is the solver's solve_via_data.
"""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import cvxpy as cp
import numpy as np
from gpusimplex.cvxpy import GPUSIMPLEX
from jobs import JOBS, Step
from models import LP
from tables import print_cells, print_header


def frontier(lp: LP, steps: list[Step]) -> Iterator[Any]:
    a, days = lp.a.tocsr(), lp.a.shape[0] - 2
    assets = a.shape[1] - days - 1
    returns, mean = a[:days, :assets].toarray(), a[-1:, :assets].toarray()[0]
    w, level, target = cp.Variable(assets), cp.Variable(), cp.Parameter()
    risk = level + lp.cost[-1] * cp.sum(cp.pos(-returns @ w - level))
    problem = cp.Problem(cp.Minimize(risk), [cp.sum(w) == 1, w >= 0, w <= lp.upper[0], mean @ w >= target])
    for target.value in [lp.row_lower[-1], *(step[0][2][0] for step in steps)]:
        yield problem


def selectors(lp: LP, steps: list[Step]) -> Iterator[Any]:
    gram, moment = lp.a[:, : len(lp.a)], (lp.row_lower + lp.row_upper) / 2
    beta, width = cp.Variable(len(gram)), cp.Parameter(nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.norm1(beta)), [cp.norm_inf(gram @ beta - moment) <= width])
    for upper in [lp.row_upper, *(step[0][3] for step in steps)]:
        width.value = upper[0] - moment[0]
        yield problem


def extents(lp: LP, steps: list[Step]) -> Iterator[Any]:
    x, cost = cp.Variable(lp.a.shape[1]), cp.Parameter(lp.a.shape[1])
    problem = cp.Problem(cp.Minimize(cost @ x), [lp.a @ x <= lp.row_upper])
    for cost.value in [np.zeros(x.size), *(step[0][2] for step in steps)]:
        yield problem


SWEEPS: dict[str, Callable[[LP, Any], Iterator[Any]]] = {f.__name__: f for f in (frontier, selectors, extents)}


class Timed(GPUSIMPLEX):  # type: ignore[misc, unused-ignore]
    seconds = 0.0

    def solve_via_data(self, *arguments: Any, **keywords: Any) -> Any:
        started = time.perf_counter()
        solution = super().solve_via_data(*arguments, **keywords)
        self.seconds += time.perf_counter() - started
        return solution


def run(on_a_solver: dict[str, tuple[float, list[float]]], repeats: int) -> None:
    """Takes the seconds and the optima of some jobs."""
    if names := [name for name in SWEEPS if name in on_a_solver]:
        print_header("through CVXPY", "in all", "in our code", "on a Solver", "ratio")
    for name in names:
        job, (direct, want), whole, ours = JOBS[name](), on_a_solver[name], [], []
        for _ in range(repeats):
            solver, started = Timed(), time.perf_counter()
            optima = [problem.solve(solver=solver) for problem in SWEEPS[name](*job)]
            whole.append(time.perf_counter() - started)
            ours.append(solver.seconds)
            if not np.allclose(optima, want, rtol=1e-6, atol=1e-8):
                print(f"{name}: the optima through CVXPY differ", file=sys.stderr)
        figures = statistics.median(whole), statistics.median(ours), direct, statistics.median(ours) / direct
        print_cells(name, *(f"{figure:.3g}" for figure in figures))
