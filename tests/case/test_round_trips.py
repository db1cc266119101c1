"""Tables written in every form that buyers' files take are read back equal."""

import csv
import io
import tempfile
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssoa.dictionary import SOURCE_COLUMNS
from tests.case.helpers import EXAMPLES, example, of, read, rows, write_book

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
DATE_FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "%Y/%m/%d 00:00"]
MONTH_FORMATS = ["%Y-%m", "%b-%y", "%B %Y", "%m/%Y", "%Y-%m-%d", "%d.%m.%Y", "%Y%m"]

names = st.sampled_from(["007", "7", "1e9", "NA", "no", "Müller", 'a, "b"; c', "two\nlines", '12" pipe', "-x", "1.234"])
days = st.dates(date(1990, 1, 1), date(2060, 1, 1))
amounts = st.builds(lambda digits, places: Decimal(digits).scaleb(-places), st.integers(0, 10**8), st.integers(0, 4))
order_lines = st.lists(st.tuples(names, names, amounts, days, st.none() | amounts), min_size=1, max_size=5)


@dataclass
class Form:
    kind: str
    encoding: str
    newline: str
    separator: str
    marks: tuple[str, str]
    currency: str
    heading: object
    titles: list
    is_padded: bool

    def number(self, amount, pattern="{}"):
        if amount is None or self.kind != "csv":
            return amount if amount is None else float(amount)
        return pattern.format(f"{amount:,f}".translate({ord(","): self.marks[0], ord("."): self.marks[1]}))

    def write(self, folder, table, header, lines):
        if self.is_padded:
            header, lines = [*header, "Remarks"], [[*line, "see mail"] for line in lines]
        if self.kind == "parquet":
            frame = pl.DataFrame(lines, [str(heading) for heading in header], orient="row")
            return frame.write_parquet(folder / f"{table}.parquet")
        grid = [*self.titles, header, *lines[:1], *([[]] if self.is_padded else []), *lines[1:]]
        if self.kind == "xlsx":
            return write_book(folder / f"{table}.xlsx", Sheet1=grid)
        text = io.StringIO()
        csv.writer(text, delimiter=self.separator, lineterminator="\r\n").writerows(grid)
        return (folder / f"{table}.csv").write_bytes(
            text.getvalue().replace("\r\n", self.newline).encode(self.encoding)
        )


forms = st.builds(
    Form,
    kind=st.sampled_from(["csv", "csv", "csv", "csv", "xlsx", "parquet"]),
    encoding=st.sampled_from(ENCODINGS),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), ("\u00a0", ",")]),
    currency=st.sampled_from(["{}", "${}", "{} €", "CHF {}"]),
    heading=st.sampled_from([str, str.upper, lambda name: f" {name.replace('_', ' ').title()} "]),
    titles=st.sampled_from([[], [["Export of 3 May, page 1"]], [["Report"], ["Printed", "today"], []]]),
    is_padded=st.booleans(),
)


def read_stating_what_is_asked_for(folder, table, conventions):
    """Only conventions that an error asks for are stated, so that a silent misreading cannot hide behind them."""
    reading = read(folder)
    messages = [error.message for error in of("error", reading.problems)]
    asked = {
        f"tables.{table}.{name}": value
        for name, value in conventions.items()
        if f"{table}.{name} " in " ".join(messages)
    }
    return read(folder, asked) if asked else reading


@settings(max_examples=80)
@given(order_lines, forms, st.sampled_from(DATE_FORMATS))
def test_order_lines_in_any_form(lines, form, date_format):
    if form.separator == "," and form.marks[0] == ".":
        form.separator = ";"  # between commas, 1.234 is taken to have a decimal point
    columns = ["supplier", "item", "quantity", "due_date", "price"]
    written = [
        [
            supplier,
            item,
            form.number(quantity),
            day.strftime(date_format) if form.kind == "csv" else day,
            form.number(price, form.currency),
        ]
        for supplier, item, quantity, day, price in lines
    ]
    conventions = {
        "decimal": "point" if form.marks[1] == "." else "comma",
        "date_order": "mdy" if date_format[1] == "m" else "dmy",
    }
    with tempfile.TemporaryDirectory() as folder:
        form.write(Path(folder), "purchases", [form.heading(name) for name in columns], written)
        reading = read_stating_what_is_asked_for(Path(folder), "purchases", conventions)
    expected = [
        (s, i, float(quantity), day, None if price is None else float(price)) for s, i, quantity, day, price in lines
    ]
    assert rows(reading, "purchases", *columns) == expected


