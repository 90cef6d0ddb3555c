import inspect
import pickle
import tracemalloc

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from gpusimplex import linprog
from models import boxed
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import QuantileRegressor


def test_signature_is_scipys():
    def parameters(function):
        return [(p.name, p.default, p.kind) for p in inspect.signature(function).parameters.values()]

    assert parameters(linprog) == parameters(scipy.optimize.linprog)


@pytest.mark.parametrize("seed", range(10))
def test_every_field_is_scipys(seed):
    rng = np.random.default_rng(seed)
    lp = {
        "c": rng.normal(size=12),
        "A_ub": rng.normal(size=(30, 12)),
        "b_ub": 1 + rng.random(30),
        "A_eq": rng.normal(size=(2, 12)),
        "b_eq": rng.normal(size=2) / 100,
        "bounds": [(None, None), (0, None), (None, 0.1), (-0.1, 0.1), (0.01, 0.01), (-1, np.inf)] * 2,
    }
    ours, theirs = linprog(**lp), scipy.optimize.linprog(**lp)
    assert type(ours) is type(theirs) and ours.keys() == theirs.keys()
    assert (ours.status, ours.success) == (theirs.status, theirs.success) == (0, True)
    for key in ("x", "fun", "slack", "con"):
        assert_allclose(ours[key], theirs[key], atol=1e-9)
    for key in ("lower", "upper", "eqlin", "ineqlin"):
        assert_allclose(ours[key].residual, theirs[key].residual, atol=1e-9)
        assert_allclose(ours[key].marginals, theirs[key].marginals, atol=1e-9)


@pytest.mark.parametrize(
    ("lp", "status"),
    [
        ({"c": [1], "A_ub": [[1]], "b_ub": [-1]}, 2),
        ({"c": [1], "bounds": (np.inf, None)}, 2),
        ({"c": [-1]}, 3),
        (boxed(1, 60, 90, 30) | {"options": {"maxiter": 1}}, 1),
        (boxed(1, 60, 90, 30) | {"options": {"maxiter": 0}}, 1),
        (boxed(1, 60, 90, 30) | {"options": {"time_limit": 0}}, 1),
    ],
)
def test_no_optimum_gives_no_numbers(lp, status):
    result = linprog(**lp)
    assert (result.status, result.success) == (status, False)
    assert result.x is result.fun is result.slack is result.ineqlin.marginals is None


@pytest.mark.parametrize(
    ("lp", "text"),
    [
        ({"A_ub": [[0, 1], [2, 0]], "b_ub": [9, 1], "A_eq": [[1, 0]], "b_eq": [4]}, "meets A_eq[0] and A_ub[1]."),
        ({"bounds": [(0, 1), (3, 2)]}, "The bounds of x[1] are (3.0, 2.0)."),
        ({"bounds": [(0, 1), (None, 2)]}, "a move of x[1] that"),
        ({"c": [-1] * 7, "A_eq": np.diff(np.eye(7), axis=0), "b_eq": [0] * 6}, "x[2], x[3] and 3 more"),
    ],
)
def test_message_names_the_cause(lp, text):
    assert text in linprog(**{"c": [1, 1]} | lp).message


def unaligned(a):
    return np.frombuffer(b"\0" + a.tobytes(), offset=1).reshape(a.shape)


