"""The list of changes, and undoing any of them."""

from fastapi import APIRouter
from fastapi.responses import Response

from ssoa.web.visit import Notice, Visiting

router = APIRouter(prefix="/changes")


@router.get("")
def show(visit: Visiting) -> Response:
    return visit.page("changes.html", changes=visit.bench.changes(), folder=visit.bench.folder)


@router.post("/undo")
def undo(visit: Visiting) -> Response:
    undone = visit.bench.undo(visit.whole("number") or 0)
    return visit.go(visit.text("back"), Notice(f"Undone: {undone.note}."))
