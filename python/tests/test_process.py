"""Forks, threads, signals, memory and the command."""

import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import gpusimplex
import pytest
from limits import COMMAND, sweep
from models import WORKSHOP, boxed, gaussian


@pytest.mark.parametrize("scene", ["pools", "nested", "nested memfd_create", "during_solves"])
def test_fork(run, scene):
    run("scenes.py", *scene.split())


def test_threads_get_their_own_answers():
    def work(seed):
        return gpusimplex.linprog(**boxed(seed, 30, 40)).fun, gpusimplex.solve(gaussian(seed, 120)).objective

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(40))) == list(map(work, range(40)))


def test_threads_take_turns_on_a_solver():
    solver = gpusimplex.Solver(gpusimplex.Problem([-1.0], [[1.0]], row_upper=1000, upper=1))

    def grow(_):
        column = solver.add_column(-1, [1], upper=1)
        solution = solver.solve()
        assert solution.objective == -len(solution.x)
        return column

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(grow, range(100))) == list(range(1, 101))


@pytest.mark.parametrize("what", ["linprog", "disp", "solver", "after a quick solve", "path", "pieces", "many"])
def test_ctrl_c(start, what):
    process = start("scenes.py", "interrupted", what)
    assert process.stdout.readline().startswith("pivots" if what == "disp" else "solving")
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=120)[0].endswith("interrupted, then optimal\n")


def test_100_000_calls_do_not_grow(run):
    run("scenes.py", "many_calls")


def test_a_limit_on_address_space_gives_the_answer_or_a_refusal(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # NumPy's threads take address space too
    _, linprog, command = zip(*sweep(2000, [900, *range(1400, 2000, 100), 3072]), strict=True)
    assert set(linprog) == {"refusal", "answer"} and linprog[-1] == "answer"
    assert set(command) - {"Go does not start"} == {"refusal", "answer"} and command[-1] == "answer"


LOWERED = """
import resource, psutil, gpusimplex, models
problem = models.gaussian(0, 1500)
gpusimplex.solve(models.gaussian(0, 5))
for room in 60 << 20, 1 << 30:
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + room, -1))
    try:
        print(gpusimplex.solve(problem, {"maxiter": 5}).status)
    except MemoryError as error:
        print(error)
"""


@pytest.mark.parametrize("processors", ["2", "64"])
def test_the_limit_on_address_space_is_read_at_each_call(run, processors):
    refusal, status = run("-c", LOWERED, GOMAXPROCS=processors).splitlines()
    assert "ulimit -v" in refusal and "limit" in status


def test_numpy_is_enough(run, tmp_path):
    path = tmp_path / "identity.lp"
    rows = "".join(f" x{k} >= 1\n" for k in range(9))
    path.write_text(f"Minimize\n {' + '.join(f'x{k}' for k in range(9))}\nSubject To\n{rows}End\n")
    run("scenes.py", "without_scipy", path)


@pytest.mark.skipif("STANDIN" not in os.environ, reason="make test-python builds the stand-in device")
def test_cuda_engine_on_the_standin(run):
    run("scenes.py", "on_device", LD_LIBRARY_PATH=os.environ["STANDIN"])


def test_the_command_is_installed():
    def command(*arguments):
        return subprocess.run(
            [COMMAND, *arguments], input=WORKSHOP.read_text(), capture_output=True, text=True, check=False
        )

    assert "9300" in command("solve", "-").stdout
    assert command("solve", "--no-such-flag").returncode == 2
