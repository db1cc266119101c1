"""Service levels and their covariance, and the supplier portfolios made from them."""

from dataclasses import replace

from ssoa.dictionary.schema import ITEM, PERIOD, SUPPLIER, Column, Table

_ANY_ITEM = replace(ITEM, required=False, meaning="Empty: the row holds for every item.")

SERVICE_HISTORY = Table(
    "service_history",
    "Each supplier's past service.",
    (SUPPLIER, PERIOD, Column("service", "rate", "The share of deliveries that were right.", required=True), _ANY_ITEM),
    key=("supplier", "period", "item"),
)

COVARIANCE = Table(
    "covariance",
    "The covariance of suppliers' service. One triangle is enough.",
    (
        SUPPLIER,
        replace(SUPPLIER, name="other", meaning="The other supplier, or the same one for a variance."),
        Column("covariance", "number", "Of the two service levels.", required=True),
        _ANY_ITEM,
    ),
    key=("supplier", "other", "item"),
)

_PORTFOLIO = Column("portfolio", "whole", "The portfolio's number within its item, from the least risk up.")
_LABEL = Column(
    "label",
    "text",
    "The objective in which no other portfolio is better.",
    choices=("min_risk", "min_cost", "max_service", "max_sustainability"),
)
_FIGURES = (
    Column("cost", "number", "The share-weighted price.", unit="money a unit"),
    Column("service", "number", "The share-weighted service level. Empty where none is known."),
    Column("risk", "number", "The variance of the portfolio's service level. Empty where none is known."),
    Column("sustainability", "number", "The share-weighted score. Empty where no supplier has one."),
    Column("suppliers", "whole", "How many suppliers have a share that counts."),
)
_FLOOR = Column("floor", "number", "The least sustainability allowed. Empty: the case as it is.")
_COUNT = Column("portfolios", "whole", "How many turning portfolios the figures cover.")


def _spread(what: str) -> tuple[Column, ...]:
    return (
        Column("mean", "number", f"The mean {what}."),
        Column("deviation", "number", f"The standard deviation of the {what}."),
        Column("minimum", "number", f"The lowest {what}."),
        Column("maximum", "number", f"The highest {what}."),
    )


PORTFOLIOS = Table(
    "portfolios",
    "Efficient ways to split each item among its suppliers. A portfolio with two labels has two rows.",
    (
        ITEM,
        _PORTFOLIO,
        _LABEL,
        *_FIGURES,
        Column("turning", "flag", "A corner of the surface, where the suppliers in use or the binding limits change."),
    ),
    key=("item", "portfolio", "label"),
)

PORTFOLIO_SHARES = Table(
    "portfolio_shares",
    "Each portfolio's split of the item. Suppliers without a share have no row.",
    (ITEM, _PORTFOLIO, SUPPLIER, Column("share", "rate", "The supplier's share of the item's demand.")),
    key=("item", "portfolio", "supplier"),
)

PORTFOLIO_REGIONS = Table(
    "portfolio_regions",
    "The pieces of the Pareto surface. Every mix of one region's portfolios is efficient.",
    (ITEM, Column("region", "whole", "The stability region's number within its item."), _PORTFOLIO),
    key=("item", "region", "portfolio"),
)

PORTFOLIO_PICKS = Table(
    "portfolio_picks",
    "The portfolios that answer `portfolio.preferences` and `portfolio.nearest`.",
    (ITEM, Column("pick", "text", "The setting that asked.", choices=("preferences", "nearest")), _PORTFOLIO),
    key=("item", "pick"),
)

PORTFOLIO_SUPPLIERS = Table(
    "portfolio_suppliers",
    "The figures that each item's portfolios were made from, and where they came from.",
    (
        ITEM,
        SUPPLIER,
        Column("price", "number", "The offer's price, with its freight.", unit="money a unit"),
        Column("max_share", "rate", "The largest share allowed."),
        Column("service", "number", "The expected service level."),
        Column("variance", "number", "The variance of its service level."),
        Column("sustainability", "number", "The offer's score."),
        Column(
            "service_from",
            "text",
            "Where the service level came from.",
            choices=("item_history", "supplier_history", "on_time_rate", "assumed"),
        ),
        Column("variance_from", "text", "Where the variance came from.", choices=("covariance", "history", "assumed")),
        Column("history_periods", "whole", "How many periods of service history were used."),
    ),
    key=("item", "supplier"),
)

PORTFOLIO_COVARIANCE = Table(
    "portfolio_covariance",
    "The covariance that each item's risk was computed with, as given or as estimated: one triangle, without zeros.",
    (ITEM, *COVARIANCE.columns[:3]),
    key=("item", "supplier", "other"),
)

PORTFOLIO_FLOOR_EXTREMES = Table(
    "portfolio_floor_extremes",
    "The four extreme portfolios under each sustainability floor (Kellner's Table 8).",
    (ITEM, _FLOOR, _LABEL, *_FIGURES),
    key=("item", "floor", "label"),
)

PORTFOLIO_FLOOR_STATISTICS = Table(
    "portfolio_floor_statistics",
    "Each objective over the turning portfolios under each sustainability floor (Kellner's Table 5, A and B).",
    (
        ITEM,
        _FLOOR,
        Column("objective", "text", "What is summarised.", choices=("cost", "service", "risk", "sustainability")),
        _COUNT,
        *_spread("value"),
    ),
    key=("item", "floor", "objective"),
)

PORTFOLIO_FLOOR_PRICES = Table(
    "portfolio_floor_prices",
    "What a sustainability floor costs, like for like: each turning portfolio on the floor against the cheapest "
    "portfolio with no more risk and no less service (Kellner's Table 5, C).",
    (
        ITEM,
        _FLOOR,
        _COUNT,
        Column("sustainability_gain", "number", "The mean gain in sustainability."),
        Column("extra_cost", "number", "The mean rise in cost.", unit="money a unit"),
        Column("extra_cost_rate", "number", "That rise as a fraction of the mean cost without the floor."),
        Column("max_extra_cost", "number", "The largest rise in cost.", unit="money a unit"),
    ),
    key=("item", "floor"),
)

PORTFOLIO_FREQUENCIES = Table(
    "portfolio_frequencies",
    "Each supplier's part in the turning portfolios under each sustainability floor (Kellner's Table 6).",
    (
        ITEM,
        _FLOOR,
        SUPPLIER,
        Column("frequency", "rate", "The fraction of turning portfolios in which its share counts."),
        *_spread("share"),
    ),
    key=("item", "floor", "supplier"),
)

PORTFOLIO_RISK_QUARTILES = Table(
    "portfolio_risk_quartiles",
    "The number of suppliers against risk, under each sustainability floor (Kellner's Table 7).",
    (
        ITEM,
        _FLOOR,
        Column("quartile", "whole", "1 is the quarter of the turning portfolios with the least risk."),
        _COUNT,
        Column("risk", "number", "Their mean variance."),
        Column("suppliers", "number", "Their mean number of suppliers."),
    ),
    key=("item", "floor", "quartile"),
)

INPUTS = (SERVICE_HISTORY, COVARIANCE)
RESULTS = (
    PORTFOLIOS,
    PORTFOLIO_SHARES,
    PORTFOLIO_REGIONS,
    PORTFOLIO_PICKS,
    PORTFOLIO_SUPPLIERS,
    PORTFOLIO_COVARIANCE,
    PORTFOLIO_FLOOR_EXTREMES,
    PORTFOLIO_FLOOR_STATISTICS,
    PORTFOLIO_FLOOR_PRICES,
    PORTFOLIO_FREQUENCIES,
    PORTFOLIO_RISK_QUARTILES,
)
