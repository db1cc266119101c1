"""What the order model is built from: the case's terms, typed and resolved for each period."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeVar

from ssoa.allocation.uncertainty.futures import Futures
from ssoa.settings.allocation import AllocationSettings

Bar = Literal["no_offer", "selection", "max_price", "max_lead_time", "min_quality", "lead_time"]
Measure = Literal["suppliers", "quantity", "share", "spend", "spend_share"]
Member = TypeVar("Member")
Key = TypeVar("Key", bound=Hashable)

# 1.1 × 450 is 495.00000000000006, which must not round up to 496.
ROUNDING_NOISE = 1e-6


@dataclass(frozen=True, eq=False, slots=True)
class Supplier:
    name: str
    group: str | None
    capacity: float
    contract_cost: float
    order_cost: float
    handling_cost: float
    vehicle_cost: float
    vehicle_capacity: float
    risk: float
    normalized_risk: float


@dataclass(frozen=True, eq=False, slots=True)
class Item:
    name: str
    category: str | None
    weight: float
    volume: float
    holding_cost: float
    carried: bool
    """It may be bought ahead of its demand."""
    allows_surplus: bool
    """It comes in lumps (minimum orders, multiples or breaks), or is planned for scenarios, so it may be overbought."""
    shortage_cost: float | None
    initial_stock: float
    safety_stock: float
    max_defect_rate: float | None
    min_on_time_rate: float | None
    max_price: float | None
    max_lead_time: float | None
    min_quality: float | None

    @property
    def keeps_leftovers(self) -> bool:
        """In a scenario, what one period leaves is there in the next. A safety stock would have no use otherwise."""
        return self.carried or self.safety_stock > 0


@dataclass(frozen=True, eq=False, slots=True)
class Offer:
    """One supplier's terms for one item. A limit that is not given is infinite, and a cost zero."""

    supplier: Supplier
    item: Item
    price: float
    breaks: tuple[tuple[float, float], ...]
    """(from this quantity, price), smallest quantity first."""
    capacity: float
    max_share: float | None
    min_order: float
    multiple: float | None
    delivery_cost: float
    lead_time: float | None
    quality: float | None
    figures: Mapping[str, float]
    """What one unit adds to each objective other than cost."""
    dated: frozenset[str] = frozenset()
    """The columns that come from a row for one period."""


@dataclass(frozen=True, eq=False, slots=True)
class Line:
    """An order that could be placed: one offer in one period."""

    offer: Offer
    period: str
    when: int
    """The period's place in the horizon, from 0."""
    committed: float
    """Open or frozen. What is committed is exempt from the offer's limits; a top-up is not."""
    previous: float
    """The previous plan's quantity, where cutting it is allowed at a cost."""
    bar: Bar | None
    room: float
    """The largest order that its capacities, share, minimum and multiple allow, were it not barred."""

    @property
    def supplier(self) -> Supplier:
        return self.offer.supplier

    @property
    def item(self) -> Item:
        return self.offer.item

    @property
    def most(self) -> float:
        return self.committed if self.bar else self.room

    @property
    def min_order(self) -> float:
        return 0.0 if self.committed else self.offer.min_order


@dataclass(frozen=True, eq=False, slots=True)
class Need:
    """One item's demand in one period, netted against the stock that is there whatever the plan."""

    item: Item
    period: str
    when: int
    demand: float
    least_stock: float
    """At the end of the period: the safety stock, or what is left of the opening stock."""
    net: float
    """The demand plus the rise in `least_stock`: what deliveries and stock bought ahead must cover."""
    unreachable: float
    """Demand that no offer can deliver in time. It goes unmet."""
    lacking: float
    """What all capacity leaves uncovered besides. Without a shortage cost, it rules out any plan."""
    forced_excess: float
    """What committed orders alone leave over."""


@dataclass(frozen=True, eq=False, slots=True)
class Rule:
    name: str
    measure: Measure
    least: float | None
    most: float | None
    supplier: str | None = None
    group: str | None = None
    item: str | None = None
    category: str | None = None
    per: frozenset[str] = frozenset()
    table: Literal["rules", "items"] = "rules"


@dataclass(frozen=True, eq=False)
class Sourcing:
    periods: tuple[str, ...]
    lines: tuple[Line, ...]
    needs: Mapping[Item, tuple[Need, ...]]
    rules: tuple[Rule, ...]
    settings: AllocationSettings
    measured: tuple[str, ...]
    """The objectives that the case has data for."""
    change_cost: float
    withdrawn: float
    """Units of the previous plan's later orders whose offer is gone."""
    demand_is_typed: bool
    scenarios: Futures | None
    """Set with `plan_for: scenarios`. The needs are then those of mean demand."""

    @cached_property
    def lines_of(self) -> Mapping[Item, list[Line]]:
        found = grouped(self.lines, lambda line: line.item)
        return {item: found.get(item, []) for item in self.needs}

    def need_of(self, line: Line) -> Need:
        return self.needs[line.item][line.when]


def too_late(lines: Sequence[Line]) -> bool:
    """Whether lead times leave nothing to decide about these lines. A limit on them alone then no longer applies."""
    return all(line.bar for line in lines) and any(line.bar == "lead_time" for line in lines)


def grouped(members: Iterable[Member], key: Callable[[Member], Key]) -> dict[Key, list[Member]]:
    groups = defaultdict(list)
    for member in members:
        groups[key(member)].append(member)
    return dict(groups)
