"""A solver for dense linear programs, with verified answers.

`linprog` takes the place of SciPy's, and `linprog_many` solves a stack of LPs of one shape. `solve` and `Solver` take a
`Problem`, which `read` makes from a file. `gpusimplex.cvxpy` has a solver for CVXPY.
"""

from ._linprog import linprog
from ._many import linprog_many
from ._path import Path, Piece, Point
from ._problem import Plan, Problem, Solution, solve
from ._read import read
from ._solver import Ranges, Solver

__all__ = [
    "Path",
    "Piece",
    "Plan",
    "Point",
    "Problem",
    "Ranges",
    "Solution",
    "Solver",
    "linprog",
    "linprog_many",
    "read",
    "solve",
]
