"""The recommended order plan in plain words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from ssoa import periods
from ssoa.case.rates import own_currency
from ssoa.objectives import OBJECTIVES
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, Row, grid
from ssoa.report.wording.phrases import counted, money, number, percent, ratio
from ssoa.report.wording.terms import conditions
from ssoa.report.wording.value import new_orders, savings_of, score_gain, worth_of_score
from ssoa.store.run import Run
from ssoa.wording import listed

_NOISE = 1e-6


@dataclass(frozen=True)
class Decision:
    plan: Row
    cheapest: Row
    measures: tuple[str, ...]
    """What was traded off: cost, the other objectives, and risk where orders were moved to lower it."""
    headline: str
    total: str
    """The whole cost, where the headline gives the new orders alone."""
    trade_off: str
    """What the plan costs over the cheapest, and what that buys."""
    reason: str
    cautions: tuple[str, ...]
    """Where the plan is less than it seems: a search cut short, a better plan, unmet demand or a grave risk."""


def decision_of(run: Run) -> Decision | None:
    """Nothing where the run made no order plan."""
    plans = run["plans"]
    if plans.is_empty():
        return None
    plan = plans.row(by_predicate=pl.col("recommended"), named=True)
    cheapest = _cheapest(plans)
    objectives = run["allocation_objectives"].sort("position")["objective"]
    objectives = objectives.filter(objectives != "evaluated_cost")
    steered = ["co2"] if "carbon" in run["plan_steering"]["component"] else []
    measures = tuple(
        dict.fromkeys(["cost", *objectives, *steered, *(["risk"] if "risk_transfer" in plans["method"] else [])])
    )
    return Decision(
        plan,
        cheapest,
        measures,
        *_headline(run, plan),
        phrases.price_of(plan, cheapest, measures, "plan"),
        _reason(run, plan, cheapest),
        (
            *_search_cautions(run, plan),
            *_bettered(run, plan, measures),
            *_shortages(run, plan),
            *_rush_orders(run, plan),
            *_grave_risks(run),
        ),
    )


def _cheapest(plans: pl.DataFrame) -> Row:
    """Where cost is no objective, the cheapest plan is not among those published, and only its cost is known."""
    listed = plans.sort(pl.col("cost").round(2), ~pl.col("recommended"), "plan").row(0, named=True)
    extra = listed["extra_cost"] or 0
    # Costs that round to the same cent may be a whole cent apart.
    return listed if extra <= 2 * phrases.HALF_A_CENT else dict.fromkeys(listed) | {"cost": listed["cost"] - extra}


def run_title(run: Run) -> str:
    """Which case, and which of its runs."""
    record = run["runs"].row(0, named=True)
    what_if = record["what_if"] and f"what-if {record['what_if']}"
    as_of = record["as_of"] and f"as of {phrases.period(record['as_of'])}"
    currency = own_currency(run["input_exchange_rates"])
    started = f"run {run.run_id}, {record['started_at']:%Y-%m-%d %H:%M} UTC"
    return " · ".join(filter(None, [record["case_name"], what_if, as_of, currency and f"money in {currency}", started]))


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
    apart = bool(totals["committed"].sum())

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


def _headline(run: Run, plan: Row) -> tuple[str, str]:
    suppliers = supplier_totals(run["orders"])["supplier"].replace(full_names(run)).to_list()
    whom = listed(suppliers) if len(suppliers) <= 3 else counted(len(suppliers), "supplier")
    what = f"{f'Buy from {whom}' if suppliers else 'Order nothing'} for {phrases.span(horizon(run))}"
    currency = own_currency(run["input_exchange_rates"]) or ""
    cost = f"{money(plan['cost'])} {currency}".rstrip()
    if plan["breaks_rules"]:
        return "Do not order this plan: it breaks rules.", f"It has {whom or 'no supplier'}, at a total cost of {cost}."
    summary, savings = run["allocation_summary"].row(0, named=True), savings_of(run["savings"])
    if not savings and not summary["committed_spend"]:
        return f"{what}, at a total cost of {cost}.", ""
    other = plan["cost"] - summary["new_spend"] - summary["committed_spend"] - (rush := rush_cost(run, plan))
    other += (rebates := -_component(run, plan, "rebate"))
    parts = {
        "already ordered": summary["committed_spend"],
        "expected for rush orders": rush,
        "of other costs": other,
        "back in rebates": rebates,
    }
    besides = [
        f"{money(size, among=plan['cost'])} {words}" for words, size in parts.items() if size >= phrases.HALF_A_CENT
    ]
    total = f"With {listed(besides)}, the total cost is {cost}." if besides else f"The total cost is {cost}."
    if not summary["new_spend"]:
        return f"Order nothing new for {phrases.span(horizon(run))}.", total
    return f"{what}: {new_orders(summary, savings, currency)}.", total


def rush_cost(run: Run, plan: Row) -> float:
    return _component(run, plan, "rush")


def _component(run: Run, plan: Row, name: str) -> float:
    return float(run["plan_costs"].filter(plan=plan["plan"], component=name)["cost"].sum())


def shown_measures(decision: Decision) -> list[str]:
    """Every objective that the plan has a figure for. The plain sum of scores is shown only where it was traded."""
    return [
        name
        for name in OBJECTIVES
        if decision.plan[name] is not None and (name != "sustainability" or name in decision.measures)
    ]


def _reason(run: Run, plan: Row, cheapest: Row) -> str:
    sentences = [f"Why plan {plan['plan']}: {reason}." for reason in run["allocation_summary"]["reason"]]
    weights = run["allocation_objectives"].sort("position").select("objective", "weight").rows()
    settings, summary = run.settings.allocation, run["allocation_summary"].row(0, named=True)
    if len(weights) > 1 and settings.adopt is None and settings.max_extra_cost is None:
        shares = [f"{number(100 * weight)}% on {phrases.measure(name)}" for name, weight in weights]
        sentences.append(
            f"The weights are {listed(shares, len(shares))}."
            if "spend_score" not in dict(weights) or settings.objectives
            else _worth(summary, settings.score_premium, plan, cheapest)
        )
    if (
        steering := run["plan_steering"]
        .filter(pl.col("amount").abs() >= phrases.HALF_A_CENT, plan=plan["plan"])["component", "amount"]
        .rows()
    ):
        amounts = [f"{phrases.component(name).lower()} {money(size)}" for name, size in steering]
        sentences.append(f"Counted in the choice, but not paid: {listed(amounts, len(amounts))}.")
    sentences += filter(None, [conditions(run["term_outcomes"])])
    if chosen := run.settings.allocation.within_selection:
        sentences.append(f"Every plan here, the cheapest too, buys only from shortlist {chosen}.")
    return " ".join(sentences)


def _worth(summary: Row, premium: float, plan: Row, cheapest: Row) -> str:
    gain = score_gain(summary, premium, plan["spend_score"] - (cheapest["spend_score"] or plan["spend_score"]))
    over = f" So its better score is worth {money(gain, among=plan['cost'])}." if gain >= phrases.HALF_A_CENT else ""
    return f"{worth_of_score(summary, premium)}.{over}"


def _search_cautions(run: Run, plan: Row) -> Iterator[str]:
    if plan["breaks_rules"]:
        yield (
            "No plan that keeps every limit was found in time. The warnings list those that this one breaks. "
            "It cannot be approved as it stands: raise allocation.time_limit, or ease those limits."
        )
        return
    if run["allocation_summary"]["interrupted"].any():
        yield "The search was stopped with Ctrl-C, so this is the best plan so far. The next run searches afresh."
    elif "partial" in run["allocation_summary"]["front_status"]:
        yield (
            "The time limit cut the search short, so the list of plans is partial and a better plan may exist. "
            "Raise allocation.time_limit to finish it."
        )
    if open_gap := phrases.open_gap("plan", plan["gap"], run.settings.allocation.gap):
        yield open_gap


def _bettered(run: Run, plan: Row, measures: Sequence[str]) -> Iterator[str]:
    """The risk transfer looks at risk alone, so its plan may lose to another on every count."""
    measures = [
        "evaluated_cost" if name == "cost" and plan["evaluated_cost"] is not None else name for name in measures
    ]
    gains = [(pl.col(name) - plan[name]) * (1 if name in phrases.MAXIMISED else -1) for name in measures]
    margin = max(run.settings.allocation.gap, _NOISE)
    clear = [gain > margin * abs(plan[name]) for gain, name in zip(gains, measures, strict=True)]
    better = run["plans"].filter(*(gain >= 0 for gain in gains), pl.any_horizontal(clear)).sort("cost", "plan")
    for other in better["plan"].head(1):
        names = listed(list(map(phrases.measure, measures)), len(measures))
        yield f"Plan {other} is as good or better in {names}. To adopt it, add --set allocation.adopt={other}"


def _rush_orders(run: Run, plan: Row) -> Iterator[str]:
    if (cost := rush_cost(run, plan)) >= phrases.HALF_A_CENT and (run["savings"].height or run["emissions"].height):
        yield f"The plan counts on rush orders of {money(cost)} on average. Savings and emissions leave them out."


def _grave_risks(run: Run) -> Iterator[str]:
    risks = run["risk_indices"].filter(band="unacceptable").sort("risk").group_by("supplier").agg("risk")
    exposed = supplier_totals(run["orders"]).join(risks, on="supplier", maintain_order="left")
    if exposed.height:
        names = [f"{supplier} ({listed(risk, 2)})" for supplier, risk in exposed["supplier", "risk"].rows()]
        whom = "a supplier" if len(names) == 1 else "suppliers"
        share = percent(exposed.select(pl.sum("share")).item())
        yield f"{share} of the spend goes to {whom} with a risk rated unacceptable: {listed(names, 3)}."


def _shortages(run: Run, plan: Row) -> Iterator[str]:
    stock = run["plan_stock"].filter(plan=plan["plan"])
    short = stock.group_by("item").agg(pl.sum("unmet", "unreachable")).filter(pl.col("unmet").round(6) > 0)
    if short.is_empty():
        return
    unmet, unreachable = short.select(pl.sum("unmet", "unreachable")).row(0)
    items = listed(short.sort("unmet", "item", descending=[True, False])["item"].to_list(), 3)
    average = ", on average over the scenarios" if run.settings.allocation.plan_for == "scenarios" else ""
    share = percent(ratio(unmet, float(stock["demand"].sum())))
    which = "them" if number(unreachable) == number(unmet) else f"{number(unreachable)} of them"
    emitted = " Its figure of CO₂ counts that demand at each item's worst factor." if plan["co2"] else ""
    beyond = f" No offer has the lead time and capacity for {which}." if unreachable else ""
    yield f"The plan leaves {counted(unmet, 'unit')} of demand ({share}) unmet{average}: {items}.{beyond}{emitted}"
