"""The bids of a tender, what it would take the losing ones to win, and how firm the award is."""

from collections.abc import Iterator

import polars as pl

from ssoa.report.page.blocks import Block, Fold, KeyFigure, KeyFigures, Points, Section, Table
from ssoa.report.page.tables import MOST_COLUMNS, MOST_ROWS
from ssoa.report.wording import phrases
from ssoa.report.wording.bids import bidders, bids_in_full, lots
from ssoa.report.wording.grid import Grid, Row, first_rows, grid
from ssoa.report.wording.phrases import counted, number, percent
from ssoa.store.run import Run
from ssoa.wording import listed

_NAMED = 12
_AWARDED = 0.6


def section(run: Run) -> Iterator[Section]:
    bids = run["bids"]
    if bids.is_empty():
        if len(run["weight_ranges"]):
            yield Section("Weights", "How firm is the award?", "", [_weight_ranges(run)])
        return
    title = f"{counted(len(bids), 'bid')} from {counted(len(bidders(run)), 'supplier')}"
    if rounds := run["input_bid_history"]["round"].n_unique():
        title += f", after {counted(rounds, 'round')}"
    blocks = [
        KeyFigures(list(_key_figures(run))),
        Points("To look into", list(_doubts(run)), "caution"),
        _comparison(run),
        _coverage(run),
        _moves(run),
        *_to_win(run),
        _weight_ranges(run),
    ]
    yield Section("Bids", title, "This part is for the buyer alone: it shows every bidder's prices.", blocks)


def _key_figures(run: Run) -> Iterator[KeyFigure]:
    counts, bids = run["bid_items"]["bids"], run["bids"]
    yield KeyFigure("Items with competition", f"{(counts > 1).sum():,} of {len(counts):,}", "two usable bids or more")
    won = bids.filter("winner")
    lowest = phrases.ratio(float(won.filter(rank=1)["spend"].sum()), float(won["spend"].sum()))
    yield KeyFigure("Spend on the lowest bid", percent(lowest), "the rest follows from scores, rules and fixed costs")
    if len(moved := won.drop_nulls("first_price")) and len(run["bid_moves"]):
        first, last = (float(moved[name].dot(moved["quantity"]) or 0) for name in ("first_price", "price"))
        change = percent(phrases.ratio(last - first, first), signed=True)
        yield KeyFigure("Winning prices", change, "against the same suppliers' first bids")


def _doubts(run: Run) -> Iterator[str]:
    for count, words in ((0, "No usable bid"), (1, "Only one usable bid")):
        if len(items := lots(run).filter(bids=count)["item"]):
            yield f"{words}: {listed(items, _NAMED)}."
    odd = run["bids"].drop_nulls("outlier").sort(~pl.col("winner"), "item", "supplier")
    for bid in odd.head(_NAMED).iter_rows(named=True):
        place = f" ({bid['file']}, cell {bid['cell']})" if bid["cell"] else ""
        size = "far below" if bid["outlier"] == "low" else "far above"
        outcome = "It wins." if bid["winner"] else "It does not win."
        yield f"{bid['supplier']} asks {_price(bid['price'])} for {bid['item']}, {size} the others{place}. {outcome}"
    if len(odd) > _NAMED:
        yield first_rows(_NAMED, len(odd), "bids")
    if len(silent := run["bid_coverage"].filter(items=0)["supplier"]):
        yield f"No bid in force from {listed(silent, _NAMED)}."


def _comparison(run: Run) -> Table:
    items, names = lots(run), bidders(run)
    shown, across = items.head(MOST_ROWS), names[:MOST_COLUMNS]
    bids = {(bid["supplier"], bid["item"]): bid for bid in run["bids"].iter_rows(named=True)}
    has_baseline = bool(items["baseline_price"].count())
    rows, shades = [], []
    for item in shown.iter_rows(named=True):
        own = [bids.get((supplier, item["item"])) for supplier in across]
        rows.append([item["item"], *[_price(item["baseline_price"])] * has_baseline, *map(_cell, own)])
        shades.append([*[None] * has_baseline, *(_AWARDED if bid and bid["winner"] else None for bid in own)])
    is_cut = len(shown) < len(items) or len(across) < len(names)
    note = f"Shown are {len(shown)} items and {len(across)} bidders. The workbook has them all." if is_cut else ""
    intro = "Each bid's landed cost, with its rank and its gap to the lowest. Winners are shaded, and have a star."
    table = Grid(["Item", *["Baseline"] * has_baseline, *across], rows, note=note)
    return Table("Items by suppliers", table, intro, shades=shades)


