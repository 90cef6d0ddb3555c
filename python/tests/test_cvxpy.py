import pickle
from unittest import mock

import cvxpy as cp
import gpusimplex
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as theirs
from gpusimplex._handle import Handle
from gpusimplex.cvxpy import GPUSIMPLEX
from numpy.testing import assert_allclose

STANDARD = [name for name in vars(theirs.StandardTestLPs) if name.startswith("test_")]


@pytest.mark.parametrize("name", [name for name in STANDARD if not name.startswith("test_mi_")])
def test_standard_lps(name):
    if name == "test_lp_7":
        pytest.skip("imports the SDPA solver, and runs only if that has multiple precision")
    if name == "test_lp_bound_attr":
        pytest.skip("asserts that bounds do not come as rows; test_bounds solves its model")
    getattr(theirs.StandardTestLPs, name)(GPUSIMPLEX())


def test_bounds():
    case = theirs.lp_bound_attr()
    case.solve(GPUSIMPLEX())
    case.verify_objective(places=9)
    case.verify_primal_values(places=9)


@pytest.mark.parametrize("name", [name for name in STANDARD if name.startswith("test_mi_")])
def test_integer_programs_are_refused(name):
    with pytest.raises(cp.SolverError, match="mixed-integer"):
        getattr(theirs.StandardTestLPs, name)(GPUSIMPLEX())


def test_duals_prove_infeasibility():
    theirs.StandardTestInfeasibleProblems.test_lp_ineq_constraints(GPUSIMPLEX())
    theirs.StandardTestInfeasibleProblems.test_lp_eq_constraints(GPUSIMPLEX())


def portfolio():
    returns = np.random.default_rng(1).normal(0.001, 0.02, (300, 8))
    weights, level, cap = cp.Variable(8, nonneg=True), cp.Variable(), cp.Parameter(value=0.14)
    risk = level + cp.sum(cp.pos(-returns @ weights - level)) / (0.05 * 300)
    return cp.Problem(cp.Maximize(1 - risk), [cp.sum(weights) == 1, weights <= cap]), cap


def test_portfolio_agrees_with_highs_as_a_parameter_changes():
    (ours, our_cap), (highs, their_cap) = portfolio(), portfolio()
    for our_cap.value in (0.14, 0.13):
        their_cap.value = our_cap.value
        assert ours.solve(solver=GPUSIMPLEX()) == pytest.approx(highs.solve(solver=cp.SCIPY))
        for mine, other in zip(ours.constraints, highs.constraints, strict=True):
            assert_allclose(mine.dual_value, other.dual_value, atol=1e-8)
    assert ours.solver_stats.solver_name == "GPUSIMPLEX" and ours.solver_stats.num_iters > 0


def swept(rng):
    """Returns a problem with a parameter in each kind of place."""
    shapes = {"cost": 6, "side": 8, "cap": (), "row": 6, "column": 8, "all": (3, 6)}
    p = {name: cp.Parameter(shape, value=rng.uniform(1, 2, shape)) for name, shape in shapes.items()}
    x, y = cp.Variable(6, nonneg=True), cp.Variable(nonneg=True)
    rows = [rng.random((8, 6)) @ x + p["column"] * y <= p["side"], x <= p["cap"], y <= 1]
    return cp.Problem(cp.Maximize(p["cost"] @ x + 2 * y), [*rows, p["row"] @ x <= 3, p["all"] @ x >= 0.5]), p


def test_a_warm_start_sends_only_what_has_changed():
    rng, (problem, parameters) = np.random.default_rng(0), swept(np.random.default_rng(1))
    other, others = swept(np.random.default_rng(1))
    sent = {"cost": {"set_costs"}, "side": {"set_row_bounds"}, "row": {"set_row"}, "column": {"set_column"}}
    problem.solve(solver="GPUSIMPLEX")
    for name in [*parameters] * 3:
        value = rng.uniform(1, 2, parameters[name].shape) * (rng.random(parameters[name].shape) < 0.8)
        parameters[name].value = others[name].value = value
        spy = mock.patch.object(Handle, "send", autospec=True, side_effect=Handle.send)
        with spy as send, mock.patch("gpusimplex._follower.Solver") as opened:
            assert problem.solve(solver="GPUSIMPLEX") == pytest.approx(other.solve(solver=cp.SCIPY))
        functions = {call.args[2] for call in send.call_args_list} - {"solve"}
        assert not opened.called and functions == sent.get(name, functions)
    problem.solve(solver="GPUSIMPLEX")
    assert problem.solver_stats.num_iters == 0


def test_a_matrix_without_parameters_is_built_once():
    (problem, cap), (other, their_cap) = portfolio(), portfolio()
    first = problem.get_problem_data("GPUSIMPLEX")[0]
    cap.value = their_cap.value = 0.2
    ours, theirs = problem.get_problem_data("GPUSIMPLEX")[0], other.get_problem_data(cp.CLARABEL)[0]
    assert ours["A"] is first["A"] and (ours["A"] != theirs["A"]).nnz == 0
    assert_allclose(np.r_[ours["b"], ours["c"]], np.r_[theirs["b"], theirs["c"]])


def test_a_cold_start_and_other_options_start_again():
    problem, cap = portfolio()

    def pivots(**keywords):
        problem.solve(solver="GPUSIMPLEX", **keywords)
        return problem.solver_stats.num_iters

    assert pivots() == pivots(warm_start=False) > 0 == pivots() == pivots(time_limit=60)
    cap.value = 0.1
    assert problem.solve(solver="GPUSIMPLEX") == -np.inf
    cap.value = 0.2
    assert pickle.loads(pickle.dumps(problem)).solve(solver="GPUSIMPLEX") == pytest.approx(
        problem.solve(solver=cp.SCIPY)
    )


