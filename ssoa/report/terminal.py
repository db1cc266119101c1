"""The summary that ends a run on the terminal."""

import re
from collections.abc import Iterator, Mapping

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ssoa.report.wording import alternatives
from ssoa.report.wording.changes import changes_of
from ssoa.report.wording.decision import decision_of
from ssoa.report.wording.findings import Finding, findings_of
from ssoa.report.wording.grid import Grid
from ssoa.report.wording.orders import supplier_grid
from ssoa.report.wording.other_plans import presence
from ssoa.report.wording.phrases import NO_ANALYSIS, counted
from ssoa.report.wording.problems import messages
from ssoa.report.wording.what_ifs import what_ifs_of
from ssoa.store.names import DATABASE
from ssoa.store.run import Run

_ROWS = 6
_WARNINGS = 3
_WIDEST_NAME = 32
_GAP = 2
_TOLD_BY_THE_STAGE_LINE = ("Demand",)

Paragraph = list[Text | Grid]


def print_summary(run: Run, console: Console) -> None:
    """The recommendation, what else was found, and where the files are, on one screen."""
    findings = dict(findings_of(run))
    opening = _order_plan(run) or _first_finding(run, findings)
    for paragraph in (opening, _others(run, findings), _what_ifs(run), _warnings(run)):
        if paragraph:
            console.print()
        for part in paragraph:
            if isinstance(part, Grid):
                print_grid(part, console)
            else:
                # A pipe gets whole lines, which can be searched.
                console.print(part, soft_wrap=not console.is_terminal)
    console.print()
    for line in _files(run):
        console.print(line, soft_wrap=True)


def _text(words: object, style: str = "") -> Text:
    """No name can move the cursor or change colours."""
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(words)), style)


def _order_plan(run: Run) -> Paragraph:
    if not (decision := decision_of(run)):
        return []
    return [
        _text(decision.headline, "bold"),
        *map(_text, filter(None, [f"{decision.total} {decision.trade_off}".strip(), decision.reason, presence(run)])),
        *(_text(caution, "yellow") for caution in decision.cautions),
        supplier_grid(run, _ROWS),
    ]


def _first_finding(run: Run, findings: dict[str, Finding]) -> Paragraph:
    """Takes the finding that stands in for an order plan out of `findings`."""
    if not findings:
        return [_text(NO_ANALYSIS)]
    topic = next(iter(findings))
    first = findings.pop(topic)
    lines = ((first.headline, "bold"), (first.detail, ""), (first.caution, "yellow"))
    return [*(_text(line, style) for line, style in lines if line), *_grid_for(topic, run)]


def _grid_for(topic: str, run: Run) -> Iterator[Grid]:
    if topic == "Shortlists":
        yield alternatives.selections_grid(run, _ROWS)
    elif topic == "Network":
        design = run["network_designs"].filter("recommended")["design"][0]
        yield alternatives.sites_grid(alternatives.open_sites(run).filter(design=design), 2 * _ROWS)
    elif topic == "Splits" and run["portfolios"]["item"].n_unique() == 1:
        yield alternatives.splits_grid(alternatives.extremes_of(run["portfolios"].rows(named=True)))
    elif topic == "Scores":
        yield alternatives.scores_grid(run, 2 * _ROWS)


def _others(run: Run, findings: Mapping[str, Finding]) -> Paragraph:
    changes = changes_of(run, 0)
    lines: Paragraph = [_text(changes.summary)] if changes else []
    for topic, finding in findings.items():
        if topic not in _TOLD_BY_THE_STAGE_LINE:
            caution = _text(f" {finding.caution}".rstrip(), "yellow")
            lines.append(Text.assemble((f"{topic}: ", "bold"), _text(finding.headline), caution))
    return lines


def _what_ifs(run: Run) -> Paragraph:
    if not (what_ifs := what_ifs_of(run, 2 * _ROWS, brief=True)):
        return []
    return [_text("What-ifs", "bold"), what_ifs.grid, *(_text(failure, "yellow") for failure in what_ifs.failures)]


def _warnings(run: Run) -> Paragraph:
    warnings, more = messages(run, "warning", _WARNINGS)
    _, notes = messages(run, "note", 0)
    lines: Paragraph = [Text.assemble(("warning: ", "yellow"), _text(warning)) for warning in warnings]
    rest = [counted(count, noun) for count, noun in ((more, "more warning"), (notes, "note")) if count]
    if rest:
        lines.append(_text(f"The report has {' and '.join(rest)} on the input.", "dim"))
    return lines


def _files(run: Run) -> Iterator[Text]:
    if run.kept_edits:
        yield _text(f"The last workbook had been edited, and is kept as {run.kept_edits}", "yellow")
    for path in (*run.files, run.out / DATABASE):
        label = {".html": "Report", ".xlsx": "Orders", ".duckdb": "Tables"}[path.suffix]
        yield Text.assemble((f"{label}  ", "bold"), _text(path))


def print_grid(grid: Grid, console: Console) -> None:
    if not grid.rows:
        return
    for columns in _columns_that_fit(grid, console.width):
        table = Table(box=None, padding=(0, 0, 0, _GAP), header_style="dim")
        for at in columns:
            heading, words = _text(grid.headings[at]), at < grid.words
            table.add_column(heading, justify="left" if words else "right", overflow="fold", max_width=_WIDEST_NAME)
        for row in grid.rows:
            table.add_row(*(_text(row[at]) for at in columns))
        console.print(table, soft_wrap=False)
    if grid.note:
        console.print(_text(" " * _GAP + grid.note, "dim"))


def _columns_that_fit(grid: Grid, width: int) -> Iterator[list[int]]:
    """A grid that is too wide goes on below itself, with its first column again, so that no number is broken."""
    needs = [
        _GAP + min(max(map(cell_len, column)), _WIDEST_NAME) for column in zip(grid.headings, *grid.rows, strict=True)
    ]
    columns = [0]
    for at in range(1, len(needs)):
        if len(columns) > 1 and sum(needs[kept] for kept in columns) + needs[at] > width:
            yield columns
            columns = [0]
        columns.append(at)
    yield columns
