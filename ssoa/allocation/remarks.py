"""What a buyer should know about the plans: what was assumed, and what they leave undone."""

from collections.abc import Iterator, Sequence

import polars as pl

from ssoa.allocation.checker import LINE
from ssoa.allocation.model.scopes import rule_scopes
from ssoa.allocation.model.sourcing import Sourcing, grouped, too_late
from ssoa.allocation.planning import Planning
from ssoa.allocation.uncertainty.remarks import on_idle_settings, on_scenarios
from ssoa.allocation.wording import amount, in_a_row, percent, place
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.periods import kind_of, position
from ssoa.settings import Settings
from ssoa.settings.allocation import AllocationSettings
from ssoa.wording import counted

# Demand this close to a whole number is that number, but for floating-point error.
_WHOLE = 1e-6
# A gap that is wider only in later decimals is not worth a word.
_GAP_DECIMALS = 4
# Each may hold a long name.
_PLACES_SHOWN = 3


def summary(planning: Planning) -> str:
    front = sum(method == "front" for method, _ in planning.plans)
    partial = " (cut short by the time limit)" if planning.trade_off.front.status == "partial" else ""
    cost = planning.plan.cost
    return f"{counted(front, 'plan')} on the front{partial}; plan {planning.recommended} is recommended, at {cost:,.2f}"


def remarks(planning: Planning, tables: Tables, settings: Settings) -> list[Problem]:
    lines, periods = planning.checker.lines, planning.checker.periods
    return [
        *_on_time_limit(planning, settings),
        *_on_gap(planning, settings.allocation),
        *_on_missing_data(planning, settings),
        *_on_stock(planning.plan.audit.stock, tables, settings),
        *on_idle_settings(settings),
        *_on_commitments(lines, tables["open_orders"], periods),
        *_on_rounding(tables["demand_forecast"], settings.allocation),
        *_on_lead_times(lines, settings, periods),
        *_on_idle_rules(planning.planner.model.sourcing, derived=not tables["derived_offers"].is_empty()),
    ]


def _on_time_limit(planning: Planning, settings: Settings) -> Iterator[Problem]:
    messages = []
    if planning.trade_off.front.status == "partial":
        widest = max(plan.gap for _, plan in planning.plans)
        messages.append(f"The time limit cut the front short. Its plans are proved within {percent(widest)}.")
    if settings.risk.transfer and "risk" in planning.plan.audit.figures and planning.transfer is None:
        messages.append("The time limit left no time for the risk transfer, so the plan is recommended without it.")
    if unpriced := [cost.rule for cost in planning.rule_costs if cost.cost is None]:
        messages.append(f"The time limit left no time to price these rules: {in_a_row(unpriced)}.")
    return (Problem(message, "warning", setting="allocation.time_limit") for message in messages)


def _on_gap(planning: Planning, settings: AllocationSettings) -> Iterator[Problem]:
    gap = planning.plan.gap
    if planning.trade_off.front.status != "partial" and round(gap, _GAP_DECIMALS) > round(settings.gap, _GAP_DECIMALS):
        message = f"The recommended plan is proved within {percent(gap)}, not the {percent(settings.gap)} asked for."
        yield Problem(message, "note", setting="allocation.gap")


def _on_missing_data(planning: Planning, settings: Settings) -> Iterator[Problem]:
    allocation, measured = settings.allocation, planning.plan.audit.figures
    if settings.risk.transfer and "risk" not in measured:
        yield Problem("No supplier has a risk, so no orders are moved.", "warning", setting="risk.transfer")
    if "sustainability" not in {*allocation.objectives, *allocation.limits}:
        return
    if "sustainability" not in measured:
        message = "No supplier or offer has a sustainability score, so the plans leave sustainability out."
        by_default = allocation.objectives == AllocationSettings().objectives
        yield Problem(message, "note" if by_default else "warning", setting="allocation.objectives")
    elif len(unscored := planning.checker.lines.filter("offered", ~pl.col("scored"))):
        message = (
            f"These suppliers have no sustainability score, and count with the worst: {in_a_row(unscored['supplier'])}."
        )
        yield Problem(message, "warning", "offers", _first(unscored, "supplier", "item"), "sustainability")


def _on_stock(stock: pl.DataFrame, tables: Tables, settings: Settings) -> list[Problem]:
    if settings.allocation.plan_for == "scenarios":
        return [*on_scenarios(stock, tables, settings)]
    return [*_on_unmet_demand(stock), *_on_surplus(stock)]


def _on_unmet_demand(stock: pl.DataFrame) -> Iterator[Problem]:
    if len(late := stock.filter(pl.col("unreachable") > 0)):
        yield Problem(
            f"No offer has the lead time and capacity for {_units(late, 'unreachable')}, so that demand is unmet: "
            f"{_places(late, 'unreachable')}. Stock on hand can be given as initial_stock.",
            "warning",
        )
    short = stock.with_columns(short=pl.col("unmet") - pl.col("unreachable")).filter(pl.col("short") > 0)
    if len(short):
        yield Problem(
            f"The plan leaves {_units(short, 'short')} unmet, at the shortage cost: {_places(short, 'short')}.",
            "warning",
        )


