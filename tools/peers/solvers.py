"""Runs one peer on one MPS file, and prints its time without reading as JSON.

solvers.py PEER FILE LIMIT
"""

import json
import math
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

MOST_DENSE_ENTRIES = 3e8  # for the dense mode of PIQP
READING = 30  # seconds beyond its limit, after which a peer that does not keep to that is ended


@dataclass
class Timing:
    """A solve. Without `finished` it was stopped or failed, and `seconds` is a lower bound."""

    seconds: float
    objective: float | None = None
    finished: bool = False
    read: float | None = None


def read_with_highs(path: str) -> tuple[Any, float]:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    started = time.perf_counter()
    if highs.readModel(path) == highspy.HighsStatus.kError:
        raise SystemExit(f"HiGHS cannot read {path}")
    return highs, time.perf_counter() - started


def run_highs(solver: str, path: str, limit: float) -> Timing:
    import highspy

    highs, read = read_with_highs(path)
    if highs.setOptionValue("solver", solver) != highspy.HighsStatus.kOk:
        raise SystemExit(f"HiGHS lacks the solver {solver}")
    highs.setOptionValue("solve_relaxation", True)
    highs.setOptionValue("time_limit", limit)
    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started
    status = highs.modelStatusToString(highs.getModelStatus())
    objective = highs.getInfo().objective_function_value if status == "Optimal" else None
    return Timing(seconds, objective, status in ("Optimal", "Infeasible", "Unbounded"), read)


def run_clp(path: str, limit: float) -> Timing:
    """CLP chooses its own simplex method, and reports the processor time of the solve."""
    command = ["clp", path, "-seconds", str(limit), "-solve"]
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    found = re.search(r"^(\w[\w ]*) objective (\S+) - \d+ iterations time ([\d.]+)", output, re.MULTILINE)
    if not found:
        return Timing(0)
    status = found[1]
    return Timing(
        max(float(found[3]), 0.001), float(found[2]) if status == "Optimal" else None, "Stopped" not in status
    )


def read_arrays(path: str) -> tuple[Any, Any, float]:
    """Returns HiGHS's model, its matrix, and 1 to minimise or -1 to maximise."""
    import scipy.sparse

    lp = read_with_highs(path)[0].getLp()
    columns = lp.a_matrix_
    a = scipy.sparse.csc_matrix((columns.value_, columns.index_, columns.start_), (lp.num_row_, lp.num_col_))
    return lp, a, -1.0 if "Max" in str(lp.sense_) else 1.0


def run_piqp(dense: bool, path: str, limit: float) -> Timing:
    """PIQP's interior-point method, set-up included. It has no time limit, so an alarm ends the process."""
    import numpy as np
    import piqp
    import scipy.sparse

    lp, a, sense = read_arrays(path)
    if dense and lp.num_col_ * (lp.num_col_ + lp.num_row_) > MOST_DENSE_ENTRIES:
        return Timing(0)
    lower, upper = np.asarray(lp.row_lower_), np.asarray(lp.row_upper_)
    equal = lower == upper
    matrices = [scipy.sparse.csc_matrix((lp.num_col_, lp.num_col_)), a[equal].tocsc(), a[~equal].tocsc()]
    quadratic, equalities, inequalities = [matrix.toarray(order="F") for matrix in matrices] if dense else matrices
    vectors = [lower[~equal], upper[~equal], np.asarray(lp.col_lower_), np.asarray(lp.col_upper_)]
    cost = sense * np.asarray(lp.col_cost_)
    solver = piqp.DenseSolver() if dense else piqp.SparseSolver()
    signal.setitimer(signal.ITIMER_REAL, limit)
    started = time.perf_counter()
    solver.setup(quadratic, cost, equalities, upper[equal], inequalities, *vectors)
    status = solver.solve()
    seconds = time.perf_counter() - started
    signal.setitimer(signal.ITIMER_REAL, 0)
    if status != piqp.PIQP_SOLVED:
        return Timing(0)
    return Timing(seconds, sense * solver.result.info.primal_obj + lp.offset_, finished=True)


