"""Solves each model as it is and restated in ways that keep its optimum. Run "make bench-peers MODELS=restated".

A cell is the time of a restatement over that of the original, each the best of some runs. "WRONG" marks another
optimum, and a status marks none. A "*" says that the new bounds cut off the original's solution, so the optimum may be
worse.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import gpusimplex
import numpy as np
import scipy.sparse as sp
from editors import problem
from models import INF, LP, join, write
from tables import print_cells, print_header

PATIENCE, LEAST_LIMIT = 20, 2  # a restatement is stopped at this multiple of the original's time, or so many seconds


def in_order(lp: LP, rows: Any, columns: Any = slice(None)) -> LP:
    a = lp.a[rows][:, columns]
    return LP(lp.cost[columns], a, lp.row_lower[rows], lp.row_upper[rows], lp.lower[columns], lp.upper[columns])


def shuffled(lp: LP) -> LP:
    return in_order(lp, *map(np.random.default_rng(1).permutation, lp.a.shape))


def equalities_at(first: bool, lp: LP) -> LP:
    return in_order(lp, np.argsort((lp.row_lower == lp.row_upper) != first, kind="stable"))


def factors(count: int) -> Any:
    return 100 ** np.random.default_rng(1).uniform(-1, 1, count)


def rows_scaled(lp: LP) -> LP:
    f = factors(lp.a.shape[0])
    return lp._replace(a=sp.diags(f) @ lp.a, row_lower=f * lp.row_lower, row_upper=f * lp.row_upper)


def columns_scaled(lp: LP) -> LP:
    f = factors(lp.a.shape[1])
    return lp._replace(cost=f * lp.cost, a=lp.a @ sp.diags(f), lower=lp.lower / f, upper=lp.upper / f)


def bounds_as_rows(lp: LP) -> LP:
    """A row for each finite bound, as CVXPY has it."""
    eye, below, above = sp.eye(len(lp.cost), format="csr"), np.isfinite(lp.lower), np.isfinite(lp.upper)
    row_upper = np.r_[lp.row_upper, -lp.lower[below], lp.upper[above]]
    row_lower = np.r_[lp.row_lower, np.full(below.sum() + above.sum(), -INF)]
    return LP(lp.cost, sp.vstack([lp.a, -eye[below], eye[above]]), row_lower, row_upper, -INF, INF)


def explicit_slacks(lp: LP) -> LP:
    loose, above = lp.row_lower != lp.row_upper, np.isfinite(lp.row_upper)
    kept = loose & (above | np.isfinite(lp.row_lower))
    sides = np.where(above, lp.row_upper, lp.row_lower)
    slacks, count = sp.diags(np.where(above, 1.0, -1.0), format="csc")[:, kept], int(kept.sum())
    return LP(
        np.r_[lp.cost, np.zeros(count)],
        sp.hstack([lp.a, slacks]),
        np.where(kept, sides, lp.row_lower),
        np.where(kept, sides, lp.row_upper),
        np.r_[lp.lower, np.zeros(count)],
        np.r_[lp.upper, (lp.row_upper - lp.row_lower)[kept]],
    )


def bounded(size: float, rows_too: bool, lp: LP) -> LP:
    names = ["lower", "upper", *["row_lower", "row_upper"] * rows_too]
    return lp._replace(**{name: np.nan_to_num(getattr(lp, name), posinf=size, neginf=-size) for name in names})


SIZES = ("1e6", "1e8", "1e9")
BOUNDED = {f"{what}-{size}": partial(bounded, float(size), what == "all") for what in ("x", "all") for size in SIZES}
WAYS: dict[str, Callable[[LP], LP]] = {
    "shuffled": shuffled,
    "equalities-first": partial(equalities_at, True),
    "equalities-last": partial(equalities_at, False),
    "rows-scaled": rows_scaled,
    "columns-scaled": columns_scaled,
    "bounds-as-rows": bounds_as_rows,
    "slacks": explicit_slacks,
    **BOUNDED,
}


def solve(lp: LP, repeats: int, limit: float) -> Any:
    """The library lays out a matrix that comes by rows as it does one from a file."""
    stated, solutions = problem(lp._replace(a=sp.csr_matrix(lp.a).sorted_indices())), []
    for _ in range(repeats):
        solutions.append(gpusimplex.solve(stated, {"time_limit": limit}))
        if solutions[-1].status != "optimal":
            break
    return min(solutions, key=lambda solution: solution.seconds)


def holds(lp: LP, solution: Any) -> bool:
    values = np.r_[solution.x, solution.activities]
    return bool(
        np.allclose(values, values.clip(np.r_[lp.lower, lp.row_lower], np.r_[lp.upper, lp.row_upper]), atol=1e-6)
    )


def run_model(path: Path, ways: list[str], repeats: int, folder: Path | None) -> list[float]:
    p = gpusimplex.read(path)
    a = sp.csr_matrix(p.A)
    a.eliminate_zeros()
    lp = LP(join((-p.cost if p.maximize else p.cost, a.shape[1])), a, p.row_lower, p.row_upper, p.lower, p.upper)
    original, cells, ratios = solve(lp, repeats, 60), [], []
    if original.status != "optimal":
        print_cells(path.stem, original.status, *[""] * len(ways))
        return [INF]
    for way in ways:
        restated = WAYS[way](lp)
        solution = solve(restated, repeats, max(LEAST_LIMIT, PATIENCE * original.seconds))
        cut = way in BOUNDED and not holds(restated, original)
        excess = (solution.objective - original.objective) / max(1, abs(original.objective))
        if solution.status == "optimal":
            remark = " WRONG" if excess < -1e-6 or excess > 1e-6 and not cut else ""
        else:
            remark = "" if cut and solution.status == "infeasible" else f" {solution.status}"
        ratios.append(INF if remark else solution.seconds / original.seconds)
        cells.append(f"{solution.seconds / original.seconds:.2f}{'*' * cut}{remark}")
        if folder is not None:
            write(restated, folder / f"{path.stem}-{way}.mps")
    print_cells(path.stem, f"{original.seconds:.3g}", *cells)
    return ratios


def run(paths: list[Path], only: set[str], repeats: int, folder: Path | None) -> None:
    """Only may name models, restatements, or both."""
    ways = [way for way in WAYS if way in only] or list(WAYS)
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)
    print_header("model", "seconds", *ways)
    chosen = [path for path in paths if path.stem in only] or paths
    ratios = np.concatenate([run_model(path, ways, repeats, folder) for path in chosen])
    print(f"\n{(ratios > 3).sum()} of {len(ratios)} take more than 3 times as long, or lack the optimum.")
