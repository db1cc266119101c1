"""Works out which table a file or a sheet is."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ssoa.case.cells.columns import Dialect
from ssoa.case.cells.dates import is_period, read_period
from ssoa.case.formats.grid import Grid, UnreadableError
from ssoa.case.formats.workbook import Workbook, is_workbook
from ssoa.case.layout.header import Header, find_header
from ssoa.case.loading import open_grid
from ssoa.case.names import folded
from ssoa.case.patterns import supplier_in
from ssoa.case.sources import Source, table_named
from ssoa.dictionary import INPUTS
from ssoa.periods import first_day
from ssoa.settings.sources import TableSource

# Where several tables fit alike, the earlier wins.
_NAMED_LIKE = {
    "offers": r"offer|bid|quot|price|tender|angebot|preis|offre|devis|tarif|oferta|precio",
    "purchases": r"purchas|order|spend|\bpo\b|bestell|einkauf|commande|achat|pedido|compra",
    "demand": r"demand|forecast|requirement|plan|bedarf|besoin|prevision",
    "items": r"item|stock|inventory|material|bestand|artikel|article|existencia",
    "stock": r"stock|inventory|count|bestand|inventur|inventaire|existencia",
    "suppliers": r"supplier|vendor|scorecard|lieferant|fournisseur|proveedor",
    "open_orders": r"\bopen|outstanding|backlog|offen|en cours|abiert|pendiente",
    "demand_history": r"histor|sales|usage|consum|actual|verbrauch|absatz|vent[ae]s",
    "price_breaks": r"break|tier|staffel",
    "rebates": r"rebate|bonus|ristourne|rappel",
    "packages": r"package|bundle|paket",
    "ratings": r"rating|bewertung",
    "risks": r"risk|risiko",
}
_LIKE_ANOTHER = {"open_orders": "purchases", "demand_history": "demand", "price_breaks": "offers"}
"""Tables whose headings may be those of another. Only the name tells them apart."""
_SQUARES = ("covariance", "comparisons", "priorities", "components", "lanes")


@dataclass(frozen=True)
class Recognised:
    source: Source
    table: str | None
    header: Header | None = None
    reason: str = ""


def recognise(name: str, data: bytes, today: date) -> Iterator[Recognised]:
    """One for a file, or for each sheet in view. Demand that all lies before `today` is history."""
    if not is_workbook(data):
        yield _best(Source(name), data, Path(name).stem, today)
        return
    book = Workbook(data)
    sheets = [sheet for sheet in book.sheets if sheet not in book.hidden]
    for sheet in sheets:
        label = Path(name).stem if len(sheets) == 1 and not table_named(sheet) else sheet
        yield _best(Source(name, sheet), book.grid(sheet), label, today)


def _best(source: Source, content: bytes | Grid, label: str, today: date) -> Recognised:
    fits = {name: fit for name in {**_NAMED_LIKE, **INPUTS} if (fit := _fit(source, content, name, label))}
    words = folded(label).replace("_", " ")
    hinted = {name for name in fits if re.search(_NAMED_LIKE.get(name, "$^"), words)}
    # Any list of items and quantities could be a count, and one without dates is read as `items`, with all its terms.
    if "stock" in fits and not ("stock" in hinted and ("date" in fits["stock"][1].positions or "items" not in fits)):
        del fits["stock"]
    if (own := table_named(label)) in fits:
        return Recognised(source, own, fits[own][1], "by its name")
    scores = {name: _score(name, header) + 0.25 * (name in hinted) for name, (_, header) in fits.items()}
    best = max(scores, key=scores.__getitem__, default=None)
    if best is None or scores[best] <= 1:
        return Recognised(source, None)
    if twin := next((name for name in hinted if _LIKE_ANOTHER.get(name) == best), None):
        return Recognised(source, twin, fits[twin][1], "by its headings and its name")
    if best == "demand" and best not in hinted and "demand_history" in fits and _is_past(*fits[best], today):
        return Recognised(source, "demand_history", fits["demand_history"][1], "because its periods have passed")
    return Recognised(source, best, fits[best][1], "by its headings")


def _fit(source: Source, content: bytes | Grid, table: str, label: str) -> tuple[Grid, Header] | None:
    stated = TableSource()
    with suppress(UnreadableError):
        grid = (
            open_grid(content, source, INPUTS[table], stated, Dialect())[0] if isinstance(content, bytes) else content
        )
        return grid, find_header(grid.top, INPUTS[table], stated, {}, owner=supplier_in(label, ()))
    return None


def _score(table: str, header: Header) -> float:
    """The headings that it explains. Any list of names and figures could be some wide table, so that counts little."""
    if header.wide is None:
        return len(header.positions)
    named = len(header.positions) - len(header.wide.down)
    if header.wide.across in ("period", "min_quantity"):
        return named + 2
    return named + 0.5 * (table not in _SQUARES)


def _is_past(grid: Grid, header: Header, today: date) -> bool:
    if "period" in header.positions:
        cells = grid.below(header.row, [header.positions["period"]])[0].to_series(1).struct.field("text")
        texts = cells.drop_nulls().unique().to_list()
    else:
        texts = list(header.row.cells)
    days = [first_day(str(period)) for text in texts if is_period(text) for period in read_period(text).values()]
    return bool(days) and all(day and day < today.replace(day=1) for day in days)
