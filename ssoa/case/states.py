"""Whether each row of a draft counts, by its columns `status`, `cancelled` and `active`."""

from collections.abc import Iterator, Mapping

import polars as pl

from ssoa.case.cells.statuses import State, state_of
from ssoa.case.layout.header import Header
from ssoa.dictionary import Table
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import heading_key

_ENDED = (State.VOID.value, State.CLOSED.value)


def row_states(
    rows: pl.DataFrame, header: Header, table: Table, source: TableSource
) -> tuple[pl.Series, list[Problem]]:
    """Each row's `State`: empty where it has no status."""
    found, problems = [], list[Problem]()
    for name in (name for name in ("cancelled", "active", "status") if name in rows.columns):
        meanings = {text: state_of(text, name) for text in rows[name].drop_nulls().unique(maintain_order=True)}
        # Whoever excludes some statuses has said that the others count.
        if not {heading_key(name), heading_key(header.heading(name))} & set(map(heading_key, source.exclude)):
            problems += _unknown_statuses(rows, meanings, header, table) if name == "status" else ()
        values = {text: state.value for text, state in meanings.items() if state}
        found.append(pl.col(name).replace_strict(values, default=None, return_dtype=pl.String))
    gravest = (
        pl.when(pl.any_horizontal(False, *(of == state for of in found))).then(pl.lit(state)) for state in _ENDED
    )
    return rows.with_columns(state=pl.coalesce(gravest))["state"], problems


def _unknown_statuses(
    rows: pl.DataFrame, meanings: Mapping[str, State | None], header: Header, table: Table
) -> Iterator[Problem]:
    is_bid = "valid_to" in table.readable
    # A bid that is closed may have been awarded, or lost.
    unknown = [text for text, state in meanings.items() if not state or (is_bid and "clos" in text.lower())]
    heading = header.heading("status") or "status"
    message = (
        f"It is not clear whether a row with this status counts. List those that do not, if any, under "
        f"tables.{table.name}.exclude, as in `{{{heading}: [...]}}`."
    )
    firsts = rows.filter(pl.col("status").is_in(unknown)).unique("status", keep="first", maintain_order=True).head(20)
    for line, text in firsts.select("source_line", "status").iter_rows():
        yield Problem(message, column="status", line=line, value=text)
