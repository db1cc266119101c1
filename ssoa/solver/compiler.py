"""From a Pyomo model to a `Program`, keeping the components that give rows and columns their names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.common.numeric_types import native_types
from pyomo.core import Constraint, SOSConstraint, Var, value
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import numeric_expr, relational_expr
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ssoa.errors import InputError
from ssoa.solver.program import FEASIBILITY, Indices, Program, Vector

_PLAIN_NUMBERS = (float, int)
_SUMS = (numeric_expr.LinearExpression, numeric_expr.SumExpression)
_MONOMIAL, _PRODUCT = numeric_expr.MonomialTermExpression, numeric_expr.ProductExpression
_EQUALITY = relational_expr.EqualityExpression
_TWO_SIDED = (_EQUALITY, relational_expr.InequalityExpression)


@dataclass(frozen=True, eq=False)
class CompiledModel:
    program: Program
    variables: Sequence[Any]
    """The Pyomo variable of each column."""
    constraints: Sequence[Any]
    """The Pyomo constraint of each row."""
    signs: Vector
    """1 for a minimised objective, -1 for a maximised one."""
    _column_by_id: dict[int, int]
    objectives: Sequence[Any] = ()
    """The Pyomo objective of each row of costs."""

    def column(self, variable: Any) -> int:
        return self._column_by_id[id(variable)]

    def columns(self, variables: Iterable[Any]) -> Indices:
        return np.fromiter(map(self._column_by_id.__getitem__, map(id, variables)), dtype=np.intp)

    def objective_values(self, values: Vector) -> Vector:
        """Each objective in its own sense."""
        return self.signs * self.program.evaluate(values) + 0.0  # adding zero turns -0.0 into 0.0

    def load(self, values: Vector) -> None:
        """Put a solution into the model's variables."""
        for variable, number in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(number, skip_validation=True)


def compile_model(model: Any, objectives: Sequence[Any]) -> CompiledModel:
    """The active constraints of `model`, with the given `Objective` components, active or not."""
    if not model.is_constructed():
        raise InputError("The model is abstract. Pass the result of its create_instance().")
    _refuse_other_components(model)
    with PauseGC():
        constraints = list(model.component_data_objects(Constraint, active=True))
        reader = _RowReader(list(model.component_data_objects(Var)))
        limits = [reader.read_constraint(constraint) for constraint in constraints]
        constants = [reader.read(objective.expr, objective) for objective in objectives]
        lower, upper, integer = _domains(reader.variables)
    rows, height = reader.matrix(), len(constraints)
    row_lower, row_upper = np.array(limits, dtype=float).reshape(height, 2).T.copy()
    signs = np.array([float(objective.sense) for objective in objectives])
    costs = signs[:, None] * rows[height:].toarray()
    program = Program(rows[:height], row_lower, row_upper, lower, upper, integer, costs, signs * constants)
    if not np.isfinite(np.append(rows.data, constants)).all() or np.isnan([row_lower, row_upper]).any():
        raise InputError("The model has a coefficient or a limit that is not a finite number.")
    return CompiledModel(program, reader.variables, constraints, signs, reader.column_by_id, objectives)


def _refuse_other_components(model: Any) -> None:
    """Leaving out a disjunction or a special ordered set would silently solve another model."""
    for component in model.component_objects(active=True):
        kind = component.ctype
        known = kind.__name__ in {"Constraint", "Objective", "Block", "Suffix"}
        if kind is SOSConstraint or (isinstance(component, ActiveComponent) and not known):
            raise InputError(f"{component.name} is a {kind.__name__}. Restate it with linear constraints.")


