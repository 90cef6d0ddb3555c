"""Compares with Clarabel on random compositions of CVXPY's piecewise-linear atoms. CVXPY_MODELS sets how many."""

import contextlib
import os

import cvxpy as cp
import numpy as np
import pytest
from gpusimplex.cvxpy import GPUSIMPLEX

COUNT = int(os.environ.get("CVXPY_MODELS", "150"))
LENGTH = 3  # of every vector expression

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning:cvxpy")  # from its own arithmetic on infinite bounds


class Composer:
    """Draws expressions of a few variables: free, signed and boxed."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.variables = [self.variable() for _ in range(self.rng.integers(1, 4))]

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def numbers(self, *shape):
        return self.rng.normal(size=shape).round(2) * (self.rng.random(shape) < 0.8)

    def variable(self):
        size = self.rng.integers(1, 5)
        lower = self.numbers(size)
        boxes = [lower, lower + 0.5 + self.rng.random(size)], [-2, 3], [None, 1], [-1, None]
        return cp.Variable(size, **self.pick({}, {}, {"nonneg": True}, {"nonpos": True}, {"bounds": self.pick(*boxes)}))

    def affine(self):
        x = self.pick(*self.variables)
        e = self.numbers(LENGTH, x.size) @ x
        return self.pick(
            lambda: e,
            lambda: e + self.numbers(LENGTH),
            lambda: self.pick(2, -0.5, 0.9) * (e - self.numbers(LENGTH)),
            lambda: 1 - cp.multiply(self.numbers(LENGTH), e),
            lambda: (e + self.affine()) / 2,
            lambda: cp.cumsum(e)[::-1] + x[0],
        )()

    def vector(self, depth):
        """Returns a convex vector."""
        if depth == 0:
            return self.affine()
        inner = self.vector(depth - 1)
        return self.pick(
            lambda: cp.abs(self.affine()),
            lambda: cp.pos(inner),
            lambda: cp.neg(-inner),
            lambda: cp.scalene(self.affine(), 0.9, 0.1),
            lambda: cp.maximum(inner, self.vector(depth - 1), self.numbers(LENGTH)),
            lambda: -cp.minimum(-inner, self.affine()),
            lambda: cp.cummax(inner),
            lambda: cp.max(cp.vstack([inner, self.affine()]), axis=0),
            lambda: np.abs(self.numbers(LENGTH, LENGTH)) @ inner + self.affine(),
            lambda: 2 * inner + self.scalar(depth - 1),
        )()

    def scalar(self, depth):
        """Returns a convex scalar."""
        inner = self.vector(depth)
        return self.pick(
            lambda: cp.sum(inner),
            lambda: cp.max(inner),
            lambda: -cp.min(-inner),
            lambda: cp.sum_largest(inner, 2),
            lambda: -cp.sum_smallest(-inner, 2),
            lambda: cp.dotsort(inner, np.array([0.5, 2, 1])),
            lambda: cp.cvar(inner, 0.5),
            lambda: cp.norm1(cp.pos(inner)),
            lambda: cp.norm1(self.affine()),
            lambda: cp.norm_inf(2 * self.affine()),
            lambda: cp.tv(self.affine()),
            lambda: cp.ptp(self.affine()),
        )()

    def constraint(self):
        return self.pick(
            lambda: self.vector(self.rng.integers(3)) <= 2 + self.numbers(LENGTH),
            lambda: self.scalar(self.rng.integers(2)) <= 3 + self.numbers(),
            lambda: cp.sum(self.affine()) + 0.37 * self.variables[0][0] == self.numbers(),
        )()


def solved(objective, constraints, solver):
    problem = cp.Problem(objective, constraints)
    for x in problem.variables():
        x.value = None  # CVXPY cannot compile cvar of a variable that has a value
    problem.solve(solver=solver)
    return problem


def reference(objective, constraints):
    """On one model in a thousand Clarabel fails, or follows a ray far out and calls that optimal. Then SCS says."""
    with contextlib.suppress(cp.SolverError):
        problem = solved(objective, constraints, cp.CLARABEL)
        if problem.status != cp.OPTIMAL or all(np.abs(x.value).max() < 1e6 for x in problem.variables()):
            return problem
    return solved(objective, constraints, cp.SCS)


@pytest.mark.parametrize("seed", range(COUNT))
def test_random_model(seed):
    draw = Composer(seed)
    loss = sum(draw.scalar(draw.rng.integers(3)) for _ in range(draw.rng.integers(1, 3)))
    constraints = [draw.constraint() for _ in range(draw.rng.integers(4))]
    objective, sign = draw.pick((cp.Minimize(loss), 1), (cp.Maximize(-loss), -1))

    theirs = reference(objective, constraints)
    if theirs.status == cp.UNBOUNDED:  # for Clarabel that means only that there is a ray
        feasible = solved(cp.Minimize(0), constraints, cp.CLARABEL).status == cp.OPTIMAL
        expected = cp.UNBOUNDED if feasible else cp.INFEASIBLE
    else:
        expected = theirs.status
    ours = solved(objective, constraints, GPUSIMPLEX())
    assert ours.status == expected
    if expected != cp.OPTIMAL:
        return
    assert ours.value == pytest.approx(theirs.value, rel=1e-6, abs=1e-6)
    assert all(np.max(constraint.violation()) < 1e-7 for constraint in constraints)

    # Duals are optimal if the Lagrangian's least value is the optimum. It is convex, so a box around the point will do.
    lagrangian = loss
    for constraint in constraints:
        dual = constraint.dual_value
        if isinstance(constraint, cp.constraints.Inequality):
            assert np.min(dual) > -1e-9
            dual = np.maximum(dual, 0)
        lagrangian += cp.sum(cp.multiply(dual, constraint.expr))
    box = [cp.abs(x - x.value) <= 1 for x in ours.variables()]
    assert solved(cp.Minimize(lagrangian), box, cp.CLARABEL).value == pytest.approx(
        sign * ours.value, rel=1e-6, abs=1e-6
    )
