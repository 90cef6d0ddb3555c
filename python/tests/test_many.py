import itertools

import numpy as np
import pytest
import scipy.sparse as sp
from gpusimplex import Problem, linprog, linprog_many, solve
from models import boxed
from numpy.testing import assert_allclose, assert_array_equal

NAMES = ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")


def test_any_arguments_may_be_stacked():
    rng, count, seen = np.random.default_rng(1), 6, set()
    stack = {
        "c": rng.normal(size=(count, 5)),
        "A_ub": rng.normal(size=(count, 4, 5)),
        "b_ub": rng.normal(size=(count, 4)),
        "A_eq": rng.normal(size=(count, 1, 5)),
        "b_eq": rng.normal(size=(count, 1)),
        "bounds": np.array([(0, None), (None, None), (-1, 1), (None, 2)])[rng.integers(4, size=(count, 5))],
    }
    for stacked in itertools.product((False, True), repeat=len(NAMES)):
        many = linprog_many(
            **{name: stack[name] if on else stack[name][0] for name, on in zip(NAMES, stacked, strict=True)}
        )
        assert many.x.shape == (count if any(stacked) else 1, 5)
        for k, status in enumerate(many.status):
            one = linprog(**{name: stack[name][k * on] for name, on in zip(NAMES, stacked, strict=True)})
            assert (status, many.success[k]) == (one.status, one.success)
            seen.add(status)
            if not one.success:
                assert np.isnan(many.fun[k]) and np.isnan(many.x[k]).all()
                continue
            assert_allclose([many.fun[k], *many.x[k]], [one.fun, *one.x], atol=1e-7)
            for side in ("lower", "upper", "eqlin", "ineqlin"):
                assert_allclose(many[side].marginals[k], one[side].marginals, atol=1e-7)
    assert seen == {0, 2, 3}


def test_layouts_and_types():
    lp = boxed(1)
    costs = np.random.default_rng(1).integers(-9, 9, (7, 9))
    want = linprog_many(**lp | {"c": costs.astype(float)}).fun
    for c in (costs.tolist(), np.asfortranarray(costs, "f4"), np.repeat(costs, 2, axis=0)[::2]):
        given = lp | {"c": c, "A_ub": sp.csr_array(lp["A_ub"]), "A_eq": np.asfortranarray(lp["A_eq"])[None]}
        assert_array_equal(linprog_many(**given).fun, want)
    matrices = np.asfortranarray([lp["A_ub"]] * 7)
    assert_allclose(linprog_many(**lp | {"c": costs, "A_ub": matrices}).fun, want)


def test_edges():
    assert linprog_many(np.empty((0, 3)), np.ones((2, 3)), [1, 1]).x.shape == (0, 3)
    result = linprog_many([1, -1], bounds=[[(0, 1)], [(1, 0)], [(0, None)], [(np.inf, None)]])
    assert_array_equal(result.status, [0, 2, 3, 2])
    assert_array_equal(linprog_many([[1], [-1]], A_eq=[[2]], b_eq=4).x, [[2], [2]])
    lp = boxed(1, 60, 90, 30)
    assert linprog_many(**lp, options={"maxiter": 1}).status == [1]


@pytest.mark.parametrize(
    ("bad", "text"),
    [
        ({"b_ub": np.ones((4, 2))}, r"c has shape \(3, 2\) and b_ub has shape \(4, 2\)"),
        ({"b_ub": np.ones((3, 5))}, r"A_ub has shape \(2, 2\) and b_ub has shape \(3, 5\)"),
        ({"A_ub": np.ones((2, 7))}, r"A_ub has shape \(2, 7\) and c has shape \(3, 2\)"),
        ({"bounds": np.ones((3, 2))}, r"bounds has shape \(3, 2\) and c has shape \(3, 2\)"),
        ({"A_ub": np.ones(2)}, "must be 2-D or 3-D"),
        ({"c": [[1, 1], [1, 1], [1, np.nan]]}, r"c\[2, 1\] is nan, in LP 2"),
        ({"b_ub": [1, np.inf]}, r"b_ub\[1\] is inf, in every LP"),
        ({"column_index": 0}, "column_index and column_entries go together"),
        ({"row_index": 2, "row_entries": np.ones((3, 2))}, "row_index is 2, and there are 2 rows"),
        ({"row_index": 0, "row_entries": np.ones((3, 5))}, r"row_entries has shape \(3, 5\), and a row has 2 entries"),
        ({"row_index": 0, "row_entries": np.ones((4, 2))}, r"c has shape \(3, 2\) and row_entries has shape \(4, 2\)"),
        (
            {"column_index": 0, "column_entries": [[1, 1], [np.nan, 1], [1, 1]]},
            r"column_entries\[1, 0\] is nan, in LP 1",
        ),
        ({"A_ub": np.ones((3, 2, 2)), "row_index": 0, "row_entries": np.ones((3, 2))}, "cannot also have a row"),
        ({"row_index": 0, "row_entries": [1, 1], "column_index": 0, "column_entries": [1, 1]}, "but not both"),
    ],
)
def test_errors_name_the_place(bad, text):
    with pytest.raises(ValueError, match=text):
        linprog_many(**{"c": np.ones((3, 2)), "A_ub": np.ones((2, 2)), "b_ub": np.ones(2)} | bad)


def test_disp(capsys):
    linprog_many([[1], [2], [-1]], options={"disp": True})
    assert "optimal 2  unbounded 1" in capsys.readouterr().out


@pytest.mark.parametrize(("kind", "index"), [("column", 2), ("column", -1), ("row", 0), ("row", 5)])
def test_a_line_for_each_lp(kind, index):
    lp, rng, count = boxed(1), np.random.default_rng(0), 40
    a = np.tile(np.r_[lp["A_ub"], lp["A_eq"]], (count, 1, 1))
    lines = a[:, :, index] if kind == "column" else a[:, index]
    lines += rng.integers(-9, 9, lines.shape) / 9
    lines[7] = 99
    lp["bounds"][index, 0] = 1
    want = linprog_many(**lp | {"A_ub": a[:, :4], "A_eq": a[:, 4:]})
    line = {f"{kind}_index": index, f"{kind}_entries": lines}
    dense, sparse = linprog_many(**lp, **line, bases=True), linprog_many(**lp, **line, sparse=True)
    assert set(want.status) == {0, 2} and "basis" not in sparse and sparse.lower.marginals is None
    assert_allclose([dense.fun, sparse.fun], [want.fun, want.fun])
    assert_array_equal(sparse.x.toarray(), np.nan_to_num(dense.x))
    for side in "ineqlin", "eqlin":
        assert_array_equal(sparse[side].marginals.toarray(), np.nan_to_num(dense[side].marginals))
    assert (dense.basis[~want.success] == -1).all()
    for k in np.flatnonzero(want.success):
        sides = {"row_lower": np.r_[[-np.inf] * 4, lp["b_eq"]], "row_upper": np.r_[lp["b_ub"], lp["b_eq"]]}
        problem = Problem(lp["c"], a[k], **sides, lower=lp["bounds"][:, 0], upper=lp["bounds"][:, 1])
        assert solve(problem, basis=dense.basis[k]).iterations == 0


def test_sparse_edges():
    assert linprog_many(np.empty((0, 3)), sparse=True, bases=True).x.shape == (0, 3)
    result = linprog_many([[1, -1], [1, 1]], bounds=(0, 2), sparse=True)
    assert result.x.toarray().tolist() == [[0, 2], [0, 0]] and result.eqlin.marginals.shape == (2, 0)
