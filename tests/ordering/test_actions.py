import pytest

from ssoa.report import as_markdown
from ssoa.tasks.actions import STAGE
from tests.allocation.cases import MONTHS, Case, offer, order
from tests.ordering.cases import bolts, month


def actions(demand, offers, open_orders=(), **rows):
    case = Case(demand, offers, periods=MONTHS, sections={"as_of": MONTHS[0]}, open_orders=open_orders, **rows)
    book = Case([1], offers, order_book=[each | {"state": "open"} for each in open_orders]).tables["order_book"]
    return STAGE.run({**case.tables, **case.solve().tables, "order_book": book}, case.settings).tables["actions"]


def test_an_overdue_order_is_chased_and_not_bought_again(tmp_path, cli):
    run = month(bolts(tmp_path, open_orders="supplier,item,period,quantity,PO number\nBirch,Bolt,2026-12,60,4711\n"), 1)
    assert run["actions"]["action", "supplier", "quantity", "order_number"].rows() == [
        ("place", "Alder", 40, None),
        ("chase", "Birch", 60, "4711"),
    ]
    assert "Chase: 60 of Bolt from Birch in Dec 2026 (4711)." in cli("approve", run.out.parent)[1]
    assert "4711" in as_markdown(run)["actions"]
    assert "It is overdue" in run.files[0].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("safety", "advice"),
    [(0, [("cancel", "2027-04", "Apr"), ("postpone", "2027-01", "Mar")]), (11, [])],
)
def test_orders_that_are_not_needed_yet_or_at_all(safety, advice):
    coming = [order("S1", 30, "2027-01"), order("S1", 20, "2027-04")]
    items = {"A": {"initial_stock": 20, "safety_stock": safety}}
    found = actions([10] * 4, [offer("S1", 10)], coming, items=items).remove(action="place")
    assert [
        (kind, period, detail[-9:-6]) for kind, period, detail in found["action", "period", "detail"].rows()
    ] == advice


@pytest.mark.parametrize(
    ("offers", "coming", "remedy"),
    [
        ([offer("S1", 12, lead_time=40), offer("S2", 10, lead_time=50, freight=1)], [], ("S2", 20, 220)),
        ([offer("S1", 12, lead_time=40)], [order("S1", 20, "2027-03")], ("S1", 20, 0)),
        ([offer("S1", 12, capacity=9)], [], ("S1", 3, 36)),
        ([offer("S1", 12, item="B")], [], (None, 30, None)),
    ],
)
def test_a_shortage_comes_with_its_cheapest_remedy(offers, coming, remedy):
    found = actions([10] * 3, offers, coming, items={"A": {"shortage_cost": 50}}).filter(action="short")
    assert found["period", "supplier", "quantity", "amount"].rows() == [("2027-01", *remedy)]
