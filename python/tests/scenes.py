"""What the tests of whole processes run: python scenes.py NAME [ARGUMENT...]."""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import gpusimplex
import numpy as np
from models import WORKSHOP, boxed, chain_of_edits, endless, gaussian

FORK = multiprocessing.get_context("fork")
inherited = {}


def use_everything(seed):
    """Allocates enough for Go to collect garbage, and is large enough for it to use threads."""
    lp = boxed(seed)
    many = gpusimplex.linprog_many(**lp | {"c": np.random.default_rng(seed).normal(size=(50, 9))})
    solver = inherited["solver"]
    solver.set_cost(0, -seed)
    return [
        gpusimplex.linprog(**lp).fun,
        many.fun.sum(),
        gpusimplex.solve(gpusimplex.read(WORKSHOP)).objective,
        gpusimplex.solve(gaussian(seed, 300)).objective,
        solver.solve().objective,
        solver.ranges().costs[0, 1] >= -seed,
    ]


def prepare():
    inherited["solver"] = solver = gpusimplex.Solver(gaussian(0, 20))
    solver.add_row(np.ones(20), upper=2)
    solver.set_column_bounds(3, 0.1, 0.2)
    solver.delete_rows([4, 5])
    return [use_everything(seed) for seed in range(4)]


def in_child(action):
    pid = os.fork()
    if pid == 0:
        try:
            action()
        except BaseException:  # noqa: BLE001 - the child must not return
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    assert os.waitpid(pid, 0)[1] == 0


def pools():
    want = prepare()
    with FORK.Pool(2, maxtasksperchild=1) as pool:
        np.testing.assert_allclose(pool.map(use_everything, range(4)), want)
    with ProcessPoolExecutor(2, FORK) as pool:
        np.testing.assert_allclose(list(pool.map(use_everything, range(4))), want)
    np.testing.assert_allclose(use_everything(1), want[1])


def nested(*without):
    for name in without:
        delattr(os, name)
    want = prepare()

    def descend(depth):
        if depth != 3:  # one generation only passes on what it got
            np.testing.assert_allclose(use_everything(depth % 4), want[depth % 4])
        if depth:
            in_child(lambda: descend(depth - 1))
        inherited["solver"].close()

    in_child(lambda: descend(5))


