"""What holds for all the plans found."""

from collections.abc import Iterator, Sequence

import polars as pl

from ssoa.allocation.data.records import grouped, too_late
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.evaluator import LINE
from ssoa.allocation.evaluator.lines import is_counted
from ssoa.allocation.notices.rows import first, places
from ssoa.allocation.notices.scores import score_notices
from ssoa.allocation.solve import Solved
from ssoa.allocation.wording import in_a_row, percent, place
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.interruption import is_interrupted
from ssoa.periods import kind_of
from ssoa.settings import Settings
from ssoa.settings.allocation import AllocationSettings
from ssoa.wording import counted

# Demand this close to a whole number is that number, but for floating-point error.
_WHOLE = 1e-6


def front_summary(solved: Solved) -> str:
    partial = " (cut short by the time limit)" if solved.trade_off.front.status == "partial" else ""
    partial = " (stopped with Ctrl-C)" if is_interrupted() else partial
    return f"{counted(sum(method == 'front' for method, _ in solved.plans), 'plan')} on the trade-off{partial}"


def front_notices(solved: Solved, tables: Tables, settings: Settings) -> Iterator[Problem]:
    lines, periods = solved.planner.evaluator.lines, solved.planner.evaluator.periods
    yield from _on_time_limit(solved, settings)
    yield from _on_missing_data(solved, settings)
    if (
        found := len(solved.alternatives.plans)
    ) < settings.allocation.alternatives and not solved.alternatives.out_of_time:
        within = percent(settings.allocation.alternatives_within)
        message = (
            f"No {'further' if found else 'other'} set of suppliers comes within {within} of the recommended plan."
        )
        yield Problem(message, "note", setting="allocation.alternatives")
    if settings.allocation.plan_for != "scenarios" and settings.allocation.cvar.weight:
        yield Problem("It only counts with `plan_for: scenarios`.", "warning", setting="allocation.cvar.weight")
    yield from _on_commitments(lines, tables["open_orders"], periods)
    yield from _on_rounding(
        tables["demand_forecast"].filter(is_counted(tables, settings.allocation)), settings.allocation
    )
    yield from _on_lead_times(lines, settings, periods)
    yield from _on_idle_rules(solved.planner.model.sourcing, derived=not tables["derived_offers"].is_empty())


def _on_time_limit(solved: Solved, settings: Settings) -> Iterator[Problem]:
    messages, cause = [], "Ctrl-C" if is_interrupted() else "The time limit"
    if solved.trade_off.front.status == "partial":
        widest = max(plan.gap for _, plan in solved.plans)
        number, plan = solved.proposed
        best = f", and plan {number} within {percent(plan.gap)}" if percent(plan.gap) != percent(widest) else ""
        messages.append(f"{cause} cut the trade-off short. Its plans are proved within {percent(widest)}{best}.")
    if settings.risk.transfer and "risk" in solved.planner.model.sourcing.measured and solved.transfer is None:
        messages.append(f"{cause} left no time for the risk transfer, so the plan is recommended without it.")
    if solved.alternatives.out_of_time:
        messages.append(f"{cause} left time for {counted(len(solved.alternatives.plans), 'alternative')} only.")
    if unpriced := [cost.rule for cost in solved.rule_costs if cost.cost is None]:
        messages.append(f"{cause} left no time to price these rules: {in_a_row(unpriced)}.")
    return (
        Problem(message, "warning", setting=None if is_interrupted() else "allocation.time_limit")
        for message in messages
    )


def _on_missing_data(solved: Solved, settings: Settings) -> Iterator[Problem]:
    if settings.risk.transfer and "risk" not in solved.planner.model.sourcing.measured:
        yield Problem("No supplier has a risk, so no orders are moved.", "warning", setting="risk.transfer")
    yield from score_notices(solved, settings)
    yield from _on_emissions(solved, settings.allocation)
    if settings.allocation.plans_to_rush:
        simulator = solved.planner.evaluator.scenarios
        if simulator and len(bounded := simulator.unrushed.filter(pl.col("barred_by").is_null(), ~pl.col("banned"))):
            message = (
                f"The plan counts on no rush order that could break a rule: {in_a_row(bounded['supplier'])}. "
                "The simulation places them, within the room that the rules leave."
            )
            yield Problem(message, "note", setting="allocation.rush_premium")


def _on_emissions(solved: Solved, settings: AllocationSettings) -> Iterator[Problem]:
    if "co2" not in solved.planner.model.sourcing.measured:
        return
    decides = settings.carbon_price or "co2" in (*settings.traded, *settings.limits)
    offers = solved.planner.evaluator.lines.filter("offered").unique(
        ["supplier", "item", "co2_source"], maintain_order=True
    )
    if len(worst := offers.filter(co2_source="worst_known")):
        message = (
            f"No co2 is given for {counted(len(worst), 'offer')}, so the item's worst known figure counts: "
            f"{in_a_row(place(*pair) for pair in worst['supplier', 'item'].rows())}. "
            "Give one, or the item's own in items."
        )
        yield Problem(message, "warning" if decides else "note", "offers", first(worst, "supplier", "item"), "co2")
    if len(unknown := offers.filter(co2_source="unknown")):
        message = (
            f"No co2 is known for these items, so every figure of CO₂ leaves them out: {in_a_row(unknown['item'])}."
        )
        yield Problem(message, "warning", "offers", first(unknown, "supplier", "item"), "co2")


def _on_commitments(lines: pl.DataFrame, open_orders: pl.DataFrame, periods: Sequence[str]) -> Iterator[Problem]:
    committed = lines.filter(pl.col("committed") > 0)
    for rows, what in (
        (
            committed.filter(~pl.col("offered"), pl.col("agreed_price").is_null()),
            "have no offer, and are priced at the item's mean price (0 without one)",
        ),
        (committed.filter(pl.col("committed") > pl.col("capacity")), "are above the offer's capacity, and stand"),
    ):
        if len(rows):
            message = f"These open or frozen orders {what}: {places(rows, 'committed')}."
            yield Problem(message, "warning", "open_orders", first(rows, *LINE))
    if len(outside := open_orders.filter(~pl.col("period").is_in(list(periods)))):
        message = f"The plan leaves out {counted(len(outside), 'open order')} not due in {periods[0]} to {periods[-1]}."
        yield Problem(message, "note", "open_orders", first(outside, *LINE), "period")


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
    every = [scope for scope in sourcing.scopes if scope.rule.name]
    applied = {scope.rule for scope in every}
    for rule in sourcing.rules:
        if rule.name and rule not in applied and (rule.least or rule.period or derived):
            message = f"Rule {rule.name} matches no offer in the periods that are planned, so it is not applied."
            yield Problem(message, "warning", "rules", {"rule": rule.name})
    lapsed = (scope for scope in every if too_late(scope.lines))
    for rule, scopes in grouped(lapsed, lambda scope: scope.rule).items():
        where = in_a_row(place(each.supplier, each.base.item, each.base.period) or "the horizon" for each in scopes)
        message = f"Rule {rule.name} is not applied where its orders could no longer arrive in time: {where}."
        yield Problem(message, "warning", "rules", {"rule": rule.name})
