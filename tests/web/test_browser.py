"""`ssoa open` in headless Chromium: a buyer's whole way, at 1,024 pixels, with each screen checked by axe-core."""

import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from ssoa.service.examples import EXAMPLES
from tests.cases import BOLTS, command_line, query
from tests.report.test_browser import CHROMIUM, QUIET, click_point
from tests.support import write_case

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")]

_STANDARDS = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}


@contextmanager
def workbench(case):
    """Gives the page. The server is then killed, and must leave no worker behind."""
    words = command_line("open", case, "--port", 0, "--no-browser")
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            link = next(line for line in server.stdout if "token=" in line).strip()
            assert link.startswith("http://127.0.0.1:")
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
            page, errors, requests = browser.new_page(viewport={"width": 1024, "height": 768}), [], []
            page.set_default_timeout(180_000)
            page.on("pageerror", lambda error: errors.append(str(error)))
            page.on("console", lambda message: "Content Security" in message.text and errors.append(message.text))
            page.on("request", lambda request: requests.append(request.url))
            page.goto(link)
            yield page
            assert (errors, "token" in page.url) == ([], False)
            assert [url for url in requests if not url.startswith((link.split("?")[0], "data:", "blob:"))] == []
            workers = psutil.Process(server.pid).children()
        finally:
            server.kill()
    _, left = psutil.wait_procs(workers, 5)
    assert [worker for worker in left if worker.status() != psutil.STATUS_ZOMBIE] == []


def check(page, name, shows):
    """With SSOA_PICTURES, a picture of each screen is left in that folder."""
    page.locator("main").get_by_text(shows).first.wait_for()
    page.wait_for_load_state()
    page.evaluate("scrollTo(0, 0)")  # or a link that happens to be half under the header counts as too small
    if folder := os.environ.get("SSOA_PICTURES"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
    found = Axe().run(page, options=_STANDARDS).response["violations"]
    assert [(name, fault["id"], fault["nodes"][0]["html"]) for fault in found] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 1024, name


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.press("Enter")


def follow(page, name):
    page.get_by_role("link", name=name).first.press("Enter")


def test_from_dropped_files_to_purchase_orders(tmp_path):
    good = write_case(tmp_path / "good", offers=BOLTS["offers"], demand=BOLTS["demand"])
    bad = write_case(tmp_path / "bad", offers=BOLTS["offers"].replace("5.5", "ask"))
    with workbench(tmp_path / "case") as page:
        check(page, "welcome", "Drop your files here")
        page.locator("[type=file]").set_input_files([bad / "offers.csv", good / "demand.csv"])
        check(page, "problems", "1 error to mend")
        expect(page.locator("mark")).to_have_text("ask")
        follow(page, "Offers")
        check(page, "columns", "Heading in your file")
        follow(page, "3 Plan")
        check(page, "no-plan", "There is no plan yet")
        press(page, "Make the plan")
        check(page, "failed", "Nothing was planned")
        follow(page, "1 Start")
        page.locator("[type=file]").set_input_files(good / "offers.csv")
        page.get_by_text("Ready to plan").wait_for()

        follow(page, "Next: priorities")
        check(page, "no-criteria", "no criteria yet")
        page.get_by_label("Criteria, one a line").fill("Energy\nLabour\nEthics")
        press(page, "Add these criteria")
        check(page, "criteria", "are consistent")
        page.get_by_label("Energy against Ethics").press("Home")
        check(page, "inconsistent", "Reconsider this one")
        expect(page.get_by_label("Energy against Ethics")).to_be_focused()
        press(page, "Undo")
        page.get_by_text("are consistent").wait_for()
        follow(page, "Ratings")
        for supplier, rating in (("Cheap", "poor"), ("Green", "very good")):
            for criterion in ("Energy", "Labour", "Ethics"):
                page.get_by_label(f"{supplier} on {criterion}").select_option(rating)
        expect(page.locator("#score-Green")).to_have_text("1.000")
        check(page, "ratings", "0.250")
        follow(page, "Risks")
        page.get_by_label("A new risk").fill("Flood")
        press(page, "Add a column")
        for name, figure in (("Likelihood", "3"), ("Impact", "4")):
            page.get_by_label(f"{name} of Flood at Cheap").fill(figure)
            page.keyboard.press("Tab")
        check(page, "risks", "Flood at Cheap: likelihood 3")
        follow(page, "Worth")
        check(page, "worth", "A tonne of CO₂")
        page.get_by_label("We would pay up to").fill("20")
        press(page, "Save")
        page.get_by_text("worth 20% of the price").wait_for()

        press(page, "Next: make the plan")
        check(page, "plan", "Whom to buy from")
        click_point(page, "main", 0, 0)
        check(page, "other-plan", "from the recommended plan")
        page.get_by_label("Search the orders").fill("green nut")
        expect(page.locator(".orders tbody tr")).to_have_count(3)
        page.locator(".orders tbody a").first.press("Enter")
        check(page, "why", "offers.csv, line 5")
        page.get_by_label("Units to pin in Jan 2027").fill("500")
        press(page, "Pin")
        check(page, "conflict", "would have to be")
        page.get_by_label("Supplier", exact=True).select_option("Cheap")
        press(page, "Find out")
        page.get_by_role("button", name="Adopt Without Cheap").wait_for()
        follow(page, "Add a rule")
        page.get_by_label("At most or at least").wait_for()
        check(page, "what-if", "What if we")
        follow(page, "Details of Without Cheap")
        check(page, "differences", "What differs")

        follow(page, "5 Approve")
        check(page, "approve", "Your approval")
        page.get_by_label("Your name").fill("A. Buyer")
        page.keyboard.press("Enter")
        check(page, "approved", "Approved by A. Buyer")
        with page.expect_download() as download:
            follow(page, "Download the purchase orders")
        assert download.value.suggested_filename == "purchase-orders-1.zip"
        follow(page, "History")
        check(page, "history", "by A. Buyer")
        follow(page, "Changes")
        check(page, "changes", "Your changes")
    assert query(tmp_path / "case/results", "SELECT cost, approved_by FROM approvals") == [(5250, "A. Buyer")]


def test_a_run_is_cancelled_and_a_tender_shows_its_bids(tmp_path):
    with workbench(tmp_path / "case") as page:
        page.get_by_role("button", name="Tender").press("Enter")
        page.get_by_text("Your files").first.wait_for()
        follow(page, "Add returned bid sheets")
        late = write_case(tmp_path / "late", Alder=(EXAMPLES["tender"] / "bids/round-1/Alder.csv").read_text())
        page.get_by_label("corrected sheets of round 2").set_input_files(late / "Alder.csv")
        check(page, "bid-sheets", "in place of round-2/Alder.csv")
        follow(page, "3 Plan")
        press(page, "Make the plan")
        press(page, "Cancel")
        check(page, "cancelled", "The run was cancelled")
        press(page, "Plan again")
        check(page, "waiting", "Your plan is on its way")
        page.get_by_text("Whom to buy from").wait_for()
        follow(page, "Bids")
        check(page, "bids", "bids from")
