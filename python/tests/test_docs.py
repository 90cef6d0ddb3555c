"""Runs each Python example of the manual, and compares what it prints with its comments."""

import re

import pytest
from models import ROOT

EXAMPLES = [
    pytest.param(code, id=f"{page} {k}")
    for page in ("README.md", "docs/python.md", "docs/sequences.md", "docs/plugins.md")
    for k, code in enumerate(re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL))
]

# Every process of an example starts with this, so that Dask's cluster stays on this machine.
LOOPBACK_ONLY = """
import sys

def check(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        assert arguments[1][0] == "127.0.0.1", (event, arguments[1])

sys.addaudithook(check)
"""


@pytest.mark.parametrize("code", EXAMPLES)
def test_example(run, tmp_path, code):
    (tmp_path / "sitecustomize.py").write_text(LOOPBACK_ONLY)
    script = tmp_path / "example.py"
    script.write_text(code.replace('"testdata/', f'"{ROOT}/testdata/'))
    promised = re.findall(r"^ *print\(.*\)  # (.*)$", code, re.MULTILINE)
    assert promised
    assert set(promised) <= set(run(script, PYTHONPATH=str(tmp_path)).splitlines())
