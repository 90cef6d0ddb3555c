import io
from unittest import mock

import gpusimplex.pyomo  # noqa: F401
import numpy as np
import pyomo.environ as pyo
import pytest
from gpusimplex import Solver
from pyomo import gdp, kernel
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
QUIETLY = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}


def workshop():
    m = pyo.ConcreteModel()
    m.stock, m.use = pyo.Param(initialize=400, mutable=True), pyo.Param(initialize=20, mutable=True)
    m.chairs, m.tables, m.stools = (pyo.Var(within=pyo.NonNegativeReals) for _ in range(3))
    m.profit = pyo.Objective(expr=45 * m.chairs + 80 * m.tables + 20 * m.stools + 100, sense=pyo.maximize)
    m.wood = pyo.Constraint(expr=5 * m.chairs + m.use * m.tables + 5 * m.stools <= m.stock)
    m.labour = pyo.Constraint(expr=10 * m.chairs + 15 * m.tables + 5 * m.stools <= 450)
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def test_a_maximum_has_its_duals_and_reduced_costs(capsys):
    m = workshop()
    results = pyo.SolverFactory("gpusimplex").solve(m)
    pyo.assert_optimal_termination(results)
    assert results.problem.lower_bound == results.problem.upper_bound == pytest.approx(2300)
    assert [m.chairs.value, m.tables.value, m.stools.value] == pytest.approx([24, 14, 0])
    assert [m.dual[m.wood], m.dual[m.labour], m.rc[m.chairs], m.rc[m.stools]] == pytest.approx([1, 4, 0, -5])
    assert capsys.readouterr().out == ""


def test_a_kernel_model_has_its_duals():
    m = kernel.block()
    m.x, m.dual = kernel.variable(), kernel.suffix(direction=kernel.suffix.IMPORT)
    m.cost, m.least = kernel.objective(3 * m.x), kernel.constraint(2 * m.x >= 4)
    pyo.SolverFactory("gpusimplex").solve(m)
    assert (m.x.value, m.dual[m.least]) == pytest.approx((2, 1.5))


def test_changes_keep_the_solver_or_at_least_its_basis():
    """None of these changes moves the optimum to another basis."""
    m, solver = workshop(), SolverFactory("gpusimplex")

    def solve():
        pivots = solver.solve(m).extra_info.simplex_iteration_count
        return pivots, opened.call_count, pytest.approx([m.chairs.value, m.tables.value])

    with mock.patch("gpusimplex._follower.Solver", wraps=Solver) as opened:
        assert solve()[0] > 0
        m.stock.value = 500
        assert solve() == (0, 1, [12, 22])
        m.stools.setlb(5)
        m.profit.expr += m.chairs
        assert solve() == (0, 1, [11, 21])
        m.use.value = 25
        assert solve() == (0, 1, [20, 15])
        m.benches = pyo.Var(bounds=(0, 1))
        m.room = pyo.Constraint(expr=m.benches + m.tables <= 99)
        assert solve() == (0, 1, [20, 15])
        m.room.deactivate()
        m.stools.fix(5)
        assert solve() == (0, 1, [20, 15])


def test_a_basis_that_a_change_makes_singular_is_repaired_in_silence():
    m, solver = workshop(), pyo.SolverFactory("gpusimplex")
    solver.solve(m)
    m.use.value = 7.5  # a table now uses what one and a half chairs do
    assert solver.solve(m).problem.upper_bound == pytest.approx(2500)


