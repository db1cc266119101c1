"""What a term tells the evaluator. Expressions are over the lines, which have every input column."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from ssoa.dictionary import Tables
from ssoa.settings import Settings

QUANTITY, COMMITTED = pl.col("quantity"), pl.col("committed")
TOP_UP = QUANTITY - COMMITTED


@dataclass(frozen=True, eq=False)
class PricedPlan:
    tables: Tables
    settings: Settings
    lines: pl.DataFrame
    """Every offer in every period, with its `quantity` and `spend`."""
    orders: pl.DataFrame
    """The lines with a quantity."""
    stock: pl.DataFrame
    """One row an item and period."""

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
    costs: Callable[[PricedPlan], Mapping[str, float]] | None = None
    steering: Callable[[PricedPlan], Mapping[str, float]] | None = None
    """Amounts that count in the choice of a plan, and are not paid."""
    rush_limits: Callable[[pl.DataFrame, Tables, Settings], Iterable[pl.DataFrame]] | None = None
    """From priced lines, the `room` that a plan leaves on each `row` for rush orders, at `weight` a unit.

    Rows with the same `pool` draw on one room.
    """
    limits: Callable[[PricedPlan], Iterable[pl.DataFrame]] | None = None
    """The `findings`: limits that the plan touches or breaks."""


def total(frame: pl.DataFrame, parts: pl.Expr) -> float:
    return float(frame.select(parts.sum()).item())
