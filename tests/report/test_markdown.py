from html import escape

from markdown_it import MarkdownIt

from ssoa.report import as_markdown
from tests.report.runs import AWKWARD, EVERYTHING, ORDER_PLAN, run_of, with_awkward_names


def test_changes_appear_only_after_an_earlier_plan():
    assert list(as_markdown(run_of(ORDER_PLAN))) == ["validation", "recommendation"]
    assert "70 units added" in as_markdown(run_of(*EVERYTHING))["changes"]


def test_names_stay_text_and_keep_to_their_cells():
    pages = as_markdown(with_awkward_names(run_of(*EVERYTHING)))
    html = {name: MarkdownIt().enable("table").render(page) for name, page in pages.items()}
    for name in ("Ash", "Birch", "Cedar"):
        assert f">{escape(AWKWARD[name])}</td>" in html["recommendation"]
    assert not any(tag in page for tag in ("<b>", "<img", "<em>", "<i>") for page in html.values())
