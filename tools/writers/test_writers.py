"""Reads what six tools write, and compares with each tool's own optimum. Run "make check-writers"."""

import json
import logging
import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
import unittest
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from awkward import NAMES
from writers import WRITERS, planted

CONSTANT = 7.5

# The files that cannot be read, by tool, kind of name and format, with what the message must say.
REFUSED = {
    **{
        (tool, kind, "lp"): "a column named by a number"
        for tool in ("pulp", "highs")
        for kind in ("numbers", "some numbers")
    },
    ("ortools", "open brackets", "lp"): "a name that begins with a bracket",
    ("mip", "spaces", "mps"): "spaces only in the fixed layout",
    ("mip", "dates", "mps"): "spaces only in the fixed layout",
}


def write_all(tool, folder):
    """Returns the stem, the kind of names, the model and the tool's optimum for each model."""
    warnings.simplefilter("ignore")
    logging.disable()
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the solvers' logs
    written = []
    for number, (kind, names) in enumerate(NAMES.items()):
        for variant in range(3):
            columns = random.Random(variant).sample(names, len(names))
            rows = columns[:6] if variant else [f"c{i}" for i in range(6)]
            maximize, constant, integers = variant == 1, CONSTANT * (variant == 2), (number + variant) % 2 == 0
            model = planted(columns, rows, number + 4 * variant, maximize, constant, integers)
            stem = f"{number}-{variant}"
            written.append((stem, kind, model, WRITERS[tool](model, f"{folder}/{stem}")))
    return written


class Writers(unittest.TestCase):
    def check(self, tool):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            written = pool.submit(write_all, tool, folder).result()
        outcomes = Counter()
        for stem, kind, model, optimum in written:
            paths = sorted(folder.glob(stem + ".*"))
            self.assertGreaterEqual(len(paths), 2)
            for path in paths:
                with self.subTest(kind=kind, file=path.name):
                    outcomes[self.outcome(tool, kind, model, optimum, path)] += 1
        print(f"\n{tool}: {dict(outcomes)}")

    def outcome(self, tool, kind, model, optimum, path):
        run = subprocess.run(
            ["bin/gpusimplex", "solve", path, "--json"], check=False, capture_output=True, encoding="utf-8"
        )
        form = "lp" if path.suffix == ".lp" else "mps"
        if cause := REFUSED.get((tool, kind, form)):
            self.assertEqual(run.returncode, 1)
            self.assertRegex(run.stderr, rf":\d+: .*{cause}")
            return "refused with the cause"
        self.assertNotEqual(run.returncode, 1, run.stderr)
        answer, outcome = json.loads(run.stdout), "the tool's optimum"
        if tool == "mip" and (model.maximize or model.constant):
            self.assertIn("python-mip", run.stderr)
            outcome = "warned that the file lacks the sense or the constant"
            if model.maximize and form == "mps":
                return outcome
            optimum = -optimum if model.maximize else optimum - model.constant
        elif tool == "pulp" and model.constant:
            self.assertIn("leaves out the objective's constant", run.stderr)
            optimum, outcome = optimum - model.constant, "warned that the file lacks the constant"
        self.assertAlmostEqual(answer.get("objective"), optimum, delta=1e-6, msg=run.stderr)
        self.assertLessEqual(len(answer["columns"]), len(model.columns) + 1)  # some tools add one for the constant
        return outcome

    def test_pulp(self):
        self.check("pulp")

    def test_pyomo(self):
        self.check("pyomo")

    def test_python_mip(self):
        self.check("mip")

    def test_linopy(self):
        self.check("linopy")

    def test_ortools(self):
        self.check("ortools")

    def test_highs(self):
        self.check("highs")
