"""Brings all money to the case's currency."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, replace

import polars as pl

from ssoa.case.cells.currencies import SHARED_SIGNS, currency_named, may_stand_for
from ssoa.case.drafts import currency_of, empty_table, given, has
from ssoa.case.rates import Rates
from ssoa.case.tidying.notices import Drafts, about, named
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS
from ssoa.dictionary.trade import PRICED_TABLES, PRICES
from ssoa.errors import Problem
from ssoa.wording import listed


def to_one_currency(tables: Drafts, stated: str | None) -> list[Problem]:
    if "exchange_rates" in tables:
        tables["exchange_rates"], stated = _into_one_currency(tables["exchange_rates"], stated)
    rates = Rates.of(tables.get("exchange_rates", empty_table(INPUTS["exchange_rates"])))
    own = currency_named(stated) if stated else None
    places = _name_currencies(tables, {*rates.currencies, *filter(None, [own])}, own)
    unrated = [currency for currency in places if currency not in rates.foreign]
    at_par = [currency for currency in rates.currencies if currency not in rates.foreign]
    own = own or next(iter(at_par or unrated), None)
    if lacking := [currency for currency in unrated if currency != own and currency not in rates.currencies]:
        return [problem for currency in lacking for problem in _no_rate(currency, own, stated, places)]
    if own in rates.foreign:
        rows = tables["exchange_rates"].filter(pl.col("rate") != 1, currency=own)
        message = f"The case's currency is {own}, so its rate must be 1. Give what each other currency costs in {own}."
        return about(rows, "exchange_rates", message, "error", "rate")
    problems = [] if stated or len(places) != 1 or own not in places else list(_partly_named(tables, own))
    problems += _of_foreign_suppliers(tables, own)
    for name in tables if rates.foreign & places.keys() else ():
        problems += _convert(tables, name, rates, own)
    if own and own not in rates.currencies:
        first = places[own].row.select(SOURCE_COLUMNS) if own in places else pl.DataFrame({"source_file": ["settings"]})
        known = tables.get("exchange_rates", empty_table(INPUTS["exchange_rates"]))
        tables["exchange_rates"] = pl.concat(
            [known, first.with_columns(currency=pl.lit(own), rate=1.0)], how="diagonal"
        )
    return problems


def _into_one_currency(rates: pl.DataFrame, stated: str | None) -> tuple[pl.DataFrame, str | None]:
    """A system's list has rates between many currencies. Also gives the case's, if the list shows it."""
    if not has(rates, "to_currency"):
        return _with_codes(rates, ["currency"]), stated
    rates = _with_codes(rates, ["currency", "to_currency"])
    targets = rates["to_currency"].drop_nulls().unique()
    own = currency_named(stated) if stated else targets[0] if targets.len() == 1 else None
    return rates.filter(pl.col("to_currency").is_null() | pl.col("to_currency").eq_missing(own)), own


@dataclass(frozen=True)
class _Place:
    table: str
    column: str
    row: pl.DataFrame


def _money_columns(name: str, draft: pl.DataFrame) -> list[str]:
    columns = (
        ["min", "max", "penalty"] if name == "rules" else [c.name for c in INPUTS[name].readable.values() if c.is_money]
    )
    return [column for column in columns if has(draft, column)]


def _name_currencies(tables: Drafts, declared: Set[str], own: str | None) -> dict[str, _Place]:
    """Gives each cell of money its currency's code, where it names one. Returns where each first stands."""
    marked = []
    for name, draft in tables.items():
        columns = [c for c in _money_columns(name, draft) if has(draft, "currency") or has(draft, currency_of(c))]
        draft = _with_codes(draft, ["currency"] if columns and has(draft, "currency") else [])
        tables[name] = draft.with_columns(_currency(draft, name, column) for column in columns)
        marked += [(name, column) for column in columns]
    seen = {currency for name, column in marked for currency in tables[name][currency_of(column)].drop_nulls().unique()}
    meant = {sign: code for sign in seen & SHARED_SIGNS.keys() if (code := _meant_by(sign, seen | declared, own))}
    places: dict[str, _Place] = {}
    for name, column in marked:
        mark = currency_of(column)
        tables[name] = tables[name].with_columns(pl.col(mark).replace(meant)) if meant else tables[name]
        firsts = tables[name].select(mark, *SOURCE_COLUMNS).filter(pl.col(mark).is_first_distinct()).drop_nulls(mark)
        for row in firsts.head(1000).iter_slices(1):
            places.setdefault(row[mark][0], _Place(name, column, row))
    return places


def _with_codes(draft: pl.DataFrame, columns: list[str]) -> pl.DataFrame:
    codes = {text: currency_named(text) for column in columns for text in draft[column].drop_nulls().unique()}
    return draft.with_columns(pl.col(column).replace({**codes, "-": None}) for column in columns)