def changeable(rng):
    """Returns a model with each way in which a number can hide, and the changes that may be made to it."""
    m, n = pyo.ConcreteModel(), 6
    m.p = pyo.Param(range(6), initialize=lambda _, k: 1 + rng.random(), mutable=True)
    m.x = pyo.Var(range(n), bounds=(-3, 2 * m.p[0]))
    m.rare, m.factor, m.limit = pyo.Var(bounds=(0, 1)), pyo.Var(), pyo.Var()

    def linear():
        return sum(rng.normal() * m.x[j] for j in rng.permutation(n)[:4])

    m.factor.fix(1)
    m.limit.fix(2)
    m.named = pyo.Expression(expr=linear())
    m.cost = pyo.Objective(expr=linear() + m.p[1] * linear() + m.p[2])
    m.rows = pyo.ConstraintList()
    for relation in (
        linear() <= m.p[3],
        linear() >= linear() - 2 - m.p[4] ** 2,
        m.p[5] * m.x[0] + linear() == 0.5,
        (linear() + m.x[1]) / (m.p[1] + 3) <= 1,
        2 * m.named + m.x[2] <= 3,
        (2 * m.factor + 1) * m.x[3] + linear() <= 2,
        m.rare + linear() >= -1,
        pyo.inequality(-m.p[2], linear(), m.limit),
    ):
        m.rows.add(relation)

    def row():
        return m.rows[rng.integers(1, len(m.rows) + 1)]

    return m, [
        lambda: m.p[rng.integers(6)].set_value(rng.choice([0, 1, 2]) * rng.random()),
        lambda: m.p[rng.integers(6)].set_value(1 + rng.random()),
        lambda: m.x[rng.integers(n)].fix(rng.normal() / 9),
        lambda: m.x.unfix(),
        lambda: m.x[rng.integers(n)].setlb(rng.choice([None, -1, -2])),
        lambda: rng.choice([m.factor, m.limit]).fix(1 + rng.random()),
        lambda: m.named.set_value(linear()),
        lambda: row().set_value(linear() <= 1),
        lambda: row().deactivate(),
        lambda: m.rows.activate(),
        lambda: m.rows.add(linear() <= 2),
        lambda: m.cost.set_sense(-m.cost.sense),
        lambda: m.cost.set_value(linear() + m.named),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_after_any_changes_the_answer_is_highs(seed):
    rng, solver, optima = np.random.default_rng(seed), SolverFactory("gpusimplex"), 0
    m, changes = changeable(rng)
    for _ in range(30):
        rng.choice(changes)()
        ours = solver.solve(m, **QUIETLY)
        theirs = SolverFactory("highs").solve(m, solver_options={"presolve": "off"}, **QUIETLY)
        assert ours.termination_condition == theirs.termination_condition
        if theirs.solution_status == SolutionStatus.optimal:
            optima += 1
            ours.solution_loader.load_vars()
            assert [ours.incumbent_objective, m.cost()] == pytest.approx([theirs.incumbent_objective] * 2, abs=1e-7)
            assert all(min(c.lslack(), c.uslack()) > -1e-7 for c in m.rows.values() if c.active)
    assert optima > 10


@pytest.mark.parametrize(
    ("freed", "message"), [("factor", r"rows\[6\] has the term"), ("limit", "variable upper bound")]
)
def test_a_freed_variable_is_not_taken_for_its_last_value(freed, message):
    (m, _), solver = changeable(np.random.default_rng(0)), SolverFactory("gpusimplex")
    solver.solve(m)
    m.component(freed).unfix()
    with pytest.raises(Exception, match=message):
        solver.solve(m)


def test_one_solver_serves_several_models_and_their_results_last():
    solver, first, second = SolverFactory("gpusimplex"), workshop(), workshop()
    second.stock.value = 500
    for results in [solver.solve(m, load_solutions=False) for m in (first, second)]:
        results.solution_loader.load_solution()
    assert [first.chairs.value, second.chairs.value, first.dual[first.labour]] == pytest.approx([24, 12, 4])


def test_a_feasible_point_is_given_at_a_limit():
    m, options = workshop(), {"maxiter": 1, "rule": "bland"}
    results = pyo.SolverFactory("gpusimplex").solve(m, options=options)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxIterations
    assert 100 < m.profit() < 2300 and min(m.wood.uslack(), m.labour.uslack()) > -1e-9 and not m.dual
    results = SolverFactory("gpusimplex").solve(m, solver_options=options, **QUIETLY)
    assert (results.solution_status, results.objective_bound) == (SolutionStatus.feasible, None)
    with pytest.raises(util.NoDualsError):
        results.solution_loader.get_duals([m.wood])


def test_no_other_point_is_given_at_a_limit():
    m = workshop()
    m.orders = pyo.Constraint(expr=m.chairs + 2 * m.tables == 33)
    with pytest.raises(util.NoFeasibleSolutionError, match="status time_limit"):
        pyo.SolverFactory("gpusimplex").solve(m, timelimit=0)
    assert m.chairs.value is None


def test_the_log_goes_to_the_streams_given(capsys):
    stream = io.StringIO()
    results = SolverFactory("gpusimplex").solve(workshop(), tee=stream)
    assert results.solver_log == stream.getvalue() and "optimal" in results.solver_log
    assert capsys.readouterr().out == ""


def test_huge_bounds_are_infinite():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 1e30))
    m.most, m.row = pyo.Objective(expr=-m.x), pyo.Constraint(expr=m.x + 1e10 <= 1e20)
    assert SolverFactory("gpusimplex").solve(m, **QUIETLY).termination_condition == TerminationCondition.unbounded


