"""Rows that are in a file but do not count: cancelled lines, withdrawn bids, and estimates among the bids."""

from typing import Literal

import polars as pl

from ssoa.case.cells.statuses import State
from ssoa.case.drafts import STATE, has
from ssoa.case.layout.bidders import is_yardstick
from ssoa.case.tidying.notices import Drafts, about, named
from ssoa.errors import Problem


def without_void_rows(tables: Drafts) -> list[Problem]:
    problems = []
    for name, draft in tables.items():
        if has(draft, STATE):
            is_void = pl.col(STATE).eq_missing(State.VOID.value)
            void, tables[name] = draft.filter(is_void), draft.filter(~is_void)
            words = f" ({named(void['status'])})" if has(void, "status") else ""
            severity: Literal["warning", "note"] = "warning" if name == "offers" else "note"
            problems += about(
                void, name, f"Left out as cancelled, withdrawn or not yet firm{words}: {{rows}}.", severity
            )
    return problems + _without_estimates(tables)


def _without_estimates(tables: Drafts) -> list[Problem]:
    if "offers" not in tables:
        return []
    offers, listed = tables["offers"], set(tables["suppliers"]["supplier"]) if "suppliers" in tables else set()
    names = set(offers["supplier"].drop_nulls().unique()) - listed
    # On its own, Budget or Target may well be a supplier's name.
    yardsticks = [name for name in names if is_yardstick(name) and _is_more_than_a_name(name.lower())]
    is_estimate = pl.col("supplier").is_in(yardsticks).fill_null(False)
    estimates, tables["offers"] = offers.filter(is_estimate), offers.filter(~is_estimate)
    message = f"Left out as no bidder ({named(estimates['supplier'])}): {{rows}}. List a real one in suppliers."
    return about(estimates, "offers", message, "warning", "supplier")


def _is_more_than_a_name(name: str) -> bool:
    return any(word in name for word in ("estimate", "price", "cost", "preis", "schätzung"))
