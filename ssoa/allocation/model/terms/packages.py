"""Prices that hold only if a supplier wins the whole demand of several items."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import polars as pl

from ssoa.allocation.data.records import Item, Line, Offer, Place, Record, grouped
from ssoa.allocation.data.value import to_buy
from ssoa.allocation.model.ceilings import LEAST_ORDER
from ssoa.allocation.model.core import Expression, OrderModel, Term
from ssoa.allocation.model.limits import MORE_NEEDED, offer_limit
from ssoa.allocation.model.spending import most_units
from ssoa.allocation.wording import amount, each_row
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.wording import did_you_mean

_PACKAGE, _PAIR = ["supplier", "package"], ["supplier", "item"]


@dataclass(eq=False, slots=True)
class Bid(Record):
    """One item of a package."""

    @property
    def package(self) -> Place:
        return Place(self["package"], self["supplier"])

    @property
    def place(self) -> Place:
        return self.package._replace(item=self["item"])

    def on(self, line: Line) -> Place:
        return self.place._replace(period=line.period)

    def price(self, offer: Offer) -> float:
        """In the offer's currency, it moves with the exchange rate of the offer's period."""
        is_alike = self["quoted_rate"] and offer["quoted_rate"] and self["quoted_currency"] == offer["quoted_currency"]
        return float(self["price"] * (offer["quoted_rate"] / self["quoted_rate"] if is_alike else 1))


@dataclass(frozen=True, eq=False)
class Award:
    """All of one item, to one supplier."""

    place: Place
    item: Item
    bids: Sequence[Bid]
    """The cheapest first."""
    own: Sequence[Line]
    rivals: Sequence[Line]
    whole: float
    """What is to be bought, less what is already on order with rivals."""


def add_packages(model: OrderModel) -> None:
    """A package is won exactly if rivals get no new order for its items, and none of their demand goes short."""
    awards = list(_awards(model))
    won = model.switches("package_won", (bid.package for award in awards for bid in award.bids))
    applies = _cheapest_won(model, awards, won)
    awarded = {award: sum(applies[bid] for bid in award.bids) for award in awards}
    to_rivals = {award: _new_units(model, award.rivals) for award in awards}
    rows = {
        award: to_rivals[award] <= room * (1 - awarded[award])
        for award in awards
        if (room := sum(model.ceiling[line] - line.committed for line in award.rivals))
    }
    model.require("nothing_to_rivals", rows)
    _lose_only_for_a_cause(model, awards, won, to_rivals)
    _set_prices(model, awards, applies)
    switch = {line: awarded[award] for award in awards for line in award.own}
    model.require(
        "only_in_package",
        {
            line: q <= line.committed + (model.ceiling[line] - line.committed) * switch.get(line, 0)
            for line, q in model.quantity.items()
            if line.offer["package_only"]
        },
        partial(offer_limit, column="package_only", text="it is sold only with its whole package", mend=MORE_NEEDED),
    )


def _new_units(model: OrderModel, lines: Sequence[Line]) -> Expression:
    return sum(model.quantity[line] - line.committed for line in lines)


def _bids(tables: Tables) -> list[Bid]:
    return [Bid(row) for row in tables["packages"].sort("price", "package").iter_rows(named=True)]


def _awards(model: OrderModel) -> Iterator[Award]:
    """Of the packages whose items are all needed, and all on offer."""
    sourcing, bids = model.sourcing, _bids(model.sourcing.tables)
    needed = set(sourcing.tables["demand_forecast"].filter(pl.col("quantity") > 0)["item"])
    offered = {
        (line.supplier.name, line.item.name): line.item for line in sourcing.lines if line.offer["price"] is not None
    }
    void = {bid.package for bid in bids if bid["item"] not in needed or (bid["supplier"], bid["item"]) not in offered}
    usable, wanted = (bid for bid in bids if bid.package not in void), to_buy(sourcing)
    for (supplier, name), own in grouped(usable, lambda bid: (bid["supplier"], bid["item"])).items():
        item = offered[supplier, name]
        lines = [line for line in sourcing.lines_of[item] if line in model.quantity]
        rivals = [line for line in lines if line.supplier.name != supplier]
        whole = wanted[item] - sum(line.committed for line in rivals)
        mine = [line for line in lines if line.supplier.name == supplier]
        yield Award(Place(None, supplier, name), item, own, mine, rivals, whole)


def _cheapest_won(model: OrderModel, awards: Sequence[Award], won: Mapping[Place, Expression]) -> dict[Bid, Expression]:
    """Whether each bid sets its item's price. Where a supplier's packages share an item, the cheapest one won does."""
    shared = [award for award in awards if len(award.bids) > 1]
    applies = model.variables("package_applies", {bid: (0, 1) for award in shared for bid in award.bids})
    model.require("only_if_won", {bid: switch <= won[bid.package] for bid, switch in applies.items()})
    model.require("one_package_price", {award: sum(applies[bid] for bid in award.bids) <= 1 for award in shared})
    rows = {
        bid: sum(applies[each] for each in award.bids[:rank]) >= won[bid.package]
        for award in shared
        for rank, bid in enumerate(award.bids, 1)
    }
    model.require("cheapest_package_price", rows)
    return {bid: applies.get(bid, won[bid.package]) for award in awards for bid in award.bids}


def _lose_only_for_a_cause(
    model: OrderModel, awards: Sequence[Award], won: Mapping[Place, Expression], to_rivals: Mapping[Award, Expression]
) -> None:
    """Otherwise the model could count on the higher prices to reach a minimum spend, and the invoices would not."""
    step = {award: 1 if award.item.whole_units else LEAST_ORDER for award in awards}
    anything_goes = model.explaining or bool(model.relief)
    may_go_short = (award for award in awards if anything_goes or award.item.shortage_cost is not None)
    short = model.switches("package_short", (award for award in may_go_short if award.whole >= step[award]))
    rows = {}
    for award, switch in short.items():
        most = sum(model.ceiling[line] for line in award.own)
        rows[award] = model.ordered(award.own) <= (award.whole - step[award]) * switch + most * (1 - switch)
    model.require("short_of_the_whole", rows)
    causes: dict[Place, list[Expression]] = {package: [switch] for package, switch in won.items()}
    for award in awards:
        for bid in award.bids:
            causes[bid.package] += [to_rivals[award] / step[award], short.get(award, 0)]
    model.require("won_unless_lost", {package: model.total(own) >= 1 for package, own in causes.items()})


def _set_prices(model: OrderModel, awards: Sequence[Award], applies: Mapping[Bid, Expression]) -> None:
    """All of a line's units or none are in a package, and no line pays more for that."""
    bids = {line: award.bids for award in awards for line in award.own}
    pairs = [(line, bid) for line, own in bids.items() for bid in own]
    units = model.variables("package_quantity", {bid.on(line): (0, model.ceiling[line]) for line, bid in pairs})
    rows = {bid.on(line): units[bid.on(line)] <= model.ceiling[line] * applies[bid] for line, bid in pairs}
    model.require("only_at_package_price", rows)
    switch = {line: sum(applies[bid] for bid in own) for line, own in bids.items()}
    rest = {line: model.quantity[line] - sum(units[bid.on(line)] for bid in own) for line, own in bids.items()}
    model.require("package_within_order", {line: rest[line] >= 0 for line in bids})
    model.require(
        "all_at_package_price", {line: rest[line] <= model.ceiling[line] * (1 - switch[line]) for line in bids}
    )
    least, most = {}, {}
    for bid, award in {bid: each for each in awards for bid in each.bids}.items():
        total = model.total(units[bid.on(line)] for line in award.own)
        least[bid] = total >= award.whole * applies[bid]
        if len(award.own) > 1:
            most[bid] = total <= most_units(model, award.own, applies[bid])
    model.require("whole_demand", least)
    model.require("package_up_to", most)
    new = {bid.on(line): units[bid.on(line)] - line.kept * applies[bid] for line, bid in pairs}
    saved = {
        line: sum(max(_dearest(line) - bid.price(line.offer), 0) * new[bid.on(line)] for bid in own)
        for line, own in bids.items()
    }
    priced = {
        line: line.kept * line.offer.price + sum(bid.price(line.offer) * new[bid.on(line)] for bid in own)
        for line, own in bids.items()
        if line.offer.breaks
    }
    for line, saving in (saved | _savings_on_breaks(model, priced, switch, saved)).items():
        model.spend[line] = model.spend[line] - saving


