"""Translates a dictionary of options, SciPy's and ours."""

import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _abi
from ._call import Call, warn_as_scipy

LARGEST = 2**63 - 1


def is_flag(value: Any) -> bool:
    return isinstance(value, numbers.Integral | np.bool_) and value in (0, 1)


def is_amount(value: Any) -> bool:
    return isinstance(value, numbers.Real) and float(value) >= 0


def is_tolerance(value: Any) -> bool:
    return is_amount(value) and 0 < value < 1


EDGE_WEIGHTS = {"dantzig": "dantzig", "devex": "devex", "steepest": "steepest-edge", "steepest-devex": "auto"}

# Each of SciPy's options, with a test of its value and the fields that it sets. A limit of 0 would mean none.
SCIPYS: dict[str, tuple[Callable[[Any], bool], Callable[[Any], dict[str, Any]]]] = {
    "disp": (is_flag, lambda on: {"disp": bool(on)}),
    "presolve": (is_flag, lambda on: {"no_presolve": not on}),
    "maxiter": (is_amount, lambda count: {"iteration_limit": int(min(max(count, 1), LARGEST))}),
    "time_limit": (is_amount, lambda seconds: {"time_limit": max(float(seconds), 1e-9)}),
    "primal_feasibility_tolerance": (is_tolerance, lambda value: {"feasibility_tolerance": float(value)}),
    "dual_feasibility_tolerance": (is_tolerance, lambda value: {"optimality_tolerance": float(value)}),
    "ipm_optimality_tolerance": (is_tolerance, lambda _: {}),
    "bland": (is_flag, lambda on: {"rule": b"bland"} if on else {}),
    "simplex_dual_edge_weight_strategy": (
        lambda name: isinstance(name, str) and name.lower() in EDGE_WEIGHTS,
        lambda name: {"method": b"dual", "rule": EDGE_WEIGHTS[name.lower()].encode()},
    ),
}

# These tune parts of SciPy's methods that this solver does not have.
IGNORED = {
    *("mip_rel_gap", "mip_max_nodes", "tol", "autoscale", "rr", "rr_method", "maxupdate", "mast", "pivot"),
    *("alpha0", "beta", "sparse", "lstsq", "sym_pos", "cholesky", "pc", "ip", "permc_spec"),
}

NAMES, COUNTS = ("engine", "method", "rule", "start"), ("threads", "device", "max_memory")


@dataclass
class Options:
    disp: bool = False
    fields: dict[str, Any] = field(default_factory=dict)

    def struct(self, call: Call, basis: Any = None) -> _abi.Options:
        options = _abi.Options(**self.fields, basis=basis)
        if call.library.lost_gpu:
            if options.engine in (b"cuda", b"offload"):
                call.warnings.append(
                    'a GPU cannot be used after a fork, so the CPU solves: choose the start method "spawn"'
                )
            if options.engine in (None, b"", b"auto", b"cuda", b"offload"):
                options.engine = b"cpu"
        return options


def parse(options: Mapping[str, Any] | None) -> Options:
    """A bad value for one of SciPy's options warns, as it does there. One for ours is an error."""
    if options is None:
        return Options()
    scipys: dict[str, Any] = {}
    ours: dict[str, Any] = {}
    unknown = {}
    for key, value in options.items():
        if key in NAMES or key in COUNTS:
            if value is not None:
                ours[key] = parse_ours(key, value)
        elif key in SCIPYS:
            valid, translate = SCIPYS[key]
            if valid(value):
                scipys.update(translate(value))
            elif value is not None:
                warn_as_scipy(f"Option {key} cannot be {value!r}. Using its default.")
        elif key not in IGNORED:
            unknown[key] = value
    if unknown:
        warn_as_scipy(f"Unrecognized options detected: {unknown}. They are ignored.")
    return Options(scipys.pop("disp", False), scipys | ours)


def parse_ours(key: str, value: Any) -> bytes | int:
    if key in NAMES:
        if not isinstance(value, str):
            raise TypeError(f"option {key} must be a string, not {value!r}")
        return value.encode()
    if not is_amount(value) or value > LARGEST or value != int(value):
        raise ValueError(f"option {key} must be a whole number that is not negative, not {value!r}")
    return int(value)
