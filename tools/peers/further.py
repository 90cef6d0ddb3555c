"""Kinds of dense LP that are in neither the real nor the wider suite, to check that the planner suits more than those.

Usage: further.py FOLDER [NAME...]
"""

import sys
from collections.abc import Callable
from pathlib import Path

import cvxpy as cp
import numpy as np
from models import LP, intercept, write
from scipy import spatial
from wider import stated, stocks


def correlated_data(rows: int, cols: int, rng: np.random.Generator) -> np.ndarray:
    return rng.standard_normal((rows, 8)) @ rng.standard_normal((8, cols)) / 3 + rng.standard_normal((rows, cols))


def trend(points: int, features: int, seed: int) -> LP:
    """A median regression with a piecewise linear trend."""
    rng = np.random.default_rng(seed)
    x = correlated_data(points, features, rng)
    y = x @ rng.standard_normal(features) + 5 * np.sin(np.arange(points) / 150) + rng.standard_t(3, points)
    b, level = cp.Variable(features), cp.Variable(points)
    return stated(cp.norm1(y - x @ b - level) + 50 * cp.norm1(cp.diff(level, 2)), [])


def tracking(days: int, assets: int, seed: int) -> LP:
    """The portfolio nearest to an index, with limits on each sector and on turnover."""
    r, rng, w = stocks(days, assets, seed), np.random.default_rng(seed), cp.Variable(assets)
    index, sectors = r @ rng.dirichlet(np.full(assets, 0.3)), np.eye(10)[rng.integers(10, size=assets)].T
    limits = [cp.sum(w) == 1, w >= 0, sectors @ w <= 0.13, cp.norm1(w - 1 / assets) <= 0.6]
    return stated(100 * cp.norm1(r @ w - index), limits)


def centre(faces: int, dimensions: int, seed: int) -> LP:
    """The largest ball inside a polytope."""
    rng, x, radius = np.random.default_rng(seed), cp.Variable(dimensions), cp.Variable()
    a = correlated_data(faces, dimensions, rng)
    return stated(-radius, [a @ x + np.linalg.norm(a, axis=1) * radius <= 1 + rng.random(faces)])


def lasso(rows: int, cols: int, seed: int) -> LP:
    """A quantile regression with a penalty, on more features than observations."""
    rng, b = np.random.default_rng(seed), cp.Variable(cols + 1)
    x = correlated_data(rows, cols, rng)
    e = x[:, :15].sum(1) + rng.standard_t(3, rows) - intercept(x) @ b
    return stated(cp.sum(0.7 * cp.pos(e) + 0.3 * cp.neg(e)) + 12 * cp.norm1(b[1:]), [])


def recourse(scenarios: int, plants: int, goods: int, seed: int) -> LP:
    """Capacities are bought first, and what their uncertain yields leave short is made up later."""
    rng, x, later = np.random.default_rng(seed), cp.Variable(plants), cp.Variable((scenarios, goods))
    mean, substitutes = rng.random((goods, plants)) ** 3, np.eye(goods) + 0.1 * rng.random((goods, goods))
    needs = [
        mean * rng.lognormal(0, 0.3, mean.shape) @ x + substitutes @ later[s] >= rng.uniform(50, 150, goods)
        for s in range(scenarios)
    ]
    return stated(mean.sum(0) @ x + 4 * cp.sum(later) / scenarios, [*needs, x >= 0, x <= 15, later >= 0])


def convex(points: int, features: int, seed: int) -> LP:
    """The convex function nearest to a sample in the 1-norm."""
    rng = np.random.default_rng(seed)
    x, value, slope = rng.uniform(-1, 1, (points, features)), cp.Variable(points), cp.Variable((points, features))
    tangents = [value >= value[i] + (x - x[i]) @ slope[i] for i in range(points)]
    return stated(cp.norm1(value - (x**2).sum(1) - 0.3 * rng.standard_normal(points)), tangents)


def ranking(items: int, pairs: int, features: int, seed: int) -> LP:
    """A sparse linear score that orders pairs rightly."""
    rng, w = np.random.default_rng(seed), cp.Variable(features)
    x = correlated_data(items, features, rng)
    better, worse = rng.integers(items, size=(2, pairs))
    gaps = x[better] - x[worse]
    gaps *= np.sign(gaps[:, :10].sum(1) + 2 * rng.standard_normal(pairs))[:, None]
    return stated(cp.sum(cp.pos(1 - gaps @ w)) + 5 * cp.norm1(w), [])


