"""The manual is run, not only read."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from docs import generate
from ssoa.cli import app
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "SECURITY.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def name(page):
    return str(page.relative_to(ROOT))


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_reference_is_what_make_docs_writes():
    for page, text in generate.pages().items():
        assert (generate.FOLDER / page).read_text(encoding="utf-8") == text
        assert "| None" not in text, "a setting has no description"


def test_every_command_is_in_the_manual():
    listed = set(
        re.findall(r"^\| `ssoa (\w+)", (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8"), re.MULTILINE)
    )
    groups = {group.name for group in app.registered_groups}
    assert listed == {command.name or command.callback.__name__ for command in app.registered_commands} | groups


def test_every_link_leads_somewhere_and_every_page_is_linked():
    linked = set()
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), f"{name(page)}: {path}"
            assert not anchor or anchor in anchors(target), f"{name(page)}: {path}#{anchor}"
            linked.add(target)
    assert set(PAGES[1:]) <= linked


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(kind in ("bash", "python", "pycon", "sql") for kind, *_ in blocks(page))],
    ids=name,
)
def test_the_examples_on_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / ".prefect"))
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    names = {}
    for kind, title, text in blocks(page):
        if title:
            Path(title).parent.mkdir(exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif kind == "bash":
            subprocess.run(["bash", "-euc", text], check=True)
        elif text.startswith(">>>"):
            example = doctest.DocTestParser().get_doctest(text, names, name(page), None, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif kind == "python":
            exec(text, names)
        elif kind == "sql":
            with duckdb.connect(str(next(tmp_path.rglob("ssoa.duckdb"))), read_only=True) as db:
                assert db.execute(text).fetchall(), text
