import io
import random
import zipfile
from datetime import date, datetime
from decimal import Decimal

import duckdb
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from ssoa.case import limits, open_case, read_tables
from ssoa.case.formats.splitting import Splitter, lines_of, records
from ssoa.errors import InputError
from tests.case.helpers import of, only, places, read, refusal, rows, write_book

HEADER = ["supplier", "item", "price"]


def test_problems_point_at_their_real_line_past_quoted_line_breaks(tmp_path):
    (tmp_path / "offers.csv").write_bytes(b'sep=,\r\nsupplier,item,price\r\n\r\nS,"two\nlines",1\rS,12" pipe,x\n')
    reading = read(tmp_path)
    assert reading.tables["offers"]["item"].to_list() == ["two\nlines", '12" pipe']
    assert places(reading.problems) == [(6, "price", "x")]


@pytest.mark.parametrize("line", ["S,A,1,5,100", "S,A,1,5,", 'S,"A,1,5', 'S,"A" x,1,5'])
def test_a_row_whose_cells_are_shifted_is_an_error(tmp_path, line):
    reading = read(tmp_path, offers=f"supplier,item,price,capacity\nS,B,1,2\n{line}\nS,C,1,2\n")
    assert only(reading.problems).line == 3


def test_a_short_row_gets_a_warning(tmp_path):
    assert only(read(tmp_path, offers="supplier,item,price,capacity\nS,A,9500\n").problems, "warning").line == 2


def test_a_table_of_one_column_is_not_split(tmp_path):
    assert (
        rows(read(tmp_path, criteria="criterion\nAir; water\nSoil; waste\n"), "criteria", "criterion")[0]
        == "Air; water"
    )


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Müller Söhne", "cp1252"),
        ("Müller Söhne", "cp850"),
        ("Zakłady Śląskie Łódź", "cp1250"),
        ("Болт", "cp1251"),
        ("Erdoğan Çelik", "cp1254"),
        ("日本製鉄", "cp932"),
        ("华为技术", "gbk"),
        ("포스코", "cp949"),
    ],
)
def test_a_code_page_is_guessed_with_a_warning_unless_it_is_stated(tmp_path, name, encoding):
    (tmp_path / "suppliers.csv").write_bytes(f"supplier\n{name}\n".encode(encoding))
    guessed, stated = read(tmp_path), read(tmp_path, {"tables.suppliers.encoding": encoding})
    assert rows(guessed, "suppliers", "supplier") == rows(stated, "suppliers", "supplier") == [name]
    assert "tables.suppliers.encoding" in only(guessed.problems, "warning").message
    assert stated.problems == []


def test_a_stray_byte_in_utf8_names_its_line(tmp_path):
    (tmp_path / "suppliers.csv").write_bytes("supplier\nMüller\nSöhne\n".encode() + b"Caf\xe9\n")
    assert only(read(tmp_path).problems).line == 4


def test_a_sheet_keeps_its_row_numbers_and_its_exact_numbers(tmp_path):
    lines = [
        [],
        [None, "Prices"],
        [None, *HEADER],
        [None, "S", "007", 1.234],
        [],
        [None, "S", 7, 1 / 3],
        [None, "S", "B", 1e-12],
    ]
    write_book(tmp_path / "offers.xlsx", Cover=[["Made up"]], Data=lines)
    reading = read(tmp_path)
    assert rows(reading, "offers", "item", "price", "source_line") == [
        ("007", 1.234, 4),
        ("7", 1 / 3, 6),
        ("B", 1e-12, 7),
    ]
    assert reading.tables["offers"]["source_file"][0] == "offers.xlsx[Data]"


def test_cells_that_a_sheet_cannot_give_are_errors_not_blanks(tmp_path):
    cells = ["#DIV/0!", "=1+1", True, date(2027, 1, 3), "1.234"]
    write_book(
        tmp_path / "offers.xlsx", offers=[HEADER, *(["S", n, cell] for n, cell in enumerate(cells)), ["#N/A", "A", 1]]
    )
    expected = [(7, "#N/A"), (2, "#DIV/0!"), (3, "=formula"), (4, "true"), (5, "2027-01-03"), (6, "1.234")]
    assert [(error.line, error.value) for error in of("error", read(tmp_path).problems)] == expected


def test_a_formula_counts_only_with_a_saved_result(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "offers.xlsx") as book:
        sheet = book.add_worksheet()
        for row, line in enumerate([HEADER, ["S", "A"], ["S", "B", "=2+2"]]):
            sheet.write_row(row, 0, line)
        sheet.write_formula(1, 2, "=1+1", None, 2)
    reading = read(tmp_path)
    assert reading.tables["offers"]["price"].to_list() == [2, None]
    assert only(reading.problems).line == 3


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    book = write_book(tmp_path / "offers.xlsx", offers=[HEADER, ["S", "A", 4], [None, "B"], ["T", "B"]])
    book["offers"].merge_cells("A2:A3")
    book["offers"].merge_cells("C2:C3")
    book.save(tmp_path / "offers.xlsx")
    assert rows(read(tmp_path), "offers", *HEADER) == [("S", "A", 4), ("S", "B", 4), ("T", "B", None)]


