"""Times stacks of small LPs beside DAQP and highspy, in LPs a second. Run "make bench-peers MODELS=stacks".

Each peer is called from Python on one core, in every way that its interface offers for a series of LPs, and its fastest
way counts. A way that misses one of our objectives does not. Ours is engine.SolveStack, which verifies every answer.
For the DEA, DAQP is given the dual LPs, which have few columns and suit it better.
"""

import itertools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import daqp
import highspy
import numpy as np

SIZES = {10: 100_000, 50: 5000, 100: 800, 200: 128}  # and the LPs of each
TRIAL, FINAL = 0.12, 0.6  # seconds for each way of a peer, and then for its best
ABSENT = 1e30


@dataclass
class Stack:
    """Minimise c x subject to a x <= b and 0 <= x <= upper. Each of c, a and b may have a leading axis."""

    name: str
    count: int
    c: Any
    a: Any
    b: Any
    upper: float

    def lps(self) -> Iterator[tuple[Any, Any, Any]]:
        parts = ((self.c, 1), (self.a, 2), (self.b, 1))
        c, a, b = (part if part.ndim > rank else itertools.repeat(part, self.count) for part, rank in parts)
        return zip(c, a, b, strict=True)


Way = Callable[[Stack], Iterator[float]]  # it yields the objectives


def gaussian(n: int, count: int, own_matrix: bool) -> Stack:
    random = np.random.default_rng(n)
    a = random.standard_normal((count, n, n) if own_matrix else (n, n))
    return Stack(f"{n} by {n}", count, random.standard_normal((count, n)), a, random.uniform(1, 2, n), 1)


def envelopment(units: int, inputs: int, outputs: int) -> Stack:
    """Column 0 is the share of its inputs with which a mix of the units can make the outputs of the one judged."""
    data = np.random.default_rng(units).uniform(10, 100, (inputs + outputs, units))
    data[inputs:] *= -1
    a, b = np.zeros((units, inputs + outputs, 1 + units)), np.zeros((units, inputs + outputs))
    a[:, :, 1:], a[:, :inputs, 0], b[:, inputs:] = data, -data[:inputs].T, data[inputs:].T
    return Stack(
        f"DEA of {units:,} units, {inputs} inputs, {outputs} outputs", units, np.eye(1, 1 + units)[0], a, b, np.inf
    )


def daqp_bounds(stack: Stack) -> tuple[Any, Any]:
    """Those of the columns and then of the rows, which all LPs must share."""
    rows, cols = stack.a.shape[-2:]
    return np.r_[np.full(cols, min(stack.upper, ABSENT)), stack.b], np.r_[np.zeros(cols), np.full(rows, -ABSENT)]


def daqp_afresh(stack: Stack) -> Iterator[float]:
    upper, lower = daqp_bounds(stack)
    for c, a, _ in stack.lps():
        yield daqp.solve(None, c, a, upper, lower)[1]


def daqp_reused(stack: Stack, warm: bool) -> Iterator[float]:
    """One workspace, which keeps the last active set or is told to drop it."""
    upper, lower = daqp_bounds(stack)
    sense = None if warm else np.zeros(len(upper), np.intc)
    solver, (c, a, _) = daqp.Model(), next(stack.lps())
    solver.setup(np.zeros((len(c), len(c))), c, a, upper, lower)  # it does not take None
    for c, a, _ in stack.lps():
        solver.update(f=c, A=a if stack.a.ndim == 3 else None, sense=sense)
        yield solver.solve()[1]


