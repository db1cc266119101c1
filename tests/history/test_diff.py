import pytest

import ssoa
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS
from ssoa.flows.pipeline import run_pipeline
from ssoa.flows.request import Request
from tests.cases import WHAT_IFS, bolts, edit


def test_a_moved_order_is_shown_with_the_change_that_bears_on_it(planned, cli):
    edit(planned / "offers.csv", "Cheap,bolt,10,80", "Cheap,bolt,10,70")
    edit(planned / "offers.csv", "Cheap,nut,5,100", "Cheap,nut,5,101")
    ssoa.run(planned, overrides={"seed": 4})
    code, printed = cli("diff", planned)
    inputs, _, orders = printed.partition("\nOrders")
    assert code == 0
    assert "offers.csv, line 4: Cheap, nut: capacity 100 → 101" in inputs
    assert "setting seed: 0 → 4" in inputs
    assert "+300" in inputs
    assert "bolt: Cheap -30, Green +30\n  after offers.csv, line 2: Cheap, bolt: capacity 80 → 70" in orders
    assert "nut" not in orders


def test_an_item_that_moves_with_the_weights_is_not_put_down_to_a_slight_change(planned, cli):
    # The range of cost shrinks from 2,550 to 174, over 324 of sustainability. At 3 to 7, nuts from Green cost too much.
    edit(planned / "offers.csv", "Green,bolt,20", "Green,bolt,10.1")
    edit(planned / "demand.csv", "nut,2027-03,100", "nut,2027-03,99.99")
    ssoa.run(planned)
    orders = cli("diff", planned)[1].partition("\nOrders")[2]
    assert "the weights now pay up to 0.23" in orders
    assert "and paid 3.373" in orders
    assert "nut: Green -300, Cheap +300\n  nothing of its own changed" in orders


def test_added_and_removed_rows_and_new_scores_are_listed(planned, cli):
    edit(planned / "demand.csv", "nut,2027-03", "nut,2027-04")
    edit(planned / "ratings.csv", "Cheap,Energy,0.2", "Cheap,Energy,0.6")
    ssoa.run(planned)
    printed = cli("diff", planned, 1, 2)[1]
    for expected in ("nut, 2027-03 was removed", "nut, 2027-04 is new", "Score of Cheap", "different periods"):
        assert expected in printed


def test_the_same_run_twice_shows_no_change(planned, cli):
    assert cli("diff", planned)[0] == 2
    ssoa.run(planned)
    printed = cli("diff", planned)[1]
    assert "inputs and settings are the same" in printed
    assert "No order moved" in printed
    assert "no run 9" in cli("diff", planned, 9)[1]


@pytest.mark.parametrize("what_if", [None, "dear"])
def test_a_past_runs_inputs_come_back_as_a_case_with_the_same_plan(tmp_path, cli, what_if):
    case = bolts(tmp_path, case=WHAT_IFS)
    past = run_pipeline(Request(case, overrides={"as_of": "2027-02"}, what_if=what_if))
    (case / "offers.csv").unlink()
    assert cli("restore", case, past.run_id, tmp_path / "again")[0] == 0
    again = ssoa.run(tmp_path / "again")
    assert again["orders"].equals(past["orders"])
    for name in INPUTS:
        assert again[f"input_{name}"].drop(SOURCE_COLUMNS).equals(past[f"input_{name}"].drop(SOURCE_COLUMNS))


def test_the_weight_of_cost_is_not_blamed_where_a_budget_decides(tmp_path, cli):
    case = bolts(tmp_path)
    ssoa.run(case, overrides={"allocation.max_extra_cost": 0.1})
    edit(case / "offers.csv", "Green,bolt,20", "Green,bolt,10.1")
    ssoa.run(case, overrides={"allocation.max_extra_cost": 0.1})
    printed = cli("diff", case)[1]
    assert "bolt: Cheap -" in printed
    assert "the weights now pay" not in printed
