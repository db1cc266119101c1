"""A case: a buyer's files, read into typed tables that remember their file and line, and checked."""

from ssoa.case.configuration.document import parse_overrides
from ssoa.case.editing import edit_derived
from ssoa.case.opening import Case, open_case
from ssoa.case.orders import read_orders
from ssoa.case.reading import READING_SETTINGS, Reading, read_tables
from ssoa.case.template import write_workbook
from ssoa.case.validation import validate

__all__ = [
    "READING_SETTINGS",
    "Case",
    "Reading",
    "edit_derived",
    "open_case",
    "parse_overrides",
    "read_orders",
    "read_tables",
    "validate",
    "write_workbook",
]
