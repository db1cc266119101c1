"""Suppliers, items and offers, read from their tables."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from statistics import fmean
from typing import Any

import polars as pl

from ssoa.allocation.model.sourcing import ROUNDING_NOISE, Item, Offer, Supplier, grouped
from ssoa.dictionary import Tables
from ssoa.scoring import offer_risks, offer_scores
from ssoa.settings.allocation import AllocationSettings

Row = Mapping[str, Any]
Pair = tuple[str, str]


class Catalog:
    """The offer that stands for each supplier and item in each period."""

    def __init__(self, tables: Tables, settings: AllocationSettings, periods: Sequence[str], extra: set[Pair]) -> None:
        """`extra` are suppliers and items with committed orders, which may have no offer."""
        self._whole = settings.whole_units
        offers = tables["offers"].with_columns(sustainability=offer_scores(tables)["score"])
        self._terms = _terms_by_period(offers, periods)
        self._breaks = _breaks(tables["price_breaks"])
        offered = [terms for by_period in self._terms.values() for terms in by_period if terms]
        self._offered = grouped(offered, lambda terms: terms["item"])
        self._worst_score = min(_given(offered, "sustainability"), default=0.0)
        self.pairs = sorted({*self._terms, *extra})
        self.suppliers = _suppliers(tables, {supplier for supplier, _ in self.pairs})
        names = sorted({*tables["demand_forecast"]["item"], *(item for _, item in self.pairs)})
        rows = _rows_by(tables["items"], "item", names)
        sizes = {column: float(tables["items"][column].is_null().all()) for column in ("weight", "volume")}
        self.items = {name: self._item(name, rows[name], sizes, settings) for name in names}
        self._periods = len(periods)

    def offers(self, pair: Pair) -> list[Offer | None]:
        """One for each period."""
        by_period = self._terms.get(pair, [None] * self._periods)
        distinct = {id(terms): terms for terms in by_period if terms}
        made = {key: self._offer(pair, terms, self._breaks.get(pair, ())) for key, terms in distinct.items()}
        return [made.get(id(terms)) for terms in by_period]

    def stand_in(self, pair: Pair) -> Offer:
        """For a committed order whose offer is gone: at the item's mean price, and the worst score."""
        return self._offer(pair, defaultdict(lambda: None, price=self._mean_price(pair[1]), dated=frozenset()), ())

    def _mean_price(self, item: str) -> float:
        return fmean(_given(self._offered.get(item, []), "price") or [0.0])

    def _item(self, name: str, row: Row, sizes: Mapping[str, float], settings: AllocationSettings) -> Item:
        holding = row["holding_cost"]
        if holding is None and row["holding_rate"] is not None:
            holding = row["holding_rate"] * self._mean_price(name)
        initial, safety = row["initial_stock"] or 0.0, row["safety_stock"] or 0.0
        return Item(
            name,
            row["category"],
            weight=row["weight"] or sizes["weight"],
            volume=row["volume"] or sizes["volume"],
            holding_cost=holding or 0.0,
            carried=settings.carry_stock and holding is not None,
            allows_surplus=settings.plan_for == "scenarios"
            or any(
                terms["min_order"] or terms["order_multiple"] or (terms["supplier"], name) in self._breaks
                for terms in self._offered.get(name, [])
            ),
            shortage_cost=row["shortage_cost"],
            initial_stock=math.floor(initial + ROUNDING_NOISE) if self._whole else initial,
            safety_stock=math.ceil(safety - ROUNDING_NOISE) if self._whole else safety,
            max_defect_rate=row["max_defect_rate"],
            min_on_time_rate=row["min_on_time_rate"],
            max_price=row["max_price"],
            max_lead_time=row["max_lead_time"],
            min_quality=row["min_quality"],
        )

    def _offer(self, pair: Pair, terms: Row, breaks: tuple[tuple[float, float], ...]) -> Offer:
        supplier, multiple = self.suppliers[pair[0]], terms["order_multiple"]
        if multiple and self._whole:
            multiple = whole_multiple(multiple)
        return Offer(
            supplier,
            self.items[pair[1]],
            terms["price"],
            breaks,
            capacity=_or(terms["capacity"], math.inf),
            max_share=terms["max_share"],
            min_order=terms["min_order"] or 0.0,
            multiple=multiple,
            delivery_cost=terms["delivery_cost"] or 0.0,
            lead_time=terms["lead_time"],
            quality=terms["quality"],
            figures={
                "sustainability": _or(terms["sustainability"], self._worst_score),
                "co2": terms["co2"] or 0.0,
                "risk": supplier.risk,
                "late": 1 - _or(terms["on_time_rate"], 1.0),
                "defects": terms["defect_rate"] or 0.0,
            },
            dated=terms["dated"],
        )


