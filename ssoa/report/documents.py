"""The files that a run leaves for people to read."""

from pathlib import Path

from ssoa.report.page import write_page
from ssoa.report.wording.decision import decision_of
from ssoa.store.names import REPORT, WORKBOOK
from ssoa.store.run import Run


def write_documents(run: Run, folder: Path) -> list[Path]:
    """Write `report.html` and, where there is an order plan, `orders.xlsx`."""
    written = [folder / REPORT]
    write_page(run, written[0])
    if decision := decision_of(run):
        from ssoa.report.workbook import write_workbook  # XlsxWriter is loaded only by a run that needs it

        written.append(folder / WORKBOOK)
        write_workbook(run, decision, written[-1])
    return written
