"""Where each item is needed, and each order's way there."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from ssoa.allocation.data.records import NO_CARRIAGE, ROUNDING_NOISE, Carriage, Item, Line, StockPoint
from ssoa.allocation.destinations import opening_by_site
from ssoa.dictionary import Tables

ItemAtSite = tuple[str, str | None]
Quantities = dict[tuple[str, str, str, str | None], float]
"""By supplier, item, period and site."""


def stock_points(
    tables: Tables, items: Mapping[str, Item], on_order: Iterable[ItemAtSite]
) -> dict[Item, list[StockPoint]]:
    """A site that only has something on order keeps no safety stock."""
    needed = set(tables["demand_forecast"]["item", "site"].unique().iter_rows())
    opening = {row[:2]: row[2:] for row in opening_by_site(tables).iter_rows()}
    buffers = {row[:2]: row[2] for row in tables["safety_stocks"]["item", "site", "safety_stock"].iter_rows()}
    sites: dict[str, list[str | None]] = {}
    for name, site in sorted({*needed, *on_order}, key=lambda key: key[1] or ""):
        sites.setdefault(name, []).append(site)

    def point(item: Item, site: str | None) -> StockPoint:
        initial, owed = opening.get((item.name, site), (0.0, 0.0))
        safety = (item["safety_stock"] or 0.0) if site is None or (item.name, site) in needed else 0.0
        safety = max(safety, buffers.get((item.name, site), 0.0))
        if item.whole_units:
            initial, safety = math.floor(initial + ROUNDING_NOISE), math.ceil(safety - ROUNDING_NOISE)
        return StockPoint(item, site, initial, safety, owed)

    return {item: [point(item, site) for site in sites.get(name, [None])] for name, item in items.items()}


class Routes:
    """The rows of `freight`."""

    def __init__(self, tables: Tables) -> None:
        rows = tables["freight"].select("supplier", "site", "item", "cost", "co2", "lead_time").iter_rows()
        self._rows = {row[:3]: row[3:] for row in rows}
        self._suppliers = {supplier for supplier, *_ in self._rows}

    def carriage(self, supplier: str, item: str, site: str | None) -> Carriage:
        if supplier not in self._suppliers:
            return NO_CARRIAGE
        rows = [row for key in (item, None) if (row := self._rows.get((supplier, site, key)))]
        if not rows:
            return Carriage(served=False)
        cost, co2, days = (next((cell for cell in cells if cell is not None), 0.0) for cells in zip(*rows, strict=True))
        return Carriage(cost, co2, days)


def joined(shipments: Sequence[Line]) -> Line:
    """The order that these are the parts of."""
    if len(shipments) == 1:
        return shipments[0]
    served = [each.carriage for each in shipments if each.carriage.served]
    cost, days = fmean([each.cost for each in served] or [0.0]), min((each.days for each in served), default=0.0)
    order = replace(
        shipments[0],
        demand=sum(each.demand for each in shipments),
        committed=sum(each.committed for each in shipments),
        site=None,
        carriage=Carriage(cost, 0.0, days, bool(served)),
        parts=tuple(shipments),
    )
    for each in shipments:
        each.part_of = order
    return order
