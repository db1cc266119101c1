"""One returned sheet, as a draft of offers that remember their round and the cell of their price."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from ssoa.case.bids.rounds import BidFile
from ssoa.case.cells.statuses import State
from ssoa.case.drafts import CELL, DECLINED, ROUND, STATE, empty_table, given, has
from ssoa.case.formats.grid import UnreadableError
from ssoa.case.formats.workbook import OTHER_FORMAT, Workbook, is_workbook
from ssoa.case.layout.header import Header
from ssoa.case.loading import load_source
from ssoa.case.patterns import supplier_in
from ssoa.case.sources import TABLE_SUFFIXES, Source
from ssoa.case.tidying.notices import about
from ssoa.dictionary import Tables
from ssoa.dictionary.tender import BID_SHEET, BID_SHEET_NAME, FOR_THE_BIDDER, JUDGED_BY_THE_BUYER, NOTES_SHEET_NAME
from ssoa.errors import Problem, errors_among
from ssoa.settings import Settings
from ssoa.wording import heading_key, quoted

_PRICES = ("net_price", "price", "line_total", "list_price")
# One bidder's words must not reach the sheets of another.
_WORDS = ("description", "supplier_name")
_SETTING = re.compile(r"tables\.offers\.(\w+(?:\.\w+)?)")


def load_bid(data: bytes, bid: BidFile, settings: Settings, earlier: Tables) -> tuple[pl.DataFrame, list[Problem]]:
    """A sheet with an error gives no rows."""
    try:
        draft, problems = _read(data, bid, settings, earlier)
    except UnreadableError as error:
        draft, problems = empty_table(BID_SHEET), list(error.problems)
    if errors_among(problems):
        remedy = f"This bid cannot be read. Mend it, or go on without it: add {bid.path!r} to tender.set_aside."
        draft, problems = empty_table(BID_SHEET), [*problems, Problem(remedy)]
    return draft, [
        replace(
            problem,
            message=_SETTING.sub(r"`\1` for this file in tender.sheets", problem.message),
            table="offers",
            file=problem.file or bid.file,
            setting=problem.setting and "tender.sheets",
        )
        for problem in problems
        if not problem.message.startswith(("Headings were read", "From this line, the supplier"))
    ]


def _read(data: bytes, bid: BidFile, settings: Settings, earlier: Tables) -> tuple[pl.DataFrame, list[Problem]]:
    if not (is_workbook(data) or bid.file.lower().endswith(TABLE_SUFFIXES)):
        raise UnreadableError.because(OTHER_FORMAT)
    book = Workbook(data) if is_workbook(data) else None
    source = Source(bid.file, bid.stated.sheet or (book.sheet_named(BID_SHEET_NAME) if book else None))
    listed = list(earlier["suppliers"]["supplier"].drop_nulls()) if "suppliers" in earlier else []
    owner = supplier_in(str(Path(*Path(bid.path).with_suffix("").parts[1:])), listed)
    draft, header, problems = load_source(data, source, BID_SHEET, bid.stated, settings, earlier, owner)
    if header is None or draft.is_empty():
        return empty_table(BID_SHEET), problems
    if header.wide or has(draft, "period"):
        message = "A bid has a row for each item, with one column of prices that hold in all periods."
        raise UnreadableError.because(message, header.line)
    problems += [*_doubts(draft, header, owner if owner in listed else None), *_other_sheets(book, draft)]
    draft = _as_bids(draft, header).with_columns(pl.lit(bid.round, pl.Int64).alias(ROUND))
    for name in ("supplier", "item"):
        problems += about(draft.filter(pl.col(name).is_null()), "offers", f"No {name} is named: {{rows}}.", "error")
    return draft, [*problems, *([] if draft.height else [Problem("No bid is filled in here.", "warning")])]


def _as_bids(draft: pl.DataFrame, header: Header) -> pl.DataFrame:
    """Only the rows in which something is filled in. "No bid" has been read as a price of zero."""
    from xlsxwriter.utility import xl_col_to_name

    prices = [name for name in _PRICES if name in header.positions]
    letter = pl.coalesce(
        *(pl.when(pl.col(n).is_not_null()).then(pl.lit(xl_col_to_name(header.positions[n]))) for n in prices),
        pl.lit(xl_col_to_name(header.positions[prices[0]]) if prices else "A"),
    )
    stated = [name for name in prices if name in ("net_price", "price")]
    is_zero = pl.max_horizontal(*stated, pl.lit(None, pl.Float64)).eq_missing(0)
    declined = is_zero | given(draft, STATE).eq_missing(State.VOID.value)
    draft = draft.with_columns(
        (letter + pl.col("source_line").cast(pl.String)).alias(CELL),
        declined.alias(DECLINED),
        *(pl.lit(None, BID_SHEET.schema[name]).alias(name) for name in JUDGED_BY_THE_BUYER),
        # A formula for the line's total shows 0 until there is a price.
        *(pl.when(~declined & (pl.col(name) != 0)).then(name).alias(name) for name in prices),
    )
    terms = [c.name for c in BID_SHEET.readable.values() if c.kind != "text" and c.name in header.positions]
    filled = (pl.col(name).is_not_null() for name in terms if name != "min_quantity")
    return draft.filter(pl.any_horizontal(DECLINED, *filled)).drop(*FOR_THE_BIDDER, *_WORDS, STATE, strict=False)


def _doubts(draft: pl.DataFrame, header: Header, named_after: str | None) -> Iterator[Problem]:
    for name in (name for name in JUDGED_BY_THE_BUYER if has(draft, name)):
        message = "This is for the buyer to judge, and is not read from a bid. Give it in offers if you accept it."
        yield Problem(message, "warning", column=name, line=header.line)
    bidders = set(draft["supplier"].drop_nulls())
    if named_after and not any(heading_key(named_after) in heading_key(name) for name in bidders):
        message = f"The file is named after {named_after}, but is read as the bid of {quoted(sorted(bidders))}."
        yield Problem(message, "warning")


def _other_sheets(book: Workbook | None, draft: pl.DataFrame) -> Iterator[Problem]:
    read = draft["source_file"][0]
    sheets = [name for name in book.sheets if name not in book.hidden] if book else []
    others = [name for name in sheets if name != NOTES_SHEET_NAME and not read.endswith(f"[{name}]")]
    if book and (filled := [name for name in others if book.grid(name).top]):
        yield Problem(f"Sheets that are not read: {quoted(filled)}. See whether they hold terms.", "warning")
