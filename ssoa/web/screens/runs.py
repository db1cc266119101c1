"""Starting a run, following it, and cancelling it."""

from fastapi import APIRouter
from fastapi.responses import Response

from ssoa.service.planning import request_for
from ssoa.web.visit import Visiting

router = APIRouter(prefix="/run")


@router.post("")
def start(visit: Visiting) -> Response:
    visit.runner.run([request_for(visit.bench)])
    return visit.go("/plan")


@router.get("")
def progress(visit: Visiting) -> Response:
    return visit.page("progress.html")


@router.post("/cancel")
def cancel(visit: Visiting) -> Response:
    visit.runner.cancel()
    return visit.go(visit.text("back"))
