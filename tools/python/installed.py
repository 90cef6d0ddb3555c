"""Tries an installed package as a user would, on any system: python installed.py [EXTRA...].

It runs the README's example, the command, and the manual's example for each extra that is named.
"""

import re
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORKSHOP = ROOT / "testdata/workshop.mps"

# Threads, a file, a stack and an error cross the border to Go in other ways than one small solve does.
FURTHER = f"""
import gpusimplex, importlib.resources, numpy as np
print("gonum" in (importlib.resources.files(gpusimplex) / "THIRD-PARTY-LICENSES.txt").read_text("utf-8"))  # True
a = np.random.default_rng(0).random((600, 600))
print(gpusimplex.linprog(-np.ones(600), a, np.ones(600)).status)  # 0
print(round(gpusimplex.solve(gpusimplex.read({str(WORKSHOP)!r})).objective))  # 9300
print(gpusimplex.linprog_many([[-1], [-2]], [[1]], [3]).fun)  # [-3. -6.]
try:
    gpusimplex.solve(gpusimplex.Problem(np.ones(600), a), {{"max_memory": 1000}})
except MemoryError:
    print("refused")  # refused
"""


def examples(page: str) -> list[str]:
    return re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"))


def expect(name: str, command: list[str], lines: list[str]) -> None:
    output = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, check=True).stdout
    if not lines or not set(lines) <= set(output.splitlines()):
        sys.exit(f"{name} prints\n{output}\nand should print {lines}")
    print(f"{name}: ok")


def run(name: str, code: str) -> None:
    expect(name, [sys.executable, "-c", code], re.findall(r"(?m)^ *print\(.*\)  # (.*)$", code))


run("the README's example", examples("README.md")[0])
run("larger calls", FURTHER)
program = Path(sysconfig.get_path("scripts"), "gpusimplex")
expect("the command", [str(program), "solve", str(WORKSHOP)], ["objective  9300"])
manual = examples("docs/python.md") + examples("docs/plugins.md")
for extra in sys.argv[1:]:
    run(extra, next(code for code in manual if f"gpusimplex.{extra}" in code))
