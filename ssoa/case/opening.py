"""Opens a case: its settings checked, its files found and read, and nothing parsed yet."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ssoa.case.bids.rounds import BidFile, find_bids
from ssoa.case.boundary import SUITES, WORKBENCH, Boundary
from ssoa.case.changes import CHANGES, CONFINED, WHAT_IFS, Change, is_of_changes, laid_over, read_changes
from ssoa.case.configuration.document import Document, read_settings_sheet, read_yaml
from ssoa.case.configuration.resolving import Origins, resolve
from ssoa.case.finding import find_sources
from ssoa.case.formats.grid import UnreadableError
from ssoa.case.formats.workbook import Workbook
from ssoa.case.sources import (
    OTHER_WORKBOOK_SUFFIXES,
    WHOLE_CASE,
    WORKBOOK_SUFFIXES,
    Snapshot,
    Source,
    data_files,
    table_named,
)
from ssoa.errors import InputError, Problem
from ssoa.settings import Settings
from ssoa.wording import closest

_SETTINGS_FILES = ("case.yaml", "case.yml")
_SUITE_SUFFIXES = (".json", ".yaml", ".yml")


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    """The folder or the workbook."""
    settings: Settings
    what_if: str | None
    fingerprint: dict[str, str]
    """A hash of each file that reading or validation depends on."""
    sources: Mapping[str, tuple[Source, ...]]
    suites: tuple[str, ...]
    """The files of the user's own expectations."""
    contents: Mapping[str, bytes] = field(repr=False)
    origins: Origins = field(repr=False)
    notices: tuple[Problem, ...] = ()
    """Warnings and notes about its files."""
    outside: tuple[str, ...] = ()
    """The files outside the case that it reads."""
    bids: tuple[BidFile, ...] = ()
    """The sheets that bidders have returned, the earliest round first."""

    @property
    def basis(self) -> dict[str, str]:
        """The part of the fingerprint that the base case and all its what-ifs share."""
        return without_what_ifs(self.fingerprint)

    def locate_setting(self, dotted: str) -> tuple[str, int] | None:
        return self.origins.locate(dotted)


def without_what_ifs(fingerprint: Mapping[str, str]) -> dict[str, str]:
    return {name: digest for name, digest in fingerprint.items() if not is_of_changes(name, [WHAT_IFS])}


def open_case(
    path: str | Path,
    overrides: Mapping[str, Any] | None = None,
    what_if: str | None = None,
    *,
    confined: bool = False,
    trying: Mapping[str, bytes] | None = None,
) -> Case:
    """Raises `InputError` with every problem of the settings, or else with every file that cannot be found.

    A case that is `confined` may read nothing outside itself, by a path or through a link.
    `trying` has files of changes, by their name in the case, that are taken in place of those on the disk.
    """
    path = existing_case(Path(path).expanduser())
    boundary = Boundary(path, confined)
    snapshot = Snapshot(boundary, dict(trying or {}))
    try:
        boundary.confined |= (boundary.workbench / CONFINED).exists()
        workbook = _workbook(path, snapshot)
        document = _document(path, snapshot, workbook)
        settings, origins = resolve(laid_over(document, _changes(snapshot)), overrides or {}, what_if)
        # An export that case.yaml takes a table from is not the whole case, whatever its other sheets are called.
        is_export = any(Path(source.path or "").name == workbook for source in settings.tables.values())
        workbook = None if is_export and path.is_dir() else workbook
        with _reading(workbook):
            sources, problems = find_sources(snapshot, workbook, settings.tables, settings.reading)
        bids, about_bids = find_bids(snapshot, settings.tender, sources.get("offers", ()))
        problems += about_bids
        suites = sorted(snapshot.folder.glob(f"{SUITES}/*"))
        suite_files = tuple(snapshot.take(file) for file in suites if file.suffix.lower() in _SUITE_SUFFIXES)
    except OSError as error:
        raise InputError(f"The case {path} cannot be read: {error.strerror}.") from None
    problems += [replace(problem, file=document.file) for problem in document.problems]
    problems = [*boundary.warnings(), *problems, *_unread_settings(path, document)]
    if any(problem.severity == "error" for problem in problems):
        raise InputError("The case's files cannot be read.", map(origins.place, problems))
    # A file that is only warned about counts by its name.
    warned = [problem.file for problem in problems if problem.file and "[" not in problem.file]
    named = dict.fromkeys([*warned, *boundary.outside.values()], hashlib.sha256().hexdigest())
    fingerprint = named | snapshot.hashes()
    return Case(
        name=settings.name or (path.name if path.is_dir() else path.stem),
        path=path,
        settings=settings,
        what_if=what_if,
        fingerprint=fingerprint if what_if else without_what_ifs(fingerprint),
        sources=sources,
        suites=suite_files,
        contents=snapshot.contents,
        origins=origins,
        notices=tuple(problems),
        outside=tuple(boundary.outside.values()),
        bids=bids,
    )


