"""Old is the cheaper and the more punctual, but has been idle."""

import pytest

import ssoa
from tests.support import write_case

OFFERS = "supplier,item,price,lead_time,on_time_rate,capacity,needs_quote\nOld,A,5,0,1,,yes\nNow,A,10,{},0.8,{},\n"
DEMAND = "item,period,quantity\nA,2027-01,100\nA,2027-02,100\n"
COMING = "supplier,item,period,quantity\nNow,A,2027-01,70\n"
RULE = "rule,measure,supplier,per,min,max\nR,"


def bought(run):
    return dict(run["orders"]["supplier", "quantity"].group_by("supplier").sum().rows())


@pytest.mark.parametrize(
    ("files", "from_old"),
    [
        ({}, 0),
        ({"case": "allocation: {objectives: {late: 1}}"}, 0),
        ({"offers": OFFERS.format(20, ""), "items": "item,holding_cost\nA,0\n"}, 100),
        ({"offers": OFFERS.format(20, ""), "items": "item,holding_cost\nA,0\n", "open_orders": COMING}, 30),
        ({"offers": OFFERS.format(0, 70)}, 60),
        ({"suppliers": "supplier,capacity\nNow,90\nOld,\n"}, 20),
        ({"items": "item,max_price\nA,8\n"}, 200),
        ({"items": "item,min_suppliers\nA,2\n"}, 190),
        ({"rules": RULE + "quantity,Now,,,0\n"}, 200),
        ({"rules": RULE + "share,,supplier,,60%\n"}, 120),
        ({"rules": RULE + "suppliers,,,,5\n"}, 0),
    ],
    ids=[
        "idle",
        "for lateness",
        "slow",
        "on order",
        "capacity",
        "supplier's",
        "screen",
        "two",
        "ban",
        "shares",
        "idle rule",
    ],
)
def test_an_offer_that_needs_a_quote_serves_only_where_no_other_can(tmp_path, files, from_old):
    case = write_case(tmp_path, **{"offers": OFFERS.format(0, ""), "demand": DEMAND, **files})
    run = ssoa.run(case, overrides={"as_of": "2027-01", "allocation.gap": 0})
    assert (bought(run).get("Old", 0), run["orders"]["quantity"].sum()) == (from_old, 200)
    assert all(
        bool(marked) == (supplier == "Old") for supplier, marked in run["orders"]["supplier", "needs_quote"].rows()
    )


def test_a_source_is_idle_after_the_months_that_the_setting_gives(tmp_path):
    purchases = "supplier,item,quantity,price,due_date\nOld,A,10,5,2025-11-10\nNow,A,10,10,2026-12-10\n"
    case = write_case(tmp_path, purchases=purchases, demand=DEMAND)
    assert bought(ssoa.run(case)) == {"Now": 200}
    assert bought(ssoa.run(case, overrides={"purchases.stale_after": 18})) == {"Old": 200}


def test_a_shop_that_tops_up_at_a_high_price_is_not_sent_the_whole_demand(tmp_path):
    purchases = (
        "supplier,item,quantity,price,order_date,due_date\n"
        "Shop,A,2,80,2026-12-01,2026-12-02\nMaker,A,100,10,2026-10-01,2026-12-10\n"
    )
    run = ssoa.run(write_case(tmp_path, purchases=purchases, demand=DEMAND), overrides={"as_of": "2027-01"})
    assert run["orders"]["supplier", "quantity", "needs_quote"].rows() == [("Shop", 6, True)]


def test_stock_that_bridges_the_lead_time_leaves_nothing_to_the_idle_source(tmp_path):
    items = "item,holding_cost,initial_stock\nA,0,100\n"
    case = write_case(tmp_path, offers=OFFERS.format(20, ""), demand=DEMAND, items=items)
    assert bought(ssoa.run(case, overrides={"as_of": "2027-01"})) == {"Now": 100}


def test_a_site_that_no_current_source_reaches_is_served_by_the_idle_one(tmp_path):
    case = write_case(
        tmp_path,
        offers=OFFERS.format(0, ""),
        demand="item,site,period,quantity\nA,North,2027-01,100\nA,South,2027-01,40\n",
        freight="supplier,site,cost\nNow,North,0\nOld,North,0\nOld,South,0\n",
    )
    assert bought(ssoa.run(case)) == {"Now": 100, "Old": 40}
