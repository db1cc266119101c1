"""History: past months, their approvals, and what changed between any two runs."""

from fastapi import APIRouter, Depends
from fastapi.responses import Response

from ssoa.service.months import months_of
from ssoa.service.planning import differences
from ssoa.service.results import required
from ssoa.web.visit import Visiting, as_sections, needs_files

router = APIRouter(prefix="/history", dependencies=[Depends(needs_files)])


@router.get("")
def show(visit: Visiting) -> Response:
    with visit.results() as results:
        months = months_of(results) if results else []
    if not months:
        return visit.page("nothing.html", screen="history")
    return visit.page("history.html", months=months)


@router.get("/changes")
def changes(visit: Visiting) -> Response:
    with visit.results() as found:
        results, _ = required(found)
        old, new = (results.numbered(visit.whole(name) or 0) for name in ("old", "new"))
        sections = as_sections(differences(old, new))
    return visit.page("differences.html", sections=sections, what_if=new.facts["what_if"])
