"""What it takes to open a solver again in another process.

A forked child cannot ask the library that it inherits, so Python must know the problem at all times. It keeps a model
and the edits since, and once those outweigh the model it reads a newer one back. So an edit costs by its own size in
the long run, and memory stays in proportion to the problem.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arrays import Block
from ._frozen import frozen
from ._problem import Model

OVERHEAD = 600  # the bytes of Python's objects for an edit
SLACK = 1 << 16  # bytes of edits that any model may have, so that a tiny one is not read back at every step

# What each of these edits changes, and which of its arguments says where. Those that change different things commute.
SETTERS = {
    "set_costs": ("costs", 1),
    "set_column_bounds": ("column bounds", 1),
    "set_row_bounds": ("row bounds", 1),
    "set_row": ("entries", 0),
    "set_column": ("entries", 0),
}


class Edit(NamedTuple):
    """A call of the library. Its arrays are bytes."""

    function: str
    arguments: tuple[Any, ...]
    shape: tuple[int, ...]  # of the problem afterwards


@dataclass(eq=False)
class Record:
    """Each change to it is a single step, since another thread may fork or pickle at any time."""

    model: Model
    start: tuple[int, NDArray[np.int8] | None]  # a number of edits, and the last basis, which belongs after those
    edits: list[Edit] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.first_shape = self.model.shape
        self.room = SLACK + sum(block.nbytes for block in self.model.blocks) + 24 * sum(self.first_shape)
        self.used = sum(map(weight, self.edits))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.edits[-1].shape if self.edits else self.first_shape

    def add(self, edit: Edit) -> None:
        """An edit takes the place of one that it overwrites, so that a sweep keeps only its latest values."""
        if (k := self.overwritten(edit)) is None:
            self.edits.append(edit)
        else:
            self.used -= weight(self.edits[k])
            self.edits[k] = edit
        self.used += weight(edit)

    def overwritten(self, edit: Edit) -> int | None:
        if edit.function not in SETTERS:
            return None
        changed, place = SETTERS[edit.function]
        for k in range(-1, -1 - min(len(self.edits), len(SETTERS)), -1):
            function, arguments, _ = self.edits[k]
            if function not in SETTERS:
                break
            if SETTERS[function][0] == changed:
                return k if function == edit.function and arguments[place] == edit.arguments[place] else None
        return None

    @property
    def is_full(self) -> bool:
        """Just after a solve is the time to read the model back, since the basis then belongs to it."""
        return self.used > (self.room if self.start[0] == len(self.edits) else 2 * self.room)

    def renewed(self, model: Model) -> "Record":
        """Returns the record of the model that this one has come to. An earlier basis stays if no line came or went."""
        count, basis = self.start
        fits = all(edit.function in SETTERS for edit in self.edits[count:])
        return Record(model, (0, basis if fits else None))

    def copy(self) -> "Record":
        return Record(self.model, self.start, self.edits.copy())

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "start": self.start, "edits": [tuple(edit) for edit in self.edits]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "additions" in state:
            state = upgraded(**state)
        self.model, self.start = state["model"], state["start"]
        self.edits = [Edit(function, tuple(map(as_kept, given)), shape) for function, given, shape in state["edits"]]
        self.__post_init__()


def weight(edit: Edit) -> int:
    total = OVERHEAD
    for argument in edit.arguments:
        if type(argument) is bytes:
            total += len(argument)
        elif type(argument) is tuple:
            total += len(argument[2]) + len(argument[3] or b"") + len(argument[4] or b"")
    return total


def as_kept(argument: Any) -> Any:
    """Older pickles have arrays and Blocks in their edits."""
    if isinstance(argument, Block):
        return frozen(argument, argument.by_rows)[1]
    return argument.tobytes() if isinstance(argument, np.ndarray) else argument


def upgraded(
    model: Model, basis: Any, additions: tuple[tuple[Any, ...], ...], values: dict[str, Any]
) -> dict[str, Any]:
    """Version 0.1 pickled the lines that were added, and all the costs and bounds as they stood."""
    shape = len(values["set_row_bounds"]), len(values["set_costs"])
    edits = [(function, tuple(arguments), shape) for function, *arguments in additions]
    edits += [(function, (len(v), np.arange(len(v), dtype=np.int64), v), shape) for function, v in values.items()]
    return {"model": model, "start": (0, basis), "edits": edits}
