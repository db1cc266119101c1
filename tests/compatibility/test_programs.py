"""Programs that were written against a release keep working."""

import copy
import json
import pkgutil
import re
from pathlib import Path

import pytest

import ssoa
from tests.cases import bolts
from tests.compatibility.surface import breaches, public_names, surface
from tests.support import ROOT

RELEASES = {path.parent.name: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*/surface.json")}

CHANGED_ON_PURPOSE = {
    # The old default paid any price for a small gain in score. Empty now stands for value for money.
    "setting allocation > objectives": {"default": {}},
}
"""For a name in a release's list, the facts that hold in their place, such as `{"default": 30}`. Say why at each."""


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return surface(ssoa.run(bolts(tmp_path_factory.mktemp("today"))), ROOT / "prefect.yaml")


@pytest.mark.parametrize("release", RELEASES)
def test_all_that_a_release_offered_is_still_there(release, today):
    expected = {name: facts | CHANGED_ON_PURPOSE.get(name, {}) for name, facts in RELEASES[release].items()}
    assert breaches(expected, today) == {}


@pytest.mark.parametrize(
    ("name", "facts", "breaks"),
    [
        ("command run > --direct", None, True),
        ("command run > --quiet", {"required": False}, False),
        ("command run > argument 2", {"required": True}, True),
        ("command plot > argument 1", {"required": True}, False),
        ("setting allocation > points", {"default": 21}, True),
        ("setting allocation > points", {"least": 3}, True),
        ("setting allocation > points", {"has": ["int", "NoneType"]}, False),
        ("setting allocation > plan_for", {"has": ["'mean'", "'draw'"]}, True),
        ("input offers > price", {"type": "whole"}, True),
        ("input offers > capacity", {"required": True}, True),
        ("table main.orders", {"has": ["supplier VARCHAR"]}, True),
        ("python ssoa.run > out", {"place": 2}, True),
        ("python ssoa.InfeasibleError", {"exit code": 2}, True),
        ("python ssoa.flows.plan.plan", {"flow": "plan"}, True),
    ],
)
def test_a_removal_or_a_change_is_a_breach_and_an_addition_is_not(name, facts, breaks):
    changed = copy.deepcopy(RELEASES["0.1.0"])
    if facts is None:
        del changed[name]
    else:
        changed[name] = changed.get(name, {}) | facts
    assert list(breaches(RELEASES["0.1.0"], changed)) == ([name] if breaks else [])


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        ([], 0),
        (["--no-such-flag"], 2),
        (["--set", "allocation.points=none"], 2),
        (["--set", "allocation.limits.cost=1"], 3),
        (["--set", "allocation.time_limit=1e-9"], 4),
    ],
)
def test_each_ending_keeps_its_exit_code(tmp_path, cli, flags, code):
    assert cli("run", bolts(tmp_path), "--direct", *flags)[0] == code


def test_each_name_that_an_example_in_the_manual_uses_is_on_the_reference_page():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    code = "".join(
        block for page in pages for block in re.findall(r"(?ms)^```py\w+\n(.*?)^```", page.read_text(encoding="utf-8"))
    )
    imported = re.findall(r"from (ssoa[\w.]*) import (.+)", code)
    used = {f"{module}.{name.strip()}" for module, names in imported for name in names.split(",")}
    used |= set(re.findall(r"\b(ssoa\.[\w.]+)\(", code))
    assert {"ssoa.run", "ssoa.pareto.front"} <= used <= set(public_names()[0])


@pytest.mark.parametrize(
    "listing", sorted(Path(__file__).parent.glob("*/shown-names.txt")), ids=lambda path: path.parent.name
)
def test_each_name_that_a_releases_manual_pointed_to_is_importable(listing):
    assert all(map(pkgutil.resolve_name, listing.read_text().split()))