def test_excels_own_dates_head_a_wide_sheet(tmp_path):
    write_book(tmp_path / "demand.xlsx", Sheet=[["item", date(2027, 5, 1), date(2027, 6, 1)], ["A", 1, 2]])
    assert rows(read(tmp_path), "demand", "period") == ["2027-05", "2027-06"]


def test_two_sheets_that_fit_need_the_setting(tmp_path):
    write_book(tmp_path / "offers.xlsx", Old=[HEADER, ["S", "A", 1]], New=[HEADER, ["S", "A", 2]])
    assert "tables.offers.sheet" in only(read(tmp_path).problems).message
    assert rows(read(tmp_path, {"tables.offers.sheet": "new"}), "offers", "price") == [2]
    assert "Did you mean 'New'" in only(read(tmp_path, {"tables.offers.sheet": "News"}).problems).message


def test_parquet_of_any_column_types(tmp_path):
    columns = {
        "supplier": pl.Series(["S"], dtype=pl.Categorical),
        "item": [4711.0],
        "quantity": [Decimal("1.250")],
        "price": pl.Series([0.1], dtype=pl.Float32),
        "due_date": [datetime(2027, 5, 3, 14)],
        "tags": [["a"]],
        "rejected": [None],
    }
    pl.DataFrame(columns).write_parquet(tmp_path / "purchases.parquet")
    assert rows(read(tmp_path), "purchases", *list(columns)[:5], "source_line") == [
        ("S", "4711", 1.25, 0.1, date(2027, 5, 3), 1)
    ]


def test_nan_in_parquet_is_an_error(tmp_path):
    pl.DataFrame({"supplier": "S", "item": "A", "capacity": [1, float("nan")]}, strict=False).write_parquet(
        tmp_path / "offers.parquet"
    )
    assert places(read(tmp_path).problems) == [(2, "capacity", "NaN")]


def test_a_query_joins_a_database_with_a_file_and_is_fingerprinted_by_its_result(tmp_path):
    with duckdb.connect(tmp_path / "erp.duckdb") as database:
        database.execute("create table prices as select 'S' as supplier, 'A' as item, 2.5 as net")
    query = "select supplier, item, net * rate as price from prices, 'rates.csv'"
    source = {"tables.offers": {"path": "erp.duckdb", "query": query}}
    assert rows(read(tmp_path, source, rates="rate\n2\n"), "offers", *HEADER) == [("S", "A", 5)]
    assert "tables.offers.query" in only(read(tmp_path, {"tables.offers.path": "erp.duckdb"}).problems).message
    before = open_case(tmp_path, source).fingerprint
    assert open_case(tmp_path, source).fingerprint == before
    (tmp_path / "rates.csv").write_text("rate\n3\n")
    assert open_case(tmp_path, source).fingerprint != before


@pytest.mark.parametrize(
    "query", ["copy (select 1) to 'out.csv'", "select 1; select 2", "selec", "from '../outside.csv'"]
)
def test_a_query_only_selects_from_the_case(tmp_path, query):
    (tmp_path / "outside.csv").write_text("supplier,item\nS,A\n")
    (folder := tmp_path / "case").mkdir()
    assert only(refusal(folder, {"tables.offers.query": query})).setting == "tables.offers"
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_damaged_file_never_raises(tmp_path, suffix):
    path, frame = tmp_path / f"offers.{suffix}", pl.DataFrame({"supplier": ["S", "T"], "item": "A", "price": 1.5})
    {"csv": frame.write_csv, "xlsx": frame.write_excel, "parquet": frame.write_parquet}[suffix](path)
    whole, generator = path.read_bytes(), random.Random(0)
    for cut in generator.sample(range(len(whole)), 15):
        path.write_bytes(whole[:cut] + generator.randbytes(3) + whole[cut + 3 :])
        assert read(tmp_path).tables["offers"].height <= 3
    path.write_bytes(whole[:8])
    assert read(tmp_path).damaged == {"offers"}


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_loaded(tmp_path):
    book = write_book(tmp_path / "offers.xlsx", offers=[HEADER])
    book["offers"]["XFD1048576"] = "x"
    book.save(tmp_path / "offers.xlsx")
    assert "1,048,576 rows and 16,384 columns" in only(read(tmp_path).problems).message


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    write_book(tmp_path / "case.xlsx", offers=[HEADER])
    monkeypatch.setattr(limits, "EXPANDED_WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match=r"case\.xlsx: The workbook unpacks"):
        read_tables(open_case(tmp_path / "case.xlsx"))


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "offers.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "limit is 1,000 MB" in only(refusal(tmp_path)).message
    (tmp_path / "offers.csv").unlink()


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 3)
    pl.DataFrame({"item": list("ABCD")}).write_parquet(tmp_path / "items.parquet")
    assert read(tmp_path, suppliers="supplier\nA\nB\nC\nD\n").damaged == {"items", "suppliers"}


