"""Jobs that solve one dense LP many times over.

A job is a first LP and its steps. A step is a list of edits, each the name of a method of gpusimplex.Solver and its
arguments. The steps are a list, or a generator that is sent the solution of each LP.
"""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from models import INF, LP, cvar, dantzig, intercept, join, quantile_primal, standardised, table
from wider import stocks


class Answer(NamedTuple):
    objective: float
    x: Any
    duals: Any


Step = list[tuple[Any, ...]]
Loop = Generator[Step, Answer, None]  # it begins with a step of no edits
Job = tuple[LP, list[Step] | Callable[[], Loop]]


def frontier(days: int, assets: int, seed: int) -> Job:
    """Forty points of the frontier of mean and conditional value at risk."""
    r = stocks(days, assets, seed)
    targets = np.linspace(r.mean(), np.sort(r.mean(0))[-10:].mean(), 41)[:-1]
    return cvar(r, 0.95, 0.1), [[("set_row_bounds", [days + 1], [t], [INF])] for t in targets]


def quantiles(x: np.ndarray, y: np.ndarray) -> Job:
    """The regressions at 49 quantiles."""
    n, p = len(x), x.shape[1] + 1
    residuals = np.arange(2 * p, 2 * p + 2 * n)
    return quantile_primal(x, y, 0.02), [
        [("set_cost", residuals, join((q, n), (1 - q, n)))] for q in np.arange(2, 50) / 50
    ]


def selectors(x: np.ndarray, y: np.ndarray) -> Job:
    """The Dantzig selector at fifty penalties."""
    fits = [dantzig(x, y, share) for share in np.geomspace(0.9, 0.02, 50)]
    return fits[0], [[("set_row_bounds", np.arange(len(f.a)), f.row_lower, f.row_upper)] for f in fits[1:]]


def precision(x: np.ndarray, width: float) -> Job:
    """CLIME (Cai, Liu and Luo): one LP for each of the first hundred columns of an inverse correlation matrix."""
    x = standardised(x)
    p = x.shape[1]
    s = x.T @ x / len(x) + 0.05 * np.eye(p)
    return LP(1, np.c_[s, -s], -width, width), [
        [("set_row_bounds", np.arange(p), e - width, e + width)] for e in np.eye(p)[:100]
    ]


def extents(rows: int, cols: int, seed: int) -> Job:
    """The least and greatest value of fifty coordinates over a polytope."""
    rng = np.random.default_rng(seed)
    a = rng.standard_normal((rows, 30)) @ rng.standard_normal((30, cols)) + 2 * rng.standard_normal((rows, cols))
    costs = np.r_[np.eye(cols)[:50], -np.eye(cols)[:50]]
    return LP(0, a, -INF, 1 + rng.random(rows), -INF), [[("set_cost", np.arange(cols), c)] for c in costs]


def backtest(window: int, assets: int, seed: int) -> Job:
    """Least conditional value at risk on a window that moves by twenty days, forty times."""
    r, steps = stocks(window + 800, assets, seed), []
    rows = np.r_[window, :window]
    first = cvar(r[:window], 0.95, 0.1)
    first = first._replace(
        a=sp.csr_matrix(first.a)[rows], row_lower=first.row_lower[rows], row_upper=first.row_upper[rows]
    )
    for days in r[window:].reshape(-1, 20, assets):
        fresh = sp.hstack([days, np.ones((20, 1)), sp.csr_matrix((20, window - 20)), sp.eye(20)])
        steps.append(
            [
                ("delete_rows", np.arange(1, 21)),
                ("delete_columns", assets + 1 + np.arange(20)),
                (
                    "add_columns",
                    np.full(20, first.cost[-1]),
                    sp.csc_matrix((window - 19, 20)),
                    np.zeros(20),
                    np.full(20, INF),
                ),
                ("add_rows", fresh, np.zeros(20), np.full(20, INF)),
            ]
        )
    return first, steps


def stream(x: np.ndarray, y: np.ndarray) -> Job:
    """A median regression that starts on 200 observations and gains 100 at a time."""
    whole, steps = intercept(x), []
    for n in range(200, len(x) - 99, 100):
        new, eye = whole[n : n + 100], sp.eye(100)
        steps.append(
            [
                ("add_columns", np.full(200, 0.5), sp.csc_matrix((n, 200)), np.zeros(200), np.full(200, INF)),
                (
                    "add_rows",
                    sp.hstack([new, -new, sp.csr_matrix((100, 2 * n)), eye, -eye]),
                    y[n : n + 100],
                    y[n : n + 100],
                ),
            ]
        )
    return quantile_primal(x[:200], y[:200], 0.5), steps


