"""Exchange rates over time."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from ssoa.periods import kind_of, position


def own_currency(exchange_rates: pl.DataFrame) -> str | None:
    """The case's currency, which reading notes as the one with the rate 1 and no period."""
    at_par = exchange_rates.filter(pl.col("period").is_null(), rate=1)["currency"]
    return at_par[0] if at_par.len() == 1 else None


@dataclass(frozen=True)
class Rates:
    by_currency: Mapping[str, Mapping[str | None, float]]
    """For each currency, its rate from each period on, earliest first. The rate without a period is under None."""

    @classmethod
    def of(cls, table: pl.DataFrame) -> "Rates":
        rows = table.filter(pl.col("currency").is_not_null(), pl.col("rate") > 0).select("currency", "period", "rate")
        rates: dict[str, dict[str | None, float]] = {}
        for currency, period, rate in sorted(rows.iter_rows(), key=lambda row: position(row[1] or "0")):
            rates.setdefault(currency, {})[period] = rate
        return cls(rates)

    @property
    def currencies(self) -> list[str]:
        return list(self.by_currency)

    @property
    def foreign(self) -> set[str]:
        return {currency for currency, rates in self.by_currency.items() if set(rates.values()) != {1}}

    def rate(self, currency: str, time: str | None) -> float | None:
        """Without a time, the rate without a period or else the latest. Before the first, that or else the first."""
        rates = self.by_currency.get(currency, {})
        periods = [period for period in rates if period]
        if time is None or not periods or (kind_of(time) == "number") != (kind_of(periods[0]) == "number"):
            return rates.get(None, rates[periods[-1]] if periods else None)
        passed = bisect_right(periods, position(time), key=position)
        return rates[periods[passed - 1]] if passed else rates.get(None, rates[periods[0]])

    def at(self, currencies: pl.Series, times: pl.Series) -> pl.Series:
        rows = pl.DataFrame({"currency": currencies, "time": times})
        distinct = rows.drop_nulls("currency").unique()
        rates = pl.Series("rate", [self.rate(*row) for row in distinct.iter_rows()], pl.Float64)
        joined = rows.join(
            distinct.with_columns(rates), on=rows.columns, how="left", nulls_equal=True, maintain_order="left"
        )
        return joined["rate"]