def whole_multiple(multiple: float) -> int:
    """The whole multiples of 2.5 are the multiples of 5."""
    return Fraction(multiple).limit_denominator().numerator


def measured_objectives(tables: Tables) -> tuple[str, ...]:
    offers = tables["offers"]
    figures = {
        "sustainability": offer_scores(tables)["score"],
        "co2": offers["co2"],
        "risk": offer_risks(tables)["total"],
        "late": offers["on_time_rate"],
        "defects": offers["defect_rate"],
    }
    return ("cost", *(name for name, values in figures.items() if values.is_not_null().any()))


def _terms_by_period(offers: pl.DataFrame, periods: Sequence[str]) -> dict[Pair, list[Row | None]]:
    """A period's own row laid over the standing row. Without a price there is no offer."""
    terms: dict[Pair, list[Row | None]] = {}
    for pair, rows in grouped(offers.iter_rows(named=True), lambda row: (row["supplier"], row["item"])).items():
        by_period = {row["period"]: row for row in rows}
        standing: dict[str, Any] = by_period.pop(None, dict.fromkeys(offers.columns)) | {"dated": frozenset()}
        for period, row in by_period.items():
            filled = {column: cell for column, cell in row.items() if cell is not None}
            by_period[period] = standing | filled | {"dated": frozenset(filled)}
        found = [by_period.get(period, standing) for period in periods]
        terms[pair] = [None if row["price"] is None else row for row in found]
    return terms


def _breaks(table: pl.DataFrame) -> dict[Pair, tuple[tuple[float, float], ...]]:
    rows = grouped(table.select("supplier", "item", "min_quantity", "price").iter_rows(), lambda row: row[:2])
    return {(key[0], key[1]): tuple(sorted((row[2], row[3]) for row in steps)) for key, steps in rows.items()}


def _suppliers(tables: Tables, names: set[str]) -> dict[str, Supplier]:
    """A supplier that nobody assessed counts as the riskiest."""
    risks = tables["supplier_risk"].select("supplier", "total", "normalized")
    riskiest = risks.select(pl.col("total", "normalized").max().fill_null(0)).row(0)
    assessed = {name: (total, normalized) for name, total, normalized in risks.drop_nulls().iter_rows()}
    return {
        name: Supplier(
            name,
            row["supplier_group"],
            _or(row["capacity"], math.inf),
            row["contract_cost"] or 0.0,
            row["order_cost"] or 0.0,
            row["handling_cost"] or 0.0,
            row["vehicle_cost"] or 0.0,
            row["vehicle_capacity"] or math.inf,
            *assessed.get(name, riskiest),
        )
        for name, row in _rows_by(tables["suppliers"], "supplier", names).items()
    }


def _rows_by(table: pl.DataFrame, key: str, names: Iterable[str]) -> dict[str, Row]:
    """Each name's row, which is empty if the table leaves it out."""
    rows, empty = {row[key]: row for row in table.iter_rows(named=True)}, dict.fromkeys(table.columns)
    return {name: rows.get(name, empty) for name in names}


def _given(rows: Iterable[Row], column: str) -> list[float]:
    return [row[column] for row in rows if row[column] is not None]


def _or(cell: float | None, default: float) -> float:
    return default if cell is None else cell
