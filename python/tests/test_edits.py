"""Chains of all the edits, against cold solves of a plain copy."""

import copy
import os
import pickle
from collections import Counter

import numpy as np
import pytest
import scipy.sparse as sp
from gpusimplex import Problem, Solver, solve
from gpusimplex._arrays import Block
from gpusimplex._record import Edit
from models import chain_of_edits, gaussian
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("size", [4, 40])
def test_chains_agree_with_cold_solves(size):
    statuses = Counter()
    for seed in range(10):
        statuses += chain_of_edits(seed, size, 60, {})
    assert min(statuses[status] for status in ("optimal", "infeasible", "unbounded")) >= 10, statuses


@pytest.mark.skipif("STANDIN" not in os.environ, reason="make test-python builds the stand-in device")
def test_chains_on_the_standin(run):
    run("scenes.py", "chains_on_device", LD_LIBRARY_PATH=os.environ["STANDIN"])


def test_a_rolling_window_does_not_grow(run):
    run("scenes.py", "rolling_window")


@pytest.mark.parametrize("move", [copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))])
def test_a_copy_has_the_last_basis_and_its_own_edits(move):
    rng, solver = np.random.default_rng(0), Solver(gaussian(0, 30))
    for _ in range(3):
        solver.delete_rows([0, 7])
        solver.add_rows(rng.normal(size=(3, 30)), upper=0.5)
        first = solver.solve()
    solver.add_row(np.ones(30), upper=99)
    other = move(solver)
    solver.delete_columns(slice(None))
    again = other.solve()
    assert again.iterations == 0 and again.objective == pytest.approx(first.objective)


def test_the_arguments_may_change_afterwards():
    solver = Solver(Problem([-1, -1], upper=9))
    rows, column, line, side = sp.csr_array([[1.0, 0], [0, 1]]), np.ones((2, 1)), np.array([2.0, 0, 1]), np.ones(2)
    solver.add_rows(rows, upper=side)
    solver.add_columns([-1], column)
    solver.set_row(0, line)
    for given in rows.data, column, line, side:
        given[:] = 0
    assert copy.copy(solver).solve().objective == solver.solve().objective == -1.5


def test_solvers_share_no_storage_with_each_other_or_with_their_results():
    problems = [gaussian(seed, 30) for seed in range(2)]
    solvers, given = [Solver(p) for p in problems], problems[0].A.copy()
    first = solvers[0].solve()
    x = first.x.copy()
    solvers[0].set_column(0, np.ones(30))
    solvers[0].solve()
    assert solvers[1].solve().objective == pytest.approx(solve(problems[1]).objective)
    assert np.array_equal(first.x, x) and np.array_equal(problems[0].A, given)


@pytest.mark.parametrize("entries", [7, 20_000])
def test_coordinates_come_in_any_order_and_add_up(entries):
    rng, solvers = np.random.default_rng(entries), [Solver(gaussian(0, 5)) for _ in range(2)]
    for edit, costs in (Solver.add_rows, ()), (Solver.add_columns, (-1,)):
        shape = (2, 5) if edit is Solver.add_rows else (7, 2)
        a = sp.coo_array((rng.random(entries) / entries, rng.integers(0, shape, (entries, 2)).T), shape)
        for solver, given in zip(solvers, (a, a.toarray()), strict=True):
            edit(solver, *costs, given, upper=0.01)
    assert_allclose(copy.copy(solvers[0]).solve().x, solvers[1].solve().x, atol=1e-9)


def test_a_pickle_whose_edits_hold_arrays_opens():
    solver, rows, ones = Solver(Problem([-1, -2], upper=9)), Block.of(sp.csr_array([[1.0, 1]])), np.ones(1)
    solver._record.edits += [
        Edit("add_rows", (rows, -ones, ones), (1, 2)),
        Edit("add_columns", (1, -4 * ones, Block.of([[1.0]]), 0 * ones, ones / 2), (1, 3)),
    ]
    assert pickle.loads(pickle.dumps(solver)).solve().objective == -3


def test_everything_can_go_and_come_back():
    solver = Solver(gaussian(0, 3))
    solver.delete_columns([2, 0, 0, -2])
    assert solver.solve().activities.tolist() == [0, 0, 0]
    solver.add_rows(np.empty((1, 0)), lower=1)
    assert copy.copy(solver).solve().status == "infeasible"
    solver.delete_rows(slice(None))
    solver.add_columns([1, -1], np.empty((0, 2)), upper=4)
    solver.add_rows(sp.coo_array((0, 2)))
    solver.add_columns([], np.empty((0, 0)))
    solver.delete_rows([])
    assert copy.copy(solver).solve().objective == solver.solve().objective == -4


NAN_AT_2 = np.array([1, 1, np.nan, 1])
BROKEN = sp.csr_array(np.eye(1, 4))
BROKEN.indices[0] = 7


