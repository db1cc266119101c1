"""Start, in a tender: the sheets that bidders have returned, round by round."""

from fastapi import APIRouter, Depends
from fastapi.responses import Response

from ssoa.service import bids
from ssoa.web.visit import Visiting, needs_files

router = APIRouter(prefix="/start/bids", dependencies=[Depends(needs_files)])


@router.get("")
def show(visit: Visiting) -> Response:
    case, reading = visit.bench.read()
    # The page has a button in place of the advice to edit a setting.
    problems = [one for one in reading.problems if one.severity != "note" and "tender.set_aside" not in one.message]
    sheets = [(bid, [one for one in problems if str(one.file).startswith(bid.file)]) for bid in case.bids]
    return visit.page(
        "bid_sheets.html", sheets=sheets, aside=case.settings.tender.set_aside, last=bids.last_round(case)
    )


@router.post("")
def upload(visit: Visiting) -> Response:
    added = bids.add_bids(visit.bench, visit.files(), visit.whole("round") or 0)
    return visit.go("/start/bids", visit.undoable(added.words, added.change))


@router.post("/aside")
def set_aside(visit: Visiting) -> Response:
    return visit.changed(bids.set_aside(visit.bench.open(), visit.text("sheet")), "/start/bids")


@router.post("/use")
def use_again(visit: Visiting) -> Response:
    return visit.changed(bids.use_again(visit.bench.open(), visit.text("sheet")), "/start/bids")
