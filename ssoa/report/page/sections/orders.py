"""The recommended plan's orders, the capacity that they use, and what the rules cost."""

from collections.abc import Iterator
from datetime import date
from functools import partial

import polars as pl

from ssoa import periods
from ssoa.dictionary.series import by_series
from ssoa.report.page.blocks import Block, Fold, Section, Table
from ssoa.report.page.sections.terms import term_blocks
from ssoa.report.page.tables import MOST_ROWS, cross_table, order_lines, ranked, values_of
from ssoa.report.wording import phrases
from ssoa.report.wording.changes import changes_of
from ssoa.report.wording.decision import Decision
from ssoa.report.wording.findings import transfers_made
from ssoa.report.wording.grid import Grid, first_rows
from ssoa.report.wording.orders import horizon, in_time_order, orders_in_full
from ssoa.report.wording.phrases import money, number
from ssoa.store.run import Run

MOST_LINES = 60_000

_LIMITS_OF_A_KIND = 6
_MISHAPS = {
    "Demand left unmet": {"demand": "Demand", "unmet": "Unmet", "unreachable": "Beyond any offer's reach"},
    "Demand that waits for a later delivery": {"demand": "Demand", "waiting": "Waiting at the end"},
    "Stock that passes its shelf life": {"demand": "Demand", "expired": "Expired"},
}


def section(run: Run, decision: Decision) -> Section:
    orders = run["orders"]
    columns = {period: phrases.period_heading(period) for period in periods.in_order(horizon(run))}
    suppliers = ranked(orders, "supplier", pl.sum("spend"))
    spend = values_of(orders.group_by("supplier", "period").agg(pl.sum("spend")), "supplier", "period", "spend")
    changes = changes_of(run, 15)
    blocks = [
        cross_table(
            "Spend by supplier and period",
            "",
            suppliers,
            columns,
            spend,
            text=partial(money, among=decision.plan["cost"]),
            source="orders",
        ),
        *_by_site(run, decision, suppliers),
        Fold(
            f"All {phrases.counted(orders.height, 'order line')}",
            [order_lines(orders_in_full(run), MOST_LINES, "site_orders" if run["site_orders"].height else "orders")],
        ),
        *([Table("What changed since the last plan", changes.largest, changes.summary)] if changes else []),
        *term_blocks(run, decision),
        _rules(run, decision),
        _capacity(run, suppliers, columns),
        *_shortages(run, decision),
        *_transfers(run),
        *_limits(run),
    ]
    lead = "The workbook orders.xlsx has the same orders, ready to filter and send."
    if first := _first_deadline(orders):
        lead = f"The first new order must be placed by {phrases.period(first.isoformat())}. {lead}"
    return Section("Orders", "The orders of the recommended plan", lead, blocks)


def _by_site(run: Run, decision: Decision, suppliers: list[str]) -> Iterator[Block]:
    shipped = run["site_orders"].with_columns(pl.col("site").fill_null("No site"))
    if shipped.height:
        landed = shipped.group_by("supplier", "site").agg(pl.sum("spend") + pl.sum("freight"))
        yield cross_table(
            "Spend by supplier and site",
            "With the freight to each site." if shipped["freight"].sum() else "",
            suppliers,
            {site: site for site in ranked(landed, "site", pl.sum("spend"))},
            values_of(landed, "supplier", "site", "spend"),
            text=partial(money, among=decision.plan["cost"]),
            source="site_orders",
        )


def _first_deadline(orders: pl.DataFrame) -> date | None:
    """Of the orders that are not committed in full."""
    still_open = orders.filter(pl.col("quantity") > pl.col("committed").fill_null(0))
    first: date | None = still_open.select(pl.min("order_by")).item()
    return first


def _rules(run: Run, decision: Decision) -> Table:
    rules = run["rule_costs"].sort("cost", "rule", descending=[True, False], nulls_last=True).head(MOST_ROWS)
    effects = {True: "Raises the cost", False: "Costs nothing", None: "Unknown: the time limit passed"}
    rows = [
        [rule, effects[binding], money(cost, among=decision.plan["cost"])]
        for rule, binding, cost in rules.select("rule", "binding", "cost").iter_rows()
    ]
    note = first_rows(len(rows), run["rule_costs"].height, "rule_costs", "dearest")
    intro = "What the cheapest plan would save without the rule. A dearer plan may save more, or less."
    return Table(
        "What each rule costs", Grid(["Rule", "Effect", "Cost"], rows, 2, note), intro, rules["cost"].to_list()
    )


def _capacity(run: Run, suppliers: list[str], columns: dict[str, str]) -> Table:
    tightest = run["capacity_use"].group_by("supplier", "period").agg(pl.max("utilization").fill_nan(None))
    use = values_of(tightest, "supplier", "period", "utilization")
    limited = {supplier for supplier, _ in use}
    return cross_table(
        "Capacity used",
        "Each supplier's tightest capacity, for one item or for all. At 100% it has no more of that to give.",
        [supplier for supplier in suppliers if supplier in limited],
        columns,
        use,
        text=lambda share: "<1%" if 0 < share < 0.005 else f"{share:.0%}",
        source="capacity_use",
        scale=(0, 1),
    )


def _shortages(run: Run, decision: Decision) -> Iterator[Block]:
    stock = by_series(run["plan_stock"].filter(plan=decision.plan["plan"]))
    for title, shown in _MISHAPS.items():
        size = pl.col(next(name for name in shown if name != "demand"))
        if len(found := stock.filter(size.round(6) > 0)):
            largest = in_time_order(found.sort(-size, "item").head(MOST_ROWS), "item")
            rows = [
                [item, phrases.period(period), *map(number, units)]
                for item, period, *units in largest.select("item", "period", *shown).iter_rows()
            ]
            note = first_rows(len(rows), found.height, "plan_stock", "largest")
            yield Fold(title, [Table("", Grid(["Item", "Period", *shown.values()], rows, 2, note))])


def _transfers(run: Run) -> Iterator[Block]:
    moves = (
        transfers_made(run["plans"], run["transfers"]).group_by("from_supplier", "to_supplier").agg(pl.sum("quantity"))
    )
    if moves.height:
        largest = moves.sort(-pl.col("quantity"), "from_supplier", "to_supplier").head(MOST_ROWS)
        rows = [[source, target, number(units)] for source, target, units in largest.iter_rows()]
        grid = Grid(["From", "To", "Units"], rows, 2, first_rows(len(rows), moves.height, "transfers", "largest"))
        yield Table("Moved from riskier suppliers to safer ones", grid, bars=largest["quantity"].to_list())


def _limits(run: Run) -> Iterator[Block]:
    limits = run["binding_limits"]
    if limits.height:
        # A few of each kind, or a safety stock that is met in every period would crowd out the rest.
        kinds = limits.group_by("table_name", "column_name", "rule", maintain_order=True).head(_LIMITS_OF_A_KIND)
        rows = [[description] for description in kinds["description"].head(MOST_ROWS)]
        cut = f"A few of each kind are shown. Table binding_limits in ssoa.duckdb has all {limits.height:,}."
        grid = Grid(["Limit"], rows, note=cut if len(rows) < limits.height else "")
        yield Fold("The limits that the plan runs up against", [Table("", grid)])
