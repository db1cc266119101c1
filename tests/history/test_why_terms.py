"""Commercial terms in `why`, `diff`, `check`, the report and the workbook."""

import openpyxl
import pytest

import ssoa
from tests.support import write_case

FILES = {
    "offers": "supplier,item,price,duty_rate\nAlder,Bolt,10,\nAlder,Nut,10.4,\nBirch,Bolt,10.2,2%\nBirch,Nut,10,2%\n",
    "demand": "item,period,quantity\nBolt,2027-01,100\nNut,2027-01,100\n",
    "packages": "package,supplier,item,price\nBoth,Alder,Bolt,9.5\nBoth,Alder,Nut,10.1\n",
    "rules": "rule,measure,supplier,min,penalty\nKeep Alder,quantity,Alder,30,0.01\n",
}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """The first run goes to Alder's package, and the second to Birch's rebate."""
    case = tmp_path_factory.mktemp("terms")
    for rate in ("1%", "5%"):
        ssoa.run(write_case(case, **FILES, rebates=f"supplier,min_spend,rate\nBirch,2000,{rate}\n"))
    return case


def test_why_names_a_rivals_rebate_and_splits_the_landed_cost(case, cli):
    printed = " ".join(cli("why", case, "Alder", "Bolt")[1].split())
    assert "rebates.csv, line 2: The spend of 2,020 with Birch earns a rebate of 101." in printed
    assert "packages.csv, lines 2-3: The package Both of Alder is not won" in printed
    assert "Birch 10.20 0.20 -0.51 9.89" in printed


def test_diff_names_the_terms_whose_outcome_changed(case, cli):
    changed = cli("diff", case)[1].partition("Terms with another outcome")[2]
    assert all(place in changed for place in ("rebates.csv, line 2", "packages.csv, lines 2-3", "rules.csv, line 2"))


def test_check_prices_a_package_in_ones_own_orders(case, cli, tmp_path):
    (orders := tmp_path / "mine.csv").write_text(
        "supplier,item,period,quantity\nAlder,Bolt,2027-01,100\nAlder,Nut,2027-01,100"
    )
    code, printed = cli("check", case, orders)
    assert (code, "1,960" in printed, "is won, which saves 80" in printed) == (0, True, True)


def test_the_report_and_the_workbook_list_the_outcomes(case):
    sheet = openpyxl.load_workbook(case / "results" / "orders.xlsx")["Terms"]
    assert [row[1] for row in sheet.iter_rows(min_row=2, values_only=True)] == pytest.approx([-101, 0.3, 0])
    page = (case / "results" / "report.html").read_text()
    assert "Landed cost by supplier" in page
    assert "earns a rebate of 101" in page
