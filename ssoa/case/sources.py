"""Finds the file, sheet or query of each table, and reads each file's bytes once."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from pathlib import Path

from ssoa.case import limits
from ssoa.case.boundary import Boundary
from ssoa.case.formats.columnar import files_in, run_query
from ssoa.case.formats.grid import UnreadableError
from ssoa.case.formats.workbook import OTHER_FORMAT, Workbook
from ssoa.dictionary import INPUTS
from ssoa.errors import InputError, Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import closest, heading_key, quoted

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
WHOLE_CASE = "case.xlsx"
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOK_SUFFIXES)
_OTHER_DATA_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".json", ".gz", ".zip")
_NO_TABLES = ("settings", "orders")
_TABLE_OF_KEY = {heading_key(name): name for name in INPUTS}


@dataclass(frozen=True)
class Source:
    file: str
    """The name by which the user knows it: its path from the case's folder."""
    sheet: str | None = None

    def __str__(self) -> str:
        return self.file if self.sheet is None else f"{self.file}[{self.sheet}]"


@dataclass
class Snapshot:
    """The bytes of each file as they were when it was first asked for."""

    boundary: Boundary
    contents: dict[str, bytes] = field(default_factory=dict, repr=False)

    @property
    def folder(self) -> Path:
        return self.boundary.folder

    def take(self, given: Path) -> str:
        """Reads the file unless it has been read, and gives its name."""
        path, name = self.boundary.admit(given)
        if name not in self.contents:
            self.contents[name] = read_file(path, name)
        return name

    def hashes(self) -> dict[str, str]:
        return {name: hashlib.sha256(data).hexdigest() for name, data in sorted(self.contents.items())}


def read_file(path: Path, name: str) -> bytes:
    try:
        if not path.is_file():
            near = closest(path.name, [other.name for other in path.parent.glob("*")])
            message = f"There is no such file. {f'Did you mean {near!r}?' if near else 'Check the path.'}"
        elif (size := path.stat().st_size) > limits.FILE_BYTES:
            most = limits.FILE_BYTES // limits.MEGABYTE
            message = f"The file has {size // limits.MEGABYTE:,} MB, and the limit is {most:,} MB. Export less of it."
        else:
            return path.read_bytes()
    except (OSError, ValueError) as error:
        message = f"The file cannot be read: {getattr(error, 'strerror', None) or error}. Check that you may open it."
    raise UnreadableError(message, [Problem(message, file=name)])


def data_files(folder: Path) -> list[Path]:
    """Without hidden files, and the lock files that spreadsheet programs leave beside an open workbook."""
    files = (path for path in folder.iterdir() if not path.is_dir() and not path.name.startswith((".", "~$")))
    return sorted(path for path in files if path.suffix.lower() in (*_TABLE_SUFFIXES, *_OTHER_DATA_SUFFIXES))


def table_named(name: str) -> str | None:
    return _TABLE_OF_KEY.get(heading_key(name))


def find_sources(
    snapshot: Snapshot, workbook: str | None, stated: Mapping[str, TableSource]
) -> tuple[dict[str, Source], list[Problem]]:
    """The source of each table that is given, and problems: errors, and warnings about what seems to be a table."""
    candidates = _sheets(snapshot, workbook) if workbook else _files(snapshot.folder)
    sources: dict[str, Source] = {}
    problems: list[Problem] = []
    for table in INPUTS:
        own = [source for source, name in candidates.items() if table_named(name) == table and _is_readable(source)]
        try:
            if source := _source_of(table, own, stated.get(table), snapshot, workbook):
                sources[table] = source
        except InputError as error:
            setting = f"tables.{table}" if table in stated else None
            problems += [
                Problem(str(p), table=table, setting=setting) if setting else replace(p, table=table)
                for p in error.problems
            ]
    used = {(source.file, sheet) for source in sources.values() for sheet in ("", heading_key(source.sheet or ""))}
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
    return source.sheet is not None or source.file.lower().endswith(_TABLE_SUFFIXES)


def _source_of(
    table: str, own: list[Source], stated: TableSource | None, snapshot: Snapshot, workbook: str | None
) -> Source | None:
    if stated and stated.query:
        database = snapshot.boundary.admit(stated.path)[0] if stated.path else None
        snapshot.boundary.admit(snapshot.folder)  # a query can read any file there
        name = f"{stated.path or 'query'}[{table}]"
        snapshot.contents[name] = run_query(stated.query, database, snapshot.folder)
        return Source(name)
    if stated and (file := stated.path or (stated.sheet and workbook)):
        return Source(snapshot.take(Path(file)), stated.sheet)
    if len(own) > 1:
        message = f"The table {table} is also in {quoted(map(str, own[1:]))}. Remove one, or set tables.{table}.path."
        raise InputError(message, [Problem(message, file=str(own[0]))])
    if stated and not own:
        raise UnreadableError.because(f"The case has no file or sheet called {table}. Give its path.")
    return Source(snapshot.take(Path(own[0].file)), (stated and stated.sheet) or own[0].sheet) if own else None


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
