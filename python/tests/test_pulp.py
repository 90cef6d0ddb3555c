import pickle

import numpy as np
import pulp
import pytest
from gpusimplex.pulp import GPUSIMPLEX
from models import boxed
from pulp.tests import test_pulp as theirs
from scipy.optimize import linprog

INTEGER = """test_mip test_mip_floats_objective test_initial_value test_feasibility_only
test_integer_infeasible test_integer_infeasible_2 test_export_dict_MIP""".split()  # noqa: SIM905
BY_NAME = ["test_export_solver_dict_LP", "test_export_solver_json"]

# These assert nothing unless the solver's name is on a list.
LISTED = ["test_dual_variables_reduced_costs", "test_column_based_modelling_resolve", "test_sequential_solve"]


class TestPuLPsOwn(theirs.BaseSolverTest.PuLPTest):
    solveInst = GPUSIMPLEX

    @pytest.fixture(autouse=True)
    def prepare(self, request, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)  # some write files
        if request.node.name in LISTED:
            monkeypatch.setattr(GPUSIMPLEX, "name", "COINMP_DLL")
        if request.node.name in BY_NAME:
            pytest.skip("looks the solver up in a list that is private to PuLP")


def refused(test):
    def check(self):
        with pytest.raises(pulp.PulpSolverError, match="is an integer"):
            test(self)

    return check


for name in INTEGER:
    setattr(TestPuLPsOwn, name, refused(getattr(TestPuLPsOwn, name)))


def workshop():
    problem = pulp.LpProblem("workshop", pulp.LpMaximize)
    chairs, tables, stools = (problem.add_variable(name, 0) for name in ("chairs", "tables", "stools"))
    problem += 45 * chairs + 80 * tables + 20 * stools + 100
    problem += 5 * chairs + 20 * tables + 5 * stools <= 400, "wood"
    problem += 10 * chairs + 15 * tables + 5 * stools <= 450, "labour"
    problem += chairs >= 20, "orders"
    problem += tables <= 20, "room"
    return problem, chairs, tables, stools


def test_a_maximum_has_its_duals_and_slacks(capsys):
    problem, *variables = workshop()
    assert problem.solve(GPUSIMPLEX(msg=False)) == problem.status == pulp.LpStatusOptimal
    assert problem.sol_status == pulp.LpSolutionOptimal and problem.objective.value() == pytest.approx(2300)
    assert [v.varValue for v in variables] == pytest.approx([24, 14, 0])
    assert [v.dj for v in variables] == pytest.approx([0, 0, -5])
    assert [c.pi for c in problem.constraints()] == pytest.approx([1, 4, 0, 0])
    assert [c.slack for c in problem.constraints()] == pytest.approx([0, 0, -4, 6])
    assert capsys.readouterr().out == ""


def from_arrays(lp):
    problem = pulp.LpProblem("arrays")
    x = [problem.add_variable(f"x{j}", *bounds) for j, bounds in enumerate(lp["bounds"].tolist())]
    problem += pulp.lpDot(lp["c"].tolist(), x)
    for a, b in zip(lp["A_ub"].tolist(), lp["b_ub"].tolist(), strict=True):
        problem += pulp.lpDot(a, x) <= b
    for a, b in zip(lp["A_eq"].tolist(), lp["b_eq"].tolist(), strict=True):
        problem += pulp.lpDot(a, x) == b
    return problem, x


@pytest.mark.parametrize("seed", range(5))
def test_a_minimum_is_scipys(seed):
    lp = boxed(seed, rows=12, columns=25)  # PuLP sorts x10 before x2
    (problem, x), expected = from_arrays(lp), linprog(**lp)
    problem, x = pickle.loads(pickle.dumps((problem, x)))
    problem.solve(GPUSIMPLEX(msg=False))
    assert [v.varValue for v in x] == pytest.approx(expected.x)
    assert [v.dj for v in x] == pytest.approx(expected.lower.marginals + expected.upper.marginals, abs=1e-9)
    assert [c.pi for c in problem.constraints()] == pytest.approx(
        [*expected.ineqlin.marginals, *expected.eqlin.marginals]
    )


