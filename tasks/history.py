"""The history stage: from purchases, the tables that the case does not give."""

from collections.abc import Sequence

from ssoa.dictionary import Tables
from ssoa.errors import InputError, Problem
from ssoa.periods import kind_of
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage

_DERIVED = ("demand_history", "offers", "service_history", "open_orders")
_UNDATED = ("offers", "service_history")
# An edit looks here for groups and categories, and may be meant for these rather than for a derived table.
_SEEN_BY_EDITS = ("suppliers", "items", "price_breaks")


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.case import edit_derived
    from ssoa.case.purchases import derive_tables
    from ssoa.demand import Calendar

    if tables["purchases"].is_empty():
        return Outcome({}, "no order lines")
    problems = _check(tables, settings)
    if any(problem.severity == "error" for problem in problems):
        raise InputError("The purchases cannot be placed in time.", problems)
    planned, numbered = _planned_periods(tables), _is_numbered(tables)
    calendar_of = Calendar.of if tables["demand"].is_empty() else Calendar.of_plan
    derived = derive_tables(
        tables["purchases"],
        [name for name in (_UNDATED if numbered else _DERIVED) if tables[name].is_empty()],
        calendar_of(planned if planned and not numbered else ["2000-01"]),
        None if numbered else settings.as_of,
        settings.demand.history_periods,
        settings.purchases.stale_after,
    )
    edited = edit_derived(derived.tables, tables, settings)
    made = ", ".join(f"{name} ({rows.height:,} rows)" for name, rows in edited.items()) or "nothing"
    written = {f"derived_{name}": rows for name, rows in edited.items()}
    return Outcome(written, f"{tables['purchases'].height:,} order lines give {made}", derived.problems)


def _planned_periods(tables: Tables) -> list[str]:
    """Order lines are gathered into the periods that the case plans in, and into months if it shows none."""
    return tables["demand"]["period"].unique().to_list() or tables["demand_history"]["period"].unique().to_list()


def _is_numbered(tables: Tables) -> bool:
    return any(kind_of(period) == "number" for period in _planned_periods(tables))


def _check(tables: Tables, settings: Settings) -> Sequence[Problem]:
    if _is_numbered(tables):
        message = (
            "Demand has numbered periods, which dates cannot be placed in. So all lines count as known, "
            "and no demand or open orders are derived. Write the periods as months (2027-05) to change that."
        )
        return [Problem(message, "warning", table="purchases")]
    if settings.as_of and kind_of(settings.as_of) == "number":
        return [
            Problem("Purchases have dates. Give --as-of as a month (2027-05).", setting="as_of", value=settings.as_of)
        ]
    return []


STAGE = Stage(
    name="history",
    reads=("purchases", "demand", *_DERIVED, *_SEEN_BY_EDITS),
    writes=tuple(f"derived_{name}" for name in _DERIVED),
    settings=("as_of", "demand.history_periods", "purchases.stale_after", "edits"),
    applies=lambda given, settings: "purchases" in given,
    compute=_compute,
    check=_check,
)
