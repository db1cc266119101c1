"""Suppliers, items and offers, read from their tables."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any

import polars as pl

from ssoa.allocation.data.records import Item, Offer, Supplier, grouped
from ssoa.allocation.scale import ScoreScale
from ssoa.dictionary import Tables
from ssoa.dictionary.sourcing import with_standing_terms
from ssoa.objectives import SCORES
from ssoa.scoring import offer_risks, offer_scores
from ssoa.scoring.pillars import failed_floors
from ssoa.settings.allocation import AllocationSettings

Row = Mapping[str, Any]
Pair = tuple[str, str]


class Catalog:
    """The offer that stands for each supplier and item in each period."""

    def __init__(
        self, tables: Tables, settings: AllocationSettings, periods: Sequence[str], extra: set[Pair], scale: ScoreScale
    ) -> None:
        """`extra` are suppliers and items with committed orders, which may have no offer."""
        self._scale, divided = scale, tables["supplier_scores"].with_columns(pl.col("score") / scale.divisor)
        scaled = offer_scores({**tables, "supplier_scores": divided})["score"]
        offers = tables["offers"].with_columns(sustainability=offer_scores(tables)["score"], spend_score=scaled)
        self._rows, self._no_rows = _rows_by_period(offers, periods), [None] * len(periods)
        self._empty_row: Row = dict.fromkeys(offers.columns) | {"dated": frozenset()}
        self._breaks = grouped(tables["price_breaks"].iter_rows(named=True), lambda row: (row["supplier"], row["item"]))
        self._weighed = set(offers.filter(pl.col("order_multiple") % 1 > 0)["item"])
        self._unselected = _unselected(tables, settings.within_selection)
        offered = [row for by_period in self._rows.values() for row in by_period if row]
        self._offered = grouped(offered, lambda row: row["item"])
        self._worst_score = min(_given(offered, "sustainability"), default=0.0)
        self._worst_co2 = {item: max(_given(rows, "co2"), default=0.0) for item, rows in self._offered.items()}
        self.pairs = sorted({*self._rows, *extra})
        self.suppliers = _suppliers(tables, {supplier for supplier, _ in self.pairs})
        names = sorted({*tables["demand_forecast"]["item"], *(item for _, item in self.pairs)})
        # Where no item has a size, each unit counts as 1.
        sizes = {column: float(tables["items"][column].is_null().all()) for column in ("weight", "volume")}
        self.items = {
            name: self._item(name, {**row, **{column: row[column] or size for column, size in sizes.items()}}, settings)
            for name, row in _rows_by(tables["items"], "item", names).items()
        }

    def offers(self, pair: Pair) -> list[Offer | None]:
        """One for each period."""
        by_period = self._rows.get(pair, self._no_rows)
        breaks = tuple(sorted((step["min_quantity"], step["price"]) for step in self._breaks.get(pair, ())))
        distinct = {id(row): row for row in by_period if row}
        made = {key: self._offer(pair, row, row["price"], breaks) for key, row in distinct.items()}
        return [made.get(id(row)) for row in by_period]

    def stand_in(self, pair: Pair) -> Offer:
        """For a committed order whose offer is gone: with empty cells, at the item's mean price and the worst score."""
        return self._offer(pair, self._empty_row, self._mean_price(pair[1]), ())

    def _mean_price(self, item: str) -> float:
        return fmean(_given(self._offered.get(item, []), "price") or [0.0])

    def _item(self, name: str, row: Row, settings: AllocationSettings) -> Item:
        holding = row["holding_cost"]
        if holding is None and row["holding_rate"] is not None:
            holding = row["holding_rate"] * self._mean_price(name)
        whole = settings.whole_units and name not in self._weighed
        carried = settings.carry_stock and holding is not None
        return Item(row, name, holding or 0.0, carried, row["shortage_cost"], whole)

    def _offer(self, pair: Pair, row: Row, price: float, breaks: tuple[tuple[float, float], ...]) -> Offer:
        supplier, item = self.suppliers[pair[0]], self.items[pair[1]]
        figures = {
            "sustainability": self._worst_score if row["sustainability"] is None else row["sustainability"],
            "spend_score": self._scale.worst if row["spend_score"] is None else row["spend_score"],
            "co2": [*_given([row, item.cells], "co2"), self._worst_co2.get(item.name, 0.0)][0],
            "risk": supplier.risk,
            "late": 0.0 if row["on_time_rate"] is None else 1 - row["on_time_rate"],
            "defects": row["defect_rate"] or 0.0,
        }
        if "price" in row["dated"]:  # breaks are quoted against the standing price, and never raise a period's own
            breaks = tuple((start, min(lower, price)) for start, lower in breaks)
        return Offer(row, supplier, item, price, breaks, figures, row["dated"], pair not in self._unselected)


def measured_objectives(tables: Tables) -> tuple[str, ...]:
    offers = tables["offers"]
    figures = {
        **dict.fromkeys(SCORES, offer_scores(tables)["score"]),
        "co2": pl.concat([offers["co2"], tables["items"]["co2"], tables["freight"]["co2"]]),
        "risk": offer_risks(tables)["total"],
        "late": offers["on_time_rate"],
        "defects": offers["defect_rate"],
    }
    return ("cost", *(name for name, values in figures.items() if values.count()))


def _rows_by_period(offers: pl.DataFrame, periods: Sequence[str]) -> dict[Pair, list[Row | None]]:
    """Without a price there is no offer."""
    rows: dict[Pair, dict[str | None, Row | None]] = {}
    for given, row in zip(offers.iter_rows(named=True), with_standing_terms(offers).iter_rows(named=True), strict=True):
        row["dated"] = frozenset(column for column, cell in given.items() if row["period"] and cell is not None)
        rows.setdefault((row["supplier"], row["item"]), {})[row["period"]] = None if row["price"] is None else row
    return {pair: [own.get(period, own.get(None)) for period in periods] for pair, own in rows.items()}


def _unselected(tables: Tables, chosen: int | None) -> set[Pair]:
    """An item that no selection awards is no part of the selection problem, and stays free."""
    if not chosen:
        return set()
    awards = tables["selection_awards"]
    decided, awarded = set(awards["item"]), set(awards.filter(selection=chosen)["supplier", "item"].iter_rows())
    offered = tables["offers"]["supplier", "item"].iter_rows()
    return {(supplier, item) for supplier, item in offered if item in decided} - awarded


def _suppliers(tables: Tables, names: set[str]) -> dict[str, Supplier]:
    """A supplier that nobody assessed counts as the riskiest."""
    risks = tables["supplier_risk"].select("supplier", "total", "normalized")
    riskiest = risks.select(pl.col("total", "normalized").max().fill_null(0)).row(0)
    assessed = {name: (total, normalized) for name, total, normalized in risks.drop_nulls().iter_rows()}
    rows, failed = _rows_by(tables["suppliers"], "supplier", names), failed_floors(tables)
    return {name: Supplier(row, name, failed.get(name), *assessed.get(name, riskiest)) for name, row in rows.items()}


def _rows_by(table: pl.DataFrame, key: str, names: Iterable[str]) -> dict[str, Row]:
    """Each name's row, which is empty if the table leaves it out."""
    rows, empty = {row[key]: row for row in table.iter_rows(named=True)}, dict.fromkeys(table.columns)
    return {name: rows.get(name, empty) for name in names}


def _given(rows: Iterable[Row], column: str) -> list[float]:
    return [row[column] for row in rows if row[column] is not None]
