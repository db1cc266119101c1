"""The data dictionary: every table that ssoa reads or writes, declared once.

It drives the readers, the expectation suites, the workbook template, the database comments and the reference page.
"""

from ssoa.dictionary import (
    allocation,
    commercial,
    conversions,
    demand,
    network,
    ordering,
    plans,
    portfolio,
    runs,
    scoring,
    selection,
    sites,
    sourcing,
    stock,
    tender,
    value,
)
from ssoa.dictionary.schema import SOURCE_COLUMNS, Column, Rows, Table, Tables, fills_any

_TOPICS = (
    sourcing,
    demand,
    allocation,
    plans,
    sites,
    commercial,
    value,
    conversions,
    scoring,
    portfolio,
    selection,
    network,
    tender,
    stock,
    ordering,
    runs,
)

INPUTS: dict[str, Table] = {table.name: table for topic in _TOPICS for table in topic.INPUTS}
RESULTS: dict[str, Table] = {table.name: table for topic in _TOPICS for table in topic.RESULTS}
TABLES = INPUTS | RESULTS

__all__ = ["INPUTS", "RESULTS", "SOURCE_COLUMNS", "TABLES", "Column", "Rows", "Table", "Tables", "fills_any"]
