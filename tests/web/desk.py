"""A workbench in this process, and a client that fills in its forms."""

import re
from html import unescape

from starlette.testclient import TestClient

from ssoa.errors import SsoaError
from ssoa.flows.pipeline import run_pipeline
from ssoa.flows.request import Request
from ssoa.service.runner import Runner
from ssoa.service.workbench import Workbench
from ssoa.web.app import create_app
from ssoa.web.visit import Desk

TOKEN, PORT = "a-token-for-tests", 4300
HERE = f"http://127.0.0.1:{PORT}"


class AtOnce(Runner):
    """Runs here and now. The worker process has tests of its own."""

    def run(self, requests):
        for request in requests:
            try:
                run_pipeline(request)
            except SsoaError:
                continue


def bench_at(case):
    return Workbench.at(Request.of(case, None, None))


class Tab(TestClient):
    """Each is a workbench that was started afresh. Like a browser's tab, it acts on the page that it last showed."""

    def __init__(self, case, *, with_link=True):
        self.bench = bench_at(case)
        super().__init__(create_app(Desk(self.bench, AtOnce()), TOKEN, PORT), base_url=HERE)
        self.seen = ""
        if with_link:
            self.show("/", token=TOKEN)

    def show(self, path, **query):
        response = self._note(self.get(path, params=query or None))
        assert response.status_code == 200, words(response)
        return response

    def send_form(self, path, expect=200, files=None, **fields):
        response = self.post(path, data={"seen": self.seen, **fields}, files=files, headers={"Origin": HERE})
        assert response.status_code == expect, words(response)
        return self._note(response) if expect == 200 else response

    def upload(self, files, expect=200, to="/start/files", **fields):
        parts = [("files", (name, data if isinstance(data, bytes) else data.encode())) for name, data in files.items()]
        return self.send_form(to, expect, parts, **fields)

    def _note(self, response):
        if found := re.search(r'data-seen="(\w*)"', response.text):
            self.seen = found[1]
        return response


def words(response_or_text):
    text = getattr(response_or_text, "text", response_or_text)
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", re.sub(r"(?s)<script.*?</script>", "", text))).split())


def rows(response, after=""):
    """The cells of the first table body after some text."""
    body = response.text[response.text.index(after) :].split("<tbody>")[1].split("</tbody>")[0]
    return [list(map(words, re.findall(r"(?s)<t[dh]\b.*?</t[dh]>", row))) for row in body.split("<tr")[1:]]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}
