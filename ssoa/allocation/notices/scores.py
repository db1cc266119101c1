"""What the scores are taken to mean, and what the plans pay for them."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.notices.rows import first
from ssoa.allocation.scale import ScoreScale
from ssoa.allocation.solve import Solved
from ssoa.allocation.wording import amount, in_a_row
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.objectives import SCORES
from ssoa.scoring.pillars import failed_floors
from ssoa.settings import Settings
from ssoa.settings.allocation import AllocationSettings
from ssoa.settings.scoring import ScoringSettings

# A premium is far above `score_premium` if it is this many times what the score is worth, and this share of the price.
_FAR_ABOVE, _LEAST_PREMIUM = 3, 0.02
# A score this many times the next may well be a slip of the decimal mark.
_OUTLIER = 5


def score_notices(solved: Solved, settings: Settings) -> Iterator[Problem]:
    allocation, evaluator = settings.allocation, solved.planner.evaluator
    used = [name for name in SCORES if name in (*allocation.traded, *allocation.limits)]
    yield from _on_floors(solved.planner.model.sourcing.tables)
    if not used:
        return
    if "spend_score" not in solved.planner.model.sourcing.measured:
        message = "No supplier or offer has a sustainability score, so the plans leave sustainability out."
        yield Problem(message, "warning" if allocation.objectives else "note", setting="allocation.objectives")
        return
    if len(unscored := evaluator.lines.filter("offered", ~pl.col("scored"))):
        worst = (
            f"as {amount(evaluator.scale.worst)}, the bottom of the scale"
            if "spend_score" in used
            else "with the worst"
        )
        message = f"These suppliers have no sustainability score, and count {worst}: {in_a_row(unscored['supplier'])}."
        yield Problem(message, "warning", "offers", first(unscored, "supplier", "item"), "sustainability")
    if "spend_score" in used:
        yield from _on_scale(evaluator.scale, settings)
        yield from _on_outlier(evaluator.lines, evaluator.scale)
    if any(allocation.objectives.get(name) for name in used) and allocation.max_extra_cost is None:
        yield from _on_premium(solved, allocation)


def _on_floors(tables: Tables) -> Iterator[Problem]:
    barred, scored = failed_floors(tables), set(tables["supplier_pillars"]["supplier"])
    if below := [f"{supplier} ({pillar})" for supplier, pillar in sorted(barred.items()) if supplier in scored]:
        yield Problem(
            f"These suppliers are below a floor, and get no new order: {in_a_row(below)}.",
            "note",
            setting="scoring.floors",
        )
    if unscored := sorted(barred.keys() - scored):
        message = f"These suppliers are not scored, so they pass no floor and get no new order: {in_a_row(unscored)}."
        yield Problem(message, "warning", setting="scoring.floors")


def _on_scale(scale: ScoreScale, settings: Settings) -> Iterator[Problem]:
    taken = f"are taken to run from {amount(scale.worst)} to {amount(scale.best)}"
    if scale.divisor != 1:
        message = f"The computed scores are priorities that sum to 1, so they are divided by the best. Scores {taken}."
        yield Problem(message, "note", setting="scoring.rating_scale")
    elif not scale.is_given and settings.scoring.rating_scale != ScoringSettings().rating_scale:
        yield Problem(f"Some scores are off this scale, so they {taken}.", "warning", setting="scoring.rating_scale")
    elif not scale.is_given:
        yield Problem(f"Scores {taken}. If that is not their scale, give it.", "note", setting="scoring.rating_scale")


def _on_outlier(lines: pl.DataFrame, scale: ScoreScale) -> Iterator[Problem]:
    """45 typed for 4.5 would stretch the scale, and so make every other score worth less."""
    best = (
        lines.filter("scored")
        .sort("spend_score", descending=True, maintain_order=True)
        .unique("spend_score", keep="first", maintain_order=True)
    )
    if (
        not scale.is_given
        and scale.best > 1
        and len(best) > 2
        and best["spend_score"][0] > _OUTLIER * best["spend_score"][1] > 0
    ):
        message = (
            f"The score of {amount(best['spend_score'][0])} at {best['supplier'][0]} is far above all others, "
            "and alone "
            f"stretches the scale to {amount(scale.best)}. Correct it, or give the scale."
        )
        yield Problem(message, "warning", setting="scoring.rating_scale")


def _on_premium(solved: Solved, settings: AllocationSettings) -> Iterator[Problem]:
    """Weights apply to ranges, so they may pay any price for a small gain."""
    evaluator, quantity = solved.planner.evaluator, pl.col("quantity")
    landed = (pl.col("spend") + quantity * pl.col("extra_per_unit")).sum() / quantity.sum()
    chosen, cheapest = (
        evaluator.priced(plan.audit.in_detail)
        .filter(quantity > 0)
        .group_by("item")
        .agg(quantity.sum(), price=landed, score=quantity.dot("spend_score") / quantity.sum())
        for plan in (solved.weighted, solved.cheapest)
    )
    premium, gain = pl.col("price") / pl.col("price_was") - 1, pl.col("score") - pl.col("score_was")
    worth = settings.score_premium * gain / evaluator.scale.span
    dear = chosen.join(cheapest, on="item", suffix="_was").filter(
        gain > 0, premium > pl.max_horizontal(_FAR_ABOVE * worth, _LEAST_PREMIUM)
    )
    dear = dear.sort(quantity * (pl.col("price_was") - pl.col("price")), "item").with_columns(
        premium=premium, worth=worth
    )
    if len(dear) and solved.weighted.cost > solved.cheapest.cost * (1 + settings.gap):
        row = dear.row(0, named=True)
        others = f" Likewise: {in_a_row(dear['item'][1:], 3)}." if len(dear) > 1 else ""
        message = (
            f"These weights pay {row['premium']:.1%} more for {row['item']}, for a score of {row['score']:.3f} against "
            f"{row['score_was']:.3f}. At score_premium that is worth {row['worth']:.1%}.{others} "
            "Remove `objectives` to pay no more than a score is worth."
        )
        yield Problem(message, "warning", setting="allocation.objectives")
