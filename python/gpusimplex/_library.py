"""Loads the shared library, once in each process.

A fork keeps the memory of Go's runtime and loses its threads, so a child must never call the library that it inherits.
It loads a copy of the file instead, which the dynamic loader takes for another library, and which starts a runtime of
its own. The inherited one has no threads left, and so cannot disturb it.
"""

import contextlib
import ctypes
import mmap
import os
import shutil
import sys
import tempfile
import threading
from pathlib import Path

from . import _abi

PATH = Path(__file__).with_name("libgpusimplex" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so"))
RUNTIME = 1248 << 20  # the address space that Go reserves as it starts, with its first heap and the library's code


class Library:
    """The functions of the library, for the process that loaded it."""

    def __init__(self, generation: int) -> None:
        self.pid = os.getpid()
        # NVIDIA's driver does not survive a fork either, and cannot be loaded twice.
        self.lost_gpu = generation > 0 and is_loaded("libcuda.so.1")
        require_address_space()
        code = load_copy(generation) if generation else ctypes.CDLL(str(PATH))
        self.functions = {name: code[f"gpusimplex_{name}"] for name in _abi.FUNCTIONS}
        for name, function in self.functions.items():
            function.argtypes = [*_abi.FUNCTIONS[name], ctypes.POINTER(_abi.Call)]
        self.free = code.gpusimplex_free
        self.free.argtypes, self.free.restype = [ctypes.POINTER(_abi.Problem)], None
        self.free_matrix = code.gpusimplex_free_matrix
        self.free_matrix.argtypes, self.free_matrix.restype = [ctypes.POINTER(_abi.Matrix)], None

    def attach(self) -> None:
        """Makes a call that does nothing, for a main thread with time to spare. Its first reads the process's whole
        map of memory, which takes as long as several warm solves.
        """
        self.free(None)

    @property
    def usable(self) -> bool:
        return self is _current and self.pid == os.getpid()


def require_address_space() -> None:
    """Raises MemoryError where Go's runtime would end the process as it starts."""
    if sys.platform != "linux":
        return
    import resource

    if resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY:
        return
    threads, stack = 12, resource.getrlimit(resource.RLIMIT_STACK)[0]
    needed = RUNTIME + (64 << 20) + threads * max(stack, 2 << 20)  # the heap's second step may come at once
    try:
        mmap.mmap(-1, needed, flags=mmap.MAP_PRIVATE, prot=0).close()
    except OSError:
        raise MemoryError(
            f"gpusimplex needs {needed >> 20} MiB of address space to start, and less is left: raise ulimit -v"
        ) from None


def is_loaded(name: str) -> bool:
    try:
        ctypes.CDLL(name, os.RTLD_NOLOAD)
    except OSError:
        return False
    return True


def load_copy(generation: int) -> ctypes.CDLL:
    if sys.platform != "linux":
        raise RuntimeError('gpusimplex was used before this process was forked: use the start method "spawn"')
    # A file in memory leaves nothing behind, and works where the temporary folder may not hold programs.
    with contextlib.suppress(AttributeError, OSError), open(os.memfd_create(PATH.name), "wb") as copy:
        copy.write(PATH.read_bytes())
        copy.flush()
        # The loader knows a library by its path, and an ancestor may have used the same descriptor.
        return ctypes.CDLL(f"/proc/self/fd/{'./' * generation}{copy.fileno()}")
    with tempfile.TemporaryDirectory() as folder:
        return ctypes.CDLL(shutil.copy(PATH, folder))


_current: Library | None = None
_loading = threading.Lock()
_generations = 0  # how many times this process and its ancestors began to load the library


def library() -> Library:
    global _current, _generations
    if _current is None or not _current.usable:
        with _loading:
            if _current is None or not _current.usable:
                _generations += 1
                _current = Library(_generations - 1)
    return _current


def _forget() -> None:
    global _current, _loading
    _current, _loading = None, threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget)