def _cell(bid: Row | None) -> str:
    if bid is None:
        return ""
    gap = f", {percent(bid['gap'], signed=True)}" if bid["gap"] else ""
    standing = "barred" if bid["rank"] is None else f"#{bid['rank']}{gap}"
    return f"{'★ ' if bid['winner'] else ''}{_price(bid['landed_cost'])} ({standing})"


def _coverage(run: Run) -> Table:
    coverage = run["bid_coverage"].sort(-pl.col("spend"), "supplier")
    rows = [
        [
            row["supplier"],
            number(row["items"]),
            *(percent(row[name]) for name in ("item_share", "value_share")),
            *(number(row[name]) for name in ("lowest", "won")),
            phrases.money(row["spend"], among=coverage["spend"][0]),
        ]
        for row in coverage.head(MOST_ROWS).iter_rows(named=True)
    ]
    headings = ["Supplier", "Items bid", "Of all items", "Of their value", "Lowest", "Won", "Spend"]
    return Table(
        "Each bidder's coverage", grid(headings, rows, note=first_rows(len(rows), len(coverage), "bid_coverage"))
    )


def _moves(run: Run) -> Table:
    moves, counts = (
        run["bid_moves"].sort(-pl.col("round"), "supplier"),
        ("lowered", "raised", "kept", "added", "withdrawn"),
    )
    rows = [
        [str(row["round"]), row["supplier"], percent(row["change"], signed=True), *(number(row[n]) for n in counts)]
        for row in moves.head(MOST_ROWS).iter_rows(named=True)
    ]
    headings = ["Round", "Supplier", "Prices", *map(str.capitalize, counts)]
    intro = "The change in prices is over the items that a supplier priced both before and after, at their demand."
    return Table("From round to round", grid(headings, rows, 2, first_rows(len(rows), len(moves), "bid_moves")), intro)


def _to_win(run: Run) -> Iterator[Block]:
    losing = bids_in_full(run).join(run["price_to_win"], on=["supplier", "item"], how="semi")
    if losing.is_empty():
        return
    cut = (pl.col("price_to_win") / pl.col("price") - 1).alias("cut")
    closest = losing.with_columns(cut).sort(-pl.col("cut"), "item", "supplier", nulls_last=True)
    intro = (
        "Below the price, or else above the score, a bid would get a share if all others stayed as they are. "
        "A figure with ≈ is an estimate, and is not proved. With few bidders these figures give away a rival's price."
    )
    priced, hopeless = closest.drop_nulls("price_to_win"), closest.filter(pl.col("price_to_win").is_null())
    rows = [
        [
            bid["supplier"],
            bid["item"],
            _price(bid["price"]),
            _marked(_price(bid["price_to_win"]), bid["price_basis"]),
            percent(bid["cut"], signed=True),
            phrases.score(bid["score"]),
            _marked(phrases.score(bid["score_to_win"]), bid["score_to_win"] and bid["score_basis"]),
        ]
        for bid in priced.head(MOST_ROWS).iter_rows(named=True)
    ]
    headings = ["Supplier", "Item", "Price", "Price to win", "Change", "Score", "Score to win"]
    note = first_rows(len(rows), len(priced), "price_to_win", "closest")
    yield Table("What it takes to win", grid(headings, rows, 2, note), intro)
    if len(hopeless):
        reasons = hopeless.head(MOST_ROWS)["supplier", "item", "price_remark"].rows()
        table = grid(["Supplier", "Item", "Why"], reasons, 3, first_rows(len(reasons), len(hopeless), "price_to_win"))
        yield Fold(f"{counted(len(hopeless), 'bid has', 'bids have')} no price to win", [Table("", table)])


def _price(value: float | None) -> str:
    """Bids for a cheap item differ by less than a cent."""
    return phrases.MISSING if value is None else f"{value:,.{2 if value >= 10 else 3 if value >= 1 else 4}f}"


def _marked(figure: str, basis: str | None) -> str:
    return f"≈ {figure}" if basis == "estimate" else figure


def _weight_ranges(run: Run) -> Table:
    ranges = run["weight_ranges"].sort(pl.col("kind") == "criterion", -pl.col("weight"), "name")
    rows = [
        [
            {"criterion": row["name"], "score_premium": "Score premium"}.get(row["kind"], phrases.heading(row["name"])),
            *(row[side] or "" for side in ("below", "above")),
            *(percent(row[name]) for name in ("low", "weight", "high")),
        ]
        for row in ranges.head(MOST_ROWS).iter_rows(named=True)
    ]
    headings = ["Weight", "Below the range", "Above the range", "From", "Now", "To"]
    intro = "The award stays as it is while one weight moves within its range, and the others keep their proportions."
    return Table("How far each weight can move", grid(headings, rows, 3), intro)
