"""Models that the other tests share."""

import pickle
from collections import Counter
from pathlib import Path

import gpusimplex
import numpy as np

ROOT = Path(__file__).parents[2]
WORKSHOP = ROOT / "testdata/workshop.mps"


def boxed(seed, rows=6, columns=9, equalities=2):
    """Returns the arguments of linprog for a feasible and bounded LP, all small whole numbers that are not negative."""
    rng = np.random.default_rng(seed)
    a = rng.integers(1, 9, (rows, columns)) * (rng.random((rows, columns)) < rng.random(columns) + 0.1)
    b = a @ rng.integers(1, 3, columns)
    return {
        "c": rng.integers(1, 99, columns).astype(float),
        "A_ub": a[equalities:].astype(float),
        "b_ub": b[equalities:] + 1.0,
        "A_eq": a[:equalities].astype(float),
        "b_eq": b[:equalities].astype(float),
        "bounds": np.tile([0.0, 3.0], (columns, 1)),
    }


def gaussian(seed, size):
    rng = np.random.default_rng(seed)
    return gpusimplex.Problem(rng.normal(size=size), rng.normal(size=(size, size)), row_upper=1.0, upper=1.0)


def endless():
    """Returns a problem and options that would take many minutes."""
    return gaussian(0, 2000), {"rule": "bland", "threads": 1, "presolve": False}


def chain_of_edits(seed, size, steps, options):
    """Edits a Solver and a plain copy alike, compares their answers, and counts the statuses."""
    import scipy.sparse as sp  # other scenes run without it

    rng, statuses = np.random.default_rng(seed), Counter()

    def entries(*shape):
        return rng.integers(-3, 4, shape) * (rng.random(shape) < 0.7) / 2

    def any_form(a):
        return [np.asarray, np.asfortranarray, sp.csr_array, sp.csc_matrix, sp.coo_array][rng.integers(5)](a)

    def row_bounds(count):
        """The origin meets most."""
        return np.where(rng.random(count) < 0.2, -2.0, -np.inf), rng.integers(0, 4, count).astype(float)

    def column_bounds(count):
        return -rng.integers(0, 2, count).astype(float), rng.integers(1, 4, count).astype(float)

    def append(axis, a, **parts):
        p.A = np.concatenate([p.A, a], axis)
        vars(p).update({name: np.r_[getattr(p, name), part] for name, part in parts.items()})

    def delete(axis, at, *names):
        p.A = np.delete(p.A, at, axis)
        vars(p).update({name: np.delete(getattr(p, name), at) for name in names})

    p = gpusimplex.Problem(entries(size), entries(size, size), maximize=seed % 2, offset=1)
    (p.row_lower, p.row_upper), (p.lower, p.upper) = row_bounds(size), column_bounds(size)
    solver = gpusimplex.Solver(p, options)
    for step in range(steps):
        for kind in rng.integers(11, size=rng.integers(1, 4)):
            (m, n), count = p.A.shape, rng.integers(1, 4)
            i, j = rng.integers(m), rng.integers(n)
            if kind == 0:
                a, (lower, upper) = entries(count, n), row_bounds(count)
                solver.add_rows(any_form(a), lower, upper)
                append(0, a, row_lower=lower, row_upper=upper)
            elif kind == 1:
                cost, a, (lower, upper) = entries(count), entries(m, count), column_bounds(count)
                solver.add_columns(cost, any_form(a), lower, upper)
                append(1, a, cost=cost, lower=lower, upper=upper)
            elif kind == 2 and m > count:
                solver.delete_rows(at := rng.integers(-m, m, count))
                delete(0, at, "row_lower", "row_upper")
            elif kind == 3 and n > count:
                solver.delete_columns(at := rng.integers(-n, n, count))
                delete(1, at, "cost", "lower", "upper")
            elif kind == 4:
                p.A[i] = entries(n)
                solver.set_row(i, p.A[i] if step % 2 else sp.csr_array(p.A[i : i + 1]))
            elif kind == 5:
                p.A[:, j] = entries(m)
                solver.set_column(j, p.A[:, j] if step % 2 else sp.csc_array(p.A[:, j : j + 1]))
            elif kind == 6:
                p.cost[:] = entries(n)
                solver.set_cost(slice(None), p.cost)
            elif kind == 7:  # a row that no point in the box meets
                p.row_lower[i], p.row_upper[i] = 99 * size, np.inf
                solver.set_row_bounds(i, p.row_lower[i], None)
            elif kind == 8:  # a column that nothing holds
                p.A[:, j], p.cost[j], p.lower[j], p.upper[j] = 0, 1, -np.inf, np.inf
                solver.set_column(j, p.A[:, j])
                solver.set_cost(j, 1)
                solver.set_column_bounds(j, None, None)
            elif kind > 8:
                (p.row_lower, p.row_upper), (p.lower, p.upper) = row_bounds(m), column_bounds(n)
                solver.set_row_bounds(slice(None), p.row_lower, p.row_upper)
                solver.set_column_bounds(slice(None), p.lower, p.upper)
        if step % 25 == 24:
            solver = pickle.loads(pickle.dumps(solver))
        got, want = solver.solve(), gpusimplex.solve(p, {"engine": "cpu"})
        assert got.status == want.status, (seed, step)
        if got.status == "optimal":
            np.testing.assert_allclose([got.objective, *got.activities], [want.objective, *p.A @ got.x], atol=1e-7)
        statuses[got.status] += 1
    return statuses
