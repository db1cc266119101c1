"""One request as a screen sees it: the case, what was typed, and the ways to answer."""

import math
import re
import secrets
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated
from urllib.parse import urlencode

from fastapi import Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.datastructures import FormData, UploadFile

from ssoa.case.changes import Change
from ssoa.case.limits import MEGABYTE
from ssoa.case.sources import TABLE_SUFFIXES
from ssoa.errors import InputError, Problem
from ssoa.history.past_run import Passage
from ssoa.report.page import blocks
from ssoa.report.page.render import ASSETS
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid
from ssoa.service.results import Results, results_in
from ssoa.service.runner import Runner
from ssoa.service.uploads import MOST_BYTES, MOST_FILES
from ssoa.service.workbench import Workbench
from ssoa.wording import listed

_KEPT_NOTICES = 50


def link(path: str, **query: object) -> str:
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}{'&' if '?' in path else '?'}{given}" if given else path


def as_dropped(text: str) -> str:
    """The buyer knows a file that was dropped by its own name."""
    return re.sub(r"workbench/uploads/\d+/", "", text)


_templates = Environment(
    loader=FileSystemLoader([Path(__file__).with_name("templates"), ASSETS]),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
_templates.globals |= {"phrases": phrases, "link": link, "listed": listed}
_templates.globals["uploads"] = {
    "megabytes": MOST_BYTES // MEGABYTE,
    "most_files": MOST_FILES,
    "kinds": ",".join((*TABLE_SUFFIXES, ".yaml")),
}
_templates.filters["as_dropped"] = as_dropped


def compile_templates() -> None:
    """Ahead of the first page that needs each."""
    for name in _templates.list_templates(["html"]):
        _templates.get_template(name)


@dataclass(frozen=True)
class Notice:
    """What the last action came to."""

    words: str
    problems: Sequence[Problem] = ()
    undo: int | None = None
    revision: str | None = None
    """The state of the case in which that number is the change's."""
    is_refusal: bool = False


@dataclass(frozen=True)
class Desk:
    """What lasts as long as the workbench is open. None of it is needed after a restart."""

    bench: Workbench
    runner: Runner
    notices: dict[str, Notice] = field(default_factory=dict)


class Visit:
    def __init__(self, request: Request, form: FormData | None = None) -> None:
        self.desk: Desk = request.app.state.desk
        self.request, self.form, self.runner = request, form or FormData(), self.desk.runner
        # Taken before anything is read, so that a page never claims to be newer than it is, nor misses a run's end.
        self.job, self.running = self.runner.job, self.runner.requests
        self.revision = ""
        with suppress(InputError, OSError):
            self.revision = self.desk.bench.revision()
        self.bench = self.desk.bench.having_seen(self.text("seen")) if request.method == "POST" else self.desk.bench

    def text(self, name: str) -> str:
        given = self.form.get(name, self.request.query_params.get(name, ""))
        return given.strip() if isinstance(given, str) else ""

    def number(self, name: str) -> float:
        with suppress(ValueError):
            if math.isfinite(figure := float(self.text(name))):
                return figure
        raise InputError(f"{self.text(name)!r} is not a number." if self.text(name) else "A number is missing.")

    def whole(self, name: str) -> int | None:
        text = self.text(name)
        if text and not (text.isdecimal() and len(text) < 10):
            raise InputError(f"{text!r} is not a whole number.")
        return int(text) if text else None

    def files(self) -> list[tuple[str, bytes]]:
        given = (one for one in self.form.getlist("files") if isinstance(one, UploadFile))
        return [(one.filename, one.file.read()) for one in given if one.filename]

    def results(self) -> AbstractContextManager[Results | None]:
        return results_in(self.bench.request.out_folder)

    def page(self, template: str, /, **content: object) -> HTMLResponse:
        changes = 0
        with suppress(InputError):
            changes = len(self.bench.changes())
        query: Mapping[str, str] = self.request.query_params
        shell = {
            "case_name": self.bench.name,
            "seen": self.revision,
            "change_count": changes,
            "notice": self.desk.notices.get(query.get("said", "")),
            "here": link(
                self.request.url.path, **{k: v for k, v in query.items() if k not in ("token", "said", "path")}
            ),
            "job": self.job,
            "waiting": len(self.runner.waiting),
        }
        return HTMLResponse(_templates.get_template(template).render(shell | content))

    def go(self, to: str, notice: Notice | None = None) -> Response:
        """`to` may come from a form, and never leads off this site."""
        to = to if to[:1] == "/" and to[1:2].isalpha() else "/"
        if notice:
            notices = self.desk.notices
            notices[key := secrets.token_hex(4)] = notice
            for old in list(notices)[:-_KEPT_NOTICES]:
                notices.pop(old, None)
            to = link(to, said=key)
        return RedirectResponse(to, 303)

    def changed(self, change: Change, to: str) -> Response:
        """Makes the change, and offers to undo it."""
        return self.go(to, self.undoable(f"{change.note}.", self.bench.change(change)))

    def undoable(self, words: str, number: int | None) -> Notice:
        return Notice(words, undo=number, revision=self.bench.revision())


async def _visit(request: Request) -> AsyncIterator[Visit]:
    async with request.form(max_files=MOST_FILES, max_fields=20_000) as form:
        yield Visit(request, form)


Visiting = Annotated[Visit, Depends(_visit)]


class NoFilesError(Exception):
    """Each screen but the first then says where to begin."""


def needs_files(visit: Visiting) -> None:
    if visit.bench.is_empty:
        raise NoFilesError


def as_sections(passages: Sequence[Passage]) -> list[blocks.Section]:
    """What the commands print, in the report's blocks."""
    return [blocks.Section("", one.title, "", list(map(_as_block, one.content))) for one in passages]


def _as_block(part: str | Grid) -> blocks.Block:
    if isinstance(part, str):
        return blocks.Text(as_dropped(part))
    return blocks.Table("", replace(part, rows=[list(map(as_dropped, row)) for row in part.rows]))
