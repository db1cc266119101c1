"""What can be found wrong without solving. Each term checks its own input."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.destinations import at_their_sites, undirected_problems
from ssoa.allocation.diagnose import demand_beyond_capacity
from ssoa.allocation.model import read_sourcing
from ssoa.allocation.model.terms import TERMS
from ssoa.allocation.wording import each_row, in_a_row
from ssoa.demand.horizon import planned_periods
from ssoa.demand.shelf_lives import with_shelf_lives
from ssoa.dictionary import TABLES, Tables
from ssoa.dictionary.allocation import in_planned_periods
from ssoa.dictionary.sourcing import with_standing_terms
from ssoa.dictionary.stock import opening_stock
from ssoa.errors import InputError, Problem
from ssoa.periods import in_order, is_before, kind_of
from ssoa.settings import Settings
from ssoa.wording import counted

# About 8 GB before the solver starts, and sixteen times a year's plan for two thousand items with five offers each.
MOST_ORDER_LINES = 2_000_000
_PAIR = ["supplier", "item"]


def find_problems(tables: Tables, settings: Settings) -> list[Problem]:
    tables = {name: TABLES[name].frame() for name in ("demand_history", "stock")} | dict(tables)
    planned = tables["demand"]["period"].unique().to_list() or tables["demand_history"]["period"].unique().to_list()
    tables["items"] = with_shelf_lives(tables["items"], planned or ["1"])
    offers = with_standing_terms(tables["offers"])
    problems = [
        *_too_large(offers, tables["demand"]),
        *_in_bounds(settings),
        *_in_prices(offers),
        *_in_missing_figures(offers, tables["items"], settings),
        *(problem for term in TERMS if term.check for problem in term.check({**tables, "offers": offers}, settings)),
        *_missing_shortage_costs(tables["demand"].filter(pl.col("quantity") > 0)["item"], tables["items"], settings),
    ]
    if not any(problem.severity == "error" for problem in problems):
        problems += _in_demand(tables, settings)
    return problems


def require_plannable(tables: Tables, settings: Settings) -> None:
    if tables["demand_forecast"].is_empty():
        problem = Problem("Give demand for at least one period from `as_of` on.", table="demand")
        raise InputError("There is no demand to plan for.", [problem])
    if not tables["offers"]["price"].count():
        advice = "Give the purchases a price column, or add offers with prices."
        where = "offers" if len(tables["offers"]) else "purchases"
        raise InputError(
            "No offer has a price, so there is nothing to order from.", [Problem(advice, table=where, column="price")]
        )
    if problems := _missing_shortage_costs(tables["demand_forecast"].remove(mean=0)["item"], tables["items"], settings):
        raise InputError("Planning for scenarios needs shortage costs.", problems)
    if problems := _too_large(tables["offers"], tables["demand_forecast"]):
        raise InputError("The case is too large to plan in one piece.", problems)
    for table, rows in (("open_orders", tables["open_orders"]), ("stock", opening_stock(tables).remove(quantity=0))):
        if problems := undirected_problems(rows, tables["demand_forecast"], table):
            raise InputError("It is not clear which site has some of the stock or the open orders.", problems)
    chosen, selections = settings.allocation.within_selection, tables["selection_awards"]["selection"]
    if chosen and chosen not in selections:
        known = f"They are numbered 1 to {selections.n_unique()}." if len(selections) else "Add a `selection` section."
        raise InputError(f"There is no shortlist {chosen}.", [Problem(known, setting="allocation.within_selection")])


def _missing_shortage_costs(demanded: pl.Series, items: pl.DataFrame, settings: Settings) -> list[Problem]:
    """Without one, the cheapest plan for scenarios would be to order nothing."""
    unpriced = sorted(set(demanded) - set(items.drop_nulls("shortage_cost")["item"]))
    if settings.allocation.plan_for != "scenarios" or not unpriced:
        return []
    message = (
        "`plan_for: scenarios` weighs ordering more against going short. "
        f"Give a shortage_cost for: {in_a_row(unpriced)}."
    )
    return [Problem(message, table="items", row={"item": unpriced[0]}, column="shortage_cost")]


def _too_large(offers: pl.DataFrame, demand: pl.DataFrame) -> list[Problem]:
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
        if name not in settings.allocation.traded:
            message = f"{name} is not among the objectives, so its bounds have no effect. To cap it, use `limits`."
            yield Problem(message, "warning", setting=f"allocation.bounds.{name}")


def _in_prices(offers: pl.DataFrame) -> Iterator[Problem]:
    priced_by_period = pl.col("period").is_null() & pl.col("price").is_not_null().any().over(_PAIR)
    for row, blame in each_row("offers", offers.filter(pl.col("price").is_null() & ~priced_by_period), "price"):
        yield blame(f"{row['supplier']} has no price for {row['item']}. Give one, or remove the offer.")


def _in_missing_figures(offers: pl.DataFrame, items: pl.DataFrame, settings: Settings) -> Iterator[Problem]:
    """An empty figure is the best there is, which matters where it is traded or limited."""
    used = {*settings.allocation.traded, *settings.allocation.limits}
    offers = offers.join(items, on="item", how="left", maintain_order="left")
    for column, matters, counts_as in (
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


def _in_demand(tables: Tables, settings: Settings) -> list[Problem]:
    """Only what is proved: validation has not yet seen draws, derived tables, selections or the ledger."""
    allocation, demand = settings.allocation, tables["demand"]
    is_rolled = settings.as_of or len(tables["stock"]) or len(tables.get("previous_plan", ()))
    if allocation.plan_for == "scenarios" or is_rolled or len(tables["purchases"]) or tables["offers"].is_empty():
        return []
    periods = set(demand["period"])
    if len({kind_of(period) for period in (*periods, *filter(None, [settings.as_of]))}) != 1:
        return []
    horizon = planned_periods(in_order(periods), settings.as_of) if periods else []
    if not horizon or any(is_before(due, horizon[0]) for due in tables["open_orders"]["period"].unique()):
        return []
    cells = demand.select("item", "site").unique().join(pl.DataFrame({"period": horizon}), how="cross")
    forecast = cells.join(demand, on=["item", "site", "period"], how="left", nulls_equal=True)
    forecast = forecast.with_columns(pl.col("quantity").fill_null(0))
    tables = {**tables, "open_orders": at_their_sites(tables["open_orders"], forecast)}
    unselected = settings.with_allocation(within_selection=None)
    planned = {"demand_forecast": forecast, "open_orders": in_planned_periods(tables["open_orders"], horizon)}
    problems = demand_beyond_capacity(read_sourcing({**tables, **planned}, unselected))
    drawn = set(demand.filter(pl.col("cv") > 0)["item"]) if allocation.plan_for == "draw" else set()
    return [problem for problem in problems if problem.row["item"] not in drawn]
