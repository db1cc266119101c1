"""The unit that each item is planned in, and how many of those any other unit holds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import polars as pl

from ssoa.case.cells.units import MEASURES, PIECES, Unit, dimension_of, ratio, read_unit
from ssoa.dictionary import Tables


@dataclass(frozen=True)
class ItemUnits:
    own: dict[str, str]
    """For an item, the name of its unit, where anything gives it."""
    factors: Mapping[str | None, Mapping[Unit, float]]
    """The `units` table. Its rows for every item are under None."""

    @classmethod
    def of(cls, tables: Tables) -> "ItemUnits":
        own: dict[str, str] = {}
        factors: dict[str | None, dict[Unit, float]] = {}
        for name in (name for name in ("descriptions", "items") if name in tables):
            own |= dict(tables[name].select("item", "unit").drop_nulls().iter_rows())
        if "units" in tables:
            rows = tables["units"].filter(pl.col("unit").is_not_null(), pl.col("factor") > 0)
            for item, unit, factor in rows.select("item", "unit", "factor").iter_rows():
                factors.setdefault(item, {})[read_unit(unit)] = factor
        return cls(own, factors)

    def size(self, item: str, unit: Unit) -> float | None:
        """How many of the item's own units `unit` holds. None if that is not known."""
        own = read_unit(self.own[item]) if item in self.own else None
        if unit == own:
            return 1
        listed = {**self.factors.get(None, {}), **self.factors.get(item, {})}
        if unit in listed:
            return listed[unit]
        if not unit.name:
            return unit.count
        for other, factor in [*([(own, 1.0)] if own else []), *listed.items()]:
            if (times := ratio(unit.name, other.name)) is not None:
                return float(f"{unit.count * times * factor / other.count:.15g}")
        return None

    def choose(self, item: str, of_demand: Iterable[Unit], others: Iterable[Unit], has_bare_demand: bool) -> None:
        """Gives a unit to an item that has none, where its files leave no doubt or the choice does not matter."""
        if item in self.own:
            return
        demanded, traded = ({u.name for u in units if self.size(item, u) is None} for units in (of_demand, others))
        names = demanded or traded
        if PIECES in names:
            self.own[item] = PIECES
        elif len(names) == 1 or (names and not has_bare_demand):
            self.own[item] = min(names, key=_smallest_first)


def _smallest_first(name: str) -> tuple[float, str]:
    """Orders are in whole units, so the smallest unit rounds least."""
    return MEASURES.get(dimension_of(name) or "", {}).get(name, float("inf")), name
