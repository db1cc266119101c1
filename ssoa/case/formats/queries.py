"""DuckDB queries, over a database or the case's files."""

import io
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import polars as pl

from ssoa.case import limits
from ssoa.case.formats.grid import UnreadableError
from ssoa.settings.sources import Conventions
from ssoa.sql import literal, quoted

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection, DuckDBPyRelation

_FILE_NAME = re.compile(
    r"""(?i)(?P<before>\b(?:from|join)\s+|\bread_csv(?:_auto)?\s*\(\s*)?"""
    r"""(?P<quote>['"])(?P<name>[^'"]+\.(csv|tsv|txt|parquet|jsonl?|gz))(?P=quote)"""
)
_CSV = re.compile(r"(?i)\.(csv|tsv|txt)(\.gz)?$")
_ALIASED = re.compile(
    r"(?i)\s+(?!(where|join|left|right|inner|full|cross|on|using|group|order|limit|union|natural|select|anti|semi|"
    r"asof|qualify|having|window|except|intersect|pivot|unpivot)\b)[\w\"]"
)
_ORDERS = {"dmy": "%d{0}%m{0}{1}", "mdy": "%m{0}%d{0}{1}", "ymd": "{1}{0}%m{0}%d"}
_WITHOUT_DATES = "auto_type_candidates=['boolean', 'bigint', 'double', 'varchar']"


def run_query(query: str, database: Path | None, folder: Path, stated: Conventions) -> bytes:
    """The query's result as Parquet. It can read `database` and the files in `folder`, and can write nothing."""
    import duckdb

    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "python_enable_replacements": False,
    }
    try:
        with TemporaryDirectory() as spill, duckdb.connect(config=config | {"temp_directory": spill}) as connection:
            statements = connection.extract_statements(query)
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                raise UnreadableError.because("The query must be one SELECT statement.")
            if database:
                connection.execute(f"attach {literal(str(database))} as source (read_only); use source")
            connection.execute(f"set allowed_directories = [{literal(str(folder))}]")
            connection.execute("set enable_external_access = false; set enable_progress_bar = false")
            # A SELECT could otherwise turn on a log or a profile, and so write over the case's files.
            connection.execute("set lock_configuration = true")
            result = connection.sql(_with_whole_paths(query, folder, connection, stated))
            frame = _with_days(result).limit(limits.TABLE_ROWS + 1).pl()
    except UnreadableError:
        raise
    except (duckdb.Error, pl.exceptions.PolarsError, ValueError) as error:
        advice = " It can read only files that are in the case's folder." if "Permission Error" in str(error) else ""
        cause = " ".join(str(error).partition("\n\nLINE")[0].split())
        raise UnreadableError.because(f"The query failed ({cause}).{advice}") from None
    content = io.BytesIO()
    frame.write_parquet(content)
    return content.getvalue()


def _with_days(result: "DuckDBPyRelation") -> "DuckDBPyRelation":
    """Intervals as numbers of days. Polars cannot take them as they are."""
    spans = [name for name, kind in zip(result.columns, result.types, strict=True) if str(kind) == "INTERVAL"]
    names = map(quoted, spans)
    return result.select(f"* replace ({', '.join(f'epoch({q}) / 86400 as {q}' for q in names)})") if spans else result


def files_in(query: str) -> list[str]:
    """The names and patterns of the files that a query reads."""
    return [match["name"] for match in _FILE_NAME.finditer(query)]


def _with_whole_paths(query: str, folder: Path, connection: "DuckDBPyConnection", stated: Conventions) -> str:
    """DuckDB would look for `'rates.csv'` in the working directory, and guess what `02/01/2027` means."""

    def whole(match: re.Match[str]) -> str:
        name, before = match["name"], match["before"] or ""
        if not (Path(name).anchor or any(folder.glob(name))):
            return match[0]
        path = literal(str(folder / name))
        is_own_business = re.search(r"(?i)dateformat|decimal_separator|all_varchar|auto_type_candidates", query)
        if (
            not before
            or is_own_business
            or not _CSV.search(name)
            or not (options := _options(connection, path, stated))
        ):
            return before + path
        if "(" in before:
            return f"{before}{path}, {options}"
        alias = "" if _ALIASED.match(query, match.end()) else ' as "{}"'.format(Path(name).name.partition(".")[0])
        return f"{before}read_csv({path}, {options}){alias}"

    return _FILE_NAME.sub(whole, query)


def _options(connection: "DuckDBPyConnection", path: str, stated: Conventions) -> str:
    import duckdb

    def sniffed(*options: str) -> tuple[list[dict[str, str]], str | None, str | None]:
        arguments = ", ".join([path, *options])
        try:
            return connection.sql(
                f"select Columns, DateFormat, TimestampFormat from sniff_csv({arguments})"
            ).fetchall()[0]
        except duckdb.Error:
            return [], None, None

    def in_order(order: str) -> list[str]:
        forms = {"dateformat": day, "timestampformat": moment}
        return [f"{name}='{_reordered(form, order)}'" for name, form in forms.items() if form and form[:2] != "%Y"]

    numbers = ["decimal_separator=','", "thousands='.'"] if stated.decimal == "comma" else []
    columns, day, moment = sniffed(*numbers)
    if stated.date_order or not in_order("dmy"):
        return ", ".join(numbers + (in_order(stated.date_order) if stated.date_order else []))
    fitting = [order for order in ("dmy", "mdy") if sniffed(*numbers, *in_order(order))[0] == columns]
    # Left as text, dates that fit either order are reported like those of any file.
    return ", ".join(numbers + (in_order(fitting[0]) if len(fitting) == 1 else [_WITHOUT_DATES]))


def _reordered(form: str, order: str) -> str:
    """`%d/%m/%Y %H:%M` with its day, month and year in another order."""
    year = "%Y" if "%Y" in form else "%y"
    return _ORDERS["dmy" if order == "ymd" and year == "%Y" else order].format(form[2], year) + form[8:]
