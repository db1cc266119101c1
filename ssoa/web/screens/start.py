"""Start: the case's files, how they were read, and what is wrong in them."""

from dataclasses import dataclass

from fastapi import APIRouter
from fastapi.responses import Response

from ssoa.case.importing import missing_from
from ssoa.dictionary import INPUTS
from ssoa.errors import InputError
from ssoa.service import examples, sheets, sources, uploads
from ssoa.service.planning import check_case
from ssoa.web.visit import Notice, Visiting, link

router = APIRouter()

_MOST_PROBLEMS = 100


@dataclass(frozen=True)
class _Taken:
    table: str
    files: list[str]
    rows: int


@router.get("/start")
def show(visit: Visiting) -> Response:
    if visit.bench.is_empty:
        described = {name: examples.describe_example(name) for name in sorted(examples.EXAMPLES, key="showcase".__ne__)}
        return visit.page("welcome.html", examples=described, folder=visit.bench.path)
    try:
        case, reading = visit.bench.read()
    except InputError as error:
        return visit.page("unreadable.html", failure=error)
    taken = [
        _Taken(table, list(map(str, found)), len(reading.tables.get(table, ())))
        for table, found in case.sources.items()
    ]
    unused, changes = sources.unused_sources(visit.bench, case), visit.bench.changes()
    earlier = [source for source in unused if sources.was_replaced(source, changes)]
    needs_more = not {"sites", "criteria", "comparisons", "components"} & reading.tables.keys()
    return visit.page(
        "start.html",
        taken=taken,
        damaged=reading.damaged,
        bids=case.bids,
        unused=sources.likely_tables(visit.bench, [source for source in unused if source not in earlier]),
        earlier=dict.fromkeys(map(str, earlier)),
        missing=list(missing_from({name: {} for name in reading.tables}, scores=False)) if needs_more else [],
        tables=INPUTS,
    )


@router.get("/start/problems")
def problems(visit: Visiting) -> Response:
    """A part of its own, because the checks take seconds to load."""
    found = check_case(visit.bench)
    counts = {kind: sum(one.severity == kind for one in found) for kind in ("error", "warning", "note")}
    case, reading = visit.bench.read()
    shown = sheets.placed(case, reading, found[:_MOST_PROBLEMS])
    return visit.page("problems.html", placed=shown, sources=case.sources, counts=counts, more=len(found) - len(shown))


@router.get("/start/columns")
def columns(visit: Visiting) -> Response:
    (case, reading), table = visit.bench.read(), visit.text("table")
    if table not in case.sources:
        raise InputError(f"The case has no table {table!r}.")
    source = case.sources[table][0]
    own = [one for one in reading.problems if one.table == table and one.severity != "note"][:_MOST_PROBLEMS]
    ignored = case.settings.tables[table].ignore or () if table in case.settings.tables else ()
    sheet = sheets.sheet_of(case, reading, table, source)
    return visit.page(
        "columns.html", table=INPUTS[table], source=source, sheet=sheet, ignored=ignored, problems=own, tables=INPUTS
    )


@router.post("/start/example")
def pick_example(visit: Visiting) -> Response:
    example = examples.example_named(visit.text("name"))
    with visit.bench.editing():
        if not visit.bench.is_empty:
            raise InputError("This case has files already. Open a new folder for an example.")
        examples.copy_example(example, visit.bench.path)
    return visit.go("/start", Notice(f"The {example.name} example was copied to {visit.bench.path}."))


@router.post("/start/files")
def upload(visit: Visiting) -> Response:
    added = uploads.add_files(visit.bench, visit.files())
    return visit.go("/start", visit.undoable(added.words, added.change))


@router.post("/start/take")
def take(visit: Visiting) -> Response:
    table = visit.text("table")
    return visit.changed(
        sources.take_source(visit.bench, visit.text("source"), table), link("/start/columns", table=table)
    )


@router.post("/start/move")
def move(visit: Visiting) -> Response:
    other = visit.text("other") or None
    change = sources.move_source(visit.bench.open(), visit.text("table"), other)
    return visit.changed(change, link("/start/columns", table=other) if other else "/start")


@router.post("/start/columns")
def map_columns(visit: Visiting) -> Response:
    table, menus = visit.text("table"), (map(str, visit.form.getlist(name)) for name in ("heading", "was", "column"))
    chosen = {heading: column or None for heading, was, column in zip(*menus, strict=False) if column != was}
    return visit.changed(sources.map_columns(visit.bench.open(), table, chosen), link("/start/columns", table=table))
