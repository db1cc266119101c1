"""The first stage: the case's files become typed tables that remember their file and line."""

from ssoa.case import READING_SETTINGS, Case, read_tables
from ssoa.store.hashing import hash_value
from ssoa.tasks.stage import Outcome
from ssoa.tasks.step import Step, setting_ingredients


def ingest_step(case: Case) -> Step:
    settings = dict(setting_ingredients(case.settings, READING_SETTINGS))
    if case.what_if is not None and (edits := case.settings.what_if[case.what_if].edits):
        settings["the what-if's edits"] = hash_value([edit.model_dump(mode="json") for edit in edits])
    return Step("ingest", case.fingerprint, settings, lambda: _read(case))


def _read(case: Case) -> Outcome:
    reading = read_tables(case)
    rows = sum(frame.height for frame in reading.tables.values())
    return Outcome(reading.tables, f"{rows:,} rows in {len(reading.tables)} tables", reading.problems)
