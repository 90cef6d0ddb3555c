"""Quantile regression for scikit-learn."""

import numbers
import warnings
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from ._arrays import Floats
from ._linprog import METHODS
from ._problem import Problem
from ._solver import Solver

__all__ = ["QuantileRegressor"]


class QuantileRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc, unused-ignore]
    """A linear model of conditional quantiles, in place of `sklearn.linear_model.QuantileRegressor`.

    It minimises the weighted mean of the pinball loss, plus `alpha` times the L1 norm of the coefficients. `solver`
    may be any of that class's names, and all mean this solver. `solver_options` are those of `gpusimplex.linprog`.

    `quantile` may also be a sequence of k quantiles. Then `coef_` is (k, features), `intercept_` and `n_iter_` are
    (k,), `predict` has a column for each, and `score` is the mean of their scores.
    """

    def __init__(
        self,
        *,
        quantile: ArrayLike = 0.5,
        alpha: float = 1.0,
        fit_intercept: bool = True,
        solver: str = "highs",
        solver_options: dict[str, Any] | None = None,
    ) -> None:
        self.quantile = quantile
        self.alpha = alpha
        self.fit_intercept = fit_intercept
        self.solver = solver
        self.solver_options = solver_options

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> "QuantileRegressor":
        """Fits the model. A solve that ends without an optimum warns, and leaves the coefficients where it stopped."""
        quantiles = self._checked_quantiles()
        X, targets = validate_data(self, X, y, accept_sparse="csr", dtype=np.float64, y_numeric=True)
        dual = _Dual(
            X, np.asarray(targets, np.float64), _weights(sample_weight, X.shape[0]), self.alpha, self.fit_intercept
        )
        coefficients, intercepts, pivots = dual.fit(quantiles.ravel(), self.solver_options)
        if quantiles.ndim:
            self.coef_, self.intercept_, self.n_iter_ = coefficients, intercepts, pivots
        else:
            self.coef_, self.intercept_, self.n_iter_ = coefficients[0], intercepts[0], pivots[0].item()
        return self

    def predict(self, X: Any) -> Floats:
        """Returns the fitted quantile, or quantiles, of each sample."""
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse=["csr", "csc", "coo"], reset=False)
        return np.asarray(X @ self.coef_.T + self.intercept_)

    def score(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Returns the coefficient of determination."""
        predictions = self.predict(X)
        columns = predictions.reshape(len(predictions), -1).T
        return float(np.mean([r2_score(y, column, sample_weight=sample_weight) for column in columns]))

    def _checked_quantiles(self) -> Floats:
        """Checks every parameter, which scikit-learn's conventions leave until the fit."""
        quantiles = np.asarray(self.quantile, object)
        for name, valid, expected in (
            (
                "quantile",
                quantiles.ndim < 2 and quantiles.size and all(_is_real(q) and 0 < q < 1 for q in quantiles.flat),
                "a number between 0 and 1, or a sequence of them",
            ),
            ("alpha", _is_real(self.alpha) and 0 <= self.alpha < np.inf, "a finite number that is not negative"),
            ("fit_intercept", isinstance(self.fit_intercept, bool | np.bool_), "True or False"),
            ("solver", isinstance(self.solver, str) and self.solver in METHODS, f"one of {sorted(METHODS)}"),
            ("solver_options", isinstance(self.solver_options, dict | None), "a dictionary or None"),
        ):
            if not valid:
                raise ValueError(f"The '{name}' parameter must be {expected}, and is {getattr(self, name)!r}.")
        return quantiles.astype(np.float64)


def _is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real)


def _weights(given: ArrayLike | None, samples: int) -> Floats:
    """Returns weights whose mean is 1."""
    if given is None:
        return np.ones(samples)
    weights = np.full(samples, given) if _is_real(given) else given
    weights = check_array(weights, ensure_2d=False, dtype=np.float64, input_name="sample_weight")
    if weights.shape != (samples,):
        raise ValueError(f"sample_weight has shape {weights.shape}, and there are {samples} samples")
    for i in np.flatnonzero(weights < 0):
        raise ValueError(f"sample_weight[{i}] is {weights[i]}, and a weight cannot be negative")
    if not weights.any():
        raise ValueError("every weight in sample_weight is zero")
    return np.asarray(weights / weights.mean())


class _Dual:
    """The dual of the fit, which has a row for each feature and so is small.

    For the quantile q and weights w it maximises y'd, with (q - 1) w <= d <= q w and |X'd| <= alpha sum(w). An
    intercept adds sum(d) = 0. The duals of the rows are the coefficients.
    """

    def __init__(self, x: Any, y: Floats, weights: Floats, alpha: float, intercept: bool) -> None:
        # Tolerances are relative to 1 at the least, so the fit is made in units of the targets' spread.
        self.centre = float(np.median(y)) if intercept else 0.0
        spread = np.abs(y - self.centre)
        self.unit = float(np.median(spread[spread > 0])) if spread.any() else 1.0
        self.cost, self.weights, self.features = (y - self.centre) / self.unit, weights, x.shape[1]
        self.penalty = np.full(self.features, alpha * len(y))
        if intercept:
            ones = np.ones((len(y), 1))
            x = scipy.sparse.hstack([x, ones], "csr") if scipy.sparse.issparse(x) else np.hstack([x, ones])
            self.penalty = np.append(self.penalty, 0.0)
        self.matrix = x.T

    def fit(self, quantiles: Floats, options: dict[str, Any] | None) -> tuple[Any, Any, Any]:
        """Returns the coefficients, the intercept and the pivots of each quantile. Each starts from the next lower."""
        duals, pivots = np.empty((len(quantiles), len(self.penalty))), np.empty(len(quantiles), int)
        problem = Problem(self.cost, self.matrix, row_lower=-self.penalty, row_upper=self.penalty, maximize=True)
        with Solver(problem, options) as solver:
            for k in np.argsort(quantiles):
                solver.set_column_bounds(slice(None), (quantiles[k] - 1) * self.weights, quantiles[k] * self.weights)
                solution = solver.solve()
                duals[k], pivots[k] = solution.duals, solution.iterations
                if solution.status != "optimal":
                    message = f"The fit of the quantile {quantiles[k]} ended with the status {solution.status}."
                    warnings.warn(message, ConvergenceWarning, stacklevel=3)
        fitted = self.unit * duals + 0.0  # without negative zeros
        return fitted[:, : self.features], self.centre + fitted[:, self.features :].sum(axis=1), pivots