def _on_surplus(stock: pl.DataFrame) -> Iterator[Problem]:
    if len(extra := stock.filter(pl.col("surplus") > 0)):
        yield Problem(
            f"Lot sizes, price breaks or committed orders bring {_units(extra, 'surplus')} that no demand uses: "
            f"{_places(extra, 'surplus')}. Only an item with a holding cost, even of 0, is carried to later periods.",
            "note",
        )


def _on_commitments(lines: pl.DataFrame, open_orders: pl.DataFrame, periods: Sequence[str]) -> Iterator[Problem]:
    committed = lines.filter(pl.col("committed") > 0)
    for rows, what in (
        (
            committed.filter(~pl.col("offered")),
            "have no offer, and are priced at the item's mean price (0 without one)",
        ),
        (committed.filter(pl.col("committed") > pl.col("capacity")), "are above the offer's capacity, and stand"),
    ):
        if len(rows):
            message = f"These open or frozen orders {what}: {_places(rows, 'committed')}."
            yield Problem(message, "warning", "open_orders", _first(rows, *LINE))
    yield from _on_left_out(open_orders.filter(~pl.col("period").is_in(list(periods))), periods)


def _on_left_out(orders: pl.DataFrame, periods: Sequence[str]) -> Iterator[Problem]:
    first, last = position(periods[0]), position(periods[-1])
    is_between = pl.col("period").is_in([period for period in set(orders["period"]) if first < position(period) < last])
    if len(between := orders.filter(is_between)):
        message = (
            f"The plan leaves out {counted(len(between), 'open order')} due between its periods, and may buy those "
            "units again. Give each the period of the demand that it serves."
        )
        yield Problem(message, "warning", "open_orders", _first(between, *LINE), "period")
    if len(outside := orders.remove(is_between)):
        message = f"The plan leaves out {counted(len(outside), 'open order')} not due in {periods[0]} to {periods[-1]}."
        yield Problem(message, "note", "open_orders", _first(outside, *LINE), "period")


def _on_rounding(forecast: pl.DataFrame, settings: AllocationSettings) -> Iterator[Problem]:
    fractional = forecast.filter((pl.col("quantity") - pl.col("quantity").round()).abs() > _WHOLE)
    if settings.whole_units and len(fractional):
        yield Problem(
            f"The demand of {counted(fractional['item'].n_unique(), 'item')} is rounded up to whole units. Where it is "
            "forecast from history or the item is stocked, the part of a unit left over serves the next period.",
            "note",
            setting="allocation.whole_units",
        )


def _on_lead_times(lines: pl.DataFrame, settings: Settings, periods: Sequence[str]) -> Iterator[Problem]:
    if settings.as_of and kind_of(periods[0]) == "number" and (lines["lead_time"] > 0).any():
        message = "Numbered periods have no dates, so lead times bar no delivery. Use months or dates as periods."
        yield Problem(message, "warning", "offers", column="lead_time")


def _on_idle_rules(sourcing: Sourcing, *, derived: bool) -> Iterator[Problem]:
    """Validation sees neither the horizon nor the offers that are derived from purchases."""
    every = [scope for scope in rule_scopes(sourcing) if scope.rule.table == "rules"]
    applied = {scope.rule for scope in every}
    for rule in sourcing.rules:
        if rule.table == "rules" and rule not in applied and (rule.least or derived):
            message = f"Rule {rule.name} matches no offer in the periods that are planned, so it is not applied."
            yield Problem(message, "warning", "rules", {"rule": rule.name})
    lapsed = (scope for scope in every if too_late(scope.lines))
    for rule, scopes in grouped(lapsed, lambda scope: scope.rule).items():
        places = in_a_row(place(each.supplier, each.base.item, each.base.period) or "the horizon" for each in scopes)
        message = f"Rule {rule.name} is not applied where its orders could no longer arrive in time: {places}."
        yield Problem(message, "warning", "rules", {"rule": rule.name})


def _units(rows: pl.DataFrame, column: str) -> str:
    total = float(rows[column].sum())
    return f"{amount(total)} unit{'' if total == 1 else 's'}"


def _places(rows: pl.DataFrame, column: str) -> str:
    """The largest first."""
    largest = rows.sort(column, descending=True, maintain_order=True).iter_rows(named=True)
    places = (f"{place(row.get('supplier'), row['item'], row['period'])} ({amount(row[column])})" for row in largest)
    return in_a_row(places, _PLACES_SHOWN)


def _first(rows: pl.DataFrame, *columns: str) -> dict[str, str]:
    return rows.select(columns).row(0, named=True)
