from datetime import date

import openpyxl
import polars as pl
import pytest

import ssoa
from ssoa.dictionary import TABLES
from ssoa.report.page.render import sections_of
from ssoa.report.page.sections.emissions import abatement_steps
from ssoa.report.wording.decision import decision_of
from ssoa.report.wording.value import savings_of, worth_of_score


def test_the_headline_gives_new_money_the_saving_and_the_score(tmp_path):
    (tmp_path / "offers.csv").write_text(
        "supplier,item,price,sustainability,co2\nAsh,Bolt,12,0.5,3\nBirch,Bolt,10,0.9,1\n"
    )
    (tmp_path / "demand.csv").write_text("item,period,quantity\nBolt,2027-01,150\n")
    (tmp_path / "open_orders.csv").write_text("supplier,item,period,quantity\nAsh,Bolt,2027-01,50\n")
    (tmp_path / "purchases.csv").write_text(
        f"supplier,item,quantity,price,due_date\nAsh,Bolt,9,12.5,{date(2026, 5, 4)}\n"
    )
    run = ssoa.run(tmp_path)
    decision = decision_of(run)
    assert decision.headline.endswith("1,000 of new orders, 20.0% under last year's prices; score 0.50 to 0.90.")
    assert "600" in decision.total
    assert {"Savings", "Emissions"} <= {section.topic for section in sections_of(run)}
    book = openpyxl.load_workbook(run.out / "orders.xlsx")
    assert [cell.value for cell in book["Savings"][2]][:5] == ["Bolt", 100, 1250, 1000, 250]
    assert sum(row[-2].value for row in book["Emissions"].iter_rows(min_row=2)) == 250


def test_a_surplus_is_not_called_a_higher_price():
    row = {"item": "A", "baseline_spend": 100, "plan_spend": 200, "saving": -100, "surplus_effect": -100}
    assert savings_of(TABLES["savings"].frame([row])).in_words.startswith("at last year's prices, but 100.00 is for")


def test_a_saving_covers_only_the_items_with_a_baseline():
    rows = pl.DataFrame(
        {"item": ["A", "B"], "baseline_spend": [100, None], "plan_spend": [90, 270], "saving": [10, None]}
    )
    savings = savings_of(TABLES["savings"].frame(rows))
    assert (savings.saving, savings.coverage, savings.scores) == (10, 0.25, None)
    assert "25.0%" in savings.in_words


@pytest.mark.parametrize(
    ("worst", "best", "words"),
    [(0, 1, "0.1 of score is worth 1%"), (1, 5, "1 of score is worth 2.5%"), (0, 100, "10 of score is worth 1%")],
)
def test_the_worth_of_a_score_is_on_its_own_scale(worst, best, words):
    assert worth_of_score({"worst_score": worst, "best_score": best}, 0.1).startswith(words)


def test_each_further_unit_avoided_costs_more():
    plans = [(100, 50), (130, 45), (140, 30), (150, 60), (200, 25)]
    steps = abatement_steps([{"cost": cost, "co2": co2} for cost, co2 in plans])
    assert [step["cost"] for step in steps] == [100, 140, 200]
