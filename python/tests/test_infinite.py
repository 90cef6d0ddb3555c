"""For linprog and linprog_many 1e20 and beyond is infinite, as for SciPy. For a Problem it is a number."""

import numpy as np
import pytest
import scipy.optimize
from gpusimplex import Problem, Solver, linprog, linprog_many, solve
from numpy.testing import assert_allclose, assert_array_equal


@pytest.mark.parametrize("huge", [1e20, 1e30])
@pytest.mark.parametrize(
    ("arguments", "status", "named"),
    [
        (lambda h: {"c": [-1], "bounds": (0, h)}, 3, "x[0]"),
        (lambda h: {"c": [1], "bounds": (-h, 0)}, 3, "x[0]"),
        (lambda h: {"c": [-1], "A_ub": [[1]], "b_ub": [h]}, 3, "x[0]"),
        (lambda h: {"c": [-1, -1], "A_ub": [[1, 0]], "b_ub": [h], "A_eq": [[1, -1]], "b_eq": [2]}, 3, "x[1]"),
        (lambda h: {"c": [1, 1], "bounds": [(0, 1), (h, None)]}, 2, "x[1]"),
        (lambda h: {"c": [-1], "bounds": (None, -h)}, 2, "x[0]"),
        (lambda h: {"c": [1], "A_ub": [[1], [-1]], "b_ub": [h, -h]}, 2, "b_ub[1]"),
        (lambda h: {"c": [1], "A_eq": [[1]], "b_eq": [h]}, 2, "b_eq[0]"),
        (lambda h: {"c": [1], "A_eq": [[-1]], "b_eq": [-h]}, 2, "b_eq[0]"),
    ],
)
def test_statuses_are_scipys(arguments, status, named, huge):
    lp = arguments(huge)
    assert linprog(**lp).status == linprog_many(**lp).status[0] == scipy.optimize.linprog(**lp).status == status
    assert named in linprog(**lp).message


def test_an_optimum_is_scipys_and_the_arguments_are_left_alone():
    sides, bounds = np.array([1e30, 4]), np.array([[1, 1e25], [-1e20, 1e20]])
    lp = {"c": [1, -1], "A_ub": [[1, 1], [1, 2]], "b_ub": sides, "bounds": bounds}
    ours, theirs = linprog(**lp), scipy.optimize.linprog(**lp)
    assert_allclose([ours.x, linprog_many(**lp).x[0]], [[1, 1.5]] * 2)
    for side in ("ineqlin", "lower", "upper"):
        for field in ("residual", "marginals"):
            assert_allclose(ours[side][field], theirs[side][field], atol=1e-12)
    assert sides[0] == 1e30 and np.isfinite(bounds).all()


def test_each_lp_of_a_stack_is_judged_alone():
    result = linprog_many([-1], [[1]], [[3], [1e20], [-1e20], [9e19]])
    assert_array_equal(result.status, [0, 3, 2, 0])
    assert_allclose(result.fun, [-3, np.nan, np.nan, -9e19])
    assert_array_equal(linprog_many([1], A_eq=[[1]], b_eq=[[1e20], [2]]).status, [2, 0])


def test_a_problem_keeps_its_huge_bounds():
    problem = Problem([-1], upper=1e30)
    assert solve(problem).objective == Solver(problem).solve().objective == -1e30
