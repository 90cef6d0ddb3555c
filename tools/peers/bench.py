"""Times gpusimplex beside its peers, one after the other, without reading. Run "make bench-peers".

A model is an MPS file, FAMILY:ROWS:COLS for the project's generator, or a set: real, wider, further, small, large or
other. Only the fastest peer counts, so each is stopped once it has taken longer than the best before it, or than --cap
times gpusimplex. A lower bound is shown with ">". These words run further benchmarks:

  sequences  one model solved many times over, beside highspy
  stacks     many small LPs, beside DAQP and highspy
  restated   the models that have been built, each beside restatements of itself
  quantreg   quantile regressions, beside R's quantreg
  fold       the fold kernel, beside OpenBLAS's dgemm
"""

import argparse
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import quantreg
import restated
import sequences
import stacks
from solvers import Timing, measure
from tables import print_cells, print_header

COMMAND = "bin/gpusimplex"
RIVALS = ["highs-ipx", "highs-hipo", "highs-simplex", "clp"]
INTERIOR = ["piqp-sparse", "piqp-dense", "clarabel"]  # on the real models; they give no basis
DENSE_RIVAL = "cvxopt"  # on the square random ones
GROUPS = {"vs best": RIVALS, "vs all": RIVALS + INTERIOR, "vs cvxopt": [DENSE_RIVAL]}
BUILT = ("real", "wider", "further")  # folders of build/
LEAST_CAP = 5  # seconds
SQUARE = ("packing", "planted", "game")
SETS = {
    "small": [f"{family}:1000:1000" for family in SQUARE]
    + ["standard:500:1500", "quantile:100:10000", "pursuit:500:2000"],
    "large": [f"{family}:3000:3000" for family in SQUARE]
    + ["standard:1500:4500", "quantile:300:30000", "pursuit:1500:6000"],
    "other": ["minimax:6000:200", "mixed:1000:1000", "cover:1000:1000", "scaled:1000:1000", "deviations:1500:200"],
}


@dataclass
class Ratio:
    value: float
    exact: bool

    def __str__(self) -> str:
        return f"{'' if self.exact else '>'}{self.value:.3g}"


@dataclass
class Row:
    ours: Timing
    peers: dict[str, Timing]

    def ratio(self, peers: list[str]) -> Ratio | None:
        """Against the fastest of the peers that finished or were stopped."""
        timings = [timing for peer, timing in self.peers.items() if peer in peers and timing.seconds > 0]
        if not timings or not self.ours.finished:
            return None
        best = min(timings, key=lambda timing: timing.seconds)
        return Ratio(best.seconds / self.ours.seconds, best.finished)


