"""Pyomo's own tests of solvers, from its package."""

import inspect
import re
from unittest import mock

import gpusimplex.pyomo  # noqa: F401
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.tests.solvers import test_solvers as theirs
from pyomo.opt import SolverFactory as LegacyFactory
from pyomo.solvers.tests.models.base import all_models

OURS = "gpusimplex", SolverFactory.get_class("gpusimplex")
LEFT_OUT = (
    "test_node_limit",
    "test_mutable_quadratic_objective_qp",
    "test_domain_with_integers",
    "test_with_gdp",
)
QUIETLY = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}


def cases():
    """Each test is expanded for a list of solvers. These are those for HiGHS, but for integers and squares."""
    for suite in (theirs.TestDualSignConvention, theirs.TestSolvers, theirs.TestLegacySolverInterface):
        for name, expanded in vars(suite).items():
            if name.endswith("_highs") and (stem := name.rsplit("_", 2)[0]) not in LEFT_OUT:
                test = inspect.getclosurevars(expanded).nonlocals["func"]
                yield pytest.param(suite, test, id=f"{suite.__name__}.{stem}")


CASES = list(cases())


@pytest.mark.parametrize(("suite", "test"), CASES)
def test_solver_suite(suite, test, monkeypatch):
    assert len(CASES) > 35
    monkeypatch.setattr(theirs, "dual_solvers", [OURS])  # or it would not check the duals
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: LegacyFactory(name.removesuffix("_v2")))
    presolve = [None] if "use_presolve" in inspect.signature(test).parameters else []
    test(suite(), *OURS, *presolve)


@pytest.mark.parametrize("name", [name for name in all_models() if name.startswith("LP_")])
def test_stored_models(name):
    """The package lacks the files with their answers, so HiGHS gives those, on the plain form of each model."""

    def solve(solver, name):
        case = all_models(name)()
        case.generate_model()
        results = SolverFactory(solver).solve(case.model, **QUIETLY)
        return case.model, results

    model, ours = solve("gpusimplex", name)
    with mock.patch("pyomo.solvers.tests.models.LP_compiled.compile_block_linear_constraints"):
        _, highs = solve("highs", re.sub("(_dense|_sparse)?_kernel", "", name))
    assert ours.termination_condition == highs.termination_condition
    if pyo.check_optimal_termination(highs):
        assert ours.incumbent_objective == pytest.approx(highs.incumbent_objective)
        ours.solution_loader.load_solution()
        for row in model.component_data_objects(pyo.Constraint, active=True):
            lower, body, upper = map(pyo.value, row.to_bounded_expression())
            assert (lower is None or body > lower - 1e-9) and (upper is None or body < upper + 1e-9)