def _dearest(line: Line) -> float:
    return max([line.offer.price, *(price for _, price in line.offer.breaks)])


def _savings_on_breaks(
    model: OrderModel,
    priced: Mapping[Line, Expression],
    switch: Mapping[Line, Expression],
    most: Mapping[Line, Expression],
) -> dict[Line, Expression]:
    """saving = max(spend − what the package charges, 0) where one is won. A break may well be the cheaper."""
    big = {line: model.ceiling[line] * max(line.offer.prices) for line in priced}
    saving = model.variables("package_saving", {line: (0, big[line]) for line in priced})
    beats = model.switches("package_beats_break", priced)
    gain = {line: model.spend[line] - cost for line, cost in priced.items()}
    model.require("saving_from", {line: saving[line] >= gain[line] - big[line] * (1 - switch[line]) for line in gain})
    model.require("saving_up_to", {line: saving[line] <= gain[line] + big[line] * (1 - beats[line]) for line in gain})
    model.require("saving_if_cheaper", {line: saving[line] <= big[line] * beats[line] for line in gain})
    model.require("saving_if_won", {line: saving[line] <= most[line] for line in gain})
    return saving


def _prepare(lines: Sequence[Line], tables: Tables) -> None:
    bids = grouped(_bids(tables), lambda bid: (bid["supplier"], bid["item"]))
    for offer in {line.offer for line in lines}:
        offer.other_prices += tuple(bid.price(offer) for bid in bids.get((offer.supplier.name, offer.item.name), ()))


