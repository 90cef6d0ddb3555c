"""Calls the library so that errors raise, warnings warn, progress shows and Ctrl-C interrupts."""

import contextlib
import ctypes
import inspect
import threading
import time
import warnings
from collections.abc import Callable, Generator
from typing import Any, TypeVar

from . import _abi
from ._library import library

T = TypeVar("T")

ERRORS = {_abi.INVALID: ValueError, _abi.TOO_LARGE: MemoryError, _abi.UNREADABLE: OSError}
NO_GPU_ENGINES = (
    "gpusimplex was built without the GPU engines, for want of CUDA's headers: install it again with CUDA_HOME set, "
    "or where pip can fetch NVIDIA's packages, and without GPUSIMPLEX_CUDA=0"
)
BRIEF = 10_000  # work on no more entries than this ends before anyone could interrupt it, so it needs no thread
POLL = 0.05  # seconds between looks at the signals
GRACE = 0.25  # seconds to wait for an interrupted job
DISPLAY = 1.0  # seconds between lines of progress


class Call:
    """Calls functions of the library by name, and gathers their warnings."""

    def __init__(self) -> None:
        self.library = library()
        self.raw = _abi.Call()
        self.warnings: list[str] = []

    def __call__(self, name: str, *arguments: Any) -> None:
        code = self.library.functions[name](*arguments, self.raw)
        if not (code or self.raw.message):
            return
        message = self.raw.message.decode(errors="replace")
        if code:
            if "engine is not in this build" in message:
                message = NO_GPU_ENGINES
            raise ERRORS.get(code, RuntimeError)(message)
        self.warnings += message.splitlines()

    def excuse_basis(self) -> None:
        """Drops the warning of a repair, for a basis that the user never gave."""
        self.warnings = [message for message in self.warnings if not message.startswith("the basis is singular")]


def take_problem(call: Call, copy: Callable[[_abi.Problem], T], name: str, argument: Any) -> T:
    """Returns a copy of the problem that a function hands out."""
    raw = ctypes.POINTER(_abi.Problem)()
    try:
        call(name, argument, ctypes.byref(raw))
        return copy(raw.contents)
    finally:
        call.library.free(raw)


def run(
    job: Callable[[Call], T],
    entries: float,
    show: Callable[[_abi.Progress], str] | None = None,
    quick: bool | None = None,
) -> T:
    """Runs a job on a model of so many entries, and prints the lines that show makes of its progress.

    A quick job is a solve that is likely to take too little time to repay a thread. That is None unless the job is
    one of a series.
    """
    call = Call()
    if show is None and (entries <= BRIEF or threading.current_thread() is not threading.main_thread()):
        result = job(call)
    elif show is None and quick and not LISTENER.busy:
        result = LISTENER.run(job, call)
    else:
        result = run_aside(job, call, show, series=quick is not None)
    for message in call.warnings:
        warn(message, RuntimeWarning)
    return result


class Listener:
    """Runs a job on the main thread, and lets Python handle its signals whenever the library reports progress."""

    def __init__(self) -> None:
        self.busy, self.stop = False, ctypes.c_int32()
        self.errors: list[BaseException] = []
        # What a handler raises on entry to a function would be lost in ctypes. A generator resumes within its try.
        listening = self.listen()
        next(listening)
        self.function = ctypes.cast(ctypes.CFUNCTYPE(None, ctypes.c_void_p)(listening.send), _abi.ProgressFunction)

    def listen(self) -> Generator[None, Any, None]:
        while True:
            try:
                while True:
                    yield
            except GeneratorExit:
                return
            except BaseException as error:  # noqa: BLE001 - run raises it
                self.stop.value = 1
                self.errors.append(error)

    def run(self, job: Callable[[Call], T], call: Call) -> T:
        call.raw.stop, call.raw.progress = ctypes.addressof(self.stop), self.function
        try:
            self.busy, self.stop.value, self.errors = True, 0, []
            result = job(call)
            if self.errors:
                raise self.errors.pop()
        finally:
            self.busy = False
        return result


LISTENER = Listener()


def keep_progress(progress: int, latest: int) -> None:
    ctypes.memmove(latest, progress, ctypes.sizeof(_abi.Progress))


KEEP_PROGRESS = _abi.ProgressFunction(keep_progress)


def run_aside(job: Callable[[Call], T], call: Call, show: Callable[[_abi.Progress], str] | None, series: bool) -> T:
    """Runs the job on another thread, since Python handles signals only while its main thread is not in C.

    That thread keeps the job's arrays alive, so a job that is slow to stop can be left to do so alone.
    """
    stop, latest = ctypes.c_int32(), _abi.Progress()
    call.raw.given.update(stop=stop, context=latest)
    call.raw.stop = ctypes.addressof(stop)
    if show is not None:
        call.raw.progress, call.raw.context = KEEP_PROGRESS, ctypes.addressof(latest)
    results: list[T] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            results.append(job(call))
        except BaseException as error:  # noqa: BLE001 - the waiting thread raises it
            errors.append(error)
        finally:
            done.set()

    thread, due = threading.Thread(target=work, name="gpusimplex", daemon=True), 0.0
    try:
        try:
            thread.start()
        except RuntimeError:  # no thread can be had, as while the interpreter exits
            return job(call)
        if series:
            call.library.attach()
        while not done.wait(POLL):
            if not call.library.usable:
                raise RuntimeError("a signal handler forked this process, and the solve went on in the parent")
            if show is not None and latest.seconds and time.monotonic() >= due:
                print(show(latest), flush=True)
                due = time.monotonic() + DISPLAY
    except BaseException:
        stop.value = 1
        done.wait(GRACE)
        raise
    if errors:
        raise errors.pop()
    return results.pop()


def warn(message: str, category: type[Warning]) -> None:
    """Warns of the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_as_scipy(message: str) -> None:
    category: type[Warning] = UserWarning
    with contextlib.suppress(ImportError):
        from scipy.optimize import OptimizeWarning

        category = OptimizeWarning
    warn(message, category)