def test_nothing_is_left_of_an_earlier_solve():
    problem, chairs, *_ = workshop()
    problem.solve(GPUSIMPLEX(msg=False))
    chairs.lowBound = 99
    assert problem.resolve() == pulp.LpStatusInfeasible
    assert {chairs.varValue, chairs.dj, problem.constraints()[0].pi, problem.constraints()[0].slack} == {None}


def test_a_feasible_point_is_given_at_a_limit():
    lp = boxed(0, rows=12, columns=25, equalities=0)
    problem, x = from_arrays(lp | {"c": -lp["c"]})
    assert problem.solve(GPUSIMPLEX(msg=False, maxiter=2, rule="dantzig").copy()) == pulp.LpStatusNotSolved
    assert problem.sol_status == pulp.LpSolutionIntegerFeasible
    assert problem.valid(1e-9) and problem.objective.value() < 0 and x[0].dj is None
    assert [c.slack for c in problem.constraints()] == pytest.approx([-c.value() for c in problem.constraints()])


@pytest.mark.parametrize("limit", [{"timeLimit": 0}, {"maxiter": 1}])
def test_no_other_point_is_given_at_a_limit(limit):
    problem, x = from_arrays(boxed(0, rows=30, columns=60, equalities=20))
    assert problem.solve(GPUSIMPLEX(msg=False, **limit)) == pulp.LpStatusNotSolved
    assert problem.sol_status == pulp.LpSolutionNoSolutionFound and x[0].varValue is None


@pytest.mark.parametrize(
    ("bounds", "status"), [((0, 1e30), "Unbounded"), ((1e30, None), "Infeasible"), ((2, 1), "Infeasible")]
)
def test_huge_and_crossed_bounds(bounds, status):
    problem = pulp.LpProblem("bounds", pulp.LpMaximize)
    problem += problem.add_variable("x", *bounds)
    assert pulp.LpStatus[problem.solve(GPUSIMPLEX(msg=False))] == status


def test_integers_are_refused_unless_fixed_or_relaxed():
    problem, _, tables, _ = workshop()
    tables.cat = pulp.LpInteger
    for tables.lowBound, tables.upBound in (0, None), (None, None), (2.5, 2.5):
        with pytest.raises(pulp.PulpSolverError, match="tables is an integer"):
            problem.solve(GPUSIMPLEX(msg=False))
    assert problem.solve(GPUSIMPLEX(msg=False, mip=False)) == pulp.LpStatusOptimal
    tables.bounds(3, 3)
    assert problem.solve(GPUSIMPLEX(msg=False)) == pulp.LpStatusOptimal and tables.varValue == 3


@pytest.mark.parametrize("kind", ["sos1", "sos2"])
def test_special_ordered_sets_are_refused(kind):
    problem, chairs, tables, _ = workshop()
    getattr(problem, kind)["one"] = {chairs: 1, tables: 2}
    with pytest.raises(pulp.PulpSolverError, match="special ordered sets, and chairs is in one"):
        problem.solve(GPUSIMPLEX(msg=False))


def test_bad_numbers_and_options_are_named():
    problem, chairs, tables, _ = workshop()
    with pytest.raises(pulp.PulpSolverError, match="sideways"):
        problem.solve(GPUSIMPLEX(method="sideways"))
    chairs.upBound = np.nan
    with pytest.raises(pulp.PulpSolverError, match="a bound of chairs is nan"):
        problem.solve(GPUSIMPLEX())
    problem.constraints()[1].expr[chairs] = np.inf
    with pytest.raises(pulp.PulpSolverError, match="the coefficient of chairs in labour is inf"):
        problem.solve(GPUSIMPLEX())
    problem.objective[tables] = np.nan
    with pytest.raises(pulp.PulpSolverError, match="the cost of tables is nan"):
        problem.solve(GPUSIMPLEX())
    problem, chairs, *_ = workshop()
    problem += pulp.LpAffineExpression({chairs: np.nan}) <= 1
    with pytest.raises(pulp.PulpSolverError, match="the coefficient of chairs in constraint 4 is nan"):
        problem.solve(GPUSIMPLEX())
