import inspect

import numpy as np
import pytest
import scipy.sparse as sp
from gpusimplex.sklearn import QuantileRegressor
from numpy.testing import assert_allclose
from sklearn import linear_model
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import mean_pinball_loss
from sklearn.utils.estimator_checks import check_estimator


def sample(count=200, features=5, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(count, features)) * (rng.random((count, features)) < 0.7)
    return x, 3 + x @ rng.normal(size=features) + rng.standard_t(2, count)


def test_scikit_learns_checks_pass():
    results = check_estimator(QuantileRegressor(), on_skip=None, on_fail=None)
    assert len(results) > 40
    others = {result["check_name"]: result["exception"] for result in results if result["status"] != "passed"}
    assert others.keys() <= {"check_array_api_input"}, others  # which runs only where SciPy is set to the array API


def test_parameters_are_scikit_learns():
    ours, theirs = (inspect.signature(kind).parameters for kind in (QuantileRegressor, linear_model.QuantileRegressor))
    assert [(p.name, p.default, p.kind) for p in ours.values()] == [
        (p.name, p.default, p.kind) for p in theirs.values()
    ]


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, sp.csr_array, sp.csc_matrix, sp.coo_array])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("shape", "parameters"),
    [
        ((201, 5), {"alpha": 0}),
        ((201, 5), {"quantile": 0.77, "alpha": 0.05}),
        ((201, 5), {"quantile": 0.13, "alpha": 0.01, "fit_intercept": False, "solver": "highs-ds"}),
        ((31, 80), {"quantile": 0.4, "alpha": 0.07}),
    ],
)
def test_the_fit_is_scikit_learns(shape, parameters, weighted, form):
    x, y = sample(*shape)
    weights = np.maximum(np.random.default_rng(1).normal(1, size=len(y)), 0) if weighted else None
    ours = QuantileRegressor(**parameters).fit(form(x), y, weights)
    theirs = linear_model.QuantileRegressor(**parameters).fit(x, y, weights)
    assert_allclose([ours.intercept_, *ours.coef_], [theirs.intercept_, *theirs.coef_], atol=1e-8)
    assert np.array_equal(ours.coef_ == 0, theirs.coef_ == 0)
    assert ours.score(form(x), y, weights) == pytest.approx(theirs.score(x, y, weights))


def test_with_ties_and_dependent_features_the_loss_is_scikit_learns():
    rng = np.random.default_rng(2)
    x, y = np.eye(4)[rng.integers(4, size=120)], rng.integers(5, size=120)
    ours, theirs = (
        mean_pinball_loss(y, kind(quantile=0.25, alpha=0).fit(x, y).predict(x), alpha=0.25)
        for kind in (QuantileRegressor, linear_model.QuantileRegressor)
    )
    assert ours == pytest.approx(theirs)


def test_several_quantiles_are_each_fitted_as_if_alone():
    (x, y), quantiles = sample(201), [0.9, 0.1, 0.5]
    together = QuantileRegressor(quantile=quantiles, alpha=0.01).fit(x, y)
    alone = [QuantileRegressor(quantile=q, alpha=0.01).fit(x, y) for q in quantiles]
    assert_allclose(together.coef_, [model.coef_ for model in alone], atol=1e-9)
    assert_allclose(together.predict(x).T, [model.predict(x) for model in alone], atol=1e-9)
    assert together.intercept_.shape == together.n_iter_.shape == (3,)
    assert together.score(x, y) == pytest.approx(np.mean([model.score(x, y) for model in alone]))
    assert QuantileRegressor(quantile=[0.5]).fit(x, y).predict(x).shape == (201, 1)


@pytest.mark.parametrize(("x_unit", "y_unit", "shift"), [(1, 1e-12, 0), (1, 1e12, 0), (1e-9, 1, 0), (1e9, 1, 1e7)])
def test_units_do_not_matter(x_unit, y_unit, shift):
    x, y = sample(201)
    plain = QuantileRegressor(quantile=0.3, alpha=0).fit(x, y)
    scaled = QuantileRegressor(quantile=0.3, alpha=0).fit(x * x_unit, y * y_unit + shift, np.full(201, y_unit))
    assert_allclose(scaled.coef_ * x_unit / y_unit, plain.coef_, rtol=1e-6)
    assert (scaled.intercept_ - shift) / y_unit == pytest.approx(plain.intercept_)


def test_a_limit_warns():
    with pytest.warns(ConvergenceWarning, match="quantile 0.5 ended with the status iteration_limit"):
        model = QuantileRegressor(alpha=0, solver_options={"maxiter": 1}).fit(*sample())
    assert np.isfinite(model.coef_).all()


@pytest.mark.parametrize(
    "bad",
    [
        *({"quantile": q} for q in (0, 1, np.nan, "0.5", None, [], [0.5, 2], [[0.5]], [0.1, [0.2]])),
        *({"alpha": alpha} for alpha in (-1, np.inf, None)),
        {"fit_intercept": "no"},
        {"solver": "other"},
        {"solver_options": 3},
    ],
    ids=str,
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(ValueError, match=f"The '{next(iter(bad))}' parameter must be"):
        QuantileRegressor(**bad).fit(*sample())


def test_a_negative_weight_is_named():
    with pytest.raises(ValueError, match=r"sample_weight\[1\] is -2.0"):
        QuantileRegressor().fit([[1], [2]], [1, 2], [1, -2])
