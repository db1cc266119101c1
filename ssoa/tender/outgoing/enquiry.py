"""What the buyer asks for in one round, and of whom."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from ssoa.case.rates import own_currency
from ssoa.dictionary import Tables
from ssoa.errors import InputError, Problem
from ssoa.periods import kind_of
from ssoa.report.wording import phrases
from ssoa.settings import Settings
from ssoa.wording import listed

# A name such as S1 or AB is too easily part of something else.
_SHORTEST_NAME = 3


@dataclass(frozen=True)
class Line:
    item: str
    description: str | None
    quantity: float
    unit: str | None
    currency: str | None
    last_bid: str | None = None
    standing: str | None = None


@dataclass(frozen=True, eq=False)
class Enquiry:
    round: int
    lines: Sequence[Line]
    suppliers: Mapping[str, str]
    """Those who are asked, each with its full name."""
    known: Mapping[str, str]
    """The same for every supplier that the case names."""
    horizon: str
    period: str
    currencies: Sequence[str]
    co2_unit: str
    discounts: str

    @classmethod
    def of(cls, tables: Tables, settings: Settings) -> "Enquiry":
        """`tables` are a case's inputs, with `demand_forecast`. The round is the one after the last with a bid."""
        described, demand = tables["descriptions"], tables["demand_forecast"]
        named = [tables[name]["supplier"].drop_nulls() for name in ("suppliers", "offers", "bid_history", "purchases")]
        full = dict(described.select("supplier", "description").drop_nulls().rows())
        known = {name: full.get(name, name) for name in sorted(pl.concat(named).unique())}
        invited = set(pl.concat(named[:3])) or known
        currency, periods = own_currency(tables["exchange_rates"]), demand["period"].unique().to_list()
        lines = [Line(**row, currency=currency) for row in _items(tables).iter_rows(named=True)]
        if not invited or not lines:
            lacking = "`suppliers`, with those to ask" if lines else "`demand`, with what is needed"
            raise InputError(f"There is nothing to put out to tender. The case needs a table {lacking}.")
        return cls(
            round=tables["bid_history"].select(pl.col("round").max().fill_null(0)).item() + 1,
            lines=lines,
            suppliers={name: full for name, full in known.items() if name in invited},
            known=known,
            horizon=phrases.span(periods),
            period="all" if len(periods) == 1 else "a month" if kind_of(periods[0]) == "month" else "one period",
            currencies=sorted(tables["exchange_rates"]["currency"].unique(), key=lambda code: (code != currency, code)),
            co2_unit=settings.tender.co2_unit,
            discounts=settings.allocation.discounts,
        )

    def lines_for(self, supplier: str) -> list[Line]:
        """A description that names a rival, as one taken from an old order may, is left out."""
        return [
            replace(line, description=None) if self.names_a_rival(line.description or "", supplier) else line
            for line in self.lines
        ]

    def names_a_rival(self, text: str, supplier: str) -> bool:
        return bool(self._named_in(text) - {supplier})

    def warnings(self) -> Iterator[Problem]:
        if items := [line.item for line in self.lines if self._named_in(line.item)]:
            message = f"Every bidder sees these items, whose names hold a supplier's: {listed(items, 6)}."
            yield Problem(message, "warning")

    def _named_in(self, text: str) -> set[str]:
        pattern, owners = self._names
        return {owner for found in pattern.findall(text.casefold()) for owner in owners.get(found, ())}

    @cached_property
    def _names(self) -> tuple[re.Pattern[str], dict[str, set[str]]]:
        owners: dict[str, set[str]] = {}
        for supplier, full in self.known.items():
            for name in (name for name in (supplier, full) if len(name) >= _SHORTEST_NAME):
                owners.setdefault(name.casefold(), set()).add(supplier)
        names = "|".join(map(re.escape, sorted(owners, key=len, reverse=True)))
        return re.compile(rf"(?<![^\W_])(?:{names})(?![^\W_])"), owners


def _items(tables: Tables) -> pl.DataFrame:
    return (
        tables["demand_forecast"]
        .group_by("item")
        .agg(pl.sum("quantity").round(2))
        .filter(pl.col("quantity") > 0)
        .join(tables["descriptions"].select("item", "description", "unit"), on="item", how="left")
        .join(tables["items"].select("item", own="unit"), on="item", how="left")
        .select("item", "description", "quantity", unit=pl.coalesce("own", "unit"))
        .sort("item")
    )
