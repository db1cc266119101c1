"""The recommended orders as the documents list them: in full, in time, and by supplier."""

import polars as pl

from ssoa import periods
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, Row, grid
from ssoa.report.wording.phrases import money, number, percent
from ssoa.store.run import Run


def orders_in_full(run: Run) -> pl.DataFrame:
    """The orders with their details: a row for each site, where the case has sites."""
    line = ["supplier", "item", "period"]
    orders = run["orders"].join(run["order_details"], on=line, how="left", maintain_order="left")
    orders = orders.with_columns(remark=pl.when("needs_quote").then(pl.lit("Needs a quote")))
    if run["site_orders"].is_empty():
        return orders
    details = orders.select(*run["order_details"].columns, "remark", whole="quantity")
    parts = run["site_orders"].join(details, on=line, maintain_order="left")
    quoted = pl.col("quoted_quantity") * pl.col("quantity") / pl.col("whole")
    return parts.with_columns(quoted.round_sig_figs(12)).drop("whole")


def full_names(run: Run) -> dict[str, str]:
    """For each supplier that goes by a code, the code with its name."""
    named = run["input_descriptions"].select("supplier", "description").drop_nulls()
    return {code: f"{code} {name}" for code, name in named.iter_rows()}


def in_time_order(rows: pl.DataFrame, *then: str) -> pl.DataFrame:
    ordered = pl.Enum(periods.in_order(rows["period"].unique()))
    return rows.sort(pl.col("period").cast(ordered), *then)


def horizon(run: Run) -> list[str]:
    return pl.concat([run["demand_forecast"]["period"], run["orders"]["period"]]).unique().to_list()


def supplier_totals(orders: pl.DataFrame) -> pl.DataFrame:
    """Each supplier's items, units, spend, the `committed` part of that, and share of spend, the largest first."""
    already = (
        pl.coalesce("^committed_spend$", pl.col("spend") * pl.col("committed") / pl.col("quantity"))
        if "committed" in orders.columns
        else pl.lit(0.0)
    )
    return (
        orders.group_by("supplier")
        .agg(pl.col("item").n_unique().alias("items"), pl.sum("quantity", "spend"), committed=already.sum())
        .with_columns(share=(pl.col("spend") / pl.col("spend").sum()).fill_nan(None))
        .sort("spend", "supplier", descending=[True, False])
    )


def supplier_grid(run: Run, most: int) -> Grid:
    """Whom the plan buys from. Past `most` rows, the smallest suppliers share one."""
    totals = supplier_totals(run["orders"]).join(_bought_scores(run), on="supplier", how="left", maintain_order="left")
    total = float(totals["spend"].sum())
    totals = totals.with_columns(pl.col("supplier").replace(full_names(run)))
    named = totals if totals.height <= most else totals.head(most - 1)
    apart = float(totals["committed"].sum()) >= phrases.HALF_A_CENT

    def figures(quantity: float, spend: float, committed: float, share: float | None) -> list[str]:
        already = money(committed, among=total) if apart else ""
        return [number(quantity), money(spend - committed, among=total), already, percent(share)]

    rows = [
        [name, number(items), *figures(*sums), phrases.score(score)] for name, items, *sums, score in named.iter_rows()
    ]
    if rest := totals.height - named.height:
        others = totals.tail(rest).select(pl.sum("quantity", "spend", "committed", "share")).row(0)
        rows.append([f"{rest:,} others", "", *figures(*others), ""])
    return grid(
        ["Supplier", "Items", "Units", "New orders" if apart else "Spend", "Already ordered", "Share", "Score"], rows
    )


def _bought_scores(run: Run) -> pl.DataFrame:
    """The mean score of what is bought from each supplier, whose offers may each have their own."""
    bought = run["offer_terms"].filter(pl.col("quantity") > 0, pl.col("score").is_not_null())
    value = pl.col("quantity") * pl.when(pl.col("reference_price") > 0).then("reference_price").otherwise(1)
    return bought.group_by("supplier").agg(score=pl.col("score").dot(value) / value.sum())


def paid_for(run: Run, plan: Row, name: str) -> float:
    return float(run["plan_costs"].filter(plan=plan["plan"], component=name)["cost"].sum())
