"""Value for money in words: what the plan saves, and what a better score is worth."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from ssoa.report.wording.phrases import number, percent, short_money

_NEARLY_ALL, _SLIGHT = 0.995, 0.001


@dataclass(frozen=True)
class Savings:
    """Over the items that have a baseline."""

    baseline_spend: float
    saving: float
    surplus: float
    """What is paid for units that no demand uses. It lessens the saving, but is no matter of price."""
    coverage: float
    """Their share of the new orders' spend."""
    against: str
    scores: tuple[float, float] | None
    """Of the old mix and of the plan."""
    co2: tuple[float, float] | None

    @property
    def in_words(self) -> str:
        on_price = self.saving + self.surplus
        side = f"{percent(abs(on_price) / self.baseline_spend)} {'under' if on_price > 0 else 'over'}"
        words = f"{side if round(on_price, 2) else 'at'} {self.against}"
        if self.coverage < _NEARLY_ALL:
            words += f" on the {percent(self.coverage)} that can be compared"
        if self.surplus > _SLIGHT * self.baseline_spend:
            words += f", but {short_money(self.surplus)} is for units that no demand uses"
        return words + (f"; score {self.scores[0]:,.2f} to {self.scores[1]:,.2f}" if self.scores else "")


def savings_of(rows: pl.DataFrame) -> Savings | None:
    known = rows.filter(pl.col("baseline_spend") > 0)
    if known.is_empty():
        return None
    baseline, saving, spend = known.select(pl.sum("baseline_spend", "saving", "plan_spend")).row(0)
    scored, emitting = known.drop_nulls("baseline_score"), known.drop_nulls("baseline_co2")
    weight = pl.col("reference_value") / pl.sum("reference_value")
    scores = scored.select((pl.col("baseline_score", "plan_score") * weight).sum()).row(0)
    return Savings(
        baseline,
        saving,
        -float(known["surplus_effect"].sum()),
        spend / (float(rows["plan_spend"].sum()) or 1),
        "the baseline prices" if "baseline_price" in known["baseline"] else "last year's prices",
        scores if scored["reference_value"].sum() else None,
        emitting.select(pl.sum("baseline_co2", "plan_co2")).row(0) if len(emitting) else None,
    )


def new_orders(summary: Mapping[str, Any], savings: Savings | None, currency: str) -> str:
    """`11.3M of new orders, 4.2% under last year's prices; score 0.61 to 0.72`."""
    spend = f"{short_money(summary['new_spend'])} {currency}".rstrip()
    return f"{spend} of new orders{f', {savings.in_words}' if savings else ''}"


def worth_of_score(summary: Mapping[str, Any], premium: float) -> str:
    """`0.1 of score is worth 1% of price`, in a step that suits the scale."""
    worst, best = summary["worst_score"], summary["best_score"]
    step = 0.1 if best - worst <= 1 else 1 if best - worst <= 10 else 10
    share = number(100 * premium * step / (best - worst))
    return f"{number(step)} of score is worth {share}% of price, on a scale from {number(worst)} to {number(best)}"


def score_gain(summary: Mapping[str, Any], premium: float, gain: float) -> float:
    """What a gain in `spend_score` is worth in money."""
    return float(premium * summary["demand_value"] * gain / (summary["best_score"] - summary["worst_score"]))
