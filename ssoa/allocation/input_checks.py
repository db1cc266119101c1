"""What can be found wrong with contract terms and award rules without solving."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal

import polars as pl

from ssoa.allocation.diagnosis import demand_beyond_capacity
from ssoa.allocation.model import read_sourcing
from ssoa.allocation.model.catalog import whole_multiple
from ssoa.allocation.uncertainty.remarks import missing_shortage_costs
from ssoa.allocation.wording import amount, in_a_row
from ssoa.demand.horizon import planned_periods
from ssoa.dictionary import TABLES, Tables
from ssoa.errors import Problem
from ssoa.periods import in_order, kind_of
from ssoa.settings import Settings
from ssoa.wording import counted, did_you_mean

Row = Mapping[str, Any]
# About 8 GB before the solver starts, and sixteen times a year's plan for two thousand items with five offers each.
MOST_ORDER_LINES = 2_000_000
_PAIR = ["supplier", "item"]
_PER = ("supplier", "item", "period")
_MATCHED = ("supplier", "supplier_group", "item", "category")


def find_problems(tables: Tables, settings: Settings) -> list[Problem]:
    offers = _with_standing_terms(tables["offers"])
    problems = [
        *too_large(offers, tables["demand"]),
        *_in_bounds(settings),
        *_in_prices(offers),
        *_in_lot_sizes(offers, tables["suppliers"], settings),
        *_in_missing_figures(offers, tables["items"], settings),
        *_in_breaks(tables["price_breaks"], offers),
        *_in_suppliers_and_items(tables, settings),
        *_in_rules(tables),
        *missing_shortage_costs(tables["demand"].filter(pl.col("quantity") > 0)["item"], tables["items"], settings),
    ]
    if not any(problem.severity == "error" for problem in problems):
        problems += _in_demand(tables, settings)
    return problems


def too_large(offers: pl.DataFrame, demand: pl.DataFrame) -> list[Problem]:
    pairs, periods = offers.n_unique(_PAIR), demand["period"].n_unique()
    if pairs * periods <= MOST_ORDER_LINES:
        return []
    message = (
        f"{pairs:,} offers over {periods:,} periods make {pairs * periods:,} possible orders, and the limit is "
        f"{MOST_ORDER_LINES:,}. Plan fewer or longer periods, or each category of items as a case of its own."
    )
    return [Problem(message, table="offers")]


def _in_bounds(settings: Settings) -> Iterator[Problem]:
    for name in settings.allocation.bounds:
        if name not in settings.allocation.objectives:
            message = f"{name} is not among the objectives, so its bounds have no effect. To cap it, use `limits`."
            yield Problem(message, "warning", setting=f"allocation.bounds.{name}")


def _each(
    table: str, rows: pl.DataFrame, column: str, message: Callable[[Row], str], severity: Literal["error", "warning"]
) -> Iterator[Problem]:
    for row in rows.iter_rows(named=True):
        yield Problem(message(row), severity, table, {key: row[key] for key in TABLES[table].key}, column)


def _with_standing_terms(offers: pl.DataFrame) -> pl.DataFrame:
    """Each row of a period, filled in from the row without one."""
    terms = pl.exclude("supplier", "item", "period")
    return offers.with_columns(terms.fill_null(terms.filter(pl.col("period").is_null()).first().over(_PAIR)))


def _in_prices(offers: pl.DataFrame) -> Iterator[Problem]:
    priced_by_period = pl.col("period").is_null() & pl.col("price").is_not_null().any().over(_PAIR)
    yield from _each(
        "offers",
        offers.filter(pl.col("price").is_null() & ~priced_by_period),
        "price",
        lambda row: f"{row['supplier']} has no price for {row['item']}. Give one, or remove the offer.",
        "error",
    )


def _in_lot_sizes(offers: pl.DataFrame, suppliers: pl.DataFrame, settings: Settings) -> Iterator[Problem]:
    overall = suppliers.select("supplier", overall="capacity")
    offers = offers.join(overall, on="supplier", how="left", maintain_order="left").with_columns(
        capacity=pl.min_horizontal("capacity", "overall")
    )
    for column, noun in (("min_order", "minimum order"), ("order_multiple", "order multiple")):
        yield from _each(
            "offers",
            offers.filter(pl.col("capacity") > 0, pl.col(column) > pl.col("capacity")).with_columns(
                lot=column, noun=pl.lit(noun)
            ),
            column,
            lambda row: (
                f"The {row['noun']} of {amount(row['lot'])} is above the capacity of {amount(row['capacity'])}, so "
                f"nothing can be ordered from this offer. Lower the one or raise the other."
            ),
            "warning",
        )
    yield from _each(
        "offers",
        offers.filter(pl.lit(settings.allocation.whole_units), pl.col("order_multiple") % 1 > 0),
        "order_multiple",
        lambda row: (
            f"Orders are whole, so they come in multiples of {whole_multiple(row['order_multiple']):,}. "
            "Set `whole_units: false` to allow parts of a unit."
        ),
        "warning",
    )


def _in_missing_figures(offers: pl.DataFrame, items: pl.DataFrame, settings: Settings) -> Iterator[Problem]:
    """An empty figure is the best there is, which matters where it is traded or limited."""
    used = {*settings.allocation.objectives, *settings.allocation.limits}
    offers = offers.join(items, on="item", how="left", maintain_order="left")
    for column, matters, counts_as in (
        ("co2", pl.col("co2").is_not_null().any() & ("co2" in used), "no emissions"),
        ("defect_rate", pl.col("max_defect_rate").is_not_null() | ("defects" in used), "no defects"),
        ("on_time_rate", pl.col("min_on_time_rate").is_not_null() | ("late" in used), "always on time"),
        ("lead_time", pl.col("max_lead_time").is_not_null(), "within max_lead_time"),
        ("quality", pl.col("min_quality").is_not_null(), "meeting min_quality"),
    ):
        if len(empty := offers.filter(matters & pl.col(column).is_null())):
            message = (
                f"{counted(len(empty), 'offer')} with no {column}, counted as {counts_as}. Fill it in if it is known."
            )
            yield Problem(message, "warning", "offers", empty.select(TABLES["offers"].key).row(0, named=True), column)


def _in_breaks(breaks: pl.DataFrame, offers: pl.DataFrame) -> Iterator[Problem]:
    if offers.is_empty():
        return
    lowest = offers.group_by(_PAIR).agg(offered=pl.col("price").min())
    yield from _each(
        "price_breaks",
        breaks.join(lowest, on=_PAIR, how="anti", maintain_order="left"),
        "item",
        lambda row: f"{row['supplier']} has no offer for {row['item']}, so this break is never used.",
        "warning",
    )
    steps = breaks.join(lowest, on=_PAIR).sort(*_PAIR, "min_quantity")
    steps = steps.with_columns(before=pl.col("price").shift().over(_PAIR).fill_null(pl.col("offered")))
    yield from _each(
        "price_breaks",
        steps.filter(pl.col("price") > pl.col("before")),
        "price",
        lambda row: (
            f"This break raises the price from {amount(row['before'])} to {amount(row['price'])}. "
            "It is used as given; correct it if a discount was meant."
        ),
        "warning",
    )


def _in_suppliers_and_items(tables: Tables, settings: Settings) -> Iterator[Problem]:
    suppliers, items = tables["suppliers"], tables["items"]
    hauling = suppliers.filter(pl.col("vehicle_cost") > 0)
    yield from _each(
        "suppliers",
        hauling.filter(pl.col("vehicle_capacity").is_null()),
        "vehicle_capacity",
        lambda row: f"{row['supplier']} has a vehicle_cost. Give the weight that one vehicle carries too.",
        "error",
    )
    yield from _each(
        "items",
        items.filter(pl.col("min_suppliers") > pl.col("max_suppliers")),
        "min_suppliers",
        lambda row: f"It is above max_suppliers, which is {row['max_suppliers']}. Lower the one or raise the other.",
        "error",
    )
    yield from _each(
        "items",
        items.drop_nulls(["holding_cost", "holding_rate"]),
        "holding_rate",
        lambda row: f"{row['item']} has a holding_cost too, which is used instead. Empty one of them.",
        "warning",
    )
    stored = settings.allocation.storage_capacity is not None
    for column, needed, fills in (("weight", len(hauling) > 0, "vehicles"), ("volume", stored, "storage")):
        if needed and items[column].count() == 0:
            yield Problem(f"No item has a {column}, so each unit counts as 1 in {fills}.", "note", "items")
        elif needed and len(empty := items.filter(pl.col(column).is_null())["item"]):
            message = f"These items have no {column}, so they take no room in {fills}: {in_a_row(empty)}."
            yield Problem(message, "warning", "items", {"item": empty[0]}, column)


def _in_rules(tables: Tables) -> Iterator[Problem]:
    offers = (
        tables["offers"]
        .select(_PAIR)
        .join(tables["suppliers"].select("supplier", "supplier_group"), on="supplier", how="left")
        .join(tables["items"].select("item", "category"), on="item", how="left")
    )
    for rule in tables["rules"].iter_rows(named=True):
        row = {"rule": rule["rule"]}
        for column, message in _malformed(rule):
            yield Problem(f"Rule {rule['rule']} {message}", table="rules", row=row, column=column)
        if len(offers):
            yield from _unmatched(rule, offers)


def _malformed(rule: Row) -> Iterator[tuple[str, str]]:
    least, most = rule["min"], rule["max"]
    if least is None and most is None:
        yield "min", "has neither a min nor a max. Give at least one."
    if least is not None and most is not None and least > most:
        yield "min", f"has a min of {amount(least)}, above its max of {amount(most)}. Lower the one or raise the other."
    for side in ("min", "max"):
        if rule["measure"].endswith("share") and (rule[side] or 0) > 1:
            yield side, f"bounds a share, which is at most 1. Write {amount(rule[side])}% for a percentage."
    for word in _per(rule) - set(_PER):
        yield "per", f"cannot apply per {word!r}. Use supplier, item or period, joined with +."


def _per(rule: Row) -> set[str]:
    return {word.strip().lower() for word in rule["per"].split("+")} if rule["per"] else set()


def _unmatched(rule: Row, offers: pl.DataFrame) -> Iterator[Problem]:
    cells = {column: rule[column] for column in _MATCHED if rule[column] is not None}
    row, matching = {"rule": rule["rule"]}, offers.filter(pl.lit(True), **cells)
    if matching.is_empty():
        column = next((name for name, cell in cells.items() if cell not in offers[name]), next(iter(cells)))
        others = set(offers[column].drop_nulls()) - {cells[column]}
        hint = did_you_mean(cells[column], others) or " Correct its names, or remove it."
        effect = "its minimum cannot be met" if rule["min"] else "it has no effect"
        message = f"Rule {rule['rule']} matches no offer, so {effect}.{hint}"
        yield Problem(message, "error" if rule["min"] else "warning", "rules", row, column)
    elif rule["min"] and "item" in _per(rule):
        items = offers.filter(pl.lit(True), **{name: cells[name] for name in ("item", "category") if name in cells})
        if skipped := sorted(set(items["item"]) - set(matching["item"])):
            message = (
                f"Rule {rule['rule']} does not apply to items that none of its suppliers offers: {in_a_row(skipped)}."
            )
            yield Problem(message, "warning", "rules", row, "per")


def _in_demand(tables: Tables, settings: Settings) -> list[Problem]:
    """Only what is proved: validation has not yet seen draws, derived tables, selections or the previous plan."""
    allocation, demand = settings.allocation, tables["demand"]
    frozen = settings.as_of and settings.replan.frozen_periods
    if allocation.plan_for == "scenarios" or frozen or len(tables["purchases"]) or tables["offers"].is_empty():
        return []
    periods = set(demand["period"])
    if len({kind_of(period) for period in (*periods, *filter(None, [settings.as_of]))}) != 1:
        return []
    horizon = planned_periods(in_order(periods), settings.as_of) if periods else []
    if not horizon:
        return []
    cells = demand.select("item").unique().join(pl.DataFrame({"period": horizon}), how="cross")
    forecast = cells.join(demand, on=["item", "period"], how="left").with_columns(pl.col("quantity").fill_null(0))
    unselected = settings.with_allocation(within_selection=None)
    problems = demand_beyond_capacity(read_sourcing({**tables, "demand_forecast": forecast}, unselected))
    drawn = set(demand.filter(pl.col("cv") > 0)["item"]) if allocation.plan_for == "draw" else set()
    return [problem for problem in problems if problem.row["item"] not in drawn]
