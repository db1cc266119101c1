"""What a buyer sends out in a tender: the sheets, the feedback between rounds, and the notices at the end.

Each function writes one document for each supplier, to the folder `to` or else under `tender` in the results.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ssoa.case import Case
from ssoa.case.bids.rounds import BIDS
from ssoa.dictionary import INPUTS, Tables
from ssoa.errors import InputError
from ssoa.flows.preview import with_demand
from ssoa.flows.request import Request
from ssoa.history.past_run import PastRun
from ssoa.store.history import reading
from ssoa.store.names import TENDER
from ssoa.tender.outgoing.enquiry import Enquiry
from ssoa.tender.outgoing.feedback import lines_with_feedback, remarks, weakest_criteria
from ssoa.tender.outgoing.notices import notices, read_templates
from ssoa.tender.outgoing.outbox import Written, write_documents
from ssoa.tender.outgoing.sheet import bid_sheet
from ssoa.wording import listed

_RESULTS = ("demand_forecast", "score_contributions", "bids", "offer_terms")


def write_sheets(request: Request, to: Path | None = None) -> Written:
    """Empty sheets for the next round. The case needs suppliers and demand, and no offers yet."""
    with with_demand(request) as prepared:
        enquiry = Enquiry.of(prepared.tables, prepared.case.settings)
    sheets = {name: (".xlsx", bid_sheet(enquiry, name, enquiry.lines_for(name))) for name in enquiry.suppliers}
    return _send(sheets, enquiry, enquiry.round, request, to)


def write_feedback(request: Request, to: Path | None = None) -> Written:
    """The next round's sheets, with each supplier's own standing in the latest run."""
    case = request.open()
    with reading(request.out_folder) as history:
        run = PastRun.latest(history)
        _require_the_same_bids(run, case, "Run the case again first.")
        tables = _tables(run)
    if tables["bids"].is_empty():
        raise InputError(f"The latest run compared no bids. Put the returned sheets in {BIDS}/round-1, and run it.")
    enquiry, feedback, sheets = Enquiry.of(tables, case.settings), case.settings.tender.feedback, {}
    for name in enquiry.suppliers:
        lines = list(lines_with_feedback(enquiry, name, tables, feedback))
        weakest = weakest_criteria(enquiry, name, tables["score_contributions"], case.settings.scoring.rating_scale[1])
        sheets[name] = (".xlsx", bid_sheet(enquiry, name, lines, remarks(weakest, feedback)))
    return _send(sheets, enquiry, enquiry.round, request, to)


def write_notices(request: Request, to: Path | None = None) -> Written:
    """A notice of award or of regret for each bidder, from the latest approval."""
    case = request.open()
    templates = read_templates(case, request.confined)
    with reading(request.out_folder) as history:
        if (approvals := history.approvals()).is_empty():
            raise InputError("No plan has been approved, so there is nothing to announce. Use `ssoa approve` first.")
        approval = approvals.row(-1, named=True)
        run = PastRun.numbered(history, approval["approved_run"])
        _require_the_same_bids(run, case, "Run the case again, and approve that run.")
        tables = {**_tables(run), "approved_orders": history.of_approvals("approved_orders", [approval["approval"]])}
    texts = {
        name: (f" - {kind}.txt", text.encode())
        for name, kind, text in notices(tables, case.settings, approval, templates)
    }
    return _send(texts, Enquiry.of(tables, case.settings), None, request, to)


def _tables(run: PastRun) -> Tables:
    return {name: run.input(name) for name in INPUTS} | {name: run[name] for name in _RESULTS}


def _require_the_same_bids(run: PastRun, case: Case, remedy: str) -> None:
    """A bidder must not be judged on a sheet that it has replaced."""
    read = dict(run["lineage"].filter(stage="ingest", direction="input")["dataset", "content_hash"].rows())
    files = {name for name in (*read, *case.fingerprint) if name.lower().startswith(f"{BIDS}/")}
    if changed := sorted(name for name in files if read.get(name) != case.fingerprint.get(name)):
        raise InputError(f"The bids have changed since {run.label}: {listed(changed)}. {remedy}")


def _send(
    documents: Mapping[str, tuple[str, bytes]], enquiry: Enquiry, number: int | None, request: Request, to: Path | None
) -> Written:
    folder = (
        to.expanduser().absolute() if to else request.out_folder / TENDER / (f"round-{number}" if number else "notices")
    )
    written = write_documents(documents, folder, is_ours=to is None)
    return replace(written, problems=list(enquiry.warnings()), round=number)
