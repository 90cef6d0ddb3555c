"""Times one model that is solved many times over, beside highspy. Run "make bench-peers MODELS=sequences".

The seconds cover loading, every edit and every solve, and not the making of a step. HiGHS has its own warm starts, and
gets its first basis by the faster of its simplex and its interior point. Past PATIENCE seconds, its remaining steps of
a list are taken to cost as much as those so far. In a loop each solver follows its own solutions to the end.

The worst re-solve is the greatest ratio of a step's seconds, less a millisecond, to those of a cold solve of the same
model. Where a job's steps lie on a line, the whole path along it is timed against the job.
"""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import gpusimplex
import highspy
import numpy as np
import sweeps
from editors import Copy, Highs, Ours, filled, problem
from jobs import JOBS, LOOPS, Job, Loop, Step
from models import LP
from tables import print_cells, print_header

NAMES = [*JOBS, *LOOPS]
ON_A_LINE = ("frontier", "selectors")
PATIENCE = 15


@dataclass
class Run:
    """For the first LP, and then for each step."""

    steps: list[Step] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    optima: list[float] = field(default_factory=list)


def listed(steps: list[Step]) -> Loop:
    for step in [[], *steps]:  # noqa: UP028 - a list cannot be sent an answer
        yield step


def play(job: Job, load: Callable[[LP], Any], patience: float = np.inf) -> Run:
    lp, steps = job
    loop, run, lp = steps() if callable(steps) else listed(steps), Run(), filled(lp)
    step, started = next(loop), time.perf_counter()
    solver = load(lp)
    while True:
        for name, *arguments in step:
            getattr(solver, name)(*arguments)
        answer = solver.answer(whole=callable(steps))
        run.seconds.append(time.perf_counter() - started)
        run.steps.append(step)
        run.optima.append(answer.objective)
        if np.isnan(answer.objective) or sum(run.seconds[1:]) >= patience:
            return run
        try:
            step = loop.send(answer)
        except StopIteration:
            return run
        started = time.perf_counter()


def by_highs(job: Job) -> tuple[float, list[float]]:
    steps = job[1]
    first = play(job, lambda lp: Highs(lp, "ipx"), 0).seconds[0]
    run = play(job, lambda lp: Highs(lp, "simplex"), np.inf if callable(steps) else PATIENCE)
    share = 1 if callable(steps) else len(steps) / max(1, len(run.seconds) - 1)
    return min(first, run.seconds[0]) + share * sum(run.seconds[1:]), run.optima


def models(lp: LP, steps: list[Step]) -> Iterator[LP]:
    """Each is valid until the next."""
    copy = Copy(filled(lp))
    for step in steps:
        for name, *arguments in step:
            getattr(copy, name)(*arguments)
        yield copy.lp


def worst_step(lp: LP, runs: list[Run]) -> str:
    """A step counts with its best time, since a pause of the machine would otherwise decide."""
    warm = np.min([run.seconds for run in runs if len(run.seconds) == len(runs[0].seconds)], axis=0)
    cold = np.array([gpusimplex.solve(problem(model)).seconds for model in models(lp, runs[0].steps)])
    ratios = (warm[1:] - 1e-3).clip(0) / cold[1:]
    return f"{ratios.max():.2f} (step {ratios.argmax() + 1})" if ratios.any() else "0"


def whole_path(name: str, lp: LP, run: Run, repeats: int) -> tuple[float, int]:
    """Returns the seconds and the pieces of the path through the models of a run."""
    sides = np.array([np.nan_to_num([m.row_lower, m.row_upper], posinf=0, neginf=0) for m in models(lp, run.steps)])
    moves, seconds = sides - sides[0], []
    for _ in range(repeats):
        started = time.perf_counter()
        path = Ours(filled(lp)).path(row_lower=moves[-1, 0], row_upper=moves[-1, 1])
        seconds.append(time.perf_counter() - started)
    places = (np.tensordot(moves, moves[-1]) / np.sum(moves[-1] ** 2)).clip(0, 1)
    if not agree([path.at(t).objective for t in places], run.optima):
        print(f"{name}: the path misses the optima of the points", file=sys.stderr)
    return statistics.median(seconds), len(path.pieces)


def agree(got: list[float], want: list[float], tolerance: float = 1e-6) -> bool:
    return not np.isnan(got).any() and bool(np.allclose(got[: len(want)], want, rtol=tolerance, atol=1e-8))


def run_job(name: str, repeats: int) -> tuple[float, Run]:
    """Returns HiGHS's time over ours, or 0 if an optimum differs, and our median run."""
    job = (JOBS | LOOPS)[name]()
    theirs, want = by_highs(job)
    runs = sorted((play(job, Ours) for _ in range(repeats)), key=lambda run: sum(run.seconds))
    run = runs[len(runs) // 2]
    ours = sum(run.seconds)
    right = agree(run.optima[-1:], want[-1:], 1e-5) if name in LOOPS else agree(run.optima, want)
    cells = [
        str(len(run.seconds)),
        f"{ours:.3g}",
        f"{theirs:.3g}",
        f"{theirs / ours:.3g}" if right else "optima differ",
    ]
    path = ""
    if name in ON_A_LINE:
        seconds, pieces = whole_path(name, job[0], run, repeats)
        path = f"{seconds / ours:.3g} ({pieces:,} pieces)"
    print_cells(name, *cells, worst_step(job[0], runs), path)
    return right * theirs / ours, run


def run(only: set[str], repeats: int) -> None:
    names = [name for name in NAMES if name in only] or NAMES
    highspy.Highs()  # the first one prints a banner
    print_header("job", "solves", "gpusimplex", "highspy", "ratio", "worst re-solve vs cold", "path vs points")
    results = {name: run_job(name, repeats) for name in names if name in JOBS}
    if ratios := [ratio for ratio, _ in results.values()]:
        print_cells("geometric mean", "", "", "", f"{np.prod(ratios) ** (1 / len(ratios)):.3g}", "", "")
    for name in names:
        if name in LOOPS:
            run_job(name, repeats)
    sweeps.run({name: (sum(ours.seconds), ours.optima) for name, (_, ours) in results.items()}, repeats)
