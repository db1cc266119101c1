"""The first stage: the case's files become typed tables that remember their file and line."""

from ssoa.case import READING_SETTINGS, Case, read_tables
from ssoa.tasks.stage import Outcome
from ssoa.tasks.step import Step, setting_ingredients
from ssoa.wording import counted


def ingest_step(case: Case) -> Step:
    return Step("ingest", case.fingerprint, setting_ingredients(case.settings, READING_SETTINGS), lambda: _read(case))


def _read(case: Case) -> Outcome:
    reading = read_tables(case)
    rows = sum(frame.height for frame in reading.tables.values())
    return Outcome(
        reading.tables, f"{counted(rows, 'row')} in {counted(len(reading.tables), 'table')}", reading.problems
    )