def turnpike(sectors: int, periods: int, seed: int) -> LP:
    """The most that an economy with dense inputs and capital can consume over some periods."""
    rng = np.random.default_rng(seed)
    inputs, capital = (m / m.sum(0) for m in rng.random((2, sectors, sectors)) ** 4)
    output, added, consumed = cp.Variable((sectors, periods)), cp.Variable((sectors, periods)), cp.Variable(periods)
    basket = rng.dirichlet(np.ones(sectors))[:, None] @ cp.reshape(consumed, (1, periods), order="C")
    balance = (np.eye(sectors) - 0.6 * inputs) @ output >= 1.5 * capital @ added + basket
    limits = [output <= 1 + cp.cumsum(added, axis=1) - added, added >= 0, output >= 0, consumed >= 0]
    return stated(-(0.97 ** np.arange(periods)) @ consumed, [balance, *limits])


def dispatch(buses: int, plants: int, hours: int, seed: int) -> LP:
    """Economic dispatch over some hours, with ramps, and line limits stated by transfer factors."""
    rng = np.random.default_rng(seed)
    triangles = spatial.Delaunay(rng.random((buses, 2))).simplices
    lines = np.unique(np.sort(np.r_[triangles[:, :2], triangles[:, 1:]]), axis=0)
    incidence = np.eye(buses)[lines[:, 0]] - np.eye(buses)[lines[:, 1]]
    factors = incidence @ np.linalg.pinv(incidence.T @ incidence)
    load = np.outer(rng.uniform(0.5, 1.5, buses), 1 + 0.3 * np.sin(np.arange(hours) / 2))
    power, size = cp.Variable((plants, hours)), buses / plants
    flows = factors[:, :plants] @ power - factors @ load
    limits = [cp.sum(power, axis=0) == load.sum(0), power >= 0, power <= 3 * size, cp.abs(flows) <= 2.5]
    return stated(cp.sum(rng.uniform(10, 60, plants) @ power), [*limits, cp.abs(cp.diff(power, axis=1)) <= 0.4 * size])


def values(states: int, actions: int, features: int, seed: int) -> LP:
    """Approximate dynamic programming, with radial features for the value function."""
    rng, w = np.random.default_rng(seed), cp.Variable(features + 1)
    places, centres = rng.random((states, 3)), rng.random((features, 3))

    def basis(at: np.ndarray) -> np.ndarray:
        return intercept(np.exp(-spatial.distance.cdist(at, centres, "sqeuclidean") / 0.05))

    limits = []
    for move in 0.1 * rng.standard_normal((actions, 3)):
        after = np.clip(places + move + 0.02 * rng.standard_normal(places.shape), 0, 1)
        limits.append((basis(places) - 0.95 * basis(after)) @ w >= np.sin(5 * after).sum(1) - 3 * abs(move).sum())
    return stated(basis(places).mean(0) @ w, limits)


def worst_days(days: int, assets: int, seed: int) -> LP:
    """A long and short portfolio with the least sum of its largest losses, neutral to some factors."""
    r, rng, w = stocks(days, assets, seed), np.random.default_rng(seed), cp.Variable(assets)
    limits = [cp.sum(w) == 1, cp.norm_inf(w) <= 0.05, cp.abs(rng.standard_normal((12, assets)) @ w) <= 0.02]
    return stated(100 * cp.sum_largest(-r @ w, days // 40), limits)


def envelope(points: int, degree: int, seed: int) -> LP:
    """The narrowest band of two smooth surfaces that holds a sample."""
    rng = np.random.default_rng(seed)
    u, v = rng.uniform(-1, 1, (2, points))
    a, y = np.polynomial.chebyshev.chebvander2d(u, v, [degree] * 2), np.sin(3 * u * v) + rng.normal(0, 0.1 + u**2)
    middle, width = cp.Variable(a.shape[1]), cp.Variable(a.shape[1])
    return stated(a.mean(0) @ width, [cp.abs(y - a @ middle) <= a @ width])


MODELS: dict[str, Callable[[], LP]] = {
    "trend": lambda: trend(3000, 60, 1),
    "tracking": lambda: tracking(1000, 400, 1),
    "centre": lambda: centre(5000, 200, 1),
    "lasso": lambda: lasso(500, 1500, 1),
    "recourse": lambda: recourse(300, 80, 15, 1),
    "convex": lambda: convex(120, 5, 1),
    "ranking": lambda: ranking(1500, 6000, 100, 1),
    "turnpike": lambda: turnpike(90, 16, 1),
    "dispatch": lambda: dispatch(200, 60, 12, 1),
    "values": lambda: values(1500, 5, 150, 1),
    "worst-days": lambda: worst_days(4000, 150, 1),
    "envelope": lambda: envelope(3000, 8, 1),
}

if __name__ == "__main__":
    for name in sys.argv[2:] or MODELS:
        write(MODELS[name](), Path(sys.argv[1]) / f"{name}.mps")
