"""Finds the file, sheet or query of each table."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path
from typing import Literal

from ssoa.case import limits
from ssoa.case.formats.databases import is_sqlite, query_postgres, query_sqlite
from ssoa.case.formats.grid import UnreadableError
from ssoa.case.formats.queries import files_in, run_query
from ssoa.case.formats.workbook import OTHER_FORMAT, Workbook
from ssoa.case.patterns import files_of
from ssoa.case.sources import (
    OTHER_DATA_SUFFIXES,
    OTHER_WORKBOOK_SUFFIXES,
    TABLE_SUFFIXES,
    WHOLE_CASE,
    Snapshot,
    Source,
    data_files,
    table_named,
)
from ssoa.dictionary import INPUTS
from ssoa.errors import InputError, Problem
from ssoa.settings.sources import Conventions, TableSource
from ssoa.wording import closest, heading_key, quoted

_NO_TABLES = ("settings", "orders")


def find_sources(
    snapshot: Snapshot, workbook: str | None, stated: Mapping[str, TableSource], reading: Conventions
) -> tuple[dict[str, tuple[Source, ...]], list[Problem]]:
    """The sources of each table that is given, and problems: errors, and warnings about what seems to be a table."""
    candidates = _sheets(snapshot, workbook) if workbook else _files(snapshot.folder)
    sources: dict[str, tuple[Source, ...]] = {}
    problems: list[Problem] = []
    for table in (table for table in INPUTS if table not in stated or stated[table].enabled):
        own = [source for source, name in candidates.items() if table_named(name) == table and _is_readable(source)]
        try:
            if table in stated and stated[table].query:
                sources[table] = (_queried(table, stated[table], snapshot, reading),)
            elif found := _sources_of(table, own, stated.get(table), snapshot, workbook, problems):
                sources[table] = found
        except InputError as error:
            setting = f"tables.{table}" if table in stated else None
            problems += [
                Problem(str(p), table=table, setting=setting) if setting else replace(p, table=table)
                for p in error.problems
            ]
    # A list called stock may as well be named as the source of `items`.
    if "stock" not in stated and any(sources[table] == sources.get("stock") for table in sources.keys() - {"stock"}):
        del sources["stock"]
    used = {
        (source.file, sheet)
        for found in sources.values()
        for source in found
        for sheet in ("", heading_key(source.sheet or ""))
    }
    queried = [name for source in stated.values() for name in files_in(source.query or "")]
    unused = {
        source: name
        for source, name in candidates.items()
        if (source.file, heading_key(source.sheet or "")) not in used
        and not any(fnmatch(source.file, pattern) for pattern in queried)
        and heading_key(name) not in _NO_TABLES
        and not any(problem.table == table_named(name) is not None for problem in problems)
    }
    return sources, [*problems, *_unread(unused, sources)]


def _sheets(snapshot: Snapshot, workbook: str) -> dict[Source, str]:
    return {Source(workbook, sheet): sheet for sheet in Workbook(snapshot.contents[workbook]).sheets}


def _files(folder: Path) -> dict[Source, str]:
    return {Source(path.name): path.stem for path in data_files(folder)}


def _is_readable(source: Source) -> bool:
    return source.sheet is not None or source.file.lower().endswith(TABLE_SUFFIXES)


def _queried(table: str, stated: TableSource, snapshot: Snapshot, reading: Conventions) -> Source:
    query, name = stated.query or "", f"{stated.connection or stated.path or 'query'}[{table}]"
    if stated.connection:
        if snapshot.boundary.confined:
            raise UnreadableError.because("A case that is confined cannot query a server. Copy the data in.")
        snapshot.contents[name] = query_postgres(query, stated.connection)
        snapshot.boundary.outside[name] = name
        return Source(name)
    database = snapshot.boundary.admit(stated.path)[0] if stated.path else None
    if database and is_sqlite(database):
        snapshot.contents[name] = query_sqlite(query, database)
    else:
        snapshot.boundary.admit(snapshot.folder)  # DuckDB can read any file there
        snapshot.contents[name] = run_query(query, database, snapshot.folder, stated.over(reading))
    return Source(name)


def _sources_of(
    table: str,
    own: list[Source],
    stated: TableSource | None,
    snapshot: Snapshot,
    workbook: str | None,
    problems: list[Problem],
) -> tuple[Source, ...]:
    sheet = stated.sheet if stated else None
    if stated and (file := stated.path or (sheet and workbook)):
        return _at(file, sheet, snapshot, problems)
    # A workbook in an older format is often the original of the file beside it.
    own = [source for source in own if not source.file.lower().endswith(OTHER_WORKBOOK_SUFFIXES)] or own
    if len(own) > 1:
        message = f"The table {table} is also in {quoted(map(str, own[1:]))}. Remove one, or set tables.{table}.path."
        raise InputError(message, [Problem(message, file=str(own[0]))])
    folders = sorted(p for p in snapshot.folder.iterdir() if table_named(p.name) == table and p.is_dir())
    folder = next((p.name for p in folders if snapshot.boundary.case.is_dir() and _has_tables(p, snapshot)), None)
    if own and folder:
        problems.append(Problem(f"This folder is not read, because {own[0]} is.", "warning", file=folder))
    if own:
        return _at(own[0].file, sheet or own[0].sheet, snapshot, problems)
    if stated and not folder:
        raise UnreadableError.because(f"The case has no file or sheet called {table}. Give its path.")
    return _at(folder, sheet, snapshot, problems) if folder else ()


def _has_tables(folder: Path, snapshot: Snapshot) -> bool:
    return bool(data_files(snapshot.boundary.admit(folder)[0]))


def _at(path: str, sheet: str | None, snapshot: Snapshot, problems: list[Problem]) -> tuple[Source, ...]:
    """A file, or those of a folder or a pattern. `sheet` may be a pattern too."""
    files = files_of(path, snapshot.boundary)
    names = [snapshot.take(Path(path))] if files is None else _take_all(path, files, snapshot, problems)
    if not sheet or not {"*", "?"} & set(sheet):
        return tuple(Source(name, sheet, files is not None) for name in names)
    books = {name: Workbook(snapshot.contents[name]) for name in names}
    shown = ((name, own) for name, book in books.items() for own in book.sheets if own not in book.hidden)
    if found := tuple(Source(name, own, True) for name, own in shown if fnmatch(own.lower(), sheet.lower())):
        return found
    raise UnreadableError.because(f"No sheet of {path} is named like {sheet!r}.")


def _take_all(given: str, files: list[Path], snapshot: Snapshot, problems: list[Problem]) -> list[str]:
    names, size = [], 0
    for file in files:
        if file.suffix.lower() not in TABLE_SUFFIXES:
            severity: Literal["error", "warning"] = "error" if file.suffix.lower() in OTHER_DATA_SUFFIXES else "warning"
            problems.append(Problem(OTHER_FORMAT, severity, file=snapshot.boundary.admit(file)[1]))
            continue
        names.append(snapshot.take(file))
        if (size := size + len(snapshot.contents[names[-1]])) > limits.FILE_BYTES:
            most = limits.FILE_BYTES // limits.MEGABYTE
            raise UnreadableError.because(f"The files of {given!r} have more than {most:,} MB together. Take fewer.")
    if not names:
        raise UnreadableError.because(f"No file that can be read is found at {given!r}. Check the path.")
    return names


def _unread(unused: Mapping[Source, str], given: Iterable[str]) -> Iterator[Problem]:
    absent = sorted(INPUTS.keys() - given)
    for source, name in unused.items():
        contained = [table for table in absent if heading_key(table) in heading_key(name)]
        meant = None if table_named(name) else closest(name, absent) or max(contained, key=len, default=None)
        if table_named(name) in absent and not _is_readable(source):
            yield Problem(OTHER_FORMAT, file=str(source))
        elif meant:
            message = f"This is not read. If it is the table {meant}, call it that, or name it under tables.{meant}."
            yield Problem(message, "warning", file=str(source))
        elif str(source).lower() == WHOLE_CASE:
            message = "This is not read, because the folder has files of its own. Give this workbook as the case."
            yield Problem(message, "warning", file=source.file)
        elif not source.file.lower().endswith(".txt"):
            yield Problem("This is not read, because no table is taken from it.", "note", file=str(source))
