"""gpusimplex, highspy and a plain copy of a model, behind the names of gpusimplex.Solver's edits."""

from typing import Any

import gpusimplex
import highspy
import numpy as np
import scipy.sparse as sp
from jobs import Answer
from models import LP, join

LIMIT = 150.0  # seconds for one solve


def filled(lp: LP) -> LP:
    rows, cols = lp.a.shape
    sides = (join((bounds, rows)) for bounds in (lp.row_lower, lp.row_upper))
    return LP(join((lp.cost, cols)), lp.a, next(sides), next(sides), join((lp.lower, cols)), join((lp.upper, cols)))


def problem(lp: LP) -> Any:
    bounds = {name: getattr(lp, name) for name in ("row_lower", "row_upper", "lower", "upper")}
    return gpusimplex.Problem(lp.cost, lp.a, **bounds)


class Ours(gpusimplex.Solver):  # type: ignore[misc, unused-ignore]
    def __init__(self, lp: LP) -> None:
        super().__init__(problem(lp), {"time_limit": LIMIT})

    def answer(self, whole: bool) -> Answer:
        s = self.solve()
        return Answer(s.objective if s.status == "optimal" else np.nan, s.x, s.duals)


class Highs:
    def __init__(self, lp: LP, first_method: str) -> None:
        self.h = highspy.Highs()
        self.h.setOptionValue("output_flag", False)
        self.h.setOptionValue("time_limit", LIMIT)
        self.h.setOptionValue("solver", first_method)
        self.add_columns(lp.cost, sp.csc_matrix((0, len(lp.cost))), lp.lower, lp.upper)
        self.add_rows(lp.a, lp.row_lower, lp.row_upper)

    def answer(self, whole: bool) -> Answer:
        """To fetch the vectors takes time, so only a whole answer has them."""
        self.h.run()
        self.h.setOptionValue("solver", "simplex")
        self.h.setOptionValue("simplex_strategy", 0)  # primal or dual, as suits the basis
        objective = (
            self.h.getObjectiveValue() if self.h.getModelStatus() == highspy.HighsModelStatus.kOptimal else np.nan
        )
        if not whole:
            return Answer(objective, None, None)
        solution = self.h.getSolution()
        return Answer(objective, np.array(solution.col_value), np.array(solution.row_dual))

    def set_cost(self, at: Any, cost: Any) -> None:
        self.h.changeColsCost(len(at), at, cost)

    def set_row_bounds(self, at: Any, lower: Any, upper: Any) -> None:
        self.h.changeRowsBounds(len(at), at, lower, upper)

    def set_column(self, at: int, entries: Any) -> None:
        for row, entry in enumerate(entries):
            self.h.changeCoeff(row, at, entry)

    def add_rows(self, a: Any, lower: Any, upper: Any) -> None:
        if not sp.issparse(a) and len(a) == 1:  # a conversion would take longer than the edit
            self.h.addRow(lower[0], upper[0], a.size, np.arange(a.size, dtype=np.int32), a[0])
            return
        a = sp.csr_matrix(a)
        self.h.addRows(a.shape[0], lower, upper, a.nnz, a.indptr, a.indices, a.data)

    def add_columns(self, cost: Any, a: Any, lower: Any, upper: Any) -> None:
        self.h.addCols(len(cost), cost, lower, upper, a.nnz, a.indptr, a.indices, a.data)

    def delete_rows(self, at: Any) -> None:
        self.h.deleteRows(len(at), at)

    def delete_columns(self, at: Any) -> None:
        self.h.deleteCols(len(at), at)


class Copy:
    """Solves nothing, and has the model as it stands."""

    def __init__(self, lp: LP) -> None:
        self.lp = LP(*(sp.csr_matrix(part) if part is lp.a else part.copy() for part in lp))

    def set_cost(self, at: Any, cost: Any) -> None:
        self.lp.cost[at] = cost

    def set_row_bounds(self, at: Any, lower: Any, upper: Any) -> None:
        self.lp.row_lower[at], self.lp.row_upper[at] = lower, upper

    def set_column(self, at: int, entries: Any) -> None:
        a = self.lp.a
        self.lp = self.lp._replace(a=sp.hstack([a[:, :at], sp.csr_matrix(entries[:, None]), a[:, at + 1 :]], "csr"))

    def add_rows(self, a: Any, lower: Any, upper: Any) -> None:
        self.append(sp.vstack([self.lp.a, sp.csr_matrix(a)], "csr"), row_lower=lower, row_upper=upper)

    def add_columns(self, cost: Any, a: Any, lower: Any, upper: Any) -> None:
        self.append(sp.hstack([self.lp.a, a], "csr"), cost=cost, lower=lower, upper=upper)

    def delete_rows(self, at: Any) -> None:
        self.delete(at, self.lp.a[np.delete(np.arange(len(self.lp.row_lower)), at)], "row_lower", "row_upper")

    def delete_columns(self, at: Any) -> None:
        self.delete(at, self.lp.a[:, np.delete(np.arange(len(self.lp.cost)), at)], "cost", "lower", "upper")

    def append(self, a: Any, **parts: Any) -> None:
        self.lp = self.lp._replace(a=a, **{name: np.r_[getattr(self.lp, name), parts[name]] for name in parts})

    def delete(self, at: Any, a: Any, *names: str) -> None:
        self.lp = self.lp._replace(a=a, **{name: np.delete(getattr(self.lp, name), at) for name in names})
