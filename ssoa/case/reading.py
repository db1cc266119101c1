"""Reads every table of a case."""

from dataclasses import dataclass

import polars as pl

from ssoa.case.bids.sheet import load_bid
from ssoa.case.changes import is_of_changes
from ssoa.case.editing import edit_tables
from ssoa.case.editing.targets import CONVERSIONS, targets_of
from ssoa.case.loading import load_table
from ssoa.case.memory import MEMORY
from ssoa.case.opening import Case
from ssoa.case.spelling import unify_periods
from ssoa.case.tidying import tidy
from ssoa.dictionary import INPUTS
from ssoa.errors import Problem
from ssoa.wording import quoted

READING_SETTINGS = (
    "currency",
    "tables",
    "reading",
    "edits",
    "scoring.rating_scale",
    "calendar.lead_times",
    "allocation.cost_of_capital",
    "tender.sheets",
    "tender.set_aside",
)
"""What reading depends on besides the files. The chosen what-if's edits are among `edits`."""


@dataclass(frozen=True)
class Reading:
    tables: dict[str, pl.DataFrame]
    """The tables that the case gives, each with all its columns, `source_file` and `source_line`."""
    problems: list[Problem]

    @property
    def damaged(self) -> frozenset[str]:
        """The tables with errors. Some of their cells or rows are missing."""
        return frozenset(problem.table for problem in self.problems if problem.severity == "error" and problem.table)


def read_tables(case: Case) -> Reading:
    """The case's tables with its edits made. Bad cells and bad files do not raise: they are all in `problems`."""
    reading = _remembered(case)
    tables, problems = dict(reading.tables), reading.problems
    # An edit cannot be judged on a table that is partly unread.
    if case.settings.edits and not reading.damaged:
        tables, found = edit_tables(tables, case.settings, case.locate_setting, of_conversions=False)
        tables, problems = unify_periods(tables), problems + found
    return Reading(tables, [case.origins.place(problem) for problem in problems])


def _remembered(case: Case) -> Reading:
    """Files are not parsed again for a case that differs only in its edits."""
    if not MEMORY.is_on:
        return _as_written(case)
    early = [edit for edit in case.settings.edits if any(target.table in CONVERSIONS for target in targets_of(edit))]
    settings = case.settings.only(name for name in READING_SETTINGS if early or name != "edits")
    files = {name: digest for name, digest in case.fingerprint.items() if early or not is_of_changes(name)}
    key, last = (case.path, files, settings, case.notices), MEMORY.reading
    if last is None or last[0] != key:
        last = MEMORY.reading = key, _as_written(case)
    reading: Reading = last[1]
    return reading


def _once_a_table(problems: list[Problem], files: int) -> list[Problem]:
    """Each of a hundred like exports would say how its headings were read."""
    notes = {(problem.message, problem.column): problem for problem in reversed(problems) if problem.severity == "note"}
    return [p for p in problems if files == 1 or p.severity != "note" or notes[p.message, p.column] is p]


def _as_written(case: Case) -> Reading:
    tables: dict[str, pl.DataFrame] = {}
    problems = list(case.notices)
    # The tables that list names come first, because they tell which way round a wide table is.
    for name in sorted(case.sources, key=lambda name: len(INPUTS[name].key) != 1):
        parts = [load_table(case.contents[s.file], s, INPUTS[name], case.settings, tables) for s in case.sources[name]]
        tables[name] = pl.concat([draft for draft, _ in parts], how="diagonal")
        problems += _once_a_table([problem for _, found in parts for problem in found], len(parts))
    if bids := [load_bid(case.contents[bid.file], bid, case.settings, tables) for bid in case.bids]:
        own = [tables["offers"]] if "offers" in tables else []
        tables["offers"] = pl.concat([*own, *(draft for draft, _ in bids)], how="diagonal")
        problems += [problem for _, found in bids for problem in found]
    if not tables:
        message = f"The case has no tables. Name each file or sheet after its table: {quoted(INPUTS, 5)}."
        problems.append(Problem(message, file=case.path.name))
    if case.settings.edits and not Reading(tables, problems).damaged:
        tables, found = edit_tables(tables, case.settings, case.locate_setting, of_conversions=True)
        problems += found
    tables, notes = tidy(tables, case.settings)
    if "comparisons" in tables:
        # The best-worst method compares the best criterion with the worst in both of its lists.
        judgement = INPUTS["comparisons"].schema.names()
        tables["comparisons"] = tables["comparisons"].unique(judgement, keep="first", maintain_order=True)
    return Reading(tables, problems + notes)
