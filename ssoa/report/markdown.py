"""A run as Markdown, for Prefect's artifacts."""

import re
from collections.abc import Iterable, Iterator

from ssoa.report.wording.actions import actions_grid, actions_summary
from ssoa.report.wording.changes import changes_of
from ssoa.report.wording.decision import decision_of
from ssoa.report.wording.findings import findings_of
from ssoa.report.wording.grid import Grid
from ssoa.report.wording.orders import supplier_grid
from ssoa.report.wording.problems import problems_grid, verdict
from ssoa.report.wording.what_ifs import what_ifs_of
from ssoa.store.run import Run

_ROWS = 30

# Markup, and the `@`, `://` and `www.` that would turn a name into a link.
_MARKS = re.compile(r"[\\`*_\[\]<>&|~#@$]|:(?=//)|(?<=www)\.", re.IGNORECASE)


def as_markdown(run: Run) -> dict[str, str]:
    """`validation` and `recommendation`, and any `changes` from an earlier month's plan and `actions`."""
    pages = {
        "validation": ["# Validation", _escaped(verdict(run)), _table(problems_grid(run, _ROWS))],
        "recommendation": ["# Recommendation", *_recommendation(run)],
    }
    if changes := changes_of(run, _ROWS):
        pages["changes"] = ["# Changes", _escaped(changes.summary), _table(changes.largest)]
    if run["actions"].height:
        summary = _escaped(f"Before the next run: {actions_summary(run['actions'])}.")
        pages["actions"] = ["# Actions", summary, _table(actions_grid(run["actions"], _ROWS))]
    return {name: "\n\n".join(filter(None, parts)) + "\n" for name, parts in pages.items()}


def _recommendation(run: Run) -> Iterator[str]:
    if decision := decision_of(run):
        yield f"**{_escaped(decision.headline)}**"
        yield _escaped(f"{decision.total} {decision.trade_off} {decision.reason}")
        yield from (f"> {_escaped(caution)}" for caution in decision.cautions)
        yield _table(supplier_grid(run, _ROWS))
    yield "\n".join(f"- **{topic}:** {_escaped(str(finding))}" for topic, finding in findings_of(run).items())
    if what_ifs := what_ifs_of(run, _ROWS):
        yield from ("## What-ifs", _table(what_ifs.grid), *map(_escaped, what_ifs.failures))


def _escaped(text: str) -> str:
    """On one line, with each mark as a character reference, which no dialect of Markdown reads as markup."""
    return _MARKS.sub(lambda mark: f"&#{ord(mark[0])};", " ".join(text.split()))


def _table(grid: Grid) -> str:
    if not grid.rows:
        return ""
    alignment = [":--" if at < grid.words else "--:" for at in range(len(grid.headings))]
    lines = "\n".join(map(_row, [grid.headings, alignment, *grid.rows]))
    return f"{lines}\n\n{_escaped(grid.note)}".rstrip()


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_escaped, cells))} |"