@pytest.mark.parametrize(
    ("edit", "error", "text"),
    [
        (("add_rows", np.ones((2, 3))), ValueError, r"shape \(2, 3\), and there are 4 columns"),
        (("add_rows", np.ones(4)), ValueError, r"shape \(4,\)"),
        (("add_rows", [np.ones(4), NAN_AT_2]), ValueError, "coefficient 2 of row 5 is NaN"),
        (("add_rows", sp.csc_array([NAN_AT_2])), ValueError, "coefficient 2 of row 4 is NaN"),
        (("add_rows", BROKEN), ValueError, "index 7, outside 0 to 3"),
        (("add_rows", np.ones((2, 4)), [1, 2, 3]), ValueError, r"lower has shape \(3,\), and there are 2 new rows"),
        (("add_rows", np.ones((2, 4)), 0, [1, np.nan]), ValueError, r"row 5 has bounds \[0, NaN\]"),
        (("add_columns", [1], np.ones((3, 1))), ValueError, r"shape \(3, 1\), and there are 4 rows"),
        (("add_columns", [1, 2], np.ones((4, 1))), ValueError, r"cost has shape \(2,\), and there are 1 new columns"),
        (("add_columns", [1, np.inf], np.ones((4, 2))), ValueError, r"the cost of column 5 is \+Inf"),
        (("add_columns", 1, NAN_AT_2[:, None]), ValueError, "coefficient 2 of column 4 is NaN"),
        (("delete_rows", [0, 4]), IndexError, "no row 4: the model has 4"),
        (("delete_columns", [1, -5]), IndexError, "no column -5"),
        (("delete_columns", np.array([2**64 - 1], np.uint64)), IndexError, "no column 18446744073709551615"),
        (("delete_rows", [0.5]), IndexError, "whole numbers"),
        (("delete_rows", None), IndexError, "whole numbers"),
        (("delete_rows", [True, False]), IndexError, r"the mask has shape \(2,\), and there are 4 rows"),
        (("set_row", 4, np.ones(4)), IndexError, "no row 4"),
        (("set_row", [1], np.ones(4)), TypeError, "whole number"),
        (("set_row", 1, np.ones(5)), ValueError, r"shape \(5,\), and there are 4 columns"),
        (("set_column", -1, NAN_AT_2), ValueError, "coefficient 2 of column 3 is NaN"),
        (("set_column", 0, sp.csr_array([NAN_AT_2])), ValueError, "coefficient 2 of column 0 is NaN"),
        (("set_column", 0, sp.eye_array(2)), ValueError, r"shape \(2, 2\), and there are 4 rows"),
        (("set_row_bounds", [0, 1], [-9, np.nan], -5), ValueError, "row 1 has bounds"),
    ],
)
def test_a_refusal_names_the_fault_and_changes_nothing(edit, error, text):
    solver = Solver(gaussian(0, 4))
    before = solver.solve()
    with pytest.raises(error, match=text):
        getattr(solver, edit[0])(*edit[1:])
    after = solver.solve()
    assert_allclose(np.r_[after.x, after.duals], np.r_[before.x, before.duals], atol=1e-12)
    assert after.iterations == 0


@pytest.mark.parametrize("start", ["slack", "guess", "interior"])
def test_the_plans_tell_of_the_start(start):
    solver = Solver(gaussian(0, 80), {"start": start})
    first, second = solver.solve(), solver.solve()
    assert first.plans[0].start == start and first.plans[0].reason
    assert first.plans[-1].outcome == "optimal" and 0 < sum(plan.seconds for plan in first.plans) <= first.seconds
    assert [plan.start for plan in second.plans] == ["basis"]
    assert pickle.loads(pickle.dumps(first)).plans == first.plans


def test_an_unknown_start_is_named():
    with pytest.raises(ValueError, match='unknown start "warm"'):
        solve(gaussian(0, 2), {"start": "warm"})


def test_a_sweep_keeps_only_its_latest_values():
    problem = Problem([1, 2, 3], np.ones((2, 3)), row_lower=1, upper=5)
    with Solver(problem) as solver:
        for k in range(1, 50):
            solver.set_cost([0, 2], [k, 60 - k])
            solver.set_column(1, [1, 1 / k])
            solver.set_row_bounds([1], [k / 10], [np.inf])
            want = solver.solve().objective
        assert len(solver._record.edits) == 3
        assert pickle.loads(pickle.dumps(solver)).solve().objective == pytest.approx(want)


@pytest.mark.parametrize("seed", range(20))
def test_a_copy_has_the_last_of_edits_that_overlap(seed):
    rng = np.random.default_rng(seed)
    with Solver(Problem([1, 2], np.ones((2, 2)), row_lower=1)) as solver:
        for _ in range(30):
            some, k, values = [[0], [1], [0, 1]][rng.integers(3)], int(rng.integers(2)), 1 + rng.random(2)
            name, *arguments = [
                ("set_cost", some, values[0]),
                ("set_row_bounds", some, values[0], None),
                ("set_column_bounds", some, values[0] / 9, None),
                ("set_row", k, values),
                ("set_column", k, values),
            ][rng.integers(5)]
            getattr(solver, name)(*arguments)
            with pickle.loads(pickle.dumps(solver)) as twin:
                assert twin.solve().objective == pytest.approx(solver.solve().objective)
