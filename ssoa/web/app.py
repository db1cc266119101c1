"""The screens put together, behind the guard."""

from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.responses import FileResponse, Response
from starlette.exceptions import HTTPException

from ssoa.errors import SsoaError
from ssoa.report.page.render import ASSETS, plotly_script
from ssoa.service.workbench import OutdatedError
from ssoa.web.guard import Guard
from ssoa.web.screens import approve, bid_sheets, changes, history, plan, priorities, runs, start, what_if
from ssoa.web.visit import Desk, NoFilesError, Notice, Visit, Visiting


def create_app(desk: Desk, token: str, port: int) -> Guard:
    app = FastAPI(openapi_url=None)
    app.state.desk = desk
    for screen in (start, bid_sheets, priorities, plan, what_if, approve, history, changes, runs):
        app.include_router(screen.router)
    app.get("/")(_home)
    own = Path(__file__).with_name("static").iterdir()
    files = {file.name: file for file in (*own, *ASSETS.glob("*.[cj]s*"), plotly_script())}

    @app.get("/static/{name}")
    def static(name: str) -> Response:
        if name not in files:
            raise HTTPException(404)
        return FileResponse(files[name], headers={"Cache-Control": "private, max-age=600"})

    for kind in (SsoaError, HTTPException, Exception):
        app.add_exception_handler(kind, _refuse)
    app.add_exception_handler(NoFilesError, _without_files)
    return Guard(app, token, port)


def _home(visit: Visiting) -> Response:
    """The plan if there is one, and else the first step."""
    with visit.results() as results:
        has_plan = results is not None and results.current() is not None
    return plan.show(visit) if has_plan else start.show(visit)


def _without_files(request: Request, _: Exception) -> Response:
    return Visit(request).page("nothing.html", screen=request.url.path.split("/")[1], is_empty=True)


def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, SsoaError):
        status, notice = (
            409 if isinstance(error, OutdatedError) else 422,
            Notice(error.message, error.problems, is_refusal=True),
        )
    elif isinstance(error, HTTPException):
        words = "There is no such page." if error.status_code in (404, 405) else error.detail
        status, notice = error.status_code, Notice(words, is_refusal=True)
    else:
        words = "This failed through a fault in ssoa. Your files are unchanged, and the terminal has the details."
        status, notice = 500, Notice(words, is_refusal=True)
    response = Visit(request).page("refused.html", notice=notice)
    response.status_code = status
    return response
