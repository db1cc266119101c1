"""Answers by supplier, and orders that are overdue."""

from datetime import timedelta

import pytest

import ssoa
from ssoa import clock
from ssoa.history.diff import describe_changes, runs_to_compare
from ssoa.history.past_run import PastRun
from ssoa.history.why_supplier import explain_supplier
from ssoa.store.history import reading
from tests.cases import bolts, edit
from tests.support import write_case


def test_a_supplier_is_ranked_on_the_objectives_of_the_plan(tmp_path, cli):
    offers = "supplier,item,price,co2,freight\nCheap,bolt,10,1,3\nGreen,bolt,11,2,0\nCheap,nut,5,3,0\nGreen,nut,4,2,0\n"
    case = bolts(tmp_path, offers=offers, case="allocation: {objectives: {cost: 1, co2: 2}, points: 2}")
    with reading(ssoa.run(case).out) as history:
        (table,) = explain_supplier(PastRun.latest(history), "cheap")[1].content
    assert table.headings[-2:] == ["Rank on landed cost", "Rank on CO₂"]
    assert [[row[0], row[1], *row[-2:]] for row in table.rows] == [
        ["bolt", "Awarded", "2 of 2", "1 of 2"],
        ["nut", "No award", "2 of 2", "2 of 2"],
    ]
    code, said = cli("why", case, "Cheap")
    assert (code, "Green" in said) == (0, False)
    assert "2 on landed cost and 1 on CO₂" in cli("why", case, "Cheap", "bolt")[1]


def test_a_diff_starts_with_spend_and_can_show_every_row(tmp_path, cli):
    items = [f"part{number}" for number in range(12)]
    offers = "supplier,item,price\n" + "".join(f"Alder,{item},10\nBirch,{item},11\n" for item in items)
    case = write_case(tmp_path, offers=offers, demand="item,period,quantity\n" + "".join(f"{i},1,10\n" for i in items))
    ssoa.run(case)
    edit(case / "offers.csv", ",11", ",9")
    with reading(ssoa.run(case).out) as history:
        (spend,) = describe_changes(*runs_to_compare(history, None, None))[0].content
    assert [(row[0], row[-1]) for row in spend.rows] == [("Alder", "-1,200"), ("Birch", "+1,080"), ("Total", "-120")]
    assert [cli("diff", case, *words)[1].count("Birch +10") for words in ([], ["--all"])] == [10, 12]


@pytest.mark.parametrize(("lead_time", "warnings"), [(5, 0), (59, 1)])
def test_a_day_to_order_that_has_passed_draws_a_warning(tmp_path, lead_time, warnings):
    due = clock.today() + timedelta(10)
    due += timedelta(due.day == 1)
    offers, demand = f"supplier,item,price,lead_time\nAlder,bolt,1,{lead_time}", f"item,period,quantity\nbolt,{due},5"
    messages = ssoa.run(write_case(tmp_path, offers=offers, demand=demand))["problems"]["message"]
    assert messages.str.contains(f"was {due - timedelta(lead_time)}").sum() == warnings
