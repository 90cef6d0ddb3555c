import itertools
import pickle
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from gpusimplex import Problem, Solver, solve
from models import gaussian
from numpy.testing import assert_allclose, assert_array_equal

SMALL = Problem([2, 1], [[1, 1], [1, 0]], row_upper=[4, 3], maximize=True)


def degenerate(rng):
    """Small whole numbers make many ties. Some columns are free, so that the model can turn unbounded."""
    m, n = rng.integers(3, 14, 2)
    a, point = rng.integers(-2, 3, (m, n)).astype(float), rng.integers(0, 2, n)
    upper = a @ point + rng.integers(0, 2, m)
    return Problem(
        rng.integers(-2, 3, n).astype(float),
        a,
        row_lower=np.where(rng.random(m) < 0.3, upper - rng.integers(0, 3, m), -np.inf),
        row_upper=upper.astype(float),
        upper=np.where(rng.random(n) < 0.6, 2, np.inf),
        maximize=rng.random() < 0.5,
        offset=3,
    )


@pytest.mark.parametrize("moving", [("cost",), ("row_upper",), ("row_lower", "row_upper")])
def test_paths_agree_with_cold_solves(moving):
    statuses = Counter()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        p = degenerate(rng)
        rate = rng.integers(-2, 3, len(getattr(p, moving[0])))
        p = replace(p, **{name: getattr(p, name) - rate for name in moving})  # so that t = 1 is the feasible one
        path = Solver(p).path(**dict.fromkeys(moving, rate), until=3)
        ends = path.breakpoints
        assert ends[0] == 0 and ends[-1] == 3 and (np.diff(ends) > 0).all()
        assert all(before.end == after.start for before, after in itertools.pairwise(path.pieces))
        for t in [*ends, *((ends[:-1] + 2 * ends[1:]) / 3)[np.diff(ends) > 1e-5]]:
            q = replace(p, **{name: getattr(p, name) + t * rate for name in moving})
            q.row_upper = np.where(abs(q.row_upper - q.row_lower) < 1e-12, q.row_lower, q.row_upper)  # t is rounded
            got, want = path.at(t), solve(q)
            assert got.status == want.status, (seed, t)
            statuses[got.status] += 1
            if got.status == "optimal":
                assert got.objective == pytest.approx(want.objective, abs=1e-7) == q.cost @ got.x + 3, (seed, t)
                assert (q.A @ got.x <= q.row_upper + 1e-7).all() and (q.A @ got.x >= q.row_lower - 1e-7).all()
            else:
                assert np.isnan(got.objective) and got.x is got.duals is None
    assert statuses["optimal"] > 100 and statuses["unbounded" if moving == ("cost",) else "infeasible"] > 10


def test_a_path_by_hand():
    solver = Solver(SMALL)
    path = pickle.loads(pickle.dumps(solver.path(row_upper=[-4, 0], until=2)))
    assert_allclose(path.breakpoints, [0, 0.25, 1, 2])
    assert [piece.status for piece in path.pieces] == ["optimal", "optimal", "infeasible"]
    assert_allclose([path.at(0.125).x, path.at(0.125).duals, path.at(0.5).duals], [[3, 0.5], [1, 1], [2, 0]])
    assert (path.at(1).objective, path.at(1.5).status) == (0, "infeasible")
    assert solver.solve().objective == 7
    for t in -1, 2.5, np.nan:
        with pytest.raises(ValueError, match="must lie from 0 to 2"):
            path.at(t)


def test_a_stream_has_the_pieces_of_the_problem_as_it_was():
    solver, rate = Solver(gaussian(0, 40)), np.random.default_rng(1).normal(size=40)
    want, stream = solver.path(cost=rate).pieces, solver.pieces(cost=rate)
    rate[:] = 0
    assert len(want) > 20
    for whole, piece in zip(want, stream, strict=True):
        solver.delete_columns(slice(1))
        assert (piece.start, piece.end) == (whole.start, whole.end)
        assert_array_equal(piece.at(piece.end).x, whole.at(whole.end).x)


def test_a_stream_that_is_left_ends():
    before = set(threading.enumerate())
    stream = Solver(gaussian(0, 60)).pieces(cost=np.linspace(-9, 9, 60))
    next(stream)
    (worker,) = set(threading.enumerate()) - before
    del stream
    worker.join(60)
    assert not worker.is_alive()


def test_a_limit_is_the_status_of_the_rest():
    first = solve(gaussian(0, 40))
    path = Solver(gaussian(0, 40), {"maxiter": 5}, basis=first.basis).path(cost=np.linspace(-9, 9, 40))
    assert (path.at(0).objective, path.at(1).status) == (pytest.approx(first.objective), "iteration_limit")


@pytest.mark.parametrize("form", [Solver.path, lambda solver, **given: list(solver.pieces(**given))])
@pytest.mark.parametrize(
    ("given", "text"),
    [
        ({}, "needs a direction"),
        ({"cost": 1, "row_upper": 1}, "needs a direction"),
        ({"cost": [1, 2, 3]}, r"the direction of cost has shape \(3,\), and there are 2 columns"),
        ({"row_upper": [0, np.nan]}, "upper bound of row 1 moves at the rate NaN"),
        ({"cost": 1, "until": 0}, "until is 0"),
        ({"cost": 1, "until": np.inf}, "until is inf"),
    ],
)
def test_bad_directions(form, given, text):
    with pytest.raises(ValueError, match=text):
        form(Solver(SMALL), **given)
