"""The Pyomo model of an order plan, and what its parts share."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import pyomo.core as pyo

from ssoa.allocation.model.ceilings import order_ceilings
from ssoa.allocation.model.scopes import rule_scopes
from ssoa.allocation.model.sourcing import Line, Need, Sourcing, Supplier, grouped, too_late

if TYPE_CHECKING:
    from ssoa.allocation.uncertainty.part import SecondStage

Expression = Any
"""A Pyomo variable, a linear expression or a number."""
Key = TypeVar("Key", bound=Hashable)
Visit = tuple[Supplier, str]
"""A supplier in a period."""


@dataclass(frozen=True)
class Bound:
    """The figure that a buyer could change. The row of a share or a rate is that figure multiplied out by `base`."""

    value: float
    is_floor: bool = False
    base: Expression | None = None


@dataclass(frozen=True)
class Limit:
    """A constraint in the buyer's words, with the input that sets it."""

    text: str
    table: str | None = None
    row: Mapping[str, str | None] = field(default_factory=dict)
    column: str | None = None
    setting: str | None = None
    bound: Bound | None = None
    mend: str = ""
    """Without a bound, what would have to change. It may hold `{size}`, and `{direction}` for higher or lower."""


@dataclass(frozen=True, eq=False)
class Family:
    """Variables or constraints of one name. The Pyomo component is indexed by position in `keys`."""

    component: Any
    keys: list[Any]
    explain: Callable[[Any], Limit] | None = None
    """Constraints without it are definitions, which no buyer could relax."""

    def limit(self, row: int) -> Limit:
        assert self.explain is not None
        return self.explain(self.keys[row])


class OrderModel:
    """Each part of the model adds its variables, constraints and costs here.

    With `explaining`, the model is built to find out why no plan exists: each limit is then a constraint of its own,
    and nothing is tightened with what another limit implies.
    """

    def __init__(self, sourcing: Sourcing, *, explaining: bool = False) -> None:
        self.sourcing = sourcing
        self.settings = sourcing.settings
        self.explaining = explaining
        self.pyomo = pyo.ConcreteModel("allocation")
        self.families: dict[str, Family] = {}
        self.scopes = [scope for scope in rule_scopes(sourcing) if not too_late(scope.lines)]
        ceilings = order_ceilings(sourcing, self.scopes, explaining=explaining)
        self.ceiling = {line: size for line, size in ceilings.items() if size > 0}
        """The lines that can have an order, with the largest worth placing."""
        self.quantity: dict[Line, Expression] = {}
        self.line_used: dict[Line, Expression] = {}
        self.visit_used: dict[Visit, Expression] = {}
        self.spend: dict[Line, Expression] = {}
        self.unmet: dict[Need, Expression] = {}
        self.surplus: dict[Need, Expression] = {}
        self.costs: dict[str, Expression] = {}
        self.objectives: dict[str, Any] = {}
        self.second_stage: SecondStage | None = None

    @cached_property
    def lines_by_need(self) -> Mapping[Need, list[Line]]:
        return grouped(self.ceiling, self.sourcing.need_of)

    @cached_property
    def lines_by_visit(self) -> Mapping[Visit, list[Line]]:
        return grouped(self.ceiling, lambda line: (line.supplier, line.period))

    def variables(
        self, name: str, bounds: Mapping[Key, tuple[float, float | None]], *, whole: bool = False
    ) -> dict[Key, Expression]:
        if not bounds:
            return {}
        ranges = list(bounds.values())
        component = pyo.Var(range(len(ranges)), domain=pyo.Integers if whole else pyo.Reals)
        self._add(name, Family(component, list(bounds)))
        for variable, (lower, upper) in zip(component.values(), ranges, strict=True):
            variable.lower, variable.upper = lower, upper
        return dict(zip(bounds, component.values(), strict=True))

    def switches(self, name: str, keys: Iterable[Key]) -> dict[Key, Expression]:
        return self.variables(name, dict.fromkeys(keys, (0, 1)), whole=True)

    def require(self, name: str, rows: Mapping[Key, Any], explain: Callable[[Key], Limit] | None = None) -> None:
        if rows:
            component = pyo.Constraint(range(len(rows)), rule=dict(enumerate(rows.values())))
            self._add(name, Family(component, list(rows), explain))

    def total(self, terms: Iterable[Expression]) -> Expression:
        """A sum that is an expression even when it is empty, so that a limit on nothing can still be named."""
        total = pyo.quicksum(terms)
        if not isinstance(total, int | float):
            return total
        return total + self.variables(f"nothing{len(self.families)}", {(): (0, 0)})[()]

    def ordered(self, lines: Iterable[Line]) -> Expression:
        return self.total(self.quantity[line] for line in lines if line in self.quantity)

    def charge(self, component: str, terms: Iterable[Expression]) -> None:
        self.costs[component] = self.costs.get(component, 0) + pyo.quicksum(terms)

    def _add(self, name: str, family: Family) -> None:
        self.pyomo.add_component(name, family.component)
        self.families[name] = family