def _domains(variables: Sequence[Any]) -> tuple[Vector, Vector, Any]:
    if blank := next((each.name for each in variables if each.fixed and each.value is None), None):
        raise InputError(f"{blank} is fixed, but has no value.")
    bounds = np.array([(each.value,) * 2 if each.fixed else each.bounds for each in variables], dtype=float)
    lower, upper = bounds.reshape(-1, 2).T
    domains = {id(each.domain): each for each in variables}
    for each in domains.values():
        if not (each.is_integer() or each.is_continuous()):
            raise InputError(f"{each.name} is neither continuous nor integer. Restate it with binary variables.")
    whole = {key for key, each in domains.items() if each.is_integer()}
    integer = np.array([id(each.domain) in whole and not each.fixed for each in variables], dtype=bool)
    lower, upper = np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
    lower[integer], upper[integer] = np.ceil(lower[integer] - FEASIBILITY), np.floor(upper[integer] + FEASIBILITY)
    return lower + 0.0, upper, integer


def _may_vary(side: Any) -> bool:
    return side.__class__ not in native_types and side.is_potentially_variable()


class _RowReader:
    """Collects linear expressions as the rows of a sparse matrix."""

    def __init__(self, variables: list[Any]) -> None:
        self.variables = variables
        self.column_by_id = {id(variable): column for column, variable in enumerate(variables)}
        self._terms: list[Any] = []
        self._coefficients: list[float] = []
        self._starts = [0]

    def read_constraint(self, constraint: Any) -> tuple[float, float]:
        relation = constraint.expr
        if relation.__class__ in _TWO_SIDED:
            left, right = relation.args
            # Pyomo would build their difference as one more expression.
            if _may_vary(left) and _may_vary(right):
                limit = -self._add(right, -1.0, constraint) - self.read(left, constraint)
                return limit if relation.__class__ is _EQUALITY else -np.inf, limit
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        constant = self.read(body, constraint)
        return -np.inf if lower is None else lower - constant, np.inf if upper is None else upper - constant

    def read(self, expression: Any, owner: Any) -> float:
        """End a row with this expression, and return its constant."""
        constant = self._add(expression, 1.0, owner)
        self._starts.append(len(self._terms))
        return constant

    def _add(self, expression: Any, factor: float, owner: Any) -> float:
        """Sums and multiples are nearly all of a large model, and need none of Pyomo's general machinery."""
        constant = 0.0
        for term in expression.args if expression.__class__ in _SUMS else (expression,):
            kind = term.__class__
            if kind is _MONOMIAL:
                times, variable = term.args
                self._terms.append(variable)
                self._coefficients.append(factor * (times if times.__class__ in _PLAIN_NUMBERS else value(times)))
            elif id(term) in self.column_by_id:
                self._terms.append(term)
                self._coefficients.append(factor)
            elif kind in _PLAIN_NUMBERS:
                constant += factor * term
            elif kind in _SUMS:
                constant += self._add(term, factor, owner)
            elif kind is numeric_expr.NegationExpression:
                constant += self._add(term.args[0], -factor, owner)
            elif kind is _PRODUCT and term.args[0].__class__ in _PLAIN_NUMBERS:
                constant += self._add(term.args[1], factor * term.args[0], owner)
            else:
                constant += self._add_general(term, factor, owner)
        return constant

    def _add_general(self, expression: Any, factor: float, owner: Any) -> float:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"{owner.name} is not linear. Only linear models, with or without integers, are solved.")
        self._terms.extend(form.linear_vars)
        self._coefficients.extend(factor * each for each in form.linear_coefs)
        return factor * float(form.constant)

    def matrix(self) -> sparse.csr_array:
        try:
            columns = np.fromiter(map(self.column_by_id.__getitem__, map(id, self._terms)), dtype=np.int32)
        except KeyError:
            stranger = next(term for term in self._terms if id(term) not in self.column_by_id)
            raise InputError(f"The variable {stranger.name} is used in the model, but is no part of it.") from None
        entries = np.array(self._coefficients, dtype=float), columns, np.array(self._starts, dtype=np.int32)
        rows = sparse.csr_array(entries, shape=(len(self._starts) - 1, len(self.variables)))
        rows.sum_duplicates()
        rows.eliminate_zeros()
        return rows
