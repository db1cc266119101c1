"""Which file is taken for which table, and which heading for which column."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from ssoa.case import Case
from ssoa.case.boundary import Boundary
from ssoa.case.cells.dates import is_period
from ssoa.case.changes import Change
from ssoa.case.formats.grid import UnreadableError
from ssoa.case.formats.workbook import Workbook, is_workbook
from ssoa.case.limits import MEGABYTE
from ssoa.case.loading import lay_out
from ssoa.case.recognising import recognise
from ssoa.case.sources import TABLE_SUFFIXES, Source, data_files, read_file, table_named
from ssoa.clock import today
from ssoa.dictionary import INPUTS
from ssoa.errors import InputError
from ssoa.service.workbench import Workbench
from ssoa.settings.sources import TableSource
from ssoa.wording import heading_key, listed

# Guessing tries every table on a file, while a page waits.
_GUESSED_FILES, _GUESSED_BYTES = 12, 5 * MEGABYTE
_PLACE = {"path", "sheet", "query", "connection"}


def unused_sources(bench: Workbench, case: Case) -> list[Source]:
    """The files and sheets in the case that no table is taken from."""
    used = {(source.file, source.sheet) for sources in case.sources.values() for source in sources}
    return [
        source
        for source in _candidates(bench)
        if used.isdisjoint({(source.file, None), (source.file, source.sheet)})
        and heading_key(source.sheet or "") != "settings"
    ]


def was_replaced(source: Source, changes: Sequence[Change]) -> bool:
    """Whether an unused source is one that a change once took a table from."""
    places = (own for change in changes for own in change.settings.values() if isinstance(own, dict) and "path" in own)
    return any(
        f"{source.file}/".startswith(f"{own['path']}/") and own.get("sheet") in (None, source.sheet) for own in places
    )


def _candidates(bench: Workbench) -> Iterator[Source]:
    boundary = Boundary(bench.path, confined=True)
    files = [bench.path] if bench.path.is_file() else data_files(bench.path)
    for file in [*files, *sorted(bench.uploads.glob("*/**/*.*"))]:
        with suppress(UnreadableError):
            path, name = boundary.admit(file)
            if path.suffix.lower() in (".csv", ".tsv", ".txt", ".parquet"):
                yield Source(name)
            elif path.suffix.lower() in TABLE_SUFFIXES:
                book = Workbook(data) if is_workbook(data := read_file(path, name)) else None
                yield from (
                    (Source(name, one) for one in book.sheets if one not in book.hidden) if book else [Source(name)]
                )


def likely_tables(bench: Workbench, unused: Sequence[Source]) -> dict[str, str | None]:
    """For each source by its name, the table that it looks like, if any."""
    likely: dict[str, str | None] = {}
    for file in list(dict.fromkeys(source.file for source in unused))[:_GUESSED_FILES]:
        with suppress(UnreadableError, OSError):
            path = Boundary(bench.path, confined=True).admit(file)[0]
            if path.stat().st_size <= _GUESSED_BYTES:
                likely |= _recognised(file, read_file(path, file))
    return {str(source): likely.get(str(source)) for source in unused}


@lru_cache(maxsize=_GUESSED_FILES)
def _recognised(file: str, data: bytes) -> dict[str, str | None]:
    return {str(found.source): found.table for found in recognise(file, data, today())}


def take_source(bench: Workbench, name: str, table: str) -> Change:
    """Reads a table from one of the `unused_sources`."""
    case = bench.open()
    source = next((one for one in unused_sources(bench, case) if str(one) == name), None)
    if source is None:
        raise InputError(f"The case has no unused file or sheet {name!r}.")
    data = read_file(Boundary(bench.path, confined=True).admit(source.file)[0], source.file)
    settings = read_as_before(case, _known(table), source, data) | _place(source.file, source.sheet)
    return Change(f"Read {table} from {name}", {f"tables.{table}": settings})


def read_as_before(case: Case, table: str, newer: Source, data: bytes) -> dict[str, Any]:
    """How the table is read now, if a newer file has the same headings: it needs the same corrections."""
    if table not in case.sources:
        return {}
    stated, older = _stated(case, table), case.sources[table][0]
    with suppress(UnreadableError):
        before, now = (
            [
                text
                for text in lay_out(content, source, INPUTS[table], case.settings, {})[1].row.cells
                if not is_period(text)
            ]
            for content, source in ((case.contents[older.file], older), (data, newer))
        )
        if before == now:
            return stated.model_dump(exclude={*_PLACE, "encoding"}, exclude_defaults=True)
    return {}


def move_source(case: Case, table: str, other: str | None) -> Change:
    """What was taken for one table is taken for the `other`, or for none."""
    stated, sources = _stated(case, table), case.sources[table]
    first, names = sources[0], listed(map(str, sources))
    is_found_by_name = not stated.path or table in map(table_named, (Path(stated.path).stem, first.sheet or ""))
    settings: dict[str, Any] = {f"tables.{table}": {"enabled": False} if is_found_by_name else None}
    if other is None:
        return Change(f"Do without {table} ({names})", settings)
    if _known(other) == table:
        raise InputError(f"This is read as {table} already.")
    place = stated.model_dump(include=_PLACE, exclude_none=True)
    own = _place(Path(first.file).parent.as_posix() if first.is_one_of_many else first.file, first.sheet)
    settings[f"tables.{other}"] = place if stated.path or stated.query else own
    return Change(f"Read {names} as {other}, and not as {table}", settings)


def map_columns(case: Case, table: str, chosen: Mapping[str, str | None]) -> Change:
    """`chosen` has, for each heading that is to be read otherwise, its column, or none to set it aside."""
    stated, wanted = _stated(case, table), [name for name in chosen.values() if name]
    if not chosen:
        raise InputError("No menu was changed.")
    if twice := [name for name in wanted if wanted.count(name) > 1]:
        raise InputError(f"Two headings are both taken for {twice[0]}. Choose one of them.")
    keys = set(map(heading_key, chosen))
    columns = {name: heading for name, heading in stated.columns.items() if heading_key(heading) not in keys}
    columns |= {name: heading for heading, name in chosen.items() if name}
    ignored = [heading for heading in stated.ignore or () if heading_key(heading) not in keys]
    ignored += [heading for heading, name in chosen.items() if not name]
    words = [f"{heading!r} is {name or 'not read'}" for heading, name in chosen.items()]
    settings: dict[str, Any] = {f"tables.{table}.columns": columns}
    if ignored or stated.ignore:
        settings[f"tables.{table}.ignore"] = ignored
    if stated.fill.keys() & columns.keys():
        settings[f"tables.{table}.fill"] = {name: text for name, text in stated.fill.items() if name not in columns}
    return Change(f"In {table}, {listed(words, len(words))}", settings)


def _place(path: str, sheet: str | None) -> dict[str, str]:
    return {"path": path} | ({"sheet": sheet} if sheet else {})


def _stated(case: Case, table: str) -> TableSource:
    if table not in case.sources:
        raise InputError(f"The case has no table {table!r}.")
    return case.settings.tables.get(table, TableSource())


def _known(table: str) -> str:
    if table not in INPUTS:
        raise InputError("Choose the table that this is.")
    return table
