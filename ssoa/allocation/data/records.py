"""Suppliers, items, offers and order lines. They are the keys of the model's variables and constraints."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

Member = TypeVar("Member")
Group = TypeVar("Group", bound=Hashable)

# 1.1 × 450 is 495.00000000000006, which must not round up to 496.
ROUNDING_NOISE = 1e-6


class Place(NamedTuple):
    """What a key concerns. It names a row in an exported model, and groups limits in a diagnosis."""

    rule: str | None = None
    supplier: str | None = None
    item: str | None = None
    period: str | None = None
    detail: str | None = None
    site: str | None = None

    @property
    def place(self) -> "Place":
        return self

    def row(self, *columns: str) -> dict[str, str | None]:
        """The cells by which its input row is found. A case without sites has no cell for one."""
        return {name: getattr(self, name) for name in (*columns, *(["site"] if self.site else []))}


class Key(Hashable, Protocol):
    @property
    def place(self) -> Place: ...


@dataclass(eq=False, slots=True)
class Record:
    cells: Mapping[str, Any]
    """Its input row, in which each term finds its own columns. An empty cell is None."""

    def __getitem__(self, column: str) -> Any:
        return self.cells[column]


@dataclass(eq=False, slots=True)
class Supplier(Record):
    name: str
    failed_floor: str | None
    """The pillar on which its score bars it."""
    risk: float
    normalized_risk: float

    @property
    def place(self) -> Place:
        return Place(supplier=self.name)


class SupplierPeriod(NamedTuple):
    supplier: Supplier
    period: str

    @property
    def place(self) -> Place:
        return Place(supplier=self.supplier.name, period=self.period)


@dataclass(eq=False, slots=True)
class Item(Record):
    name: str
    holding_cost: float
    carried: bool
    """It may be bought ahead of its demand."""
    shortage_cost: float | None
    whole_units: bool
    """False also for an item that comes in a pack of no whole number: it is weighed, not counted."""
    allows_surplus: bool = False
    """It may be bought beyond its demand. This and the next are set once, on reading."""
    keeps: bool = False
    """What one period leaves over serves the next."""

    @property
    def waits(self) -> bool:
        """Its demand may be served in a later period."""
        return self["backorder_cost"] is not None


@dataclass(frozen=True, eq=False, slots=True)
class StockPoint:
    """An item at a site, with a stock of its own. In a case without sites, each item has one."""

    item: Item
    site: str | None
    initial_stock: float
    safety_stock: float
    owed: float = 0.0
    """Demand from before the horizon, which is added to the first period's."""

    @property
    def place(self) -> Place:
        return Place(item=self.item.name, site=self.site)

    @property
    def keeps_leftovers(self) -> bool:
        """In a scenario, what one period leaves is there in the next. A safety stock would have no use otherwise."""
        return self.item.keeps or self.safety_stock > 0


@dataclass(eq=False, slots=True)
class Offer(Record):
    """One supplier's terms for one item. Its cells are those of a period's row, laid over the standing row."""

    supplier: Supplier
    item: Item
    price: float
    breaks: tuple[tuple[float, float], ...]
    """(from this quantity, price), smallest quantity first."""
    figures: Mapping[str, float]
    """What one unit adds to each objective other than cost."""
    dated: frozenset[str]
    """The columns that come from a row for one period."""
    selected: bool
    """False if the chosen selection leaves it out."""
    other_prices: tuple[float, ...] = ()
    """Those that other terms, such as a package, may set."""

    @property
    def prices(self) -> list[float]:
        return [self.price, *(price for _, price in self.breaks), *self.other_prices]


class Bar(NamedTuple):
    """Why nothing more may be ordered on a line, and the input that says so."""

    reason: str
    table: str | None = None
    column: str | None = None
    too_late: bool = False


class Sizes(NamedTuple):
    """The sizes that a new order may have."""

    most: float = math.inf
    least: float = 0.0
    step: float = 0.0
    bar: Bar | None = None
    shared: float = math.inf
    """The most that all its supplier's lines in that period may come to."""

    def narrowed(self, other: "Sizes") -> "Sizes":
        most, least, shared = min(self.most, other.most), max(self.least, other.least), min(self.shared, other.shared)
        return Sizes(most, least, other.step or self.step, self.bar or other.bar, shared)


ANY_SIZE = Sizes()


