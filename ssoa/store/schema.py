"""The warehouse's tables and views, made from the data dictionary, and the steps from one format to the next."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from importlib.resources import files

import duckdb

from ssoa.dictionary import INPUTS, RESULTS, Column, Table
from ssoa.dictionary.ordering import OF_AN_APPROVAL
from ssoa.errors import InputError
from ssoa.sql import literal, quoted
from ssoa.store.hashing import hash_value

FORMAT_VERSION = 1

MIGRATIONS: dict[int, Callable[[duckdb.DuckDBPyConnection], None]] = {}
"""The step from each format to the next. New tables and columns need none: `bring_up_to_date` adds them."""

_SQL_TYPES = {
    "text": "VARCHAR",
    "number": "DOUBLE",
    "whole": "BIGINT",
    "rate": "DOUBLE",
    "period": "VARCHAR",
    "date": "DATE",
    "flag": "BOOLEAN",
    "timestamp": "TIMESTAMP",
}
_RUN_ID = Column("run_id", "whole", "The run's number, counted from 1 in the order of publishing.")
_SOURCE = (
    Column("source_file", "text", "The file that the row was read from."),
    Column("source_line", "whole", "Its line in that file, or its row in a sheet."),
)
_LATEST_RUN = (
    "SELECT max(run_id) FROM history.runs WHERE status = 'succeeded' AND what_if IS NULL AND set_aside IS NOT TRUE"
)
BACKTEST = "(backtest)"
"""A backtest's name in `runs.what_if`, which keeps it out of the plans in `main`."""
_LATEST_BACKTEST = f"SELECT max(run_id) FROM history.runs WHERE status = 'succeeded' AND what_if = '{BACKTEST}'"


def input_name(table: str) -> str:
    return f"input_{table}"


PUBLISHED: dict[str, Table] = RESULTS | {
    input_name(name): replace(table, name=input_name(name), columns=(*table.columns, *_SOURCE))
    for name, table in INPUTS.items()
}


def stored_name(table: str) -> str:
    """A table of `history`, for a statement. Only a declared one has a name."""
    return quoted("history", PUBLISHED[table].name)


def stored_format(db: duckdb.DuckDBPyConnection) -> tuple[int, str] | None:
    """The file's format version and the hash of its layout; nothing where ssoa has not written to it yet."""
    try:
        version, layout = db.execute("SELECT version, layout FROM meta.format").fetchall()[0]
    except duckdb.CatalogException:
        return None
    if version > FORMAT_VERSION:
        raise InputError(
            f"The results database has format {version}, and this version of ssoa knows formats up to "
            f"{FORMAT_VERSION}. Upgrade ssoa, or choose another folder with --out."
        )
    return version, layout


def bring_up_to_date(db: duckdb.DuckDBPyConnection) -> None:
    """Create or migrate the layout. Stored rows, and tables of the analysts' own, are left as they are."""
    layout, stored = _layout(), stored_format(db)
    if stored == (FORMAT_VERSION, layout):
        return
    for version in range(stored[0] if stored else FORMAT_VERSION, FORMAT_VERSION):
        MIGRATIONS[version](db)
    db.execute("BEGIN; CREATE SCHEMA IF NOT EXISTS history; CREATE SCHEMA IF NOT EXISTS meta")
    # An analyst may have made a table of their own with a name that only a later release uses. Theirs stays.
    taken = {
        name
        for (name,) in db.execute("SELECT lower(table_name) FROM duckdb_tables() WHERE schema_name = 'main'").fetchall()
    }
    statements = [statement for table in PUBLISHED.values() for statement in _comments("TABLE", "history", table)]
    statements += [statement for table in PUBLISHED.values() if table.name not in taken for statement in _view(table)]
    db.execute(";".join([*_missing_tables_and_columns(db), *statements, _analysts_views()]))
    db.execute(
        """
        CREATE OR REPLACE TABLE meta.format (version INTEGER, layout VARCHAR);
        COMMENT ON TABLE meta.format IS 'How this file is laid out.';
        COMMENT ON COLUMN meta.format.version IS 'The format version. Later releases of ssoa migrate from it.';
        COMMENT ON COLUMN meta.format.layout IS 'A hash of the tables, views and comments that ssoa last made.';
        """
    )
    db.execute("INSERT INTO meta.format VALUES (?, ?)", [FORMAT_VERSION, layout])
    db.execute("COMMIT")


def _analysts_views() -> str:
    return files("ssoa.store").joinpath("views.sql").read_text(encoding="utf-8")


@cache
def _layout() -> str:
    return hash_value([[(table.name, table.meaning, table.columns) for table in PUBLISHED.values()], _analysts_views()])


def _missing_tables_and_columns(db: duckdb.DuckDBPyConnection) -> Iterator[str]:
    present = set(
        db.execute(
            "SELECT table_name, column_name FROM duckdb_columns() "
            "WHERE schema_name = 'history' AND database_name = current_database()"
        ).fetchall()
    )
    for table in PUBLISHED.values():
        missing = [
            f"{quoted(column.name)} {_SQL_TYPES[column.kind]}"
            for column in _columns("history", table)
            if (table.name, column.name) not in present
        ]
        stored = stored_name(table.name)
        if (table.name, _RUN_ID.name) in present:
            yield from (f"ALTER TABLE {stored} ADD COLUMN {column}" for column in missing)
        else:
            yield f"CREATE TABLE {stored} ({', '.join(missing)})"


def _view(table: Table) -> Iterator[str]:
    names = ", ".join(quoted(column.name) for column in _columns("main", table))
    latest = f"run_id = ({_LATEST_BACKTEST if table.name.startswith('backtest') else _LATEST_RUN})"
    if table in OF_AN_APPROVAL:
        latest = "approval = (SELECT max(approval) FROM history.approvals)"
    rows = f"SELECT {names} FROM {stored_name(table.name)} WHERE {latest}"
    yield f"CREATE OR REPLACE VIEW {quoted('main', table.name)} AS {rows}"
    yield from _comments("VIEW", "main", table)


def _comments(kind: str, schema: str, table: Table) -> Iterator[str]:
    every, latest = ("approval",) * 2 if table in OF_AN_APPROVAL else ("run", "good run")
    scope = f"Of every {every}." if schema == "history" else f"Of the latest {latest}."
    yield f"COMMENT ON {kind} {quoted(schema, table.name)} IS {literal(f'{table.meaning} {scope}')}"
    for column in _columns(schema, table):
        meaning = f"{column.meaning} Unit: {column.unit}." if column.unit else column.meaning
        yield f"COMMENT ON COLUMN {quoted(schema, table.name, column.name)} IS {literal(meaning)}"


def _columns(schema: str, table: Table) -> tuple[Column, ...]:
    return (_RUN_ID, *table.columns) if schema == "history" or table.name == "runs" else table.columns
