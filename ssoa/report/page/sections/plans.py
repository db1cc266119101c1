"""The trade-off: every plan found, and for the one that the reader picks, its suppliers, costs and orders."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import polars as pl

from ssoa.report.page import charts
from ssoa.report.page.blocks import Block, Chart, Columns, Fold, Section, Select, Table, Text, Views
from ssoa.report.page.tables import costs_table, evenly_spaced, order_lines, split_by
from ssoa.report.wording import alternatives, phrases
from ssoa.report.wording.decision import Decision, shown_measures
from ssoa.report.wording.grid import Grid, Row, first_rows
from ssoa.report.wording.other_plans import alternatives_grid, presence
from ssoa.store.run import Run

MOST_PLANS = 200
MOST_LINES = 100_000
"""Of all plans together: about 3 MB of the page."""

_SUPPLIERS = 12
_MEANINGS = {
    "spend_score": "The score is the mean of what is bought, with each item weighted by its value at its lowest price.",
    "sustainability": "Sustainability adds up the score of every unit bought: a cheap part counts as a dear one does.",
    "risk": "Supplier risk adds up the supplier's risk of every unit bought.",
}


def section(run: Run, decision: Decision) -> Section:
    plans = run["plans"].sort("cost", "plan").rows(named=True)
    if len(decision.measures) == 1 or len(plans) == 1:
        only = costs_table(run["plan_costs"].filter(plan=decision.plan["plan"]))
        return Section(
            "Costs", "What the plan costs", "There is nothing to trade off.", [Columns([only], []), *_alternatives(run)]
        )
    roles = alternatives.landmarks(run, decision)
    detailed = evenly_spaced(plans, MOST_PLANS, lambda plan: plan["plan"] in roles)
    names = {plan["plan"]: alternatives.plan_name(plan["plan"], roles) for plan in detailed}
    select = Select("plan", "Show", names, decision.plan["plan"])
    measures = decision.measures
    orders, costs = (split_by(run[table], "plan") for table in ("plan_orders", "plan_costs"))
    spend = spend_by_plan(run["plan_orders"])
    chart = Chart("", charts.trade_off(detailed, "plan", measures), picks=select.name)
    summaries = {
        plan["plan"]: [
            *_in_words(run, plan, decision.cheapest, measures),
            suppliers_table(spend[plan["plan"]], spend[select.selected], plan["recommended"]),
        ]
        for plan in detailed
    }
    lines = {plan: [order_lines(orders[plan], MOST_LINES // len(names), "plan_orders")] for plan in names}
    known = shown_measures(decision)
    blocks = [
        Columns(
            [chart, Views(select, {plan: [costs_table(costs[plan])] for plan in names})],
            [select, Views(select, summaries)],
        ),
        Text(first_rows(len(detailed), len(plans), "plans", "evenly spaced"), "note"),
        *_alternatives(run),
        Fold("The order lines of the plan shown", [Views(select, lines)]),
        Fold("All plans in one table", [Table("", alternatives.plans_grid(detailed, decision.cheapest, roles, known))]),
    ]
    lead = "Each point is a complete order plan that keeps every limit. Click one to see it, and how to adopt it."
    meanings = [_MEANINGS[name] for name in measures if name in _MEANINGS]
    return Section("Trade-off", "What paying more would buy", " ".join([lead, *meanings]), blocks)


def _alternatives(run: Run) -> Iterator[Block]:
    if words := presence(run):
        yield Table(
            "Other good plans", alternatives_grid(run), f"{words} Adopt one with --set allocation.adopt=NUMBER."
        )


def spend_by_plan(orders: pl.DataFrame) -> dict[int, dict[str, float]]:
    spend: dict[int, dict[str, float]] = defaultdict(dict)
    for plan, supplier, amount in orders.group_by("plan", "supplier").agg(pl.sum("spend")).iter_rows():
        spend[plan][supplier] = amount
    return spend


def _in_words(run: Run, plan: Row, cheapest: Row, measures: Sequence[str]) -> Iterator[Block]:
    price = phrases.price_of(plan, cheapest, measures, "plan")
    yield Text(f"Plan {plan['plan']} costs {phrases.money(plan['cost'])}. {price}")
    yield Text(phrases.open_gap("plan", plan["gap"], run.settings.allocation.gap), "caution")
    if not plan["recommended"]:
        yield Text("To adopt it, add this to the same command. The number holds until the input changes.", "note")
        yield Text(f"--set allocation.adopt={plan['plan']}", "code")


def suppliers_table(spend: dict[str, float], recommended: dict[str, float], is_recommended: bool) -> Table:
    names = sorted({*spend, *recommended}, key=lambda name: (-spend.get(name, 0), name))
    shown = names[:_SUPPLIERS]
    money = partial(phrases.money, among=sum(spend.values()))
    rows = [
        [
            name,
            money(spend.get(name, 0)),
            money(spend.get(name, 0) - recommended.get(name, 0), signed=True),
        ]
        for name in shown
    ]
    width = 2 if is_recommended else 3
    note = first_rows(len(shown), len(names), "plan_orders", "largest")
    grid = Grid(["Supplier", "Spend", "Against recommended"][:width], [row[:width] for row in rows], note=note)
    return Table("", grid, bars=[spend.get(name, 0) for name in shown])
