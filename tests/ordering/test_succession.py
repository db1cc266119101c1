"""What one month takes from the month before."""

import pytest

import ssoa
from tests.cases import edit, query
from tests.ordering.cases import NO_ALDER, bolts, month, need
from tests.support import write_case

FROZEN = {"replan.frozen_periods": 1}
SLOW = "supplier,item,price,lead_time\nAlder,Bolt,10,20\nBirch,Bolt,11,0\n"


@pytest.mark.usefixtures("without_suites")
def test_a_lot_and_the_opening_stock_are_each_used_once(tmp_path):
    offers, items = "supplier,item,price,min_order\nAlder,Bolt,10,250\n", "item,initial_stock\nBolt,150\n"
    case = bolts(tmp_path, offers=offers, items=items)
    runs = [month(case, number) for number in (1, 2, 3)]
    assert [run["opening_stock"]["quantity"].item() for run in runs] == [150, 50, 200]
    assert runs[2]["orders"].is_empty()
    assert runs[2]["stock_ledger"]["period", "closing", "projected"].rows() == [
        ("2027-01", 50, True),
        ("2027-02", 200, True),
    ]


def test_an_earlier_month_and_a_run_without_a_plan_replace_nothing(tmp_path):
    case = bolts(tmp_path)
    out = month(case, 2).out
    documents = [(out / name).read_bytes() for name in ("report.html", "orders.xlsx")]
    assert month(case, 1).files[0] == out / "set-aside" / "2027-01" / "report.html"
    month(case, 2, allocation=False)
    assert (
        query(out, "SELECT run_id FROM runs")
        == query(out, "SELECT run_id FROM plan_runs WHERE as_of > '2027-01'")
        == [(1,)]
    )
    assert [(out / name).read_bytes() for name in ("report.html", "orders.xlsx")] == documents
    assert month(case, 3)["runs"]["previous_run"].item() == 1


@pytest.mark.usefixtures("without_suites")
def test_later_months_build_on_the_approved_plan_and_its_orders_keep_their_price(tmp_path):
    case = bolts(tmp_path, offers=SLOW)
    month(case, 1)
    ssoa.approve(case)
    month(case, 1, **NO_ALDER)
    edit(case / "offers.csv", "Alder,Bolt,10", "Alder,Bolt,15")
    february = month(case, 2)
    assert february["orders"].sort("period")["supplier", "unit_price", "committed"].rows() == [
        ("Alder", 10, 100),
        *[("Birch", 11, 0)] * 2,
    ]
    march = month(case, 3)
    assert march["runs"]["previous_run", "previous_approval"].row(0) == (1, 1)
    assert march["problems"]["message"].str.contains("2027-02 was never approved").any()


def test_a_freeze_without_a_month_is_warned_of(january):
    problems = ssoa.run(january, overrides=FROZEN)["problems"]
    assert problems.filter(severity="warning")["column_name"].to_list() == ["replan.frozen_periods"]


@pytest.mark.parametrize("approves", [False, True])
def test_a_restored_case_gives_its_run_again(tmp_path, cli, approves):
    files = {
        "items": "item,initial_stock\nBolt,250\n",
        "open_orders": "supplier,item,period,quantity\nBirch,Bolt,2027-01,7\n",
    }
    case = bolts(tmp_path, need(100, 100, 100, 100, 100), offers=SLOW, **files)
    month(case, 2)
    if approves:
        ssoa.approve(case)
    write_case(case, offers=SLOW.replace(",10,", ",15,"))
    run = month(case, 3, **FROZEN, **{"replan.change_cost": 0.5})
    assert cli("restore", case, run.run_id, tmp_path / "again")[0] == 0
    again = ssoa.run(tmp_path / "again", tmp_path / "elsewhere")
    assert run["plan_changes"].height
    for table in ("orders", "plan_costs", "plan_changes", "plan_stock"):
        assert again[table].equals(run[table])


@pytest.mark.parametrize(
    "periods", [("7", "8", "9"), ("2027-01-04", "2027-01-11", "2027-01-18"), ("2027-01", "2027-04", "2027-07")]
)
@pytest.mark.usefixtures("without_suites")
def test_stock_rolls_through_periods_of_any_kind(tmp_path, periods):
    case = bolts(tmp_path, "".join(f"Bolt,{period},100\n" for period in periods), stock="item,quantity\nBolt,230\n")
    ssoa.run(case, overrides={"as_of": periods[0]})
    assert ssoa.run(case, overrides={"as_of": periods[2]})["orders"]["quantity"].to_list() == [70]
