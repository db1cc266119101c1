"""The files that a run leaves for people to read."""

from pathlib import Path

from ssoa.report.workbook import write_workbook
from ssoa.store.documents import WORKBOOK
from ssoa.store.run import Run


def write_documents(run: Run, folder: Path) -> list[Path]:
    """Write `report.html` and, where there is an order plan, `orders.xlsx`."""
    written = []
    if run["plans"].height:
        write_workbook(run, folder / WORKBOOK)
        written.append(folder / WORKBOOK)
    return written
