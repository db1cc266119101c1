"""What a term tells the evaluator. Expressions are over the lines, which have every input column."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import polars as pl

from ssoa.allocation.evaluator.findings import margin
from ssoa.allocation.futures import Floats, Futures
from ssoa.dictionary import TABLES, Tables
from ssoa.errors import Problem
from ssoa.settings import Settings

QUANTITY, COMMITTED, SPEND = pl.col("quantity"), pl.col("committed"), pl.col("spend")
TOP_UP = QUANTITY - COMMITTED
KEPT = pl.min_horizontal(QUANTITY, COMMITTED) * pl.col("agreed_price").is_not_null()
"""The units of an order that keep an agreed price."""
# Dividing the spend by the quantity again must not turn a price of 0.1 into 0.09999999999999999.
UNIT_PRICE = (pl.col("spend") / pl.col("quantity")).round_sig_figs(12)


class Priced(NamedTuple):
    """As in `PricedPlan`, before stock is followed."""

    lines: pl.DataFrame
    shipments: pl.DataFrame


@dataclass(frozen=True)
class TermOutcome:
    """A row of `term_outcomes`."""

    table_name: str
    column_name: str
    about: Mapping[str, str | None]
    """Its supplier, item, package and so on."""
    description: str
    met: bool
    amount: float
    value: float | None = None
    bound: float | None = None
    warns: bool = False

    @property
    def row(self) -> dict[str, object]:
        return {name: cell for name, cell in vars(self).items() if name not in ("about", "warns")} | dict(self.about)

    @property
    def warning(self) -> Problem:
        row = {name: cell for name, cell in self.about.items() if name in TABLES[self.table_name].key}
        return Problem(self.description, "warning", self.table_name, row, self.column_name)


@dataclass(frozen=True, eq=False)
class PricedPlan:
    tables: Tables
    settings: Settings
    lines: pl.DataFrame
    """Every offer in every period, with its `quantity` and `spend`."""
    orders: pl.DataFrame
    """The lines with a quantity."""
    stock: pl.DataFrame
    """One row an item, site and period."""
    shipments: pl.DataFrame
    """Every line once for each `site`, with that site's `quantity` and `spend`."""

    def per_unit(self, name: str, maximized: bool = False) -> float:
        """Σ figure × quantity, corrected so that neither buying waste nor buying nothing improves it."""
        unmet, highest, lowest = pl.col("unmet"), pl.col(f"highest_{name}"), pl.col(f"lowest_{name}")
        correction = unmet * lowest.clip(None, 0) - pl.col("surplus") * highest if maximized else unmet * highest
        return total(self.orders, QUANTITY * pl.col(name)) + total(self.stock, correction)


@dataclass(frozen=True, eq=False)
class Term:
    columns: tuple[str, ...] = ()
    """As `table.column`. A case that fills none of them goes without the term. One that names none always applies."""
    prepare: Callable[[pl.DataFrame, Tables, Settings], pl.DataFrame] | None = None
    """Adds columns to the lines, once."""
    sizes: Mapping[Literal["most", "shared", "least", "step"], pl.Expr] = field(default_factory=dict)
    """Of a new order: its own cap, the cap on all its supplier's orders in the period, its minimum and its pack."""
    allows_surplus: pl.Expr | None = None
    unit_cost: pl.Expr | None = None
    """What it adds to the landed cost of one more unit."""
    reprice: Callable[[pl.DataFrame, Tables, Settings], pl.DataFrame] | None = None
    """Changes the lines' `spend`."""
    on_spend: Mapping[str, pl.Expr] = field(default_factory=dict)
    """Components of the cost that are a share of each line's spend."""
    costs: Callable[[PricedPlan], Mapping[str, float]] | None = None
    steering: Callable[[PricedPlan], Mapping[str, float]] | None = None
    """Amounts that count in the choice of a plan, and are not paid."""
    steers_spend: Callable[[Settings], Mapping[str, pl.Expr]] | None = None
    """Such amounts that are a share of each line's spend."""
    rush_limits: Callable[[Priced, Tables, Settings], Iterable[pl.DataFrame]] | None = None
    """The `room` that a plan leaves on each `row`, a line's or a shipment's, for rush orders, at `weight` a unit.

    Rows with the same `pool` draw on one room.
    """
    limits: Callable[[PricedPlan], Iterable[pl.DataFrame]] | None = None
    """The `findings`: limits that the plan touches or breaks."""
    if_undelivered: Callable[[pl.DataFrame, Tables, Futures], Floats] | None = None
    """From priced lines, what disruptions add to its cost in each future."""
    outcomes: Callable[[Priced, Tables, Settings], Iterable[TermOutcome]] | None = None
    """What the buyer is told of it: in the report, by `why` and by `check`."""


def reaches(spend: pl.Expr, threshold: pl.Expr) -> pl.Expr:
    return spend + margin(spend) >= threshold


def total(frame: pl.DataFrame, parts: pl.Expr) -> float:
    return float(frame.select(parts.sum()).item())
