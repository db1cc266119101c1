"""Makes a case from a buyer's own files."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import yaml

from ssoa.case.formats.grid import UnreadableError
from ssoa.case.layout.assumptions import foreign_unit
from ssoa.case.opening import open_case
from ssoa.case.reading import read_tables
from ssoa.case.recognising import Recognised, recognise
from ssoa.case.sources import data_files, read_file
from ssoa.case.validation.relations import check_relations
from ssoa.dictionary import INPUTS
from ssoa.errors import InputError, Problem
from ssoa.wording import heading_key, listed

_DECIDED_BY_VALUES = ("freight",)
"""To name these under `columns` would answer a question that reading may have to ask."""


class UnrecognisedError(InputError):
    """The files can be read, but none looks like a table."""


@dataclass(frozen=True)
class NewCase:
    files: dict[str, bytes]
    """All that goes into the folder, by its path there."""
    assumed: list[str]
    missing: list[str]
    tables: dict[str, dict[str, Any]]
    """The setting `tables`, as it is in its case.yaml."""


def case_from(paths: Sequence[Path], today: date) -> NewCase:
    contents = _contents(paths)
    found = [entry for name, data in contents.items() for entry in _recognised(name, data, today)]
    by_table: dict[str, list[Recognised]] = {}
    for entry in found:
        by_table.setdefault(entry.table or "", []).append(entry)
    unknown = by_table.pop("", [])
    if not by_table:
        message = "No table is recognised in this. Give it a header such as supplier, item and price."
        raise UnrecognisedError("No case was made.", [Problem(message, file=str(entry.source)) for entry in unknown])
    files, tables, assumed = {}, {}, []
    for table, entries in by_table.items():
        tables[table], taken = _source(table, entries, found)
        for entry in taken:
            place = f"{table}/{entry.source.file}" if tables[table]["path"] == table else entry.source.file
            files[place] = contents[entry.source.file]
            assumed.append(f"{entry.source} is {table}, {entry.reason}.")
        assumed += [f"{e.source} is left out, though it looks like {table} too." for e in entries if e not in taken]
        if mapped := [f"{heading!r} is {name}" for name, heading in tables[table].get("columns", {}).items()]:
            assumed.append(f"In {table}, {listed(mapped, len(mapped))}.")
    assumed += [f"{entry.source} is left out: no table is recognised in it." for entry in unknown]
    text = yaml.safe_dump({"tables": tables}, sort_keys=False, allow_unicode=True, default_flow_style=False, width=120)
    comment = "# `columns` says which heading is which column. A heading listed under `ignore` is set aside.\n"
    return NewCase(files | {"case.yaml": (comment + text).encode()}, assumed, list(missing_from(tables)), tables)


def problems_of(folder: Path) -> list[Problem]:
    """What reading the new case finds, without the suites, which take seconds to load."""
    try:
        reading = read_tables(open_case(folder))
    except InputError as error:
        return list(error.problems) or [Problem(error.message)]
    errors = [problem for problem in reading.problems if problem.severity == "error"]
    return [*reading.problems, *check_relations(reading.tables, errors)]


def _contents(paths: Sequence[Path]) -> dict[str, bytes]:
    contents: dict[str, bytes] = {}
    for file in dict.fromkeys(file for path in paths for file in (data_files(path) if path.is_dir() else [path])):
        name = file.name if file.name not in (*contents, "case.yaml") else f"{file.stem} ({len(contents)}){file.suffix}"
        contents[name] = read_file(file, str(file))
    return contents


def _recognised(name: str, data: bytes, today: date) -> list[Recognised]:
    try:
        return list(recognise(name, data, today))
    except UnreadableError as error:
        raise InputError("No case was made.", [replace(problem, file=name) for problem in error.problems]) from None


def _source(
    table: str, entries: list[Recognised], everything: list[Recognised]
) -> tuple[dict[str, Any], list[Recognised]]:
    """The table's settings, and which of the files and sheets they take in."""
    files = list(dict.fromkeys(entry.source.file for entry in entries))
    in_those_files = [entry for entry in everything if entry.source.file in files]
    source: dict[str, Any] = {"path": files[0] if len(files) == 1 else table}
    if len(files) == len(entries):
        sheets = {entry.source.sheet for entry in entries}
        source |= {"sheet": sheets.pop()} if len(sheets) == 1 and None not in sheets else {}
    elif entries == in_those_files and all(entry.source.sheet for entry in entries):
        source["sheet"] = "*"
    else:
        return _source(table, entries[:1], everything)
    mappings = [_mapping(entry) for entry in entries]
    if mappings[0] and all(mapping == mappings[0] for mapping in mappings):
        source["columns"] = mappings[0]
    line, owner = entries[0].header.constants.get("supplier", (0, "")) if entries[0].header else (0, "")
    if len(entries) == 1 and line is None:
        source["fill"] = {"supplier": owner}
    return source | {"ignore": []}, entries


def _mapping(entry: Recognised) -> dict[str, str]:
    header = entry.header
    if header is None or header.wide:
        return {}
    own = {name: header.heading(name) for name in header.positions if name not in _DECIDED_BY_VALUES}
    table = INPUTS[entry.table or ""]
    own = {name: heading for name, heading in own.items() if not foreign_unit(header, table.column(name), table)}
    # Naming the price sets the other prices aside, unless they are named too.
    return own if any(heading_key(heading) != heading_key(name) for name, heading in own.items()) else {}


def missing_from(sources: Mapping[str, Any], *, scores: bool = True) -> Iterator[str]:
    tables = set(sources)
    if not tables & {"offers", "purchases"}:
        yield "Prices: a table offers (supplier, item, price), or past order lines as purchases."
    if not tables & {"demand", "demand_history", "purchases"}:
        yield "Demand: a table demand (item, period, quantity), its history, or past order lines as purchases."
    if (
        scores
        and not tables & {"suppliers", "ratings"}
        and "sustainability" not in sources.get("offers", {}).get("columns", {})
    ):
        yield "Scores, if sustainability is to count: a table suppliers (supplier, sustainability)."