def _check(tables: Tables, _: Settings) -> Iterator[Problem]:
    bids, offers = tables["packages"], tables["offers"]
    alone = offers.filter(pl.col("package_only") == 1).join(bids, on=_PAIR, how="anti", maintain_order="left")
    for row, blame in each_row("offers", alone, "package_only"):
        yield blame(f"{row['supplier']} has no package with {row['item']}, so this offer cannot be taken.", "warning")
    if bids.is_empty():
        return
    needed = set(tables["demand"].filter(pl.col("quantity") > 0)["item"])
    for row, blame in each_row("packages", bids.filter(~pl.col("item").is_in(needed), bool(needed)), "item"):
        hint = did_you_mean(row["item"], needed) or " If its prices hold without this item, remove the row."
        yield blame(f"Nobody needs {row['item']}, so the package {row['package']} cannot be won.{hint}", "warning")
    size, items = pl.len().over(_PACKAGE), pl.col("item").n_unique().over("package")
    for row, blame in each_row("packages", bids.filter(size == 1, items > 1), "supplier"):
        split = f"The other items of {row['package']} are another supplier's, so this row is a package of its own."
        yield blame(f"{split} A package has one supplier.", "warning")
    listed = offers.filter(pl.col("package_only").ne_missing(1)).group_by(_PAIR).agg(offered=pl.max("price"))
    both = bids.join(listed, on=_PAIR, maintain_order="left")
    for row, blame in each_row("packages", both.filter(pl.col("price") > pl.col("offered")), "price"):
        yield blame(
            f"This is above the offer's own price of {amount(row['offered'])}, which is paid instead.", "warning"
        )


TERM = Term(
    add_packages,
    columns=("packages.price", "offers.package_only"),
    prepare=_prepare,
    bars_rush=lambda line: line.offer["package_only"],
    check=_check,
)
