"""How each offer of a published run stands among those for its item, on what the plan was judged by."""

from collections.abc import Iterable

import polars as pl

from ssoa.history.past_run import PastRun
from ssoa.objectives import SCORES
from ssoa.report.wording import phrases

_PER_UNIT = ("co2", "risk", "late", "defects")


def mean_terms(run: PastRun) -> pl.DataFrame:
    """Where the plan is the best value for money, `net` is the landed price less what the score is worth."""
    worth, settings = pl.lit(None, pl.Float64), run.settings["allocation"]
    for summary in run["allocation_summary"].drop_nulls("best_score").iter_rows(named=True):
        if not settings["objectives"]:
            height = (pl.col("score") - summary["worst_score"]) / (summary["best_score"] - summary["worst_score"])
            worth = settings["score_premium"] * pl.col("reference_price") * height
    carbon = settings.get("carbon_price", 0) * pl.col("co2").fill_null(0)
    # Only the periods with an order show the discounts that the plan earns.
    each, units = pl.col("effective_price"), pl.col("quantity")
    landed = (each.dot(units) / units.sum()).fill_nan(each.mean())
    steered = run["landed_costs"].remove("paid").group_by("supplier", "item").agg(steered=pl.sum("per_unit"))
    return (
        run["offer_terms"]
        .join(steered, on=["supplier", "item"], how="left", maintain_order="left")
        .group_by("supplier", "item")
        .agg(
            pl.col("price", "score", *_PER_UNIT).mean(),
            landed.alias("effective_price"),
            pl.col("quantity").sum(),
            pl.col("barred").first(),
            net=landed + (pl.col("steered").fill_null(0) + carbon - worth).mean(),
            usable=pl.col("barred").is_null().any(),
        )
        .sort("quantity", "price", "supplier", descending=[True, False, False])
    )


def yardsticks(run: PastRun) -> dict[str, str]:
    """For each objective that had a weight, its column of `mean_terms` and its name."""
    named, labels = run.settings["allocation"]["objectives"], {}
    for name in run["allocation_objectives"].sort("position")["objective"]:
        if name.endswith("cost") and named.get("cost", 1):
            labels["effective_price"] = "landed cost"
            labels |= {"co2": phrases.measure("co2")} if run.settings["allocation"].get("carbon_price") else {}
        elif not name.endswith("cost") and named.get(name, 1):
            labels |= {"score": "score"} if name in SCORES else {name: phrases.measure(name)}
    return labels | ({"net": "value for money"} if "score" in labels and not named else {})


def ranks(terms: pl.DataFrame, columns: Iterable[str]) -> pl.DataFrame:
    """With `rank_<column>` among each item's usable offers. Equal offers share a rank."""
    return terms.with_columns(
        pl.when("usable")
        .then(pl.col(name).round_sig_figs(12))
        .rank("min", descending=name == "score")
        .over("item")
        .alias(f"rank_{name}")
        for name in columns
    )
