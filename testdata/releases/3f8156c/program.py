"""Uses the Python package and the pickles beside it, and prints as JSON what a later package must print too.

With the argument "pickle" it writes those pickles instead. Each optimum here is unique, and so are its duals.
"""

import dataclasses
import json
import pickle
import sys
from pathlib import Path
from typing import Any
from unittest import mock

import gpusimplex
import numpy as np
import scipy.sparse
from gpusimplex import Problem, Solution, Solver

HERE = Path(__file__).parent
PICKLES = HERE / "pickles"
CPU = {"engine": "cpu", "threads": 1}
ROWS, COLUMNS = 5, 7


def wave(count: int, phase: float) -> Any:
    """Returns numbers between 1 and 3 with no ties among them."""
    return np.round(2 + np.sin(phase + np.arange(count) ** 2), 3)


def problem(form: Any = np.asarray) -> Problem:
    a = wave(ROWS * COLUMNS, 0).reshape(ROWS, COLUMNS)
    return Problem(
        wave(COLUMNS, 1),
        form(np.where(a < 1.3, 0, a)),
        row_lower=[-np.inf, 1, -np.inf, 9, 2],
        row_upper=[11, 12, 10, 9, 14],
        lower=[0, 0, -1, 0, 0.25, 0, 0],
        upper=[2, 2, 3, np.inf, 2, 1.5, 2],
        maximize=True,
        offset=10,
        row_names=[f"r{i}" for i in range(ROWS)],
        column_names=[f"c{j}" for j in range(COLUMNS)],
    )


def change(solver: Solver) -> Solver:
    solver.set_cost([0, 3], [4.5, 3.25])
    solver.set_column_bounds(slice(1, 3), [0.125, -0.5], [1.75, 0.875])
    solver.set_row_bounds(2, 1, 8.5)
    return solver


def grow(solver: Solver) -> Solver:
    """Each addition binds, has entries in the one before it, and is changed afterwards."""
    row = solver.add_row(wave(COLUMNS, 2), upper=30)
    column = solver.add_column(1, wave(ROWS + 1, 3), upper=5)
    solver.add_row([0] * (COLUMNS - 1) + [1, 2], upper=1.125)
    solver.add_column(9, wave(ROWS + 2, 4), lower=-1, upper=0.375)
    solver.set_row_bounds(row, None, 8.75)
    solver.set_cost(column, 5.5)
    solver.set_column_bounds(column, 0.0625, 0.625)
    return solver


def solved(solver: Solver) -> Solver:
    solver.solve()
    return solver


def objects() -> dict[str, Any]:
    """A solver whose name begins with "warm" holds an optimal basis."""
    optimum = gpusimplex.solve(problem(), CPU)
    warm_grown = solved(Solver(problem(), CPU))
    warm_grown.add_row(wave(COLUMNS, 2), upper=99)
    warm_grown.add_column(-99, wave(ROWS + 1, 3))
    with mock.patch.dict(sys.modules, {"scipy.sparse": None, "scipy.optimize": None}):
        without_scipy = {
            "problem_read": gpusimplex.read(HERE / "sparse.lp"),
            "result_linprog": linprog(),
            "result_linprog_many": linprog_many(),
        }
    return without_scipy | {
        "problem": problem(),
        "problem_defaults": Problem([2, 3]),
        "solution": optimum,
        "solution_infeasible": gpusimplex.solve(gpusimplex.read(HERE / "infeasible.lp"), CPU),
        "solution_unbounded": gpusimplex.solve(gpusimplex.read(HERE / "unbounded.lp"), CPU),
        "ranges": Solver(problem(), CPU).ranges(),
        "solver": Solver(problem()),
        "solver_fortran": Solver(problem(np.asfortranarray), CPU),
        "solver_csc": Solver(problem(scipy.sparse.csc_array), CPU),
        "solver_csr_grown": grow(Solver(problem(scipy.sparse.csr_array), CPU)),
        "solver_limited": Solver(problem(), CPU | {"maxiter": 1, "rule": "bland", "presolve": False}),
        "solver_changed": change(Solver(problem(), CPU)),
        "solver_solved_changed_grown": solved(grow(change(solved(Solver(problem(), CPU))))),
        "warm_given": Solver(problem(), CPU, basis=optimum.basis),
        "warm_changed": solved(change(Solver(problem(), CPU))),
        "warm_grown": warm_grown,
    }


def linprog() -> Any:
    return gpusimplex.linprog([-5, -2, 1], [[1, 1, 0], [1, 3, 1]], [4, 9], [[1, 0, -1]], [1], (0, 3.5), options=CPU)


def linprog_many() -> Any:
    return gpusimplex.linprog_many(
        [[-1, -1], [-3, 1], [1, 1]], [[1, 2], [3, 1]], [[4, 7], [4, 6], [-1, 7]], options=CPU
    )


def plain(value: Any, leave: tuple[str, ...] = ()) -> Any:
    """Returns a value as JSON would have it, without the fields to leave."""
    if hasattr(value, "toarray"):
        return value.toarray().tolist()
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items() if key not in leave}
    return np.asarray(value).tolist()


def answer(solution: Solution) -> Any:
    if solution.status != "optimal":
        return solution.status
    # An equality rests at both of its bounds, so a basis may name either.
    return plain(solution, ("iterations", "seconds", "engine", "basis")) | {"basic": plain(solution.basis == 0)}


def go_on(solver: Solver, warm: bool) -> dict[str, Any]:
    first = solver.solve()
    seen = {"first": answer(first)}
    if warm:
        seen["pivots"] = first.iterations
    if first.status == "optimal":
        seen["ranges"] = plain(solver.ranges())
        seen["new_row"] = solver.add_row(wave(len(first.x), 5), upper=0.9 * wave(len(first.x), 5) @ first.x)
        solver.set_cost(-1, 0.5)
        seen["edited"] = answer(pickle.loads(pickle.dumps(solver)).solve())
    return seen


def observe() -> dict[str, Any]:
    seen = {
        "linprog": plain(linprog(), ("nit", "message")),
        "linprog_many": plain(linprog_many(), ("nit",)),
        "solve": answer(gpusimplex.solve(problem(), CPU)),
    }
    for path in sorted(PICKLES.iterdir()):
        value = pickle.loads(path.read_bytes())
        if isinstance(value, Solver):
            seen[path.name] = go_on(value, path.name.startswith("warm"))
        elif isinstance(value, Problem):
            seen[path.name] = plain(value) | {"solved": answer(gpusimplex.solve(value, CPU))}
        else:
            seen[path.name] = plain(value)
    basis = pickle.loads((PICKLES / "solution.pickle").read_bytes()).basis
    seen["pivots_from_a_pickled_basis"] = gpusimplex.solve(problem(), CPU, basis=basis).iterations
    return seen


if __name__ == "__main__":
    if sys.argv[1:] == ["pickle"]:
        PICKLES.mkdir()
        for name, value in objects().items():
            (PICKLES / f"{name}.pickle").write_bytes(pickle.dumps(value))
    else:
        print("{\n" + ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in observe().items()) + "\n}")
