"""Approving exactly the plan that was shown, and the papers that come of it."""

import io
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from ssoa.dictionary import Tables
from ssoa.dictionary.ordering import OF_AN_APPROVAL
from ssoa.errors import InputError
from ssoa.flows import approving
from ssoa.ordering.approval import Approval
from ssoa.ordering.documents import write_documents
from ssoa.service.results import Results, required, results_in
from ssoa.service.workbench import OutdatedError, Workbench
from ssoa.wording import listed


def approve_shown(bench: Workbench, run_id: int, plan: int, after: int, by: str, note: str) -> Approval:
    """`after` is the number of the last approval that the user knows of, or 0."""
    if not by.strip():
        raise InputError("Give your name, so that the approval can be traced.")
    with bench.editing():
        with results_in(bench.request.out_folder) as found:
            results, current = required(found)
            if current.facts["run_id"] != run_id:
                raise OutdatedError("A newer plan was made since this page was shown. Nothing was approved. Reload it.")
            if last_approval(results) != after:
                raise OutdatedError("Someone has approved since this page was shown. Nothing was approved. Reload it.")
            if changed := results.changed_since(current, bench.open()):
                raise OutdatedError(f"This plan is older than {listed(changed)}. Nothing was approved. Plan again.")
        return approving.approve(bench.request, run_id, plan=plan, by=by, note=note.strip() or None)


def last_approval(results: Results) -> int:
    return int(max(results.history.approvals()["approval"], default=0))


def approval_tables(results: Results, number: int) -> Tables:
    tables = {table.name: results.history.of_approvals(table.name, [number]) for table in OF_AN_APPROVAL}
    if tables["approvals"].is_empty():
        raise InputError(f"There is no approval {number}.")
    return tables


def papers_of(results: Results, number: int) -> dict[str, bytes]:
    """They are written afresh from the record, because a later approval of the month replaces those on the disk."""
    tables = approval_tables(results, number)
    buyer = results.numbered(tables["approvals"]["approved_run"].item()).facts["case_name"]
    with TemporaryDirectory(prefix="ssoa-") as scratch:
        return {file.name: file.read_bytes() for file in write_documents(tables, buyer, Path(scratch))}


def zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()