def highs(stack: Stack, warm: bool, strategy: int) -> Iterator[float]:
    """One solver without presolve, which keeps the last basis or not. It is sent only what has changed."""
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "presolve": "off", "threads": 1, "simplex_strategy": strategy}.items():
        solver.setOptionValue(option, value)
    rows, cols = stack.a.shape[-2:]
    columns = np.arange(cols, dtype=np.int32)
    layout = np.arange(rows, dtype=np.int32) * cols, np.tile(columns, rows)
    bounds = np.zeros(cols), np.full(cols, stack.upper, float), np.full(rows, -np.inf)
    last, continuous, by_rows = None, np.zeros(cols, np.int32), int(highspy.MatrixFormat.kRowwise)
    for c, a, b in stack.lps():
        if last is not None and stack.a.ndim == 2:
            solver.changeColsCost(cols, columns, c)
        elif last is not None and stack.c.ndim == 1:  # an envelopment: one column and the right-hand side
            for i in range(rows):
                solver.changeCoeff(i, 0, a[i, 0])
                solver.changeRowBounds(i, -np.inf, b[i])
        else:
            solver.passModel(cols, rows, a.size, by_rows, 1, 0.0, c, *bounds, b, *layout, a.ravel(), continuous)
        if not warm:
            solver.clearSolver()
        solver.run()
        last = solver.getObjectiveValue()
        yield last


PEERS: dict[str, list[Way]] = {
    "DAQP": [daqp_afresh, partial(daqp_reused, warm=True), partial(daqp_reused, warm=False)],
    "highspy": [
        partial(highs, warm=warm, strategy=dual_or_primal) for warm in (True, False) for dual_or_primal in (1, 4)
    ],
}


def rate(way: Way, stack: Stack, ours: list[float], seconds: float) -> float:
    """The first LP, with the setup, is not timed. The rate is zero if an objective is wrong."""
    results = itertools.islice(way(stack), len(ours))
    theirs, started = [next(results)], time.perf_counter()
    for objective in results:
        theirs.append(objective)
        if time.perf_counter() - started > seconds:
            break
    took = time.perf_counter() - started
    return (len(theirs) - 1) / took if np.allclose(theirs, ours[: len(theirs)], rtol=1e-4, atol=1e-4) else 0


def best_rate(peer: str, stack: Stack, ours: list[float]) -> float:
    if peer == "DAQP" and stack.upper == np.inf:  # its work grows with the columns, so it gets the dual
        ours = [-objective for objective in ours]
        stack = Stack(stack.name, stack.count, stack.b, np.ascontiguousarray(-stack.a.mT), stack.c, np.inf)
    best = max(PEERS[peer], key=lambda way: rate(way, stack, ours, TRIAL))
    if not (fastest := rate(best, stack, ours, FINAL)):
        print(f"{stack.name}: {peer} does not reach our objectives", file=sys.stderr)
    return fastest


def print_row(stack: Stack, command: str, folder: str) -> float:
    """Returns our rate on one core over the faster peer's."""
    path = f"{folder}/stack.npz"
    matrix: dict[str, Any] = {"A_ub": stack.a}
    if stack.a.ndim == 3 and stack.c.ndim == 1:  # an envelopment, whose matrices differ in one column
        matrix = {"A_ub": stack.a[0], "column_index": 0, "column_entries": stack.a[:, :, 0]}
    np.savez(path, c=stack.c, b_ub=stack.b, bounds=[0, stack.upper], **matrix)
    one, two = (json.loads(subprocess.check_output([command, path, threads])) for threads in "12")
    ours = stack.count / one["seconds"]
    theirs = [best_rate(peer, stack, one["objectives"]) for peer in PEERS]
    ratio: float = ours / max(theirs) if any(theirs) else np.nan
    rates = [f"{float(f'{value:.3g}'):,.0f}" if value else "-" for value in (ours, *theirs)]
    print(f"| {stack.name} | {' | '.join(rates)} | {ratio:.1f} | {one['seconds'] / two['seconds']:.2f} |", flush=True)
    return ratio


def print_header(title: str) -> None:
    print(f"\n| {title} | gpusimplex | {' | '.join(PEERS)} | vs best | gain from a second core |\n{'|---' * 6}|")


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = f"{folder}/stack"
        subprocess.run(["go", "build", "-o", command, "./tools/peers/stack"], check=True)
        print_header("one matrix, many costs")
        ratios = [print_row(gaussian(n, count, False), command, folder) for n, count in SIZES.items()]
        print(f"| geometric mean | | | | {statistics.geometric_mean(ratios):.1f} | |")
        print_header("a matrix for each LP")
        for n, count in SIZES.items():
            print_row(gaussian(n, count // 2, True), command, folder)
        print_row(envelopment(2000, 4, 4), command, folder)


if __name__ == "__main__":
    run()