LAYOUTS = {
    "list": np.ndarray.tolist,
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 3, axis=-1)[..., ::3],
    "padded": lambda a: np.concatenate([a, a], axis=-1)[..., : a.shape[-1]],
    "reversed": lambda a: np.flip(np.flip(a).copy()),
    "unaligned and read-only": unaligned,
    "masked": np.ma.array,
    **{
        np.dtype(kind).str: lambda a, kind=kind: a.astype(kind)
        for kind in (">f8", "f2", "f4", np.longdouble, "i2", ">i4", "i8", "u1", "u8", object)
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_arrays_of_any_order_stride_and_type(layout):
    lp = boxed(2)
    given = {name: LAYOUTS[layout](a) for name, a in lp.items()}
    assert_array_equal(linprog(**given).x, linprog(**lp).x)
    alone = ("c", "A_eq", "b_eq")
    assert_array_equal(linprog(**{k: given[k] for k in alone}).x, linprog(**{k: lp[k] for k in alone}).x)
    for name in lp:
        assert_array_equal(given[name], lp[name])


def test_booleans_and_broadcasts():
    result = linprog(np.broadcast_to(-1, 3), np.eye(3, dtype=bool), np.broadcast_to(2.0, 3))
    assert_array_equal(result.x, [2, 2, 2])


def disordered(kind):
    """Each entry is given as two halves, and the indices fall."""

    def make(a):
        m = kind(a)
        lines = zip(m.indptr, m.indptr[1:], strict=False)
        order = np.concatenate([np.tile(np.arange(start, end)[::-1], 2) for start, end in lines])
        return kind((m.data[order] / 2, m.indices[order].astype(np.int64), 2 * m.indptr.astype(np.int64)), m.shape)

    return make


FORMS = [np.array, np.asfortranarray, sp.csc_array, sp.csr_array, sp.csr_matrix, sp.coo_array, sp.lil_matrix]
FORMS += [sp.dok_array, lambda a: sp.csc_array(a, dtype="i1"), disordered(sp.csc_array), disordered(sp.csr_array)]


@pytest.mark.parametrize("top", FORMS)
def test_any_two_forms_of_matrix(top):
    lp = boxed(3, 20, 30, 5)
    for bottom in FORMS:
        result = linprog(**lp | {"A_ub": top(lp["A_ub"]), "A_eq": bottom(lp["A_eq"])})
        assert result.fun == pytest.approx(linprog(**lp).fun)
    assert linprog(lp["c"], A_eq=top(lp["A_eq"]), b_eq=lp["b_eq"]).fun == pytest.approx(
        linprog(lp["c"], A_eq=lp["A_eq"], b_eq=lp["b_eq"]).fun
    )


@pytest.mark.parametrize("form", [np.array, np.asfortranarray, sp.csc_array, sp.csr_array])
def test_numpy_copies_no_matrix(form):
    a = form(np.random.default_rng(1).random((300, 400)))
    tracemalloc.start()
    assert linprog(np.ones(400), a, np.ones(300), a, np.zeros(300)).success
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 300 * 400 * 8 / 4


BAD = [
    {"c": None},
    {"c": "text"},
    {"c": []},
    {"c": [[1, 2], [3, 4]]},
    {"c": [1, np.nan]},
    {"c": [1, None]},
    {"c": [1, 2j]},
    {"A_ub": [[1, np.inf]], "b_ub": [1]},
    {"A_ub": [[1, None]], "b_ub": [1]},
    {"A_eq": sp.csr_array([[1, np.nan]]), "b_eq": [1]},
    {"A_eq": [[1, np.nan]], "b_eq": [1], "bounds": (np.inf, None)},
    {"A_ub": [[1, 2], [3]], "b_ub": [1, 2]},
    {"A_ub": [["a", "b"]], "b_ub": [1]},
    {"A_ub": [1, 2], "b_ub": [1]},
    {"A_ub": sp.csr_array([[1, 2, 3]]), "b_ub": [1]},
    {"A_ub": [[1, 2]]},
    {"b_eq": [1]},
    {"A_ub": [[1, 2]], "b_ub": [np.inf]},
    {"A_eq": [[1, 2]], "b_eq": "text"},
    {"bounds": [(0, 1)] * 3},
    {"bounds": [(0, 1), (0, 1), (0, 1, 2)]},
    {"bounds": [[(0, 1)]]},
    {"bounds": ("a", "b")},
    {"bounds": (0, {})},
    {"bounds": 1},
    {"x0": [1]},
    {"method": "newton"},
    {"callback": print},
]


@pytest.mark.filterwarnings("ignore:x0")
@pytest.mark.parametrize("bad", BAD, ids=str)
def test_bad_input_raises_what_scipy_does(bad):
    with pytest.raises((TypeError, ValueError, NotImplementedError)) as theirs:
        scipy.optimize.linprog(**{"c": [1, 2]} | bad)
    with pytest.raises(theirs.type) as ours:
        linprog(**{"c": [1, 2]} | bad)
    assert str(ours.value).startswith(str(theirs.value)[:32]) or "callback" in bad


def test_broken_sparse_matrix():
    a = sp.csc_array(np.eye(2))
    a.indices[1] = 7
    with pytest.raises(ValueError, match="index 7"):
        linprog([1, 1], a, [1, 1])
    a.indptr[2] = 99
    with pytest.raises(ValueError, match="indptr"):
        linprog([1, 1], a, [1, 1])


@pytest.mark.parametrize("method", ["highs", "HiGHS-DS", "highs-ipm", "simplex", "revised simplex", "interior-point"])
def test_every_method_solves_and_none_relaxes_integers(method):
    assert linprog([-1], [[2]], [3], method=method, integrality=[0]).fun == -1.5
    with pytest.raises(ValueError, match="integer"):
        linprog([-1], [[2]], [3], method=method, integrality=1)


@pytest.mark.filterwarnings("error")
def test_options():
    lp = boxed(4, 40, 60, 10)
    pivots = set()
    for options in (
        {"rule": "bland", "threads": np.int64(1), "presolve": False},
        {"engine": "reference", "maxiter": 1e6, "time_limit": np.inf, "autoscale": True, "rule": None},
        {"simplex_dual_edge_weight_strategy": "Devex", "primal_feasibility_tolerance": 1e-9},
    ):
        result = linprog(**lp, options=options)
        assert result.fun == pytest.approx(linprog(**lp).fun)
        pivots.add(result.nit)
    assert len(pivots) > 1
    with pytest.warns(scipy.optimize.OptimizeWarning, match="spam") as caught:
        linprog(**lp, options={"spam": 1})
    assert caught[0].filename == __file__
    for options, text in (({"rule": "best"}, "unknown rule"), ({"threads": 1.5}, "whole"), ({"threads": -1}, "whole")):
        with pytest.raises(ValueError, match=text):
            linprog(**lp, options=options)
    with pytest.raises(MemoryError, match="limit"):
        linprog(**lp, options={"max_memory": 1000})


def test_result_pickles():
    assert pickle.loads(pickle.dumps(linprog([1], bounds=(2, 3)))).lower.marginals == [1]


@pytest.mark.parametrize("form", [np.array, sp.csr_matrix])
def test_quantile_regressor_fits_the_same_model(monkeypatch, form):
    rng = np.random.default_rng(5)
    x = rng.normal(size=(400, 5))
    y = x @ np.arange(5) + rng.standard_t(2, 400)
    theirs = QuantileRegressor(quantile=0.77, alpha=0.01).fit(form(x), y)
    monkeypatch.setattr("sklearn.linear_model._quantile.linprog", linprog)
    ours = QuantileRegressor(quantile=0.77, alpha=0.01).fit(form(x), y)
    assert_allclose([ours.intercept_, *ours.coef_], [theirs.intercept_, *theirs.coef_], atol=1e-8)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", [np.asarray, sp.csr_array, sp.csc_array])
def test_x0_is_a_hint(form):
    rng = np.random.default_rng(0)
    a = rng.normal(size=(60, 80))
    a[:, 1] = a[:, 0]  # so that a point inside the bounds asks for a singular basis
    bounds = [(-1, 1)] * 70 + [(None, None)] * 5 + [(0, None)] * 5
    lp = {"A_ub": form(a[10:]), "b_ub": np.ones(50), "A_eq": form(a[:10]), "b_eq": np.zeros(10), "bounds": bounds}
    cost = rng.normal(size=80)
    cold = linprog(cost, **lp)
    assert cold.nit > 20 and linprog(cost, **lp, x0=cold.x).nit == 0
    assert linprog(cost, **lp, x0=cold.x + 1e-5 * rng.normal(size=80)).nit <= 2
    for x0 in np.zeros(80), np.full(80, 0.01), rng.normal(size=80), np.full(80, 1e308):
        assert linprog(cost, **lp, x0=x0).fun == pytest.approx(cold.fun)
    assert linprog([1, -1], [[1, 1]], [-1], x0=[3, 3]).status == 2
    assert linprog([1, -1], x0=[3, 3]).status == 3
