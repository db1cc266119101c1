"""The Pyomo model of an order plan, and what a term may add to it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import pyomo.core as pyo

from ssoa.allocation.data.records import Key, Line, Offer, Place, Requirement, Sizes, SupplierPeriod, grouped
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.model.ceilings import Cause, Overbuying, order_ceilings
from ssoa.allocation.model.limits import Limit
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.solver import CompiledModel
from ssoa.solver.l_shaped import SecondStage

Expression = Any
"""A Pyomo variable, a linear expression or a number."""
AnyKey = TypeVar("AnyKey", bound=Key)


@dataclass(frozen=True, eq=False)
class Term:
    """One kind of cost or limit. It says here all that the rest of the model needs to know of it."""

    add: Callable[["OrderModel"], None]
    """Adds its variables, constraints and cost components."""
    columns: tuple[str, ...] = ()
    """As `table.column`. A case that fills none of them goes without the term. One that names none always applies."""
    prepare: Callable[[Sequence[Line], Tables], None] | None = None
    """Notes on the offers and items what its own table says of them, once."""
    sizes: Callable[[Line], Sizes] | None = None
    narrow: Callable[[Sequence[Line]], None] | None = None
    """Narrows the lines' sizes further, where that depends on other lines."""
    switches: Callable[["OrderModel"], Iterable[Key]] | None = None
    """The lines, suppliers' periods and suppliers of which it must know whether they are `used`."""
    unit_cost: Callable[[Line], float] | None = None
    """What it adds to the landed cost of one more unit."""
    bars_rush: Callable[[Line], object] | None = None
    """Whether this line takes no rush orders."""
    allows_surplus: Callable[[Offer], object] | None = None
    """Whether this offer is a reason to let its item be bought beyond demand."""
    overbuying: Mapping[Cause, Overbuying] = field(default_factory=dict)
    """How large an order it can make worth placing."""
    check: Callable[[Tables, Settings], Iterable[Problem]] | None = None
    """What is wrong with its input, as far as that shows without solving."""


@dataclass(frozen=True, eq=False)
class Family:
    """Variables or constraints of one name. The Pyomo component is indexed by position in `keys`."""

    component: Any
    keys: Sequence[Key]
    explain: Callable[[Any], Limit] | None = None
    """Constraints without it are definitions, which no buyer could relax."""


class Piece(NamedTuple):
    """Units that are ordered only if a switch is on."""

    key: Key
    units: Expression
    switch: Expression
    most: float