def run_ours(path: str, repeats: int) -> Timing:
    """The median of some runs, each in a new process."""
    timings = []
    for _ in range(repeats):
        process = subprocess.run([COMMAND, "solve", path, "--json"], stdout=subprocess.PIPE, check=False)
        if not process.stdout:
            raise SystemExit(f"gpusimplex cannot solve {path}")
        report = json.loads(process.stdout)
        seconds = report["seconds"]
        timings.append(Timing(seconds["solve"], report["objective"], process.returncode == 0, seconds["read"]))
    return sorted(timings, key=lambda timing: timing.seconds)[len(timings) // 2]


def run_model(model: str, peers: list[str], repeats: int, cap: float, folder: str) -> Row:
    path, generated = model, not Path(model).exists()
    if generated:
        path = f"{folder}/model.mps"
        subprocess.run([COMMAND, "gen", *model.split(":"), "--out", path], check=True, capture_output=True)
    row = Row(run_ours(path, repeats), {})
    best = max(cap * row.ours.seconds, LEAST_CAP)
    for peer in peers:
        if peer == DENSE_RIVAL and not any(family in Path(model).name for family in SQUARE):
            continue
        timing = row.peers[peer] = measure(peer, path, best * 1.02)  # a margin for the peer's own clock
        if timing.finished and (peer in RIVALS or set(RIVALS) & set(peers) <= set(row.peers)):
            best = min(best, timing.seconds)
        ours, theirs = row.ours.objective, timing.objective
        if ours is not None and theirs is not None and abs(ours - theirs) > 1e-5 * max(1, abs(ours)):
            print(f"{model}: {peer} has the objective {theirs}, and gpusimplex {ours}", file=sys.stderr)
    return row


def seconds_cell(timing: Timing | None) -> str:
    return "-" if timing is None or not timing.seconds else f"{'' if timing.finished else '>'}{timing.seconds:.3g}"


def ratio_cell(ratio: Ratio | None) -> str:
    return "-" if ratio is None else str(ratio)


def run_set(models: list[str], peers: list[str], repeats: int, cap: float) -> None:
    groups = {title: group for title, group in GROUPS.items() if group[-1] in peers or group is RIVALS}
    print_header("model", "gpusimplex", *peers, *groups, "reading vs HiGHS")
    rows = []
    for model in models:
        with tempfile.TemporaryDirectory() as folder:
            row = run_model(model, peers, repeats, cap, folder)
        rows.append(row)
        reads = [timing.read / row.ours.read for timing in row.peers.values() if timing.read and row.ours.read]
        times = [seconds_cell(timing) for timing in (row.ours, *map(row.peers.get, peers))]
        ratios = [*map(row.ratio, groups.values()), Ratio(min(reads), True) if reads else None]
        print_cells(Path(model).name.removesuffix(".mps"), *times, *map(ratio_cell, ratios))
    means = []
    for group in groups.values():
        known = [ratio for row in rows if (ratio := row.ratio(group))]
        values, exact = [ratio.value for ratio in known], all(ratio.exact for ratio in known)
        means.append(ratio_cell(Ratio(statistics.geometric_mean(values), exact) if known else None))
    print_cells("geometric mean", *[""] * (1 + len(peers)), *means, "")


def run_fold() -> None:
    command = ["go", "test", "./engine/internal/simd", "-run", "^$", "-bench", "Fold/avx", "-benchtime", "1s"]
    pattern = r"Fold/(\w+)/m=(\d+)/n=(\d+)/k=(\d+)/threads=(\d+).*?([\d.]+) GFLOP/s"
    print_header("path", "m:n:k", "threads", "fold GFLOP/s", "dgemm GFLOP/s", "ratio")
    for path, m, n, k, threads, rate in re.findall(pattern, subprocess.check_output(command, text=True)):
        kernel = {"avx2": "Haswell", "avx512": "SkylakeX"}[path]
        timing = measure("dgemm", f"{m}:{n}:{k}", 1, OPENBLAS_NUM_THREADS=threads, OPENBLAS_CORETYPE=kernel)
        theirs = 2e-9 * int(m) * int(n) * int(k) / timing.seconds
        print_cells(path, f"{m}:{n}:{k}", threads, rate, f"{theirs:.1f}", f"{float(rate) / theirs:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="+")
    parser.add_argument("--peers", help="a list with commas; by default those that suit each set")
    parser.add_argument("--repeat", type=int, default=3, help="runs of gpusimplex, of which the median counts")
    parser.add_argument("--cap", type=float, default=math.inf, help="stop a slow peer at this multiple of our time")
    parser.add_argument("--only", default="", help="names with commas: of built models, restatements, jobs or data")
    parser.add_argument("--level", type=float, default=0.5, help="the quantile for quantreg")
    parser.add_argument("--keep", type=Path, help="a folder in which to write the restatements as MPS")
    arguments = parser.parse_args()
    only, repeats = set(arguments.only.split(",")) - {""}, arguments.repeat
    built = {name: sorted(Path("build", name).glob("*.mps")) for name in BUILT}
    paths = [path for name in BUILT for path in built[name]]
    names = {*(path.stem for path in paths), *restated.WAYS, *sequences.NAMES, *quantreg.DATA}
    if unknown := only - names:
        parser.error(f"unknown names: {', '.join(sorted(unknown))}")
    further: dict[str, Callable[[], None]] = {
        "sequences": lambda: sequences.run(only, repeats),
        "stacks": stacks.run,
        "restated": lambda: restated.run(paths, only, repeats, arguments.keep),
        "quantreg": lambda: quantreg.run(only, arguments.level, repeats),
        "fold": run_fold,
    }
    chosen = arguments.peers.split(",") if arguments.peers else []
    if unknown := set(chosen) - {*RIVALS, *INTERIOR, DENSE_RIVAL}:
        parser.error(f"unknown peers: {', '.join(sorted(unknown))}")
    subprocess.run([COMMAND, "version"], check=True)
    sets = {name: (models, [*RIVALS, DENSE_RIVAL]) for name, models in SETS.items()}
    sets |= {name: ([str(p) for p in built[name] if p.stem in only or not only], RIVALS + INTERIOR) for name in BUILT}
    loose = [model for model in arguments.models if model not in (*sets, *further)]
    for models, peers in [sets[name] for name in arguments.models if name in sets] + [(loose, RIVALS + INTERIOR)]:
        if models:
            run_set(models, chosen or peers, repeats, arguments.cap)
    for name in arguments.models:
        if name in further:
            further[name]()


if __name__ == "__main__":
    main()
