"""A tender: the bids of each round, how they compare, and what it would take to win."""

from dataclasses import replace

from ssoa.dictionary.schema import ITEM, SUPPLIER, Column, Table
from ssoa.dictionary.sourcing import OFFERS

BID_SHEET_NAME, NOTES_SHEET_NAME = "Bid", "Notes"
BREAKS = tuple((f"break_{number}_quantity", f"break_{number}_price") for number in (1, 2, 3))
JUDGED_BY_THE_BUYER = (
    *("sustainability", "quality", "defect_rate", "on_time_rate", "max_share"),
    *("duty_rate", "incumbent", "needs_quote", "last_paid", "most_bought"),
)
"""The columns of `offers` that no bidder may fill in for itself."""
FOR_THE_BIDDER = ("quantity_asked", "your_last_bid", "your_standing")
"""What a sheet tells its bidder. It comes back with the sheet, and means nothing then."""

BID_SHEET = replace(
    OFFERS,
    applied=(
        *OFFERS.applied,
        *(Column(name, "text", "Not read.", passive=True) for name in FOR_THE_BIDDER),
        *(Column(start, "number", "Where a break starts.", unit="units", minimum=0) for start, _ in BREAKS),
        *(Column(price, "number", "The price from there.", unit="money a unit", minimum=0) for _, price in BREAKS),
    ),
)
"""A returned sheet is read as any list of offers is, with these further columns."""

_BIDDER, _LOT = replace(SUPPLIER, refers_to=None), replace(ITEM, refers_to=None)
_ROUND = Column("round", "whole", "The round's number.", required=True, minimum=0)
_FILE = Column("file", "text", "The file and sheet that the price stands in.", passive=True)
_CELL = Column("cell", "text", "Its cell there, such as E7.", passive=True)
_BASELINE = Column("baseline_price", "number", "The item's baseline, as in `savings`.", unit="money a unit")

BID_HISTORY = Table(
    "bid_history",
    "Every price and withdrawal of every round of a tender. Reading fills it from the folder `bids`.",
    (
        _ROUND,
        _BIDDER,
        _LOT,
        Column("price", "number", "In the case's currency and unit. Empty: no bid.", unit="money a unit", minimum=0),
        _FILE,
        _CELL,
    ),
    key=("round", "supplier", "item"),
)

BIDS = Table(
    "bids",
    "Each bid in force, among the others for its item.",
    (
        SUPPLIER,
        ITEM,
        replace(_ROUND, meaning="The round that its price is from. Empty for a row of `offers`."),
        Column("price", "number", "The price bid. If it varies by period, its mean.", unit="money a unit"),
        Column("first_price", "number", "Its first price in any round.", unit="money a unit"),
        Column(
            "landed_cost",
            "number",
            "The price after the breaks that the demand reaches, with the other costs of a unit but no fixed ones.",
            unit="money a unit",
        ),
        Column("score", "number", "The sustainability score that it counts with."),
        Column("rank", "whole", "On landed cost, among the item's bids that are not barred. Equal bids share one."),
        Column("gap", "number", "How far its landed cost is above the lowest of those, as a share of that."),
        Column("winner", "flag", "Whether the recommended plan places a new order with it."),
        Column("quantity", "number", "The units of those orders.", unit="units"),
        Column("spend", "number", "What they cost.", unit="money"),
        _BASELINE,
        Column("outlier", "text", "Whether its price is far from the others.", choices=("low", "high")),
        Column("barred", "text", "Why it cannot be ordered from, in words. Empty if it can."),
        _FILE,
        _CELL,
    ),
    key=("supplier", "item"),
)

BID_ITEMS = Table(
    "bid_items",
    "Each item with demand, and how much competition it has.",
    (
        ITEM,
        Column("quantity", "number", "Its demand over the horizon.", unit="units"),
        Column("bids", "whole", "The number of its bids in force that are not barred."),
        Column("best_cost", "number", "The lowest landed cost among them.", unit="money a unit"),
        _BASELINE,
    ),
    key=("item",),
)

BID_COVERAGE = Table(
    "bid_coverage",
    "How much of the tender each supplier bids for, and wins.",
    (
        SUPPLIER,
        Column("items", "whole", "The items that it has a bid in force for."),
        Column("item_share", "number", "Those, as a share of all items with demand."),
        Column("value_share", "number", "The same, with each item weighed by its demand at the lowest landed cost."),
        Column("lowest", "whole", "The items for which it ranks first."),
        Column("won", "whole", "The items that it gets new orders for."),
        Column("spend", "number", "What those orders cost.", unit="money"),
    ),
    key=("supplier",),
)

BID_MOVES = Table(
    "bid_moves",
    "How each supplier's prices moved in each round after the first.",
    (
        _ROUND,
        SUPPLIER,
        Column("lowered", "whole", "The prices that it lowered."),
        Column("raised", "whole", "Those that it raised."),
        Column("kept", "whole", "Those that stayed."),
        Column("added", "whole", "The items that it had no bid for before."),
        Column("withdrawn", "whole", "The bids that it withdrew."),
        Column("change", "number", "The change in what the demand would cost, over items priced before and after."),
    ),
    key=("round", "supplier"),
)

_BASES = ("exact", "solved", "estimate")
_BASIS = (
    "`exact`: the threshold itself. `solved`: the case was solved at it, and within 0.1% on the other side. "
    "`estimate`: not proved."
)

PRICE_TO_WIN = Table(
    "price_to_win",
    "For each losing bid, what would get it a share if all other bids stayed. For the buyer's eyes only.",
    (
        SUPPLIER,
        ITEM,
        Column("price", "number", "It gets a share below this. Its breaks fall in proportion.", unit="money a unit"),
        Column("score", "number", "At its present price, it gets a share above this score for the item."),
        Column("price_basis", "text", _BASIS, choices=_BASES),
        Column("score_basis", "text", "The same for the score.", choices=_BASES),
        Column("price_remark", "text", "Why there is no price, or why it is the present one."),
        Column("score_remark", "text", "The same for the score."),
    ),
    key=("supplier", "item"),
)

WEIGHT_RANGES = Table(
    "weight_ranges",
    "How far each weight can move alone before any supplier's quantity of any item changes.",
    (
        Column("kind", "text", "What is weighed.", choices=("criterion", "objective", "score_premium")),
        Column("name", "text", "Its name."),
        Column("weight", "number", "Its weight now. The others of its kind keep their proportions."),
        Column("low", "number", "The award stands down to here. Empty if time ran out."),
        Column("high", "number", "It stands up to here."),
        Column("below", "text", "What changes just below. Empty if nothing does."),
        Column("above", "text", "What changes just above."),
    ),
    key=("kind", "name"),
)

INPUTS = (BID_HISTORY,)
ANALYSIS = (BIDS, BID_ITEMS, BID_COVERAGE, BID_MOVES)
RESULTS = (*ANALYSIS, PRICE_TO_WIN, WEIGHT_RANGES)
