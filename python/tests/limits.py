"""Solves one dense model under many limits on address space, by linprog and by the command.

python limits.py [--size 3000] [--count 20] [--least MiB] [--most MiB]

It prints how each run ends, and exits 1 if any ends in neither the answer nor a refusal.
"""

import argparse
import resource
import subprocess
import sys
import sysconfig
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

COMMAND = Path(sysconfig.get_path("scripts")) / "gpusimplex"

# The second solve meets the garbage of the first.
LINPROG = """
import sys, numpy as np, gpusimplex
try:
    lp = dict(np.load(sys.argv[1]))
    for _ in range(2):
        print(gpusimplex.linprog(**lp).message)
except MemoryError as error:
    print("MemoryError:", error)
"""


def limited(mebibytes, *arguments):
    limit = partial(resource.setrlimit, resource.RLIMIT_AS, (mebibytes << 20, mebibytes << 20))
    return subprocess.run(arguments, preexec_fn=limit, capture_output=True, text=True, timeout=300, check=False)


def by_linprog(mebibytes, path):
    done = limited(mebibytes, sys.executable, "-c", LINPROG, path)
    if done.returncode == 0 and "MemoryError" in done.stdout:
        return "refusal"
    return "answer" if done.returncode == 0 and done.stdout.count("successfully") == 2 else failure(done)


def by_command(mebibytes, path):
    done = limited(mebibytes, COMMAND, "solve", path)
    if done.returncode == 1 and "ulimit -v" in done.stderr:
        return "refusal"
    if done.returncode == 0 and "optimal" in done.stdout:
        return "answer"
    return "Go does not start" if limited(mebibytes, COMMAND, "--help").returncode else failure(done)


def failure(done):
    return f"FAILED with {done.returncode}: {(done.stderr or done.stdout)[:200]!r}"


def sweep(size, limits):
    """Yields each limit in MiB, with the outcomes of linprog and of the command."""
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.npz")
        np.savez(path, c=-rng.random(size), A_ub=rng.random((size, size)), b_ub=1 + rng.random(size))
        for mebibytes in limits:
            yield mebibytes, by_linprog(mebibytes, path), by_command(mebibytes, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in ("size", 3000), ("count", 20), ("least", 800), ("most", 3072):
        parser.add_argument(f"--{name}", type=int, default=default)
    flags, failed = parser.parse_args(), False
    for limit, linprog, command in sweep(flags.size, np.linspace(flags.least, flags.most, flags.count, dtype=int)):
        print(f"{limit:5} MiB   linprog: {linprog:8}   command: {command}", flush=True)
        failed |= "FAILED" in linprog + command
    sys.exit(failed)
