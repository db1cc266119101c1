"""The manual is run, not only read."""

import doctest
import json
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


def printed_by(commands):
    done = subprocess.run(["bash", "-euc", commands], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout


def answer_to(query):
    newest = max(Path().rglob("ssoa.duckdb"), key=lambda path: path.stat().st_mtime_ns)
    with duckdb.connect(str(newest), read_only=True) as db:
        answer = db.sql(query)
        rows = answer.fetchall()
        assert rows, query
        return "\n".join(" ".join(map(cell, row)) for row in [answer.columns, *rows])


def cell(value):
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def missing_lines(shown, output):
    """A shown line may be a part of a real one, but not a part of a word or a number."""
    real = " ".join(output.split())
    lines = [" ".join(line.split()) for line in shown.splitlines()]
    return [line for line in lines if not re.search(rf"(?<!\S){re.escape(line)}(?=[,.]?(\s|$))", real)]


def test_shown_output_must_match_whole_words():
    assert missing_lines("cost   520\ncost 52\nost 520\ncost 1", "cost 520, cost 1.5") == [
        "cost 52",
        "ost 520",
        "cost 1",
    ]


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
def test_the_site_builds_with_a_search_index_and_loads_nothing_from_the_internet(tmp_path):
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path], cwd=ROOT, check=True)
    index = json.loads((tmp_path / "search" / "search_index.json").read_text(encoding="utf-8"))
    assert len({entry["location"].partition("#")[0] for entry in index["docs"]}) == len(PAGES) - 1  # all but the README
    for page in tmp_path.rglob("*.html"):
        assert not re.search(r'<(script|link|img)[^>]+(src|href)="(https?:)?//', page.read_text(encoding="utf-8"))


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
    monkeypatch.setenv("COLUMNS", "200")
    names, output = {}, ""
    for kind, title, text in blocks(page):
        if title:
            Path(title).parent.mkdir(exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        elif kind == "bash":
            output = printed_by(text)
        elif kind == "sql":
            output = answer_to(text)
        elif kind == "text":
            assert not missing_lines(text, output), output
        elif text.startswith(">>>"):
            example = doctest.DocTestParser().get_doctest(text, names, name(page), None, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif kind == "python":
            exec(text, names)
