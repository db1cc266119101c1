"""The page in headless Chromium, opened from a file."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

import ssoa
from ssoa.report import write_documents
from tests.report.runs import AWKWARD, EVERYTHING, run_of, with_awkward_names
from tests.support import ROOT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
EXAMPLES = sorted(case.parent.name for case in (ROOT / "data").glob("*/case.yaml"))
OVERLAPPING_LABELS = """plot => {
  const labels = [...plot.querySelectorAll(".node-label")].filter(label => label.textContent);
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const overlap = (a, b) => a !== b && meet(a.getBoundingClientRect(), b.getBoundingClientRect());
  return labels.filter(a => labels.some(b => overlap(a, b))).map(label => label.textContent);
}"""

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")]

# Drawing without a graphics card can outlast the default five seconds on a busy machine.
expect.set_options(timeout=60_000)


@contextmanager
def opened(path, *flags):
    """Fails if the page reports an error or asks for anything but itself."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, *flags])
        page = browser.new_page(viewport={"width": 1366, "height": 768}, offline=True)
        page.set_default_timeout(120_000)
        errors, requests = [], []
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        yield page
        assert errors == []
        assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [path.as_uri()]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return write_documents(with_awkward_names(run_of(*EVERYTHING)), tmp_path_factory.mktemp("report"))[0]


def click_point(page, section, trace, point):
    dot = page.locator(f"{section} .scatterlayer .trace").nth(trace).locator(".point").nth(point)
    dot.scroll_into_view_if_needed()
    box = dot.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)


def test_clicking_a_plan_shows_its_suppliers_costs_orders_and_how_to_adopt_it(report):
    with opened(report) as page:
        click_point(page, "#trade-off", 0, 1)
        page.get_by_text("The order lines of the plan shown").click()
        shown = page.locator('[data-view="plan"]:visible')
        expect(shown).to_contain_text(["Ordering120", "allocation.adopt=2", "=1+10072027-02490"])
        assert page.locator("#trade-off .plot").evaluate("plot => plot.data.at(-1).x") == [6000]


def test_clicking_a_design_draws_its_flows(report):
    with opened(report) as page:
        click_point(page, "#network", 0, 0)
        expect(page.locator("#network .node-label:visible")).to_have_text(["Mill", "Town"])


def test_searching_narrows_the_order_lines(report):
    with opened(report) as page:
        page.get_by_text("All 3 order lines").click()
        lines = page.locator('#orders [data-draw="lines"] tbody tr')
        expect(lines).to_have_count(3)
        page.locator("#orders input").fill("007 2027-02")
        expect(lines.locator("td:first-child")).to_have_text(["=1+1"])


def test_names_stay_text_in_headings_tables_and_charts(report):
    with opened(report) as page:
        expect(page.locator("h1")).to_contain_text(f"=1+1, <b>bold</b> and {AWKWARD['Cedar']}")
        expect(page.locator("#network .node-label:visible").first).to_have_text(AWKWARD["Hub"])
        assert page.locator("main b, main img").count() == 0


def test_the_floor_cuts_the_surface_and_the_swing_is_exact(report):
    with opened(report, "--enable-unsafe-swiftshader") as page:
        plot = page.locator("#splits .plot")
        least = "plot => ['intensity', 'x', 'z'].map(key => Math.min(...plot.data[0][key]))"
        score, price, swing = plot.evaluate(least)
        assert (score, price) == pytest.approx((0.4, 10))
        assert 0.0246 < swing < 0.0255  # the best mix of the three has 0.02462, and the best corner 0.02828
        page.locator("#splits input").fill("1")
        expect(page.locator("#splits .marked")).to_contain_text("0.600")
        assert plot.evaluate(least)[:2] == pytest.approx([0.6, 11], rel=1e-5)


def test_without_webgl_the_surface_gives_way_to_a_message(report):
    with opened(report, "--disable-3d-apis") as page:
        expect(page.get_by_text("cannot draw in 3D")).to_be_visible()
        page.locator("#splits input").fill("1")
        expect(page.locator("#splits .marked")).to_contain_text("0.600")


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_example_draws_every_chart_and_fits_the_window(example, tmp_path):
    run = ssoa.run(ROOT / "data" / example, out=tmp_path)
    with opened(run.files[0], "--enable-unsafe-swiftshader") as page:
        expect(page.locator("h1")).to_be_in_viewport()
        for select in page.locator("select").all():
            select.select_option(index=select.locator("option").count() - 1)
        expect(page.locator(".plot:visible:not(.js-plotly-plot)")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.locator("#checks .plot").evaluate(OVERLAPPING_LABELS) == []
