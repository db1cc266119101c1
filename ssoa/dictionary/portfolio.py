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

INPUTS = (SERVICE_HISTORY, COVARIANCE)
RESULTS: tuple[Table, ...] = ()