@pytest.mark.parametrize(("side", "condition"), [(-1, "provenInfeasible"), (1, "convergenceCriteriaSatisfied")])
def test_a_model_without_columns(side, condition):
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.x.fix(0)
    m.cost, m.row = pyo.Objective(expr=m.x + 2), pyo.Constraint(expr=m.x <= side)
    assert SolverFactory("gpusimplex").solve(m, **QUIETLY).termination_condition.name == condition


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.chairs * m.tables + m.stools <= 9), r"extra has the term chairs\*tables"),
        (lambda m: pyo.Constraint(expr=pyo.exp(m.stools) <= 9), r"extra has the term exp\(stools\)"),
        (lambda m: m.profit.deactivate() or pyo.Objective(expr=abs(m.stools)), r"extra has the term abs\(stools\)"),
        (lambda m: setattr(m.tables, "domain", pyo.Binary), "continuous variables, and tables is not"),
        (lambda m: setattr(m.tables, "domain", pyo.NonNegativeIntegers), "continuous variables, and tables is not"),
        (lambda m: pyo.SOSConstraint(rule=lambda m: [m.chairs, m.tables], sos=1), "extra is a SOSConstraint"),
        (lambda m: gdp.Disjunction(expr=[[m.chairs <= 0], [m.tables <= 0]]), r"extra\S* is a Disjunct"),
        (lambda m: pyo.LogicalConstraint(expr=pyo.lor(m.chairs <= 0, m.tables <= 0)), "extra is a LogicalConstraint"),
    ],
)
def test_what_is_not_linear_is_refused_and_named(extra, message):
    m, solver = workshop(), pyo.SolverFactory("gpusimplex")
    solver.solve(m)
    m.extra = extra(m)
    with pytest.raises(util.IncompatibleModelError, match=message):
        solver.solve(m)


def test_bad_numbers_are_named_and_the_solver_goes_on():
    m, solver = workshop(), pyo.SolverFactory("gpusimplex")
    solver.solve(m)
    for parameter, message in (m.use, "the coefficient of tables in wood is nan"), (m.stock, "a bound of wood is nan"):
        good, parameter.value = parameter.value, np.nan
        with pytest.raises(ValueError, match=message):
            solver.solve(m)
        parameter.value = good
    m.stools.fix(None)
    with pytest.raises(ValueError, match="stools"):
        solver.solve(m)
    m.wood.deactivate()
    m.room = pyo.Constraint(expr=m.stools + (m.chairs + m.tables) / 2 <= 99)
    with pytest.raises(ValueError, match="stools, in room, is fixed and has no value"):
        solver.solve(m)
    m.wood.activate()
    m.stools.unfix()
    assert solver.solve(m).problem.upper_bound == pytest.approx(2300)
