from concurrent.futures import ThreadPoolExecutor

import duckdb
import openpyxl
import pytest

import ssoa
from ssoa.ordering.standing import standing_of
from tests.cases import edit, query
from tests.ordering.cases import CHEAPEST, NO_ALDER, bolts, listed, month, need
from tests.support import write_case

pytestmark = pytest.mark.usefixtures("without_suites")

TWO_ITEMS = "supplier,item,price,lead_time\nAlder,Bolt,10,0\nBirch,Bolt,11,0\nCedar,Nut,2,0\n"


def lines(approval):
    return approval["purchase_orders"]["order_number", "revision", "supplier", "period", "quantity"].rows()


def test_an_approval_is_of_the_plan_that_was_shown_and_outlasts_later_runs(tmp_path, cli):
    case = bolts(tmp_path, suppliers="supplier,sustainability\nAlder,0.1\nBirch,0.9\n", case="allocation: {points: 2}")
    out = month(case, 1).out
    assert standing_of(out).waiting["run_id"] == 1
    edit(case / "offers.csv", "Alder,Bolt,10", "Alder,Bolt,12")
    month(case, 1)
    code, printed = cli("approve", case, 1, "--plan", 1, "--by", "O'Neil", "--note", "Cash is tight")
    assert (code, "PO-2027-01-001" in printed) == (0, True)
    month(case, 2)
    recorded = "SELECT as_of, approved_run, plan, cost, approved_by, note FROM approvals"
    assert query(out, recorded) == [("2027-01", 1, 1, 4000, "O'Neil", "Cash is tight")]
    assert query(out, "SELECT supplier, spend FROM purchase_orders") == [("Alder", 1000)]
    assert "Awaits approval: plan" in cli("status", case)[1]
    ssoa.approve(case)
    assert standing_of(out).waiting is None


def test_what_cannot_be_approved_is_refused_and_leaves_no_record(january, tmp_path):
    case, out = january, january / "results"

    def refused(words, *run, **options):
        with pytest.raises(ssoa.InputError, match=words):
            ssoa.approve(case, *run, **options)

    refused("no results", out=tmp_path / "empty")
    month(case, 2)
    month(case, 2, allocation=False)
    refused("no run 9", 9)
    refused("no plan 9", plan=9)
    refused("no plan 0", plan=0)
    refused("no plan of orders", 3)
    refused("must come after", next_run="2027-02")
    refused("cannot be placed", next_run="soon")
    ssoa.approve(case, 1)
    refused("does not know the orders of approval 1", 2)
    refused("no --as-of", ssoa.run(case, overrides={"edits": [{"drop": {"period": "2027-01"}}]}).run_id)
    ssoa.approve(case, month(case, 2).run_id)
    refused("has been approved since", 1)
    assert query(out, "SELECT approved_run FROM history.approvals") == [(1,), (5,)]


def test_numbers_last_and_are_never_given_to_another_supplier(tmp_path):
    case = bolts(tmp_path, need(100, 100) + need(5, 5, item="Nut"), offers=TWO_ITEMS)
    month(case, 1)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: ssoa.approve(case), range(2))
    nuts = ("PO-2027-01-002", 1, "Cedar", "2027-01", 5)
    assert lines(first) == lines(second) == [("PO-2027-01-001", 1, "Alder", "2027-01", 100), nuts]
    assert {each["approvals"]["approval"].item() for each in (first, second)} == {1, 2}

    month(case, 1, **NO_ALDER)
    other = ssoa.approve(case)
    assert lines(other) == [nuts, ("PO-2027-01-003", 1, "Birch", "2027-01", 100)]
    assert other["approved_actions"].filter(action="cancel")["order_number", "quantity"].rows() == [
        ("PO-2027-01-001", 100)
    ]
    assert set(other.files[0].parent.iterdir()) == set(other.files)
    assert lines(ssoa.approve(case, 1)) == [("PO-2027-01-001", 2, "Alder", "2027-01", 100), nuts]


def test_a_second_run_of_the_month_does_not_cancel_or_double_what_was_exported_since(tmp_path):
    case = bolts(tmp_path, offers="supplier,item,price,lead_time\nAlder,Bolt,10,20\n", case="replan: {order_prefix: N}")
    month(case, 1)
    first = ssoa.approve(case)
    write_case(case, open_orders="supplier,item,period,quantity\nAlder,Bolt,2027-02,100\n")
    month(case, 1)
    assert lines(ssoa.approve(case)) == lines(first) == [("N-2027-01-001", 1, "Alder", "2027-02", 100)]
    assert month(case, 2)["orders"]["committed"].sum() == 100


def test_only_orders_that_cannot_wait_are_placed(tmp_path):
    offers = "supplier,item,price,lead_time\nAlder,Bolt,10,29\nBirch,Nut,1,28\n"
    case = bolts(tmp_path, need(0, 7, 8, 9) + need(0, 1, 2, 3, item="Nut"), offers=offers)
    month(case, 1)
    assert ssoa.approve(case)["purchase_orders"]["quantity"].to_list() == [7, 8, 1]
    assert ssoa.approve(case, next_run="2027-03")["purchase_orders"]["quantity"].to_list() == [7, 8, 1, 2]