def _currency(draft: pl.DataFrame, table: str, column: str) -> pl.Expr:
    """The cell's own, unless that is a sign such as $ and the row says which dollar."""
    own, of_row = given(draft, currency_of(column)), given(draft, "currency")
    pairs = draft.select(own=own, of_row=of_row).drop_nulls().unique().iter_rows()
    settled = [(own == sign) & (of_row == code) for sign, code in pairs if sign != code and may_stand_for(sign, code)]
    counts = pl.col(column).is_not_null()
    if table == "rules":  # a penalty on each unit of money is the same in any currency
        counts &= ~pl.col("measure").str.starts_with("spend") if column == "penalty" else pl.col("measure") == "spend"
    currency = pl.when(pl.any_horizontal(False, *settled)).then(of_row).otherwise(pl.coalesce(own, of_row))
    return pl.when(counts).then(currency).alias(currency_of(column))


def _meant_by(sign: str, known: Set[str], own: str | None) -> str | None:
    """The case's own dollar, or the only one that it names."""
    fitting = [code for code in known if code != sign and may_stand_for(sign, code)]
    return own if own in fitting else fitting[0] if len(fitting) == 1 else None


def _no_rate(currency: str, own: str | None, stated: str | None, places: Mapping[str, _Place]) -> list[Problem]:
    place = places[currency]
    if stated:
        cause = f"This is in {currency}, but the case is in {own}. "
    else:
        cause = f"The case has money in {listed(places, 8)}. Set `currency` to the one to plan in. "
    advice = f"Give a table exchange_rates with the columns currency and rate: what one {currency} costs in {own}."
    return [replace(p, value=currency) for p in about(place.row, place.table, cause + advice, "error", place.column)]


def _partly_named(tables: Drafts, own: str) -> Iterator[Problem]:
    """One price in pounds among bare figures may well be the exception."""
    for name, draft in tables.items():
        for column in (column for column in _money_columns(name, draft) if has(draft, currency_of(column))):
            bare = draft.filter(pl.col(column) != 0, pl.col(currency_of(column)).is_null(), name != "rules")
            message = f"Without a currency, and taken to be in {own}: {{rows}}. Set `currency` to confirm that."
            yield from about(bare, name, message, "warning", column)


def _of_foreign_suppliers(tables: Drafts, own: str | None) -> Iterator[Problem]:
    """A list of suppliers often says what each bills in, and their bare prices may be in that."""
    if "suppliers" not in tables or not has(tables["suppliers"], "currency"):
        return
    billing = _with_codes(tables["suppliers"], ["currency"]).select("supplier", billed_in="currency").drop_nulls()
    own = own or next(iter(billing["billed_in"].mode().sort()), "")
    others = [code for code in billing["billed_in"].unique() if not may_stand_for(code, own)]
    foreign = billing.filter(pl.col("billed_in").is_in(others))
    for name in (name for name in PRICED_TABLES if name in tables):
        draft = tables[name]
        price = given(draft, *PRICES, dtype=pl.Float64)
        currency = given(draft, *map(currency_of, PRICES), "quoted_currency")
        bare = draft.filter(price > 0, currency.is_null()).join(foreign, on="supplier", maintain_order="left")
        message = (
            f"Prices without a currency are taken to be in {own}, but suppliers gives {named(bare['billed_in'])} for "
            f"{named(bare['supplier'])}: {{rows}}. Add a column currency."
        )
        yield from about(bare, name, message, "warning", "price")


def _convert(tables: Drafts, name: str, rates: Rates, own: str | None) -> list[Problem]:
    draft = tables[name]
    columns = [column for column in _money_columns(name, draft) if has(draft, currency_of(column))]
    if not columns:
        return []
    # An order was priced on the day it was placed.
    days = given(draft, "order_date", "due_date", "delivered_date", dtype=pl.Date).cast(pl.String)
    times = draft.with_columns(time=pl.coalesce(days, given(draft, "period")))["time"]
    factors = {column: rates.at(draft[currency_of(column)], times) for column in columns}
    converted = draft.with_columns((pl.col(c) * factors[c].fill_null(1)).round_sig_figs(14) for c in columns)
    if "quoted_currency" in draft.columns and (prices := [column for column in PRICES if column in factors]):
        currency, rate = pl.coalesce(map(currency_of, prices)), pl.coalesce(factors[column] for column in prices)
        is_foreign = currency.is_in(rates.foreign)
        converted = converted.with_columns(
            quoted_currency=pl.when(is_foreign).then(currency).otherwise("quoted_currency"),
            quoted_rate=pl.when(is_foreign).then(rate).otherwise("quoted_rate"),
        )
    tables[name] = converted
    foreign = draft.filter(pl.any_horizontal(pl.col(currency_of(c)).is_in(rates.foreign) for c in columns))
    currencies = sorted({currency for column in columns for currency in foreign[currency_of(column)]} & rates.foreign)
    message = f"Converted from {listed(currencies, 8)} to {own or 'the currency of the case'}: {{rows}}."
    return about(foreign, name, message, "note")