class OrderModel:
    """With `explaining`, it is built to find out why no plan exists.

    Each limit is then a constraint of its own, and nothing is tightened with what another limit implies.
    """

    def __init__(self, sourcing: Sourcing, terms: Sequence[Term], *, explaining: bool = False) -> None:
        self.sourcing, self.settings, self.terms, self.explaining = sourcing, sourcing.settings, terms, explaining
        self.pyomo = pyo.ConcreteModel("allocation")
        self.families: dict[str, Family] = {}
        self.ceiling, self.largest_lot = order_ceilings(sourcing, [term.overbuying for term in terms], explaining)
        """The lines that can have an order, with the largest worth placing; and each item's largest lot."""
        bounds = {line: (0 if explaining else line.committed, most) for line, most in self.ceiling.items()}
        self.quantity = self.variables("quantity", bounds, whole=self.settings.whole_units)
        for line in (line for line in bounds if self.settings.whole_units and not line.whole_units):
            self.quantity[line].domain = pyo.Reals
        self.shipped: dict[Line, Expression] = self.quantity
        """What each shipment brings to its site."""
        self.units: dict[Line, Expression] = self.quantity
        """Those of orders and of shipments together."""
        self.spend = {line: line.offer.price * quantity for line, quantity in self.quantity.items()}
        """At the list price, unless a term sets another."""
        self.used: dict[Key, Expression] = {}
        self.pieces: dict[Line, list[Piece]] = {}
        """For a line whose order falls into one of several ranges, each of those."""
        self.unmet: dict[Requirement, Expression] = {}
        self.excess: dict[Requirement, Expression] = {}
        """Stock above the least that the item has anyway."""
        self.carried_in: dict[Requirement, Expression] = {}
        self.surplus: dict[Requirement, Expression] = {}
        self.expired: dict[Requirement, Expression] = {}
        self.relief: dict[Requirement, Expression] = {}
        """What meets a requirement besides deliveries, stock and shortage."""
        self.costs: dict[str, Expression] = {}
        self.steering: dict[str, Expression] = {}
        self.objectives: dict[str, Any] = {}
        self.second_stage: Callable[[CompiledModel], SecondStage] | None = None
        for term in terms:
            term.add(self)

    @cached_property
    def lines_by_requirement(self) -> Mapping[Requirement, list[Line]]:
        """The orders for each item in each period, over all sites."""
        return grouped(self.ceiling, self.sourcing.requirement_of)

    @cached_property
    def shipments_by_requirement(self) -> Mapping[Requirement, list[Line]]:
        if self.shipped is self.quantity:
            return self.lines_by_requirement
        return grouped(self.shipped, self.sourcing.requirement_of)

    def delivered(self, requirement: Requirement) -> list[Expression]:
        """What arrives at one stock point in one period."""
        return [self.shipped[each] for each in self.shipments_by_requirement.get(requirement, ())]

    def most_delivered(self, requirement: Requirement) -> float:
        return sum(self.ceiling[each.order] for each in self.shipments_by_requirement.get(requirement, ()))

    @cached_property
    def lines_by_supplier_period(self) -> Mapping[SupplierPeriod, list[Line]]:
        return grouped(self.ceiling, lambda line: line.supplier_period)

    def landed_cost(self, line: Line, price: float) -> float:
        """What one unit at this price costs, delivered, before fixed costs."""
        return sum((term.unit_cost(line) for term in self.terms if term.unit_cost), price)

    def variables(
        self, name: str, bounds: Mapping[AnyKey, tuple[float, float | None]], *, whole: bool = False
    ) -> dict[AnyKey, Expression]:
        if not bounds:
            return {}
        component = pyo.Var(range(len(bounds)), domain=pyo.Integers if whole else pyo.Reals)
        self._add(name, Family(component, list(bounds)))
        for variable, (lower, upper) in zip(component.values(), bounds.values(), strict=True):
            variable.lower, variable.upper = lower, upper
        return dict(zip(bounds, component.values(), strict=True))

    def switches(self, name: str, keys: Iterable[AnyKey]) -> dict[AnyKey, Expression]:
        return self.variables(name, dict.fromkeys(keys, (0, 1)), whole=True)

    def require(self, name: str, rows: Mapping[AnyKey, Any], explain: Callable[[AnyKey], Limit] | None = None) -> None:
        if rows:
            component = pyo.Constraint(range(len(rows)), rule=dict(enumerate(rows.values())))
            self._add(name, Family(component, list(rows), explain))

    def total(self, parts: Iterable[Expression]) -> Expression:
        """A sum that is an expression even when it is empty, so that a limit on nothing can still be named."""
        total = pyo.quicksum(parts)
        if not isinstance(total, int | float):
            return total
        return total + self.variables(f"nothing{len(self.families)}", {Place(): (0, 0)})[Place()]

    def ordered(self, lines: Iterable[Line]) -> Expression:
        return self.total(self.units[line] for line in lines if line in self.units)

    def charge(self, component: str, parts: Iterable[Expression]) -> None:
        self.costs[component] = self.costs.get(component, 0) + pyo.quicksum(parts)

    def steer(self, component: str, parts: Iterable[Expression]) -> None:
        """Money that counts in the choice of a plan, and that nobody pays."""
        self.steering[component] = self.steering.get(component, 0) + pyo.quicksum(parts)

    def per_unit(self, name: str, maximized: bool = False) -> Iterator[Expression]:
        """Σ figure × q, corrected so that neither buying waste nor buying nothing improves it."""
        yield from (line.offer.figures[name] * quantity for line, quantity in self.quantity.items())
        if name == "co2":
            yield from (each.carriage.co2 * units for each, units in self.shipped.items() if each.carriage.co2)
        figures = {
            item: {line.offer.figures[name] for line in own} or {0.0} for item, own in self.sourcing.lines_of.items()
        }
        if maximized:
            yield from (-max(figures[each.item]) * units for each, units in self.surplus.items())
        for each, units in self.unmet.items():
            # An unmet unit scores nothing, which would be a gain on a scale with scores below zero.
            yield (min(0.0, *figures[each.item]) if maximized else max(figures[each.item])) * units

    def add_objective(self, name: str, expression: Expression, sense: int = pyo.minimize) -> None:
        self.objectives[name] = pyo.Objective(expr=expression, sense=sense)
        self.pyomo.add_component(name, self.objectives[name])

    def _add(self, name: str, family: Family) -> None:
        self.pyomo.add_component(name, family.component)
        self.families[name] = family
