"""What a supplier gets of all that it offers."""

import polars as pl

from ssoa.history.names import known_supplier
from ssoa.history.past_run import Passage, PastRun
from ssoa.history.standing import mean_terms, ranks, yardsticks
from ssoa.history.why_score import score_passage
from ssoa.history.why_terms import terms_of_supplier
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, grid


def explain_supplier(run: PastRun, supplier: str) -> list[Passage]:
    """It names no rival, and gives no rival's price."""
    supplier = known_supplier(run, supplier)
    passages = [
        Passage(f"{supplier} in {run.label}", _verdict(run, supplier)),
        Passage("By item", _by_item(run, supplier)),
        terms_of_supplier(run, supplier),
        score_passage(run, supplier, run.input("offers").filter(supplier=supplier)),
        Passage("Its limits that bind", run["binding_limits"].filter(supplier=supplier)["description"].to_list()),
    ]
    return [passage for passage in passages if passage.content]


def _verdict(run: PastRun, supplier: str) -> list[str]:
    if run["plans"].is_empty():
        return ["This run planned no orders."]
    own, offered = run["orders"].filter(supplier=supplier), run["offer_terms"].filter(supplier=supplier)["item"]
    items = phrases.counted(offered.n_unique(), "item")
    if own.is_empty():
        return [f"No award. It has offers in force for {items}."]
    spend = float(own["spend"].sum())
    share = phrases.percent(phrases.ratio(spend, float(run["orders"]["spend"].sum())))
    return [f"Awarded {own['item'].n_unique():,} of its {items}, for {phrases.money(spend)}: {share} of the spend."]


def _by_item(run: PastRun, supplier: str) -> list[str | Grid]:
    measures = yardsticks(run)
    offers = ranks(mean_terms(run), measures).with_columns(
        share=pl.col("quantity") / pl.col("quantity").sum().over("item"), rivals=pl.col("usable").sum().over("item")
    )
    rows = [
        [
            own["item"],
            "Awarded" if own["quantity"] else "No award" if own["usable"] else f"Barred: {own['barred']}",
            phrases.number(own["quantity"] or None),
            phrases.percent(own["share"] if own["quantity"] else None),
            phrases.price(own["effective_price"]),
            *(f"{rank} of {own['rivals']}" if (rank := own[f"rank_{name}"]) else phrases.MISSING for name in measures),
        ]
        for own in offers.filter(supplier=supplier).sort(pl.col("quantity") == 0, "item").iter_rows(named=True)
    ]
    headings = ["Item", "Outcome", "Units", "Share", "Landed", *(f"Rank on {label}" for label in measures.values())]
    return [grid(headings, rows, 2, "`ssoa why CASE SUPPLIER ITEM` explains one item.")] if rows else []
