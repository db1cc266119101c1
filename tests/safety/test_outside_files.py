"""A case may read files outside itself only in plain view, and not at all when it is confined."""

import duckdb
import pytest
import xlsxwriter

import ssoa
from ssoa.case import open_case
from tests.cases import BOLTS, BOLTS_COST, bolts


def with_offers(case, source):
    (case / "offers.csv").unlink()
    (case / "case.yaml").write_text(f"{BOLTS['case']}tables: {{offers: {source}}}\n")


def by_relative_path(case, prices):
    with_offers(case, "{path: ../theirs/prices.csv}")


def by_whole_path(case, prices):
    with_offers(case, f"{{path: '{prices}'}}")


def by_home_folder(case, prices):
    with_offers(case, "{path: ~/prices.csv}")


def by_linked_file(case, prices):
    (case / "offers.csv").unlink()
    (case / "offers.csv").symlink_to(prices)


def by_linked_folder(case, prices):
    (case / "data").symlink_to(prices.parent)
    with_offers(case, "{path: data/prices.csv}")


def by_climbing_from_a_link(case, prices):
    (case / "data").symlink_to(prices.parent)
    with_offers(case, "{path: data/../theirs/prices.csv}")


def by_database(case, prices):
    with duckdb.connect(str(prices.with_suffix(".duckdb"))) as db:
        db.execute("CREATE TABLE quotes AS FROM read_csv(?)", [str(prices)])
    with_offers(case, "{path: ../theirs/prices.duckdb, query: from quotes}")


@pytest.fixture
def prices(tmp_path, monkeypatch):
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs" / "prices.csv").write_text(BOLTS["offers"])
    monkeypatch.setenv("HOME", str(tmp_path / "theirs"))
    return tmp_path / "theirs" / "prices.csv"


@pytest.mark.parametrize(
    "lead_out",
    [
        by_relative_path,
        by_whole_path,
        by_home_folder,
        by_linked_file,
        by_linked_folder,
        by_climbing_from_a_link,
        by_database,
    ],
)
def test_each_way_out_is_noted_and_refused_when_confined(tmp_path, prices, lead_out):
    case = bolts(tmp_path)
    lead_out(case, prices)
    assert open_case(case).outside == (f"../theirs/prices.{'duckdb' if lead_out is by_database else 'csv'}",)
    with pytest.raises(ssoa.InputError, match="confined"):
        ssoa.run(case, confined=True)


@pytest.mark.parametrize("name", ["case.yaml", "expectations/offers.yaml"])
def test_settings_and_suites_are_confined_too(tmp_path, prices, name):
    case = bolts(tmp_path)
    (case / "expectations").mkdir()
    (case / name).unlink(missing_ok=True)
    (case / name).symlink_to(prices)
    with pytest.raises(ssoa.InputError, match="confined") as refusal:
        open_case(case, confined=True)
    assert [problem.file for problem in refusal.value.problems] == [name]


def test_a_refusal_tells_nothing_of_what_lies_outside(tmp_path, prices):
    case = bolts(tmp_path)
    with pytest.raises(ssoa.InputError, match="confined") as refusal:
        open_case(case, {"tables.offers.path": "../theirs/price.csv"}, confined=True)
    assert "prices.csv" not in str(refusal.value)


@pytest.mark.parametrize("path", ["~nobody-has-this-name/a.csv", "a\0.csv"])
def test_a_path_that_cannot_exist_is_bad_input(tmp_path, path):
    with pytest.raises(ssoa.InputError):
        open_case(bolts(tmp_path), {"tables.offers.path": path})


def test_links_within_the_case_and_to_the_case_are_inside(tmp_path):
    case = bolts(tmp_path)
    (case / "data").mkdir()
    (case / "offers.csv").rename(case / "data" / "quotes.csv")
    (case / "offers.csv").symlink_to("data/quotes.csv")
    (tmp_path / "shortcut").symlink_to(case)
    assert ssoa.run(tmp_path / "shortcut", confined=True)["orders"]["spend"].sum() == BOLTS_COST


@pytest.mark.parametrize("source", [{"path": "prices.csv"}, {"query": "from 'prices.csv'"}])
def test_the_files_beside_a_workbook_are_not_part_of_it(prices, source):
    with xlsxwriter.Workbook(prices.with_name("bid.xlsx")) as book:
        book.add_worksheet("suppliers").write_column(0, 0, ["supplier", "Cheap"])
    assert open_case(prices.with_name("bid.xlsx"), confined=True).outside == ()
    assert len(open_case(prices.with_name("bid.xlsx"), {"tables.offers": source}).outside) == 1
    with pytest.raises(ssoa.InputError, match="confined"):
        open_case(prices.with_name("bid.xlsx"), {"tables.offers": source}, confined=True)


def test_the_console_and_the_report_name_every_one_even_where_the_content_is_cached(planned, tmp_path, cli):
    files = sorted(planned.glob("*.csv"))
    for file in files:
        file.symlink_to(file.rename(tmp_path / f"their-{file.name}"))
    code, printed = cli("run", planned, "--direct")
    assert (code, len(files)) == (0, 5)
    for text in (printed, (planned / "results" / "report.html").read_text()):
        assert [file.name for file in files if f"../their-{file.name}" not in text] == []


@pytest.mark.parametrize("command", ["validate", "status", "export", "check", "compare", "backtest", "serve"])
def test_every_command_that_opens_a_case_names_it_and_can_confine_it(tmp_path, prices, cli, command):
    case = bolts(tmp_path)
    by_linked_file(case, prices)
    (tmp_path / "orders.csv").write_text("supplier,item,period,quantity\nCheap,bolt,2027-01,1\n")
    words = {
        "export": [tmp_path / "model.lp"],
        "check": [tmp_path / "orders.csv"],
        "compare": ["--direct", "--set", "what_if.other.seed=1"],
        "backtest": ["--direct", "--from", "2027-01", "--to", "2027-01"],
    }.get(command, [])
    code, printed = cli(command, case, *words, "--confined")
    assert (code, "confined" in printed, "offers.csv" in printed) == (2, True, True)
    if command != "serve":
        assert "../theirs/prices.csv" in cli(command, case, *words)[1]


@pytest.mark.parametrize(
    "query",
    [
        "from enable_logging(storage = 'file', storage_path = '{case}/log')",
        "from enable_profiling(format = 'json', save_location = '{case}/profile.json')",
        "from read_csv('{case}/../theirs/prices.csv')",
        "from read_csv('{case}/data/prices.csv')",
    ],
)
def test_a_query_writes_nothing_and_reads_nothing_outside(tmp_path, prices, query):
    case = bolts(tmp_path)
    (case / "data").symlink_to(prices.parent)
    before = sorted(case.iterdir())
    with pytest.raises(ssoa.InputError, match="query failed"):
        open_case(case, {"tables.offers.query": query.format(case=case)})
    assert sorted(case.iterdir()) == before
