import pytest

import ssoa
from tests.support import write_case


@pytest.mark.parametrize(("due", "bought"), [("2027-01-04", [40, 100]), ("2027-01-11", [100, 40])])
def test_an_open_order_between_two_demand_dates_is_stock_for_the_later(tmp_path, due, bought):
    case = write_case(
        tmp_path,
        offers="supplier,item,price\nS,A,10\n",
        demand="item,period,quantity\nA,2027-01-04,100\nA,2027-01-18,100\n",
        open_orders=f"supplier,item,period,quantity,order_number\nS,A,{due},60,PO-7\n",
    )
    run = ssoa.run(case)
    assert (run["orders"]["quantity"] - run["orders"]["committed"]).to_list() == bought
    assert run["order_details"]["order_numbers"].to_list()[bought.index(40)] == "PO-7"