@given(st.data(), forms, st.sampled_from(MONTH_FORMATS), st.sampled_from(["item", "Part", ""]), st.booleans())
def test_wide_history_in_any_form(data, form, month_format, corner, is_turned):
    form.marks = (form.marks[0].strip("."), form.marks[1])
    months = data.draw(st.lists(days.map(lambda day: day.replace(day=1)), min_size=2, max_size=4, unique=True))
    items = data.draw(st.lists(names, min_size=2, max_size=3, unique=True))
    history = {(item, month): data.draw(st.none() | amounts) for item in items for month in months}
    labels = {month: month if form.kind == "xlsx" else month.strftime(month_format) for month in months}
    if is_turned:
        header, lines = ["period", *items], [[labels[m], *(form.number(history[i, m]) for i in items)] for m in months]
    else:
        header, lines = [corner, *labels.values()], [[i, *(form.number(history[i, m]) for m in months)] for i in items]
    with tempfile.TemporaryDirectory() as folder:
        form.write(Path(folder), "demand_history", header, lines)
        conventions = {"decimal": "point" if form.marks[1] == "." else "comma"}
        reading = read_stating_what_is_asked_for(Path(folder), "demand_history", conventions)
    expected = {
        (item, f"{month:%Y-%m}", None if amount is None else float(amount)) for (item, month), amount in history.items()
    }
    assert set(rows(reading, "demand_history", "item", "period", "quantity")) == expected


@settings(max_examples=60)
@given(st.sampled_from(["offers", "demand", "comparisons"]), st.data())
def test_any_jumble_of_cells_gives_a_table_or_an_error_with_its_file(table, data):
    cells = [
        "supplier",
        "item",
        "period",
        "price",
        "value",
        "Total",
        "",
        "1",
        "2",
        "1,234",
        "May-27",
        '"',
        "x",
        "%",
        "١٢",
    ]
    lines = data.draw(st.lists(st.lists(st.sampled_from(cells), max_size=5), max_size=5))
    with tempfile.TemporaryDirectory() as folder:
        reading = read(Path(folder), **{table: "\n".join(";".join(line) for line in lines)})
    assert table in reading.tables
    assert {problem.file for problem in reading.problems} <= {f"{table}.csv"}


@pytest.mark.parametrize("form", ["tsv", "parquet", "query"])
def test_every_table_of_the_examples_reads_back_in_each_format(tmp_path, form):
    # The showcase comes last, because its packages and rates go only with its own offers.
    examples = map(example, sorted(EXAMPLES, key=lambda name: name == "showcase"))
    tables = {name: frame.drop(SOURCE_COLUMNS) for given in examples for name, frame in given.items()}
    if form == "query":  # its result is read as Parquet is, so one table with each type of column is enough
        tables = {name: tables[name] for name in ("purchases", "offers", "items", "exchange_rates", "descriptions")}
    for name, frame in tables.items():
        if form == "tsv":
            frame.write_csv(tmp_path / f"{name}.tsv", separator="\t", decimal_comma=True)
        else:
            frame.write_parquet(tmp_path / f"{name}.parquet")
    queries = {f"tables.{name}.query": f"from '{name}.parquet'" for name in tables if form == "query"}
    reading = read(tmp_path, {"reading.decimal": "comma", **queries})
    assert of("error", reading.problems) == []
    assert [name for name in tables if not reading.tables[name].drop(SOURCE_COLUMNS).equals(tables[name])] == []
