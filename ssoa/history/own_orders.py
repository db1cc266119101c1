"""A buyer's own orders in words: what they cost, what they break, and what the optimum would save."""

from collections.abc import Sequence

import polars as pl

from ssoa.allocation import Audit, Review
from ssoa.errors import Problem
from ssoa.history.past_run import Passage
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, grid

_MOST_OUTCOMES = 20
_MORE_TIME = "With --wait, it has all of allocation.time_limit."


def describe_orders(own: Audit, breaches: Sequence[Problem]) -> list[Passage]:
    lines = phrases.counted(own.orders.height, "line")
    return [
        Passage(f"Your orders come to {phrases.money(own.figures['cost'])} ({lines})", []),
        Passage(
            f"They break {phrases.counted(len(breaches), 'limit') if breaches else 'no limit'}",
            [f"- {breach}" for breach in breaches],
        ),
    ]


def describe_review(review: Review) -> list[Passage]:
    own = review.own
    # Sound orders may beat a plan that is only proved within the gap, and that one is then no optimum.
    audits = [own, review.optimum] if review.optimum and (review.saving != 0 or _steered_gain(review)) else [own]
    components = dict.fromkeys(name for audit in audits for name, cost in audit.costs.items() if cost)
    rows = [
        [phrases.component(name), *(phrases.money(audit.costs.get(name, 0)) for audit in audits)] for name in components
    ]
    rows += [
        [
            "Total cost" if name == "cost" else phrases.heading(name),
            *(phrases.amount(name, audit.figures.get(name)) for audit in audits),
        ]
        for name in own.figures
        if name != "sustainability" or review.score == name
    ]
    rows += [
        [f"{phrases.component(name)} (not paid)", *(phrases.money(audit.steering.get(name, 0)) for audit in audits)]
        for name in dict.fromkeys(name for audit in audits for name, size in audit.steering.items() if size)
    ]
    if already := float(own.orders.select((pl.col("unit_price") * pl.col("committed")).sum()).item()):
        rows.append(["Of the cost, already ordered", phrases.money(already), *[""] * (len(audits) - 1)])
    note = f"Left out of these figures: {phrases.counted(own.unpriced, 'order')} with no offer." if own.unpriced else ""
    columns = ("", "Yours", "Best found" if review.gap else "Optimum")[: len(audits) + 1]
    findings = [_saving(review), *_unproved(review), *_better_value(review)]
    return [
        *([Passage("What they make of the terms", _outcomes(review))] if review.outcomes else []),
        Passage("Beside the optimum", [*findings, grid(columns, rows, note=note)]),
    ]


def _unproved(review: Review) -> list[str]:
    proof = f"is proved within {phrases.percent(review.gap)} only" if review.gap < 1 else "may be far from the best"
    return [f"The search was cut short, so its plan {proof}. {_MORE_TIME}"] if review.gap else []


def _outcomes(review: Review) -> list[str | Grid]:
    largest = sorted(review.outcomes, key=lambda outcome: -abs(outcome.amount))
    rest = [f"And {len(largest) - _MOST_OUTCOMES:,} smaller ones."] if len(largest) > _MOST_OUTCOMES else []
    return [*(f"- {outcome.description}" for outcome in largest[:_MOST_OUTCOMES]), *rest]


def _steered_gain(review: Review) -> float:
    """How much better the optimum is with the amounts that steer."""
    if review.optimum is None or not review.own.steering:
        return 0.0
    own, best = (audit.figures["cost"] + sum(audit.steering.values()) for audit in (review.own, review.optimum))
    return max(round(own - best, 2), 0.0)


def _better_value(review: Review) -> list[str]:
    if review.best_value is None or review.own.unpriced:
        return []
    best, worth = review.best_value
    extra = best.figures["cost"] - review.own.figures["cost"]
    if not 0 < round(extra, 2) < worth:
        return []
    score = phrases.score(best.figures["spend_score"])
    return [f"For {phrases.money(extra)} more, the score could be {score}. That gain is worth {phrases.money(worth)}."]


def _saving(review: Review) -> str:
    same = f" with at least the same {phrases.measure(review.score)}" if review.score else ""
    if review.own.unpriced:
        return "The saving cannot be told while some orders have no price."
    if review.out_of_time:
        return f"The time limit passed before a plan to compare with was found. {_MORE_TIME}"
    if review.saving is None:
        return f"No plan{same} keeps every limit, so there is none to compare with."
    if round(review.saving, 2) > 0:
        share = phrases.percent(phrases.ratio(review.saving, review.own.figures["cost"]))
        return f"The cheapest plan{same} saves {phrases.money(review.saving)} ({share})."
    if review.own.breaches and round(review.saving, 2) < 0:
        return f"The cheapest plan{same} that keeps every limit costs {phrases.money(-review.saving)} more."
    if review.optimum and (gain := _steered_gain(review)):
        extra = phrases.money(review.optimum.figures["cost"] - review.own.figures["cost"])
        return f"The best plan{same} costs {extra} more, but is {phrases.money(gain)} better with what is not paid."
    return f"No {'better' if review.own.steering else 'cheaper'} plan{same} was found."
