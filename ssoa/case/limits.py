"""Limits on input, far above real use. Past one, the input is refused before any time or memory is spent on it."""

MEGABYTE = 1_000_000

FILE_BYTES = 1_000 * MEGABYTE
"""Some three million order lines of an export with thirty columns."""

EXPANDED_WORKBOOK_BYTES = 2_000 * MEGABYTE
"""A workbook is a zip file, and a small one can unpack to any size."""

TABLE_CELLS = 50_000_000
"""For a sheet, counted from A1 to its last filled cell: one stray cell far away makes the reader hold all between."""

SHEET_COLUMNS = 16_384
"""As in Excel."""

TABLE_ROWS = 10_000_000

TABLE_FILES = 2_000
"""Five years of daily exports. Together they may be as large as one file."""

QUERY_STEPS = 2_000_000_000
"""Of SQLite's virtual machine: about a minute's work, and a hundred times that of listing a million lines."""

SETTINGS_BYTES = 1 * MEGABYTE
SETTINGS_DEPTH = 20
SETTINGS_VALUES = 100_000
"""Counted with YAML's aliases expanded, since a few lines of them can stand for billions of values."""

LISTED_PROBLEMS = 1_000
"""Of one kind in one column. The rest are counted: a wrong column in a large export has a million."""


def exceeded_by(rows: int, columns: int) -> str | None:
    """The limits of a table in words, if one of this size is past them."""
    is_past = rows > TABLE_ROWS or rows * columns > TABLE_CELLS
    return f"{TABLE_ROWS:,} rows or {TABLE_CELLS:,} cells" if is_past else None


def unlisted(count: int) -> str | None:
    """What to say after the listed problems of a kind that has `count` in all, if some are left out."""
    more = count - LISTED_PROBLEMS
    return f"The same goes for {more:,} more. Only the first {LISTED_PROBLEMS:,} are listed." if more > 0 else None
