"""Headings of columns that are not read, but could change the answer."""

_ON_TOP_OF_THE_PRICE = (
    r"discount|rebate|rabatt|nachlass|remise|descuento|surcharge|zuschlag|recargo|supplement|freight|fracht|flete|"
    r"(shipping|transport|handling|packaging|delivery) (cost|charge)|\bdut(y|ies)\b|\bzoll\b|\btariffs?$|\bfees?\b|"
    r"\bset ?up\b|tooling"
)
_OF_A_PRICE = {
    "": _ON_TOP_OF_THE_PRICE,
    "price": r"price|preis|\bprix|precio|\bcosts?\b",
    "currency": r"currency|wahrung|devise|moneda",
    "unit": r"\buom\b|unit of|einheit",
}
_OF_A_NEED = {"": r"on hand|\bstock$|inventory|bestand|on order", "unit": r"\buom\b|unit of|einheit"}
_OF_AN_ORDER = {
    "received": r"^(received|delivered)$|(receiv|deliver)\w* (qty|quantity)|(qty|quantity) (receiv|deliver)",
    "unit": r"\buom\b",
}
WEIGHTY: dict[str, dict[str, str]] = {
    "suppliers": {
        "min_order_value": r"\bmin(imum)? order (value|amount)",
        "free_order_from": r"free (deliver|ship|freight|carri)",
        "": r"discount|rebate|surcharge|freight|\bmin(imum)? order|\bdut(y|ies)\b|\btariffs?\b",
        "capacity": "capacit|kapazit",
    },
    "items": {
        "": r"reserv|allocated|committed|available|on order",
        "initial_stock": r"\bstock\b(?! (uom|unit|item|code))|on hand|inventory|bestand|existencia",
        "safety_stock": r"safety|sicherheit|securite|seguridad",
        "service_level": r"service level|fill rate",
    },
    "offers": {
        "duty_rate": r"\bdut(y|ies)\b|\bzoll\b|\btariffs?$",
        **_OF_A_PRICE,
        "": rf"{_ON_TOP_OF_THE_PRICE}|(break|tier) \d{{1,2}}$|min\w* order (value|amount)",
        "capacity": r"capacit|kapazit|\bmax(imum)? (order|qty|quantity|volume)|availab",
        "min_order": r"\bmin(imum)? (order|qty|quantity|lot|buy)|\bmoq\b|mindest",
        "order_multiple": r"multiple",
        "pack_size": r"\bpack(age|aging|ing)? (size|unit|qty|quantity)|per (pack|box|case|carton)",
        "lead_time": r"lead ?time|lieferzeit|delivery (days|weeks|time)",
        "valid_to": r"expir|valid|gultig",
    },
    "price_breaks": _OF_A_PRICE,
    "packages": _OF_A_PRICE | {"": rf"{_ON_TOP_OF_THE_PRICE}|expir|valid|gultig|\bshare\b|\bmin(imum)?\b"},
    "rebates": {"": r"expir|valid|gultig|\bcap\b|growth|lump|fixed|\bitem$|material$|to date|ytd|amount|quantity"},
    "purchases": {"freight": "freight|fracht|flete", **_OF_AN_ORDER, **_OF_A_PRICE},
    "freight": {"": r"surcharge|zuschlag|\bfees?\b|\bmin(imum)? charge|\buom\b|unit of|^unit$|^per$"},
    "rules": {},
    "orders": {},
    "open_orders": _OF_AN_ORDER,
    "stock": {"": r"reserv|allocated|committed|available|on order|safety", "unit": _OF_A_NEED["unit"]},
    "demand": _OF_A_NEED,
    "demand_history": {"unit": _OF_A_NEED["unit"]},
    "exchange_rates": {"": r"\bper\b|ratio|factor|\bunits?\b|amount"},
}
"""Patterns of headings that could change the answer: if the named column is absent, or under "" in any case.

In each of these tables, so could a status.
"""
HARMLESS = r"\b(tax|vat|invoic\w*|bill\w*|payment|cash|terms?|code|account|id|type|method|name)\b|skonto"
"""A heading with one of these words is about something else, whatever other words it has."""