def envelopment(units: int, inputs: int, outputs: int, seed: int) -> Job:
    """The efficiency of 500 units among all, with variable returns to scale (Banker, Charnes and Cooper)."""
    rng = np.random.default_rng(seed)
    x = rng.lognormal(0, 0.5, (units, inputs))
    y = rng.dirichlet(np.full(outputs, 4), units) * (x.prod(1) ** (0.8 / inputs) * rng.beta(5, 1.5, units))[:, None]
    a = np.c_[np.r_[-x[0], np.zeros(outputs + 1)], np.r_[x.T, y.T, np.ones((1, units))]]
    first = LP(
        join((1, 1), (0, units)),
        a,
        join((-INF, inputs), (y[0], outputs), (1, 1)),
        join((0, inputs), (INF, outputs), (1, 1)),
    )
    return first, [
        [
            ("set_column", 0, np.r_[-x[k], np.zeros(outputs + 1)]),
            ("set_row_bounds", inputs + np.arange(outputs), y[k], np.full(outputs, INF)),
        ]
        for k in range(1, 500)
    ]


def cuts(days: int, assets: int, seed: int) -> Job:
    """Least conditional value at risk by Kelley's cutting planes. A cut goes when it has had no price for 50 rounds."""
    r, tail = stocks(days, assets, seed), days // 20

    def cut(weights: Any) -> Any:
        return np.r_[r[np.argpartition(r @ weights, tail)[:tail]].mean(0), 1]

    def loop() -> Loop:
        answer, idle = (yield []), np.zeros(1, int)
        while (row := cut(answer.x[:-1])) @ answer.x < -1e-6 * answer.objective:
            idle = np.where(answer.duals[1:] == 0, idle + 1, 0)
            step: Step = [("delete_rows", 1 + np.flatnonzero(idle > 50))] if idle.max() > 50 else []
            idle = np.r_[idle[idle <= 50], 0]
            answer = yield [*step, ("add_rows", row[None], np.zeros(1), np.full(1, INF))]

    r = 100 * r  # in percent, so that the last cuts are violated by more than the solvers' tolerances
    a = np.array([join((1, assets), (0, 1)), cut(np.ones(assets))])
    lower, upper = join((0, assets), (-INF, 1)), join((0.05, assets), (INF, 1))
    return LP(join((0, assets), (1, 1)), a, np.array([1, 0]), np.array([1, INF]), lower, upper), loop


def rolls(orders: int, length: int, seed: int) -> Job:
    """Cutting stock by Gilmore and Gomory: each round adds the pattern that a knapsack finds at the rows' prices."""
    rng = np.random.default_rng(seed)
    widths = rng.choice(np.arange(length // 20, length // 2), orders, replace=False)

    def best_pattern(prices: Any) -> Any:
        worth, last = np.zeros(length + 1), np.full(length + 1, -1)
        for k in np.flatnonzero(prices > 0):
            for start in range(widths[k], length + 1, widths[k]):
                room = slice(start, min(start + widths[k], length + 1))
                offer = worth[start - widths[k] : room.stop - widths[k]] + prices[k]
                last[room], worth[room] = np.where(offer > worth[room], k, last[room]), np.maximum(offer, worth[room])
        pattern, left = np.zeros(orders), length
        while last[left] >= 0:
            pattern[last[left]] += 1
            left -= widths[last[left]]
        return pattern

    def loop() -> Loop:
        answer = yield []
        while (pattern := best_pattern(answer.duals)) @ answer.duals > 1 + 1e-6:
            answer = yield [("add_columns", np.ones(1), sp.csc_matrix(pattern[:, None]), np.zeros(1), np.full(1, INF))]

    return LP(1, np.diag(length // widths).astype(float), rng.integers(10, 100, orders), INF), loop


def speech() -> tuple[np.ndarray, np.ndarray]:
    x, y = table("modeldata", "pd_speech", "class")
    return x, (y == y[0]).astype(float)


JOBS: dict[str, Callable[[], Job]] = {
    "frontier": lambda: frontier(2500, 200, 1),
    "quantiles": lambda: quantiles(*(v[:5000] for v in table("modeldata", "deliveries", "time_to_delivery"))),
    "selectors": lambda: selectors(*speech()),
    "precision": lambda: precision(stocks(400, 450, 1), 0.1),
    "extents": lambda: extents(900, 250, 1),
    "backtest": lambda: backtest(1500, 150, 1),
    "stream": lambda: stream(*(v[:5000] for v in table("modeldata", "deliveries", "time_to_delivery"))),
    "envelopment": lambda: envelopment(10000, 6, 4, 1),
}
LOOPS: dict[str, Callable[[], Job]] = {"cuts": lambda: cuts(5000, 150, 1), "rolls": lambda: rolls(150, 2000, 1)}
