"""From a case's tables to each item's market, saying what had to be assumed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import polars as pl

from ssoa.dictionary import Tables
from ssoa.errors import InputError, Problem
from ssoa.portfolio.covariance import correlation_kept, mended
from ssoa.portfolio.market import OBJECTIVES, SENSE, Floats, Market
from ssoa.portfolio.offers import usable_offers
from ssoa.portfolio.service import GivenCovariance, Record, ServiceHistory, covariance_from
from ssoa.wording import counted, quoted

# Mending that moves no entry by more than this part of the largest variance is not worth a word.
_UNNOTICEABLE = 1e-9
# A variance from fewer periods than this is often off by a factor of two, or 0 by luck.
_FEW_PERIODS = 6

_LACKING = {
    "cost": "a price",
    "service": "a service history or an on_time_rate",
    "sustainability": "a sustainability score",
    "risk": "a variance in covariance or two periods of service history",
}
_UNKNOWN = {name: f"no supplier has {what}, so the splits ignore {name}" for name, what in _LACKING.items()}
_WORST = {
    name: f"a supplier without {what} is taken to be as bad as the item's worst" for name, what in _LACKING.items()
}
_SHRUNK = "the service history is short for so many suppliers, so their correlations were shrunk toward 0"
_THIN = f"a variance rests on fewer than {_FEW_PERIODS} periods of history, so the risk is a rough figure"
_UNRELATED = "some pairs of suppliers have no row in covariance, so they are taken to be unrelated"
_MENDED = "the covariance is off by no more than its rounding, so the nearest valid one is used"
_NOTES = (_SHRUNK, _UNRELATED)


@dataclass(frozen=True, eq=False)
class Item:
    name: str
    suppliers: tuple[str, ...]
    market: Market
    unknown: tuple[str, ...]
    """The objectives on which the case says nothing at all. They are 0 in the market."""
    complete: tuple[str, ...]
    """The objectives in which every supplier has a figure of its own."""
    sources: dict[str, list[str] | list[int]]
    """Columns of `portfolio_suppliers` that say where the figures came from."""
    assumptions: dict[str, list[str]]
    """What was assumed, and about which suppliers."""


def read_items(tables: Tables, as_of: str | None) -> tuple[list[Item], list[Problem]]:
    """The items that can be split, and all that is wrong with, or was assumed about, the input."""
    offers, problems = usable_offers(tables, as_of)
    history, given = ServiceHistory(tables["service_history"], as_of), GivenCovariance(tables["covariance"])
    items = []
    for own in offers.partition_by("item"):
        try:
            items.append(_item(own, history, given))
        except InputError as error:
            problems += [problem for problem in error.problems if problem not in problems]
    return items, problems + _assumed(items)


def _item(offers: pl.DataFrame, history: ServiceHistory, given: GivenCovariance) -> Item:
    name, suppliers = offers["item"][0], offers["supplier"].to_list()
    records = [history.record(supplier, name) for supplier in suppliers]
    covariance, variance_from, assumed = _covariance(given.among(suppliers, name), records)
    periods = [len(record.levels) for record in records]
    rates = offers["on_time_rate"].to_list()
    service = [record.expected if record.levels else rate for record, rate in zip(records, rates, strict=True)]
    figures = np.array([offers["price"].to_list(), service, offers["score"].to_list(), covariance.diagonal()], float)

    missing = dict(zip(OBJECTIVES, np.isnan(figures), strict=True))
    thin = (np.array(variance_from) == "history") & (np.array(periods) < _FEW_PERIODS)
    unknown = tuple(objective for objective, gaps in missing.items() if gaps.all())
    touched = {_WORST[objective]: gaps for objective, gaps in missing.items() if objective not in unknown}
    assumptions = {what: list(compress(suppliers, who)) for what, who in (touched | {_THIN: thin}).items() if who.any()}
    assumptions |= {what: [] for what in [*assumed, *(_UNKNOWN[objective] for objective in unknown)]}

    prices, levels, scores, variances = _filled(figures)
    np.fill_diagonal(covariance, variances)
    market = Market(prices, levels, scores, covariance, offers["max_share"].fill_null(1).to_numpy())
    sources: dict[str, list[str] | list[int]] = {
        "service_from": [_service_source(record, rate) for record, rate in zip(records, rates, strict=True)],
        "variance_from": variance_from,
        "history_periods": periods,
    }
    complete = tuple(objective for objective, gaps in missing.items() if not gaps.any())
    return Item(name, tuple(suppliers), market, unknown, complete, sources, assumptions)


def _filled(figures: Floats) -> Floats:
    """One row an objective. A missing figure becomes the worst in its row, so that silence wins no share."""
    sense = SENSE[:, None]
    worst = np.fmax.reduce(figures * sense, axis=1, keepdims=True) * sense
    return np.where(np.isnan(figures), np.nan_to_num(worst), figures)


def _service_source(record: Record, on_time_rate: float | None) -> str:
    if record.levels:
        return record.source
    return "assumed" if on_time_rate is None else "on_time_rate"


def _covariance(typed: Floats, records: Sequence[Record]) -> tuple[Floats, list[str], list[str]]:
    """As typed, else from history, else with a NaN for the variance; each variance's source; and what was assumed."""
    has_variance = np.isfinite(typed.diagonal())
    has_history = ~has_variance & np.array([len(record.levels) > 1 for record in records])
    matrix = np.diag(np.where(has_variance | has_history, 0, np.nan))
    assumed = []
    if has_variance.any():
        block = np.ix_(has_variance, has_variance)
        given = np.nan_to_num(typed[block])
        matrix[block] = mended(given)
        if np.abs(matrix[block] - given).max() > _UNNOTICEABLE * given.max():
            assumed.append(_MENDED)
        if np.isnan(typed).any():
            assumed.append(_UNRELATED)
    if used := [records[i] for i in np.flatnonzero(has_history).tolist()]:
        matrix[np.ix_(has_history, has_history)] = covariance_from(used)
        if len(used) > 1 and correlation_kept([len(record.levels) for record in used]) < 1:
            assumed.append(_SHRUNK)
    return matrix, np.select([has_variance, has_history], ["covariance", "history"], "assumed").tolist(), assumed


def _assumed(items: Sequence[Item]) -> list[Problem]:
    """One problem for each kind of assumption, however many items it touches."""
    touched = defaultdict(list)
    for item in items:
        for assumption in item.assumptions:
            touched[assumption].append(item)
    problems = []
    for assumption, some in touched.items():
        where = repr(some[0].name) if len(some) == 1 else counted(len(some), "item")
        suppliers = sorted({supplier for item in some for supplier in item.assumptions[assumption]})
        who = f": {quoted(suppliers)}" if suppliers else ""
        message = f"For {where}, {assumption}{who}. The table portfolio_suppliers has the figures used."
        problems.append(Problem(message, "note" if assumption in _NOTES else "warning"))
    return problems