def test_hinge_loss():
    """By hand: the points at 1 and -1 lie on both sides, and so lose 2 as a pair. The rest part from w = 1/2."""
    points, labels, w = np.c_[[1, 1, -1, -1, 2, -2]], np.array([1, -1, 1, -1, 1, -1]), cp.Variable(1)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.pos(1 - cp.multiply(labels, points @ w)))))
    assert problem.solve(solver=GPUSIMPLEX()) == pytest.approx(4)


def test_quantile_loss_written_with_maximum():
    """By hand: the points come in pairs 1 apart, and the line through the upper ones loses 0.1 on each pair."""
    residual = np.arange(1.0, 7) - np.c_[np.ones(6), [0, 0, 1, 1, 2, 2]] @ cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.maximum(0.9 * residual, -0.1 * residual))))
    assert problem.solve(solver=GPUSIMPLEX()) == pytest.approx(0.3)


def test_scaled_products_inside_norms():
    a, x = np.array([[1.0, 0], [0, 1], [1, 1]]), cp.Variable(2)
    assert cp.Problem(cp.Maximize(cp.sum(x)), [cp.abs(2 * (a @ x)) <= [2, 4, 6]]).solve(GPUSIMPLEX()) == pytest.approx(
        3
    )
    assert cp.Problem(cp.Minimize(cp.norm_inf(2 * (a @ x - [0, 0, 3])))).solve(GPUSIMPLEX()) == pytest.approx(2)


def test_a_feasible_point_is_given_at_a_limit(capsys):
    rng = np.random.default_rng(0)
    a, x = rng.random((20, 30)), cp.Variable(30)
    problem = cp.Problem(cp.Maximize(cp.sum(x)), [a @ x <= 1, x >= -1])
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=GPUSIMPLEX(), maxiter=2, rule="dantzig", verbose=True)
    assert problem.status == cp.USER_LIMIT and "iteration_limit" in capsys.readouterr().out
    assert max(constraint.violation().max() for constraint in problem.constraints) < 1e-9
    assert 0 < problem.value < problem.solve(solver=GPUSIMPLEX())


@pytest.mark.parametrize(("limit", "cause"), [({"maxiter": 2}, "iteration limit"), ({"time_limit": 0}, "time limit")])
def test_no_other_point_is_given_at_a_limit(limit, cause):
    rng = np.random.default_rng(0)
    a, x = rng.normal(size=(30, 60)), cp.Variable(60, nonneg=True)
    problem = cp.Problem(cp.Minimize(rng.random(60) @ x), [a @ x == a @ rng.random(60)])
    with pytest.raises(cp.SolverError, match=f"{cause} without a feasible point"):
        problem.solve(solver=GPUSIMPLEX(), **limit)
    assert x.value is None


@pytest.mark.parametrize("solver", [GPUSIMPLEX(), "GPUSIMPLEX", "gpusimplex"])
@pytest.mark.parametrize("method", ["auto", "primal", "dual"])
def test_the_method_is_passed_on(solver, method):
    problem, _ = portfolio()
    expected = problem.solve(solver=cp.SCIPY)
    with mock.patch("gpusimplex._follower.Solver", wraps=gpusimplex.Solver) as opened:
        assert problem.solve(solver=solver, method=method, threads=1) == pytest.approx(expected)
    assert opened.call_args.args[1] == {"disp": False, "method": method, "threads": 1}


def test_our_methods_are_refused_for_other_solvers():
    with pytest.raises(ValueError, match="option of the solver GPUSIMPLEX, and the solver is 'CLARABEL'"):
        portfolio()[0].solve(solver=cp.CLARABEL, method="dual")


def test_a_new_instance_does_not_compile_the_problem_again():
    problem, _ = portfolio()
    chains = [problem.get_problem_data(GPUSIMPLEX())[1] for _ in range(2)]
    assert chains[0] is chains[1]
    assert len({GPUSIMPLEX(), GPUSIMPLEX()}) == 1


def test_the_default_solver_stays():
    problem, _ = portfolio()
    problem.solve()
    assert problem.solver_stats.solver_name == cp.CLARABEL and cp.installed_solvers().count("GPUSIMPLEX") == 1


# By hand: only half in each asset gains at least 0.005 in every period.
SKFOLIO = """
import {}
import numpy as np
returns = np.tile([[0.02, -0.01], [-0.01, 0.02]], (20, 1)) + np.repeat([0, 0.01], 20)[:, None]
model = skfolio.optimization.MeanRisk(risk_measure=skfolio.RiskMeasure.CVAR, solver="GPUSIMPLEX")
print(model.fit(returns).weights_.round(9))
"""


@pytest.mark.parametrize(
    "imports", ["gpusimplex.cvxpy, skfolio.optimization", "skfolio.optimization, gpusimplex.cvxpy"]
)
def test_skfolio_finds_the_solver_by_name(run, imports):
    assert run("-c", SKFOLIO.format(imports)).splitlines()[-1] == "[0.5 0.5]"


def test_no_constraints_and_other_cones():
    x = cp.Variable(2, bounds=[-1, 2])
    assert cp.Problem(cp.Maximize(x[0] - x[1])).solve(solver=GPUSIMPLEX()) == 3
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.norm(x - 5, 2))).solve(solver=GPUSIMPLEX())