def during_solves(forks=8):
    """Forks, from the main thread and from another, while threads are in the library and hold a solver's turn."""
    want, finished = prepare(), threading.Event()
    busy = gpusimplex.Solver(gaussian(1, 150))

    def churn(work):
        rng = np.random.default_rng(1)
        while not finished.is_set():
            work(rng)

    def resolve(rng):
        busy.set_cost(slice(None), rng.normal(size=150))
        busy.solve()

    def child():
        np.testing.assert_allclose(use_everything(2), want[2])
        busy.set_cost(slice(None), gaussian(1, 150).cost)
        np.testing.assert_allclose(busy.solve().objective, gpusimplex.solve(gaussian(1, 150)).objective)

    works = resolve, lambda rng: gpusimplex.solve(gaussian(2, 200))
    threads = [threading.Thread(target=churn, args=[work], daemon=True) for work in works]
    for thread in threads:
        thread.start()
    for _ in range(int(forks) // 2):
        in_child(child)
        with ThreadPoolExecutor(1) as other:
            other.submit(in_child, child).result()
    finished.set()
    for thread in threads:
        thread.join()


def interrupted(what):
    """Says when it is in the solve, by way of a thread that could not run if the solve held the GIL."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs begin by ignoring it
    problem, options = endless()
    solver = gpusimplex.Solver(problem, options)
    costs = np.broadcast_to(problem.cost, (100, 2000))

    if what == "after a quick solve":  # which stays on the main thread
        solver.set_cost(slice(None), 0)
        while solver.solve().seconds > 0.04:
            pass
        solver.set_cost(slice(None), problem.cost)

    def announce():
        while what != "after a quick solve" and not any(
            thread.name == "gpusimplex" and thread not in before for thread in threading.enumerate()
        ):
            time.sleep(0.01)
        time.sleep(0.2)
        print("solving", flush=True)

    before = threading.enumerate()
    if what != "disp":
        threading.Thread(target=announce).start()
    try:
        if what in ("solver", "after a quick solve"):
            solver.solve()
        elif what == "path":
            solver.path(cost=1)
        elif what == "pieces":
            list(solver.pieces(cost=1))
        elif what == "many":
            gpusimplex.linprog_many(costs, problem.A, np.ones(2000), bounds=(0, 1), options=options)
        else:
            options["disp"] = what == "disp"
            gpusimplex.linprog(problem.cost, problem.A, np.ones(2000), bounds=(0, 1), options=options)
    except KeyboardInterrupt:
        for thread in threading.enumerate():
            if thread is not threading.current_thread():
                thread.join()
        solver.set_column_bounds(slice(None), 0, 0)
        print("interrupted, then", solver.solve().status)


def resident():
    with open("/proc/self/statm") as statm:
        return int(statm.read().split()[1]) * os.sysconf("SC_PAGESIZE")


def many_calls():
    """Each round makes three calls, and now and then the rarer ones."""
    rounds = 10_000 if os.environ.get("GPUSIMPLEX_FULL") else 3_334
    a = np.array([[5.0, 20], [10, 15]])
    problem = gpusimplex.Problem([-45, -80], a, row_upper=[400, 450])
    solver, sizes = gpusimplex.Solver(problem), []
    for _ in range(10):
        for k in range(rounds):
            assert round(gpusimplex.linprog(problem.cost, a, problem.row_upper).fun) == -2200
            solver.set_cost(0, -k)
            solver.solve()
            if k % 20 == 0:
                gpusimplex.Solver(problem).solve()  # never closed
                gpusimplex.read(WORKSHOP)  # on a thread of its own
                gpusimplex.linprog_many([[1], [2]])
        sys._clear_type_cache()
        gc.collect()
        sizes.append((resident(), sys.getallocatedblocks(), len(os.listdir("/proc/self/task"))))
    (memory, blocks, threads), late = np.max(sizes[:3], axis=0), np.min(sizes[-3:], axis=0)
    assert (late < [memory + 2**21, blocks + 500, threads + 8]).all(), sizes


def rolling_window():
    """Each of 10,000 steps replaces a row and its own column, and sets a cost."""
    rng, window, assets, sizes = np.random.default_rng(0), 40, 10, []
    a = np.c_[rng.normal(size=(window, assets)), np.eye(window)]
    solver = gpusimplex.Solver(gpusimplex.Problem(np.ones(assets + window), a, row_lower=1))
    for _ in range(10):
        for _ in range(1000):
            solver.delete_rows(0)
            solver.delete_columns(assets)
            solver.add_columns([1], np.zeros((window - 1, 1)))
            solver.add_rows([np.r_[rng.normal(size=assets), np.zeros(window - 1), 1]], 1)
            solver.set_cost(0, rng.random())
            last = solver.solve()
        gc.collect()
        sizes.append((resident(), sys.getallocatedblocks(), len(pickle.dumps(solver))))
    early, late = np.max(sizes[:3], axis=0), np.min(sizes[-3:], axis=0)
    assert (late < early + [2**21, 3000, 2**17]).all(), sizes
    np.testing.assert_allclose(pickle.loads(pickle.dumps(solver)).solve().objective, last.objective)


def chains_on_device():
    cuda = {"engine": "cuda"}
    assert len(chain_of_edits(0, 8, 40, cuda) + chain_of_edits(1, 8, 40, cuda)) == 3
    path = gpusimplex.Solver(gaussian(0, 8), cuda).path(row_upper=-0.5)
    want = gpusimplex.Solver(gaussian(0, 8), {"engine": "cpu"}).path(row_upper=-0.5)
    np.testing.assert_allclose(path.breakpoints, want.breakpoints)


def on_device():
    p, cuda = gaussian(1, 30), {"engine": "cuda"}
    want = gpusimplex.solve(p, {"engine": "cpu"}).objective

    def check(solution, engine):
        assert solution.engine == engine and abs(solution.objective - want) < 1e-8, solution

    def after_fork():
        check(gpusimplex.solve(p), "cpu")
        with warnings.catch_warnings(record=True) as caught:
            check(solver.solve(), "cpu")
        assert "spawn" in str(caught[0].message)

    in_child(lambda: check(gpusimplex.solve(p, cuda), "cuda"))  # the parent has not touched the driver yet
    check(gpusimplex.solve(p, cuda), "cuda")
    solver = gpusimplex.Solver(p, cuda)
    check(solver.solve(), "cuda")
    lp = {"A_ub": p.A, "b_ub": np.ones(30), "bounds": (0, 1), "options": cuda}
    np.testing.assert_allclose(gpusimplex.linprog(p.cost, **lp).fun, want)
    np.testing.assert_allclose(gpusimplex.linprog_many([p.cost] * 3, **lp).fun, [want] * 3)
    in_child(after_fork)
    check(solver.solve(), "cuda")


def without_scipy(path):
    sys.modules["scipy"] = None
    with warnings.catch_warnings(record=True) as caught:
        result = gpusimplex.linprog([1], bounds=(2, 3), options={"spam": 1})
    assert "spam" in str(caught[0].message) and "fun: 2.0" in repr(result)
    assert pickle.loads(pickle.dumps(result)).lower.marginals == [1] and not hasattr(result, "spam")
    p = gpusimplex.read(path)
    np.testing.assert_array_equal(p.A.toarray(), np.eye(9))
    assert gpusimplex.solve(p).objective == 9


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
    globals()[sys.argv[1]](*sys.argv[2:])
