"""A solver in the library of one process."""

import ctypes
import weakref
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._call import Call, take_problem
from ._library import Library
from ._options import Options
from ._problem import Model, Receiver
from ._record import Edit, Record


class Handle:
    def __init__(
        self, call: Call, model: Model, options: Options, basis: NDArray[np.int8] | None, edits: Iterable[Edit] = ()
    ) -> None:
        number = ctypes.c_uint64()
        call("solver_open", model.struct(), options.struct(call, basis), number)
        self.library, self.number = call.library, number.value
        self.receiver, self.editing = Receiver(), Call()
        self.solved = False  # it holds an optimum of the problem as it stands
        self.reopened = False  # so its first basis is not the user's
        self.quick = False  # its last solve was
        self.close = weakref.finalize(self, release, self.library, self.number)
        self.close.atexit = False
        for edit in edits:
            self.send(call, edit.function, *edit.arguments)

    @staticmethod
    def of(call: Call, record: Record, options: Options) -> "Handle":
        """The library takes a basis only with a model, so the edits before the basis go into the model first."""
        model, (count, basis) = record.model, record.start
        if count:
            earlier = Handle(call, model, options, None, record.edits[:count])
            model = earlier.model(call)
            earlier.close()
        return Handle(call, model, options, basis, record.edits[count:])

    def send(self, call: Call, function: str, *arguments: Any) -> None:
        raw = [a if type(a) is bytes or type(a) is int else passed(a) for a in arguments]
        call("solver_" + function, self.number, *raw)

    def model(self, call: Call) -> Model:
        return take_problem(call, Model.copied, "solver_problem", self.number)


def passed(argument: Any) -> Any:
    """Returns what ctypes takes for a frozen matrix, an array to fill, or anything else."""
    if type(argument) is tuple:
        return ctypes.byref(_abi.FrozenMatrix(_abi.MATRIX_SIZE, *argument))
    return _abi.address(argument) if type(argument) is np.ndarray else argument


def release(library: Library, number: int) -> None:
    if library.usable:
        library.functions["solver_close"](number, None)
