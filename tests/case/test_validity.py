"""Which bid holds in which period. All names and figures are made up."""

import pytest

from ssoa.errors import InputError
from ssoa.tasks.terms import STAGE
from tests.case.helpers import of, read
from tests.support import settings

HEAD = "supplier,item,price,min_order,valid_from,valid_to\n"
DEMAND = "item,2027-01,2027-02,2027-03\nBolt,1,1,1\n"


def in_force(folder, offers, table="offers", columns=("supplier", "period", "price"), **files):
    reading = read(folder, {"currency": "EUR"}, offers=offers, **{"demand": DEMAND, **files})
    assert of("error", reading.problems) == []
    return STAGE.run(reading.tables, settings()).tables[f"valid_{table}"].select(columns).sort(columns).rows()


def test_a_bid_that_covers_the_plan_stays_one_row_and_a_lapsed_one_goes(tmp_path):
    offers = f"{HEAD}Alder,Bolt,5,,2026-01-01,31.12.9999\nBirch,Bolt,4,,,Dec 2026\nCedar,Bolt,6,,,\n"
    assert in_force(tmp_path, offers) == [("Alder", None, 5), ("Cedar", None, 6)]


def test_a_newer_bid_takes_over_with_its_own_terms_from_the_first_period_that_it_covers(tmp_path):
    offers = f"{HEAD}Alder,Bolt,5,100,2026-01-01,\nAlder,Bolt,6,,2027-01-15,Feb 2027\nBirch,Bolt,7,,2027-03-15,\n"
    found = in_force(tmp_path, offers, columns=("period", "price", "min_order"))
    assert found == [("2027-01", 5, 100), ("2027-02", 6, None), ("2027-03", 5, 100), ("2027-03", 7, None)]


def test_each_period_has_its_own_exchange_rate(tmp_path):
    rates = "currency,rate,period\nGBP,1.2,2026-06\nGBP,1.5,2027-03\nGBP,2,2028-01\n"
    found = in_force(tmp_path, "supplier,item,price\nAlder,Bolt,£10\n", exchange_rates=rates)
    assert found == [("Alder", "2027-01", 12), ("Alder", "2027-02", 12), ("Alder", "2027-03", 15)]


def test_the_tiers_of_a_lapsed_bid_lapse_with_it_and_tiers_that_change_are_refused(tmp_path):
    offers = HEAD + "Alder,Bolt,5,1,,{0}\nAlder,Bolt,3,100,,{0}\nAlder,Bolt,6,1,{1},\nAlder,Bolt,4,200,{1},\n"
    breaks = ("price_breaks", ("min_quantity", "price"))
    assert in_force(tmp_path, offers.format("2026-12", "2027-01"), *breaks) == [(200, 4)]
    with pytest.raises(InputError, match="change within"):
        in_force(tmp_path, offers.format("2027-01", "2027-02"), *breaks)


@pytest.mark.parametrize("demand", [DEMAND, "item,1,2\nBolt,1,1\n"])
def test_offers_that_have_all_lapsed_or_cannot_be_placed_are_refused(tmp_path, demand):
    with pytest.raises(InputError) as raised:
        in_force(tmp_path, f"{HEAD}Alder,Bolt,5,,,2026-12-31\n", demand=demand)
    assert raised.value.problems[0].column == "valid_to"
