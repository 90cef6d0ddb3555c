"""The declarations of gpusimplex.h."""

from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    addressof,
    c_char,
    c_char_p,
    c_double,
    c_int,
    c_int64,
    c_size_t,
    c_uint64,
    c_void_p,
    sizeof,
)
from typing import Any

import numpy as np
from numpy.typing import NDArray

INVALID, TOO_LARGE, UNREADABLE = 1, 2, 3
STATUSES = ("", "optimal", "infeasible", "unbounded", "time_limit", "iteration_limit", "interrupted", "numerical_error")
BASIC, AT_LOWER, AT_UPPER, FREE = range(4)
NOTHING = c_char * 0  # which even an empty array has room for


def fields(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in groups for name in names.split()]


def address(array: NDArray[Any]) -> int:
    """The first way is three times as fast, and needs an array in C's order that is not read-only."""
    try:
        return addressof(NOTHING.from_buffer(array))  # type: ignore[arg-type, unused-ignore]
    except (TypeError, ValueError):
        return array.ctypes.data


class Sized(Structure):
    """A struct that begins with its size. A pointer may be given as an array, which the struct then keeps alive."""

    _fields_ = fields((c_size_t, "size"))

    def __init__(self, **values: Any) -> None:
        self.given = values
        self.size = sizeof(self)
        for name, value in values.items():
            setattr(self, name, address(value) if type(value) is np.ndarray else value)


class Matrix(Sized):
    pass


Matrix._fields_ = fields((c_int64, "rows by_rows"), (c_void_p, "values starts indices"), (POINTER(Matrix), "below"))
MATRIX_SIZE = sizeof(Matrix)


class FrozenMatrix(Structure):
    """A Matrix whose arrays are bytes."""

    _fields_ = fields(
        (c_size_t, "size"), (c_int64, "rows by_rows"), (c_char_p, "values starts indices"), (c_void_p, "below")
    )


class Problem(Sized):
    _fields_ = fields(
        (c_int64, "columns maximize"),
        (c_double, "offset"),
        (c_void_p, "cost"),
        (POINTER(Matrix), "a"),
        (c_void_p, "row_lower row_upper lower upper"),
        (POINTER(c_char_p), "row_names column_names"),
    )


class Options(Sized):
    _fields_ = fields(
        (c_char_p, "engine method rule"),
        (c_int64, "no_presolve threads device max_memory iteration_limit"),
        (c_double, "time_limit feasibility_tolerance optimality_tolerance"),
        (c_void_p, "basis"),
        (c_char_p, "start"),
    )


class Plan(Structure):
    _fields_ = fields(
        (c_double, "seconds"), (c_char * 16, "start"), (c_char * 360, "reason"), (c_char * 128, "outcome")
    )


class Result(Sized):
    _fields_ = fields(
        (c_void_p, "x reduced_costs activities duals ray farkas basis"),
        (c_int64, "status iterations"),
        (c_double, "objective seconds"),
        (c_char * 16, "engine"),
        (POINTER(Plan), "plans"),
        (c_int64, "plan_room plan_count"),
    )


class Progress(Sized):
    _fields_ = fields((c_double, "seconds"), (c_int64, "finished iterations"), (c_double, "objective infeasibility"))


ProgressFunction = CFUNCTYPE(None, c_void_p, c_void_p)


class Call(Sized):
    _fields_ = fields(
        (c_void_p, "stop"), (ProgressFunction, "progress"), (c_void_p, "context"), (c_char * 2048, "message")
    )


class Array(Structure):
    _fields_ = fields((c_void_p, "values"), (c_int64, "length"))


class Stack(Sized):
    _fields_ = fields(
        (c_int64, "count rows columns maximize"),
        (Array, "cost a row_lower row_upper lower upper"),
        (c_int64, "column_index row_index"),
        (Array, "column_entries row_entries"),
    )


class StackResult(Sized):
    _fields_ = fields(
        (c_void_p, "x reduced_costs duals objective status iterations"),
        (c_double, "seconds"),
        (c_char * 16, "engine"),
        (c_void_p, "basis"),
        (POINTER(POINTER(Matrix)), "sparse_x sparse_duals"),
    )


class Direction(Sized):
    _fields_ = fields((c_void_p, "cost row_lower row_upper"), (c_double, "until"))


class Piece(Sized):
    _fields_ = fields((c_void_p * 2, "x duals"), (c_int64, "status"), (c_double * 2, "t objective"))


VisitFunction = CFUNCTYPE(c_int, c_void_p, c_void_p)

# The arguments of each function that ends with a call, apart from that one.
FUNCTIONS: dict[str, list[Any]] = {
    "solve": [POINTER(Problem), POINTER(Options), POINTER(Result)],
    "solve_stack": [POINTER(Stack), POINTER(Options), POINTER(StackResult)],
    "read": [c_char_p, POINTER(POINTER(Problem))],
    "solver_open": [POINTER(Problem), POINTER(Options), POINTER(c_uint64)],
    "solver_solve": [c_uint64, POINTER(Result)],
    "solver_close": [c_uint64],
    "solver_set_costs": [c_uint64, c_int64, c_void_p, c_void_p],
    "solver_set_column_bounds": [c_uint64, c_int64, c_void_p, c_void_p],
    "solver_set_row_bounds": [c_uint64, c_int64, c_void_p, c_void_p],
    "solver_add_row": [c_uint64, c_void_p, c_double, c_double],
    "solver_add_column": [c_uint64, c_double, c_void_p, c_double, c_double],
    "solver_add_rows": [c_uint64, c_void_p, c_void_p, c_void_p],
    "solver_add_columns": [c_uint64, c_int64, c_void_p, c_void_p, c_void_p, c_void_p],
    "solver_delete_rows": [c_uint64, c_int64, c_void_p],
    "solver_delete_columns": [c_uint64, c_int64, c_void_p],
    "solver_set_row": [c_uint64, c_int64, c_int64, c_void_p, c_void_p],
    "solver_set_column": [c_uint64, c_int64, c_int64, c_void_p, c_void_p],
    "solver_problem": [c_uint64, POINTER(POINTER(Problem))],
    "solver_path": [c_uint64, POINTER(Direction), POINTER(Piece), VisitFunction, c_void_p],
    "solver_ranges": [c_uint64, c_void_p, c_void_p],
}
