import contextlib
import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest


@pytest.fixture
def start(tmp_path_factory):
    """Starts Python, and ends it with its children if the test has not."""
    started = []
    # The processes share their bytecode, since to compile the large packages takes longer than most tests.
    cache = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(tmp_path_factory.getbasetemp() / "bytecode")}

    def start(*arguments, **environment):
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=Path(__file__).parent,
            env=os.environ | cache | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()


@pytest.fixture
def run(start):
    """Runs Python and returns its output, which ends only when every descendant has. The timeout catches a hang."""

    def run(*arguments, **environment):
        process = start(*arguments, **environment)
        output, _ = process.communicate(timeout=300)
        assert process.returncode == 0, output
        return output

    return run