def run_clarabel(path: str, limit: float) -> Timing:
    """Clarabel's interior-point method, set-up included. Each finite bound is a row to it."""
    import clarabel
    import numpy as np
    import scipy.sparse

    lp, a, sense = read_arrays(path)
    lines = scipy.sparse.vstack([a, scipy.sparse.eye(lp.num_col_)]).tocsr()
    lower, upper = np.r_[lp.row_lower_, lp.col_lower_], np.r_[lp.row_upper_, lp.col_upper_]
    equal = lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    rows = scipy.sparse.vstack([lines[equal], lines[below], -lines[above]]).tocsc()
    sides, quadratic = np.r_[upper[equal], upper[below], -lower[above]], scipy.sparse.csc_matrix((lp.num_col_,) * 2)
    cones = [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(below.sum() + above.sum()))]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    signal.setitimer(signal.ITIMER_REAL, limit)
    started = time.perf_counter()
    solution = clarabel.DefaultSolver(quadratic, sense * np.asarray(lp.col_cost_), rows, sides, cones, settings).solve()
    seconds = time.perf_counter() - started
    signal.setitimer(signal.ITIMER_REAL, 0)
    if str(solution.status) != "Solved":
        return Timing(0)
    return Timing(seconds, sense * solution.obj_val + lp.offset_, finished=True)


def run_cvxopt(path: str, limit: float) -> Timing:
    """CVXOPT's interior-point method, with every matrix dense. It has no time limit."""
    import cvxopt
    import numpy as np

    lp, a, sense = read_arrays(path)
    lines = np.vstack([a.toarray(), np.eye(lp.num_col_)])
    lower, upper = np.r_[lp.row_lower_, lp.col_lower_], np.r_[lp.row_upper_, lp.col_upper_]
    equal = lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    arrays = [sense * np.asarray(lp.col_cost_), np.vstack([lines[below], -lines[above]])]
    arrays.append(np.r_[upper[below], -lower[above]])
    if equal.any():
        arrays += [lines[equal], upper[equal]]
    matrices = [cvxopt.matrix(array) for array in arrays]
    started = time.perf_counter()
    result = cvxopt.solvers.lp(*matrices, options={"show_progress": False})
    seconds = time.perf_counter() - started
    if result["status"] != "optimal":
        return Timing(seconds)
    return Timing(seconds, sense * result["primal objective"] + lp.offset_, finished=True)


def run_dgemm(shape: str, limit: float) -> Timing:
    """The mean time of OpenBLAS's C -= A B' at a shape "m:n:k", over `limit` seconds."""
    import numpy as np
    from scipy.linalg.blas import dgemm

    m, n, k = map(int, shape.split(":"))
    random = np.random.default_rng(1)
    a, b, c = (np.asfortranarray(random.random(size)) for size in ((m, k), (n, k), (m, n)))
    dgemm(-1, a, b, 1, c, trans_b=True, overwrite_c=True)
    started, count = time.perf_counter(), 0
    while time.perf_counter() - started < limit:
        dgemm(-1, a, b, 1, c, trans_b=True, overwrite_c=True)
        count += 1
    return Timing((time.perf_counter() - started) / count, finished=True)


PEERS: dict[str, Callable[[str, float], Timing]] = {
    "highs-ipx": lambda path, limit: run_highs("ipx", path, limit),
    "highs-hipo": lambda path, limit: run_highs("hipo", path, limit),
    "clarabel": run_clarabel,
    "clp": run_clp,
    "highs-simplex": lambda path, limit: run_highs("simplex", path, limit),
    "piqp-sparse": lambda path, limit: run_piqp(False, path, limit),
    "piqp-dense": lambda path, limit: run_piqp(True, path, limit),
    "cvxopt": run_cvxopt,
    "dgemm": run_dgemm,
}


def best_blas_kernel() -> dict[str, str]:
    """OpenBLAS falls back to slow kernels on a processor that it does not know, so name the right ones."""
    info = Path("/proc/cpuinfo")
    flags = info.read_text().split() if info.exists() else []
    kernel = "SkylakeX" if "avx512f" in flags else "Haswell" if "avx2" in flags else None
    return {"OPENBLAS_CORETYPE": kernel} if kernel else {}


def measure(peer: str, argument: str, limit: float = math.inf, **environment: str) -> Timing:
    """Runs a peer in a process of its own, so that its threads and memory are gone afterwards."""
    command = [sys.executable, __file__, peer, argument, str(min(limit, 1e6))]
    environment = best_blas_kernel() | dict(os.environ) | environment
    try:
        patience = limit + READING if limit < math.inf else None
        process = subprocess.run(
            command, stdout=subprocess.PIPE, text=True, env=environment, check=False, timeout=patience
        )
    except subprocess.TimeoutExpired:
        return Timing(limit)
    if process.returncode == -signal.SIGALRM:
        return Timing(limit)
    process.check_returncode()
    return Timing(**json.loads(process.stdout.splitlines()[-1]))


if __name__ == "__main__":
    print(json.dumps(asdict(PEERS[sys.argv[1]](sys.argv[2], float(sys.argv[3])))))
