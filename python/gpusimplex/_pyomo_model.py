"""Reads the LP out of a Pyomo model, and keeps the work that the next reading need not repeat."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.common.gc_manager import PauseGC
from pyomo.common.numeric_types import native_numeric_types
from pyomo.contrib.solver.common.util import IncompatibleModelError, get_objective
from pyomo.core import Block, Constraint, Expression, Objective, Suffix, Var, maximize, value
from pyomo.core import expr as nodes
from pyomo.repn import generate_standard_repn
from pyomo.repn.util import categorize_valid_components

from ._arrays import Floats
from ._modelled import Modelled, pairs
from ._scipy import widened

ARITHMETIC = (nodes.SumExpression, nodes.NegationExpression, nodes.ProductExpression, nodes.DivisionExpression)
LONGEST_TERM = 100  # characters, in a message


@dataclass(eq=False)
class Row:
    """The terms of a constraint or an objective. Its numbers may be expressions of mutable parameters."""

    source: Any  # the expression for which these terms hold, or None if they must be found again each time
    columns: NDArray[np.int32]
    coefficients: Floats | tuple[Any, ...]
    constant: Any
    bounds: tuple[Any, Any]

    def values(self) -> Floats:
        if isinstance(self.coefficients, tuple):
            return np.fromiter(map(value, self.coefficients), np.float64)
        return self.coefficients


@dataclass(eq=False)
class Reading:
    lp: Modelled
    offset: float | None  # the objective's constant, or None if there is no objective


class Reader:
    """A variable is a column if it is not fixed, and an active constraint or the objective uses it."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.variables: list[Any] = []
        self.column: dict[int, int] = {}  # by a variable's id
        self.rows: dict[int, Row] = {}  # by the id of a constraint or an objective

    def read(self, model: Any) -> Reading:
        refuse_other_components(model)
        objective = get_objective(model)
        constraints = list(model.component_data_objects(Constraint, active=True, descend_into=True))
        with PauseGC():
            self.update([*constraints, *([] if objective is None else [objective])], objective)
            return self.evaluate(constraints, objective)

    def update(self, owners: list[Any], objective: Any) -> None:
        if any(v.fixed for v in self.variables):
            self.forget()
        self.rows = {id(owner): self.row(owner, owner is objective) for owner in owners}
        used = np.zeros(len(self.variables), bool)
        used[joined([row.columns for row in self.rows.values()], np.int32)] = True
        if not used.all():
            self.forget()
            self.update(owners, objective)

    def row(self, owner: Any, is_objective: bool) -> Row:
        source, known = getattr(owner, "expr", None), self.rows.get(id(owner))  # a compiled row has no expr
        if known is not None and known.source is source is not None:
            return known
        lower, body, upper = (None, source, None) if is_objective else owner.to_bounded_expression()
        if body is None:
            raise ValueError(f"{owner.name} has no expression")
        lasting = is_lasting(body)
        terms = linear_terms(owner, body, evaluated=not lasting)
        coefficients, symbols = terms.linear_coefs, [terms.constant, lower, upper]
        if native_numeric_types.issuperset(map(type, coefficients)):
            coefficients = np.array(coefficients, np.float64)
        else:
            symbols += coefficients
        # The fixed variables that is_lasting does not see, within a linear expression or in a bound, show here.
        lasting = lasting and not any(map(nodes.is_potentially_variable, symbols))
        return Row(
            source if lasting else None, self.columns(terms.linear_vars), coefficients, terms.constant, (lower, upper)
        )

    def columns(self, variables: tuple[Any, ...]) -> NDArray[np.int32]:
        found = list(map(self.column.get, map(id, variables)))
        for k, j in enumerate(found):
            if j is None:
                found[k] = self.column[id(variables[k])] = len(self.variables)
                self.variables.append(variables[k])
        return np.array(found, np.int32)

    def evaluate(self, constraints: list[Any], objective: Any) -> Reading:
        for v in self.variables:
            if not v.is_continuous():
                raise IncompatibleModelError(f"gpusimplex has only continuous variables, and {v.name} is not one")
        cost, offset = np.zeros(len(self.variables)), None
        if objective is not None:
            row = self.rows[id(objective)]
            cost[row.columns], offset = row.values(), float(value(row.constant))
        rows = [self.rows[id(constraint)] for constraint in constraints]
        constants = np.array([value(row.constant) for row in rows], np.float64)
        for i in np.flatnonzero(~np.isfinite(constants)):
            raise ValueError(f"the constant in {constraints[i].name} is {constants[i]}")
        sides = pairs([(value(row.bounds[0]), value(row.bounds[1])) for row in rows])
        lp = Modelled(
            list(self.variables),
            constraints,
            cost,
            maximize=objective is not None and objective.sense == maximize,
            lengths=[len(row.columns) for row in rows],
            columns=joined([row.columns for row in rows], np.int32),
            coefficients=joined([row.values() for row in rows], np.float64),
            column_bounds=pairs([v.bounds for v in self.variables]),
            row_bounds=widened(sides) - constants[:, None],
        )
        return Reading(lp, offset)


def joined(parts: list[Any], dtype: Any) -> NDArray[Any]:
    return np.concatenate([np.empty(0, dtype), *parts])


def linear_terms(owner: Any, body: Any, evaluated: bool) -> Any:
    try:
        terms = generate_standard_repn(body, compute_values=evaluated, quadratic=False)
    except TypeError:
        for v in nodes.identify_variables(body):
            if v.fixed and v.value is None:
                raise ValueError(f"{v.name}, in {owner.name}, is fixed and has no value") from None
        raise
    if terms.nonlinear_expr is not None:
        term = str(terms.nonlinear_expr)
        term = term if len(term) <= LONGEST_TERM else term[:LONGEST_TERM] + "..."
        raise IncompatibleModelError(f"gpusimplex solves only linear programs, and {owner.name} has the term {term}")
    return terms


def is_lasting(body: Any) -> bool:
    """Tells whether the terms stay what they are: a named expression can be replaced, and a fixed variable freed."""
    pending = [body]
    while pending:
        node = pending.pop()
        if type(node) is nodes.LinearExpression or not nodes.is_potentially_variable(node):
            continue
        if isinstance(node, ARITHMETIC):
            pending.extend(node.args)
        elif not node.is_variable_type() or node.fixed:
            return False
    return True


def refuse_other_components(model: Any) -> None:
    """To pass over a special ordered set, a disjunction or a logical constraint would relax the model."""
    _, others = categorize_valid_components(model, valid={Block, Constraint, Expression, Objective, Suffix, Var})
    for kind, components in others.items():
        raise IncompatibleModelError(
            f"gpusimplex solves only linear programs, and {components[0].name} is a {kind.__name__}"
        )