@settings(max_examples=150)
@given(
    st.lists(st.lists(st.sampled_from(["a", "", " b", '""', '"c~d"', '"e""f"', '"', 'g"', ' "h"', "é\0"]), max_size=4)),
    st.sampled_from(",\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([(1, 0), (2, 0), (2, 1), (3, 0)]),
)
def test_the_fast_way_of_splitting_agrees_with_the_plain_one(cells, separator, newline, shape):
    text = "".join("~".join(row).replace("~", separator) + "\n" for row in cells)
    width, padding = shape
    lines = lines_of(text.replace("\n", newline).encode(), "utf-8")
    frame, _ = Splitter(separator, width, padding, range(width)).split(lines)
    found = [(line, count, *map(str.strip, texts)) for line, count, _, *texts in frame.rows()]
    plain = records(io.StringIO(text), separator)
    assert found == [(line, len(row), *map(str.strip, (row + [""] * width)[:width])) for line, row in plain]


@pytest.mark.parametrize("periods", [499, 600])
def test_a_very_wide_table_is_read(tmp_path, periods):
    numbers = ",".join(map(str, range(1, periods + 1)))
    assert rows(read(tmp_path, demand=f"item,{numbers}\nA,{numbers}\n"), "demand", "quantity")[-1] == periods


def test_padding_with_nul_and_a_closing_control_z_are_no_part_of_a_name(tmp_path):
    (tmp_path / "offers.csv").write_bytes(b"supplier,item\r\nS\0\0,A\r\n\x1a")
    assert rows(read(tmp_path), "offers", "supplier", "item") == [("S", "A")]


def test_a_workbook_may_count_its_days_from_1904(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "purchases.xlsx", {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["supplier", "item", "quantity", "due_date"])
        sheet.write_row(1, 0, ["S", 400638133393101, 1])
        sheet.write_datetime(1, 3, date(2027, 5, 3), book.add_format({"num_format": "d mmm yy"}))
    assert rows(read(tmp_path), "purchases", "item", "due_date") == [("400638133393101", date(2027, 5, 3))]


def test_what_is_hidden_is_never_read_in_silence(tmp_path):
    lines = [HEADER, ["S", "A", 1], ["S", "B", 2]]
    book = write_book(tmp_path / "offers.xlsx", New=lines, Old=lines[:2])
    book["Old"].sheet_state = "hidden"
    book["New"].row_dimensions[3].hidden = True
    book.save(tmp_path / "offers.xlsx")
    reading = read(tmp_path)
    assert rows(reading, "offers", "price") == [1, 2]
    assert "1 hidden or filtered row" in only(reading.problems, "warning").message
    assert "sheet is hidden" in only(read(tmp_path, {"tables.offers.sheet": "Old"}).problems, "warning").message


def test_parquet_text_may_be_stored_as_bytes_but_not_as_a_list(tmp_path):
    pl.DataFrame({"supplier": ["Müller".encode()], "item": [["A"]]}).write_parquet(tmp_path / "offers.parquet")
    reading = read(tmp_path)
    assert reading.tables["offers"]["supplier"].to_list() == ["Müller"]
    assert only(reading.problems).column == "item"


def test_a_query_reads_files_by_pattern_from_the_case_and_not_the_working_directory(tmp_path, monkeypatch):
    (tmp_path / "offers_1.csv").write_text("supplier,item\nS,wrong\n")
    monkeypatch.chdir(tmp_path)
    source = {"tables.offers.query": "select * from read_csv('offers_*.csv') order by item"}
    reading = read(tmp_path / "case", source, offers_1="supplier,item\nS,A\n", offers_2="supplier,item\nS,B\n")
    assert rows(reading, "offers", "item") == ["A", "B"]
    assert reading.problems == []


def test_formats_that_are_not_read_say_so(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", "")
    (tmp_path / "b.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    (tmp_path / "c.xls").write_text("<html><table></table></html>")
    for name in ("a.xlsb", "b.xls", "c.xls"):
        assert " as .xlsx" in only(read(tmp_path, {"tables.offers.path": name}).problems).message


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_an_empty_file_is_an_error(tmp_path, suffix):
    (tmp_path / f"offers.{suffix}").touch()
    assert "empty" in only(read(tmp_path).problems).message


def test_a_query_gives_an_interval_in_days_and_a_decimal_as_a_name(tmp_path):
    query = "select 'S' as supplier, 4711.00 as item, interval 2 week as lead_time"
    assert rows(read(tmp_path, {"tables.offers.query": query}), "offers", "item", "lead_time") == [("4711", 14)]
