"""Queries of SQLite files and PostgreSQL servers. They only read, and their results are kept as Parquet."""

import io
import os
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from datetime import timedelta
from decimal import Decimal
from itertools import count
from pathlib import Path
from typing import Any, Protocol

import polars as pl

from ssoa.case import limits
from ssoa.case.formats.grid import UnreadableError

_SQLITE_SIGNATURE = b"SQLite format 3\0"
_SQLITE_READS = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)
_STEPS_BETWEEN_LOOKS = 1_000_000
_BATCH_ROWS = 50_000
_CONNECT_SECONDS = 15


class _Cursor(Protocol):
    @property
    def description(self) -> Any: ...

    def fetchmany(self, size: int, /) -> Sequence[Sequence[Any]]: ...


def is_sqlite(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_SQLITE_SIGNATURE)) == _SQLITE_SIGNATURE


def query_sqlite(query: str, path: Path) -> bytes:
    looks = count(_STEPS_BETWEEN_LOOKS, _STEPS_BETWEEN_LOOKS)
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as connection:
            # Read-only alone would still let it attach, and so make, other files.
            connection.set_authorizer(
                lambda action, *_: sqlite3.SQLITE_OK if action in _SQLITE_READS else sqlite3.SQLITE_DENY
            )
            connection.set_progress_handler(lambda: next(looks) > limits.QUERY_STEPS, _STEPS_BETWEEN_LOOKS)
            return _as_parquet(connection.execute(query))
    except sqlite3.Error as error:
        raise UnreadableError.because(f"The query failed ({error}). It must be one SELECT that ends.") from None


def query_postgres(query: str, name: str) -> bytes:
    """A case gives only a name. Which server that is, and its password, are in the operator's environment."""
    variable = f"SSOA_DATABASE_{name.upper()}"
    if not (address := os.environ.get(variable)):
        raise UnreadableError.because(
            f"Set {variable} to the server's address: postgresql://USER:PASSWORD@HOST/DATABASE."
        )
    try:
        import psycopg
    except ImportError:
        raise UnreadableError.because("PostgreSQL needs an extra: install ssoa[postgres].") from None
    try:
        options: dict[str, Any] = {"connect_timeout": _CONNECT_SECONDS, **psycopg.conninfo.conninfo_to_dict(address)}
    except psycopg.Error:  # its message would quote the password
        raise UnreadableError.because(
            f"{variable} is no address like postgresql://USER:PASSWORD@HOST/DATABASE."
        ) from None
    try:
        # Closed without a commit. A named cursor takes one query and nothing else, so the transaction stays read-only.
        with closing(psycopg.connect(**options)) as connection:
            connection.read_only = True
            with connection.cursor("ssoa") as cursor:
                return _as_parquet(cursor.execute(query.encode()))
    except psycopg.Error as error:
        cause = str(error).partition("\n")[0]
        # With a stray @ or / in it, part of the password is taken for the host, which the message names.
        if isinstance(error, psycopg.OperationalError) and address.count("@") != bool(options.get("user")):
            cause = (
                "check the address, in which a password's @ and / are written %40 and %2F"
                if "://" in address
                else cause
            )
        raise UnreadableError.because(f"The query of {variable} failed ({cause}).") from None


def _as_parquet(cursor: _Cursor) -> bytes:
    names = [column[0] for column in cursor.description or ()]
    if not names or len(set(names)) < len(names):
        raise UnreadableError.because("The query must be one SELECT, whose columns have different names.")
    batches, rows = [pl.DataFrame(schema=dict.fromkeys(names, pl.Null))], 0
    while batch := cursor.fetchmany(_BATCH_ROWS):
        rows += len(batch)
        if most := limits.exceeded_by(rows, len(names)):
            raise UnreadableError.because(f"The query gives more than {most}. Select less.")
        batches.append(pl.DataFrame(list(map(_series, names, zip(*batch, strict=True)))))
    result = io.BytesIO()
    pl.concat(batches, how="vertical_relaxed").write_parquet(result)
    return result.getvalue()


def _series(name: str, values: Sequence[Any]) -> pl.Series:
    """A column of SQLite may hold any mix of types. All but fractions go as text, which keeps a long code exact."""
    plain = [value / timedelta(days=1) if isinstance(value, timedelta) else value for value in values]
    kinds = set(map(type, plain)) - {type(None)}
    if kinds <= {int, float, Decimal} and any(value is not None and not float(value).is_integer() for value in plain):
        return pl.Series(name, [None if value is None else float(value) for value in plain], pl.Float64)
    return pl.Series(
        name, [None if value is None else _text(value) for value in plain], pl.String if kinds else pl.Null
    )


def _text(value: object) -> str:
    if isinstance(value, float | Decimal) and float(value).is_integer():
        return str(int(value))
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