class Carriage(NamedTuple):
    """What the way to a site adds to each unit, and to the lead time."""

    cost: float = 0.0
    co2: float = 0.0
    days: float = 0.0
    served: bool = True


NO_CARRIAGE = Carriage()


@dataclass(eq=False, slots=True)
class Line:
    """An order that could be placed: one offer in one period. Or a shipment: the part of one that goes to a site.

    An order for an item with only one stock point is its own shipment.
    """

    offer: Offer
    period: str
    when: int
    """The period's place in the horizon, from 0."""
    days_left: float
    demand: float
    committed: float
    """Open or frozen. What is committed is exempt from the offer's limits; a top-up is not."""
    previous: float
    """The previous plan's quantity, where cutting it is allowed at a cost."""
    sizes: Sizes = ANY_SIZE
    """What all terms allow together. It is set once, on reading."""
    site: str | None = None
    carriage: Carriage = NO_CARRIAGE
    """For an order that is split: the mean cost and the shortest time over the sites that are served."""
    parts: tuple["Line", ...] = ()
    """The shipments of an order that is split."""
    part_of: "Line | None" = None
    kept: float = 0.0
    """The committed units, if they have an `agreed_price`."""
    agreed_price: float = 0.0
    fallback: float | None = None
    """Where the offer needs a quote: the most that may be newly ordered."""

    @property
    def order(self) -> "Line":
        return self.part_of or self

    @property
    def shipments(self) -> tuple["Line", ...]:
        return self.parts or (self,)

    @property
    def supplier(self) -> Supplier:
        return self.offer.supplier

    @property
    def item(self) -> Item:
        return self.offer.item

    @property
    def place(self) -> Place:
        return Place(None, self.supplier.name, self.item.name, self.period, None, self.site)

    @property
    def whole_units(self) -> bool:
        return self.offer.item.whole_units

    @property
    def supplier_period(self) -> SupplierPeriod:
        return SupplierPeriod(self.supplier, self.period)

    @property
    def most(self) -> float:
        return self.committed if self.sizes.bar else self.room(self.sizes)

    def room(self, sizes: Sizes) -> float:
        """The largest order of these sizes, were it not barred."""
        room, step = min(sizes.most, sizes.shared), sizes.step or self.whole_units
        if step and room < math.inf:
            room = self.committed + step * math.floor((room - self.committed + ROUNDING_NOISE) / step)
        return max(room, self.committed) if room >= sizes.least - ROUNDING_NOISE else self.committed

    def rounded_up(self, size: float) -> float:
        """The smallest order that brings at least this much."""
        if size <= self.committed:
            return self.committed
        size, step = max(size, self.sizes.least), self.sizes.step or self.whole_units
        return self.committed + step * math.ceil((size - self.committed - ROUNDING_NOISE) / step) if step else size


@dataclass(frozen=True, eq=False, slots=True)
class Requirement:
    """One stock point's demand in one period, netted against the stock that is there whatever the plan."""

    point: StockPoint
    period: str
    when: int
    demand: float
    least_stock: float
    """At the end of the period: what can be had of the safety stock, or what is left of the opening stock."""
    net: float
    """What deliveries and stock bought ahead must cover: the demand, the rise in `least_stock`, and `spoiled`."""
    unreachable: float
    """Demand that no offer can deliver in time. It goes unmet."""
    excusable: float
    """How much more could go unmet for the same reason, if capacity that is shared ran out."""
    lacking: float
    """What all capacity leaves uncovered besides. Without a shortage cost, it rules out any plan."""
    forced_excess: float
    """What committed orders alone leave over."""
    spoiled: float = 0.0
    """Opening stock that expires."""

    @property
    def item(self) -> Item:
        return self.point.item

    @property
    def place(self) -> Place:
        return Place(item=self.item.name, period=self.period, site=self.point.site)


def too_late(lines: Sequence[Line]) -> bool:
    """Whether lead times leave nothing to decide about these lines. A limit on them alone then no longer applies."""
    return all(line.sizes.bar for line in lines) and any(bar.too_late for line in lines if (bar := line.sizes.bar))


def grouped(members: Iterable[Member], key: Callable[[Member], Group]) -> dict[Group, list[Member]]:
    groups = defaultdict(list)
    for member in members:
        groups[key(member)].append(member)
    return dict(groups)