def is_a_case(folder: Path) -> bool:
    names = (*_SETTINGS_FILES, WHOLE_CASE, f"{WORKBENCH}/{CHANGES}")
    return any((folder / name).exists() for name in names) or any(table_named(one.stem) for one in data_files(folder))


def existing_case(path: Path) -> Path:
    if not path.exists():
        near = closest(path.name, [other.name for other in path.parent.glob("*")])
        advice = f"Did you mean {near!r}?" if near else "`ssoa new` makes one from an example."
        raise InputError(f"There is no case at {path}. {advice}")
    path = path.resolve()
    if path.name.lower() in _SETTINGS_FILES:
        return path.parent
    if not path.is_dir() and path.suffix.lower() not in (*WORKBOOK_SUFFIXES, *OTHER_WORKBOOK_SUFFIXES):
        raise InputError(f"A case is a folder or a workbook, and {path.name} is neither. Give its folder.")
    return path


def _workbook(path: Path, snapshot: Snapshot) -> str | None:
    """The workbook that is the whole case: the one given, or in a folder without tables case.xlsx or the only one."""
    if not path.is_dir():
        return snapshot.take(path)
    files = data_files(path)
    books = [file for file in files if file.suffix.lower() in WORKBOOK_SUFFIXES and file.name != "orders.xlsx"]
    books = [file for file in books if file.name.lower() == WHOLE_CASE] or books
    books = books or [f for f in files if f.suffix.lower() in OTHER_WORKBOOK_SUFFIXES and f.stem.lower() == "case"]
    return snapshot.take(books[0]) if len(books) == 1 and not any(table_named(file.stem) for file in files) else None


def _document(path: Path, snapshot: Snapshot, workbook: str | None) -> Document:
    files = sorted(file for file in path.iterdir() if file.name.lower() in _SETTINGS_FILES) if path.is_dir() else []
    book = Workbook(snapshot.contents[workbook]) if workbook else None
    with _reading(workbook):
        sheet = book.sheet_named("settings") if book else None
    places = [*(file.name for file in files), *([str(Source(workbook, sheet))] if workbook and sheet else [])]
    if len(places) > 1:
        raise InputError(f"The case has settings in both {' and '.join(places)}. Keep one of them.")
    with _reading(places[0] if places else None):
        if book and sheet:
            return read_settings_sheet(book.grid(sheet), places[0])
        return read_yaml(snapshot.contents[snapshot.take(files[0])], places[0]) if files else Document()


def _changes(snapshot: Snapshot) -> list[Change]:
    folder = snapshot.boundary.workbench
    with _reading(None):
        names = [
            snapshot.take(folder / name)
            for name in (CHANGES, WHAT_IFS)
            if f"{folder.name}/{name}" in snapshot.contents or (folder / name).exists()
        ]
        return [change for name in names for change in read_changes(snapshot.contents[name], name)]


def _unread_settings(path: Path, document: Document) -> Iterator[Problem]:
    if not path.is_dir() and document.file is None:
        for name in (name for name in _SETTINGS_FILES if path.with_name(name).exists()):
            yield Problem("This is not read. Give the folder as the case, not the workbook.", "warning", file=name)
    elif document.file is None:
        for file in sorted(path.iterdir()):
            if {".yaml", ".yml"} & set(file.suffixes) and not file.name.startswith((".", "prefect.")):
                yield Problem(
                    "This is not read. If it holds the settings, call it case.yaml.", "warning", file=file.name
                )


@contextmanager
def _reading(file: str | None) -> Iterator[None]:
    """Names the file in whatever makes it unreadable."""
    try:
        yield
    except UnreadableError as error:
        problems = [replace(problem, file=problem.file or file) for problem in error.problems]
        raise InputError("The case cannot be read.", problems) from None