def test_a_month_in_which_nothing_must_go_out_can_be_approved(tmp_path):
    month(case := bolts(tmp_path, need(0, 0, 5)), 1)
    assert listed(ssoa.approve(case)) == []


def test_numbered_periods_place_the_first(tmp_path):
    case = bolts(tmp_path, "Bolt,1,5\nBolt,2,6\n")
    ssoa.run(case)
    assert lines(ssoa.approve(case)) == [("PO-1-001", 1, "Alder", "1", 5)]


def test_an_order_is_in_the_suppliers_unit_and_currency_and_names_stay_text(tmp_path):
    name = "=cmd|../../<script>é"
    files = {
        "offers": f"supplier,item,price,currency,unit,freight\n{name},Bolt,25,USD,box,3\n",
        "units": "item,unit,factor\nBolt,box,50\n",
        "items": "item,unit\nBolt,pcs\n",
        "exchange_rates": "currency,rate\nUSD,0.9\n",
    }
    case = bolts(tmp_path, case="currency: EUR", **files)
    out = month(case, 1).out
    approval = ssoa.approve(case)
    (line,) = listed(approval)
    assert [float(line[column]) for column in ("quantity", "price", "amount", "freight")] == [2, 25, 50, 6]
    assert (line["unit"], line["currency"], line["supplier"]) == ("box", "USD", f"'{name}")
    assert approval["purchase_orders"]["quantity", "spend"].row(0) == (100, pytest.approx(45))
    assert {file.parent for file in approval.files} == {out / "approved" / "2027-01"}
    page = approval.files[0].read_text(encoding="utf-8")
    assert ("<script>" in page, "&lt;script&gt;é" in page, "USD 50.00" in page) == (False, True, True)
    assert "add USD 6.00" in page


def test_each_line_goes_to_its_site_and_each_site_keeps_its_own_stock(tmp_path):
    needs = "".join(
        f"Bolt,{site},2027-0{m},{units}\n" for site, units in (("Hull", 30), ("Leeds", 70)) for m in (1, 2, 3)
    )
    files = {"demand": "item,site,period,quantity\n" + needs, "stock": "item,site,quantity\nBolt,Hull,70\n"}
    files["freight"] = "supplier,site,cost\nAlder,Hull,1\nAlder,Leeds,2\n"
    case = write_case(tmp_path, offers="supplier,item,price,lead_time\nAlder,Bolt,10,20\n", case=CHEAPEST, **files)
    assert month(case, 1)["actions"].filter(action="short")["site", "quantity"].rows() == [("Leeds", 70)]
    (line,) = listed(ssoa.approve(case))
    assert (line["site"], line["quantity"], line["freight"]) == ("Leeds", "70", "140")
    february = month(case, 2)
    assert february["opening_stock"]["site", "quantity"].rows() == [("Hull", 40), ("Leeds", 0)]
    assert february["actions"]["site", "period", "quantity"].rows() == [
        ("Hull", "2027-03", 20),
        ("Leeds", "2027-03", 70),
    ]


def test_an_edited_workbook_is_checked_and_then_built_on(tmp_path):
    case = bolts(
        tmp_path,
        offers="supplier,item,price,capacity\nAlder,Bolt,10,\nBirch,Bolt,11,150\n",
        items="item,holding_cost\nBolt,1\n",
    )
    workbook = month(case, 1).out / "orders.xlsx"

    def type_in(**cells):
        book = openpyxl.load_workbook(workbook)
        for cell, value in cells.items():
            book["Orders"][cell] = value
        book.save(workbook)

    type_in()
    assert ssoa.approve(case)["approvals"]["plan", "orders_file"].row(0) == (2, None)
    type_in(A2="Birch", D2=160, D3=40)
    with pytest.raises(ssoa.InputError, match="break limits") as refusal:
        ssoa.approve(case)
    assert [problem.column for problem in refusal.value.problems] == ["capacity"]
    type_in(D2=150, D3=50, E2=9.5)
    with pytest.raises(ssoa.InputError, match="prices") as refusal:
        ssoa.approve(case)
    assert [problem.line for problem in refusal.value.problems] == [2]
    type_in(E2=10)
    assert len(ssoa.approve(case, plan=1).warnings) == 1
    approval = ssoa.approve(case)
    assert approval["approvals"]["plan", "orders_file", "cost"].row(0) == (None, "orders.xlsx", 4200)
    assert approval["purchase_orders"]["supplier", "spend"].rows() == [("Birch", 1650)]
    assert month(case, 2)["opening_stock"]["quantity"].item() == 50


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        (
            "UPDATE history.input_offers SET capacity = 60; UPDATE history.plans SET breaks_rules = true",
            "breaks limits",
        ),
        ("UPDATE history.plans SET cost = 1", "was shown at"),
    ],
)
def test_a_stored_plan_that_the_evaluator_disagrees_with_is_refused(january, change, refusal):
    out = january / "results"
    with duckdb.connect(str(out / "ssoa.duckdb")) as db:
        db.execute(change)
    assert bool(standing_of(out).obstacle) == ("breaks_rules" in change)
    with pytest.raises(ssoa.InputError, match=refusal):
        ssoa.approve(january)
