"""The summary that ends a run on the terminal."""

from rich.console import Console
from rich.table import Table
from rich.text import Text

from ssoa.report.wording.decision import decision_of, supplier_grid
from ssoa.report.wording.grid import Grid
from ssoa.report.wording.problems import remarks
from ssoa.store.run import Run


def print_summary(run: Run, console: Console) -> None:
    if decision := decision_of(run):
        console.print()
        console.print(Text(decision.headline, "bold"))
        for line in (decision.trade_off, decision.reason, *decision.cautions):
            console.print(Text(line))
        console.print(_table(supplier_grid(run, 8)))
    for warning in remarks(run, "warning", 4)[0]:
        console.print(Text(f"warning: {warning}"))
    for path in (*run.files, run.out / "ssoa.duckdb"):
        console.print(Text(str(path)))


def _table(grid: Grid) -> Table:
    table = Table(box=None)
    for at, heading in enumerate(grid.headings):
        table.add_column(Text(heading), justify="left" if at < grid.words else "right")
    for row in grid.rows:
        table.add_row(*map(Text, row))
    return table
