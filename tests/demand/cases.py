"""Demand tables from lists of quantities."""

from ssoa.periods import shifted
from ssoa.tasks.demand import STAGE
from tests.support import settings, tables

ABSENT = object()


def history(start="2024-01", step=1, **items):
    """None is a blank cell, and `ABSENT` no row."""
    return [
        {"item": item, "period": shifted(start, step * when), "quantity": quantity}
        for item, quantities in items.items()
        for when, quantity in enumerate(quantities)
        if quantity is not ABSENT
    ]


def given_demand(start="1", cv=None, **items):
    return [row | {"cv": cv} for row in history(start, **items)]


def forecast(given=(), history=(), **sections):
    outcome = STAGE.run(tables(demand=given, demand_history=history), settings(**sections))
    return outcome.tables, outcome.problems
