"""Exchanges models, bases and ranges with HiGHS, GLPK, CLP, PuLP and NumPy. Run "make check-peers"."""

import json
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import highspy
import numpy as np
import pulp
from scipy.optimize import linprog
from solvers import read_with_highs


def run(*command):
    return subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True).stdout


def solve(path, *flags):
    return json.loads(run("bin/gpusimplex", "solve", path, "--json", *flags))


def solved_by_highs(path):
    highs, _ = read_with_highs(str(path))
    highs.run()
    return highs


class Exchange(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def generate(self, family, seed, name="model.mps", rows=14, cols=17):
        run("bin/gpusimplex", "gen", family, rows, cols, "--seed", seed, "--out", self.folder / name)
        return self.folder / name

    def assert_objective(self, path, want):
        self.assertAlmostEqual(solve(path)["objective"], want, delta=1e-7 * max(1, abs(want)), msg=path.name)

    def glpk_objective(self, *arguments):
        run("glpsol", *arguments, "-o", self.folder / "report")
        return float(re.search(r"Objective:.*= (\S+)", (self.folder / "report").read_text())[1])

    def test_highs_reads_ours_and_we_read_its(self):
        for seed in range(6):
            for name in ("model.mps", "model.lp"):
                path = self.generate("mixed", seed, name)
                highs = solved_by_highs(path)
                self.assert_objective(path, highs.getObjectiveValue())
                highs.writeModel(str(self.folder / f"highs-{name}"))
                self.assert_objective(self.folder / f"highs-{name}", highs.getObjectiveValue())

    def test_glpk_reads_ours_and_we_read_its(self):
        # GLPK's MPS has no OBJSENSE and gives the constant the other sign, so those two go by LP alone.
        for seed in range(4):
            path = self.generate("mixed", seed, "model.lp")
            self.assert_objective(path, self.glpk_objective("--lp", path))
            path = self.generate("boxed", seed)
            written = {flag: self.folder / flag.strip("-") for flag in ("--wmps", "--wfreemps", "--wlp")}
            want = self.glpk_objective("--freemps", path, *(word for pair in written.items() for word in pair))
            for other in (path, *written.values()):
                self.assert_objective(other, want)
            run("bin/gpusimplex", "convert", path, self.folder / "fixed", "--format", "fixed-mps")
            self.assert_objective(path, self.glpk_objective("--mps", self.folder / "fixed"))

    def test_we_read_pulp(self):
        for sense in (pulp.LpMaximize, pulp.LpMinimize):
            problem = pulp.LpProblem("a_plan", sense)
            x, y, z = pulp.LpVariable("x", -3, 4), pulp.LpVariable("a_long_name_(1,2)", None, 9), pulp.LpVariable("z")
            problem += 2 * x - y + 0.5 * z
            problem += x + y + z == 1, "balance"
            problem += y - z >= -4
            problem += x - y <= 6
            problem.solve(pulp.HiGHS(msg=False))
            problem.writeLP(str(self.folder / "p.lp"))
            problem.writeMPS(str(self.folder / "p.mps"))
            problem.writeMPS(str(self.folder / "q.mps"), with_objsense=True)
            for name in ("p.lp", "p.mps", "q.mps"):
                self.assert_objective(self.folder / name, pulp.value(problem.objective))

    def test_we_read_numpy(self):
        random = np.random.default_rng(1)
        a = random.integers(0, 9, (5, 7))
        plain = {"c": -random.integers(1, 9, 7), "A_ub": a, "b_ub": a.sum(axis=1), "A_eq": a[:1, ::-1], "b_eq": [30]}
        cases = [plain | {"A_ub": a.astype(kind, order=order)} for kind in "dfeiblhBHIL" for order in "CF"]
        cases += [plain | {"A_ub": a.astype(">f8")}, plain | {"A_ub": a > 3}, plain | {"A_eq": None, "b_eq": None}]
        for bounds in ((-1, 2), (-1, None), [(0, None)] * 6 + [(-2, 0.5)], np.array([[0, np.inf]] * 7, order="F")):
            cases.append(plain | {"bounds": bounds})
        for k, arrays in enumerate(cases):
            with self.subTest(k):
                (np.savez, np.savez_compressed)[k % 2](self.folder / "model.npz", **arrays)
                self.assert_objective(self.folder / "model.npz", linprog(**arrays).fun)

    def test_bases_go_both_ways_with_clp(self):
        ours, theirs = self.folder / "ours.bas", self.folder / "theirs.bas"
        for seed, family in enumerate(["planted", "boxed", "packing", "quantile", "minimax", "boxed"]):
            path = self.generate(family, seed, rows=30, cols=20 if family == "minimax" else 45)
            self.assertGreater(solve(path, "--write-basis", ours)["iterations"], 0)
            output = run("clp", path, "-presolve", "off", "-basisIn", ours, "-primalS")
            self.assertRegex(output, r"Optimal objective \S+ - 0 iterations", family)
            run("clp", path, "-dualS", "-basisOut", theirs)
            self.assertEqual(solve(path, "--read-basis", theirs)["iterations"], 0, family)

    def test_ranges_agree_with_highs(self):
        paths = [self.generate(family, 1, f"{family}.mps") for family in ("planted", "packing", "standard")]
        for path in [*paths, Path("testdata/workshop.mps")]:
            ours, highs = solve(path, "--ranging"), solved_by_highs(path)
            status, theirs = highs.getRanging()
            self.assertEqual(status, highspy.HighsStatus.kOk)
            pairs = [
                (c["cost_range"], theirs.col_cost_dn, theirs.col_cost_up, j) for j, c in enumerate(ours["columns"])
            ]
            for i, row in enumerate(ours["rows"]):
                if row["basis"] != "basic":  # for a basic row HiGHS ranges the activity, not the bound
                    pairs.append((row["rhs_range"], theirs.row_bound_dn, theirs.row_bound_up, i))
            for (lower, upper), down, up, k in pairs:
                got = [-np.inf if lower is None else lower, np.inf if upper is None else upper]
                np.testing.assert_allclose(got, [down.value_[k], up.value_[k]], rtol=1e-6, atol=1e-8, err_msg=path.name)
