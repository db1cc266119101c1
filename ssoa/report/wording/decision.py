"""The recommended order plan in plain words."""

from dataclasses import dataclass

import polars as pl

from ssoa.case.rates import own_currency
from ssoa.objectives import OBJECTIVES
from ssoa.report.wording import phrases
from ssoa.report.wording.cautions import bettered, grave_risks, rush_orders, search_cautions, shortages
from ssoa.report.wording.grid import Row
from ssoa.report.wording.orders import full_names, horizon, paid_for, supplier_totals
from ssoa.report.wording.phrases import counted, money, number
from ssoa.report.wording.terms import conditions
from ssoa.report.wording.value import new_orders, savings_of, score_gain, worth_of_score
from ssoa.store.run import Run
from ssoa.wording import listed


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
            *search_cautions(run, plan),
            *bettered(run, plan, measures),
            *shortages(run, plan),
            *rush_orders(run, plan),
            *grave_risks(run),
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


def _headline(run: Run, plan: Row) -> tuple[str, str]:
    suppliers = supplier_totals(run["orders"])["supplier"].replace(full_names(run)).to_list()
    whom = listed(suppliers) if len(suppliers) <= 3 else counted(len(suppliers), "supplier")
    what = f"{f'Buy from {whom}' if suppliers else 'Order nothing'} for {phrases.span(horizon(run))}"
    currency = own_currency(run["input_exchange_rates"]) or ""
    cost = f"{money(plan['cost'])} {currency}".rstrip()
    if plan["breaks_rules"]:
        return "Do not order this plan: it breaks rules.", f"It has {whom or 'no supplier'}, at a total cost of {cost}."
    summary, savings = run["allocation_summary"].row(0, named=True), savings_of(run["savings"])
    if not savings and (summary["committed_spend"] or 0) < phrases.HALF_A_CENT:
        return f"{what}, at a total cost of {cost}.", ""
    rush, rebates = paid_for(run, plan, "rush"), -paid_for(run, plan, "rebate")
    other = plan["cost"] - summary["new_spend"] - summary["committed_spend"] - rush + rebates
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
    steering = run["plan_steering"].filter(pl.col("amount").abs() >= phrases.HALF_A_CENT, plan=plan["plan"])
    if len(steering):
        sizes = steering["component", "amount"].rows()
        amounts = [f"{phrases.component(name).lower()} {money(size)}" for name, size in sizes]
        sentences.append(f"Counted in the choice, but not paid: {listed(amounts, len(amounts))}.")
    sentences += filter(None, [conditions(run["term_outcomes"])])
    if chosen := run.settings.allocation.within_selection:
        sentences.append(f"Every plan here, the cheapest too, buys only from shortlist {chosen}.")
    return " ".join(sentences)


def _worth(summary: Row, premium: float, plan: Row, cheapest: Row) -> str:
    gain = score_gain(summary, premium, plan["spend_score"] - (cheapest["spend_score"] or plan["spend_score"]))
    over = f" So its better score is worth {money(gain, among=plan['cost'])}." if gain >= phrases.HALF_A_CENT else ""
    return f"{worth_of_score(summary, premium)}.{over}"
