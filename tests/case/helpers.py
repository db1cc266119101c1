"""Shortcuts for reading a few lines of text as a case."""

import io
import zipfile
from functools import cache

import openpyxl
import pytest

from ssoa.case import open_case, read_tables
from ssoa.errors import InputError
from tests.support import ROOT, write_case


def read(folder, overrides=None, what_if=None, **files):
    return read_tables(open_case(write_case(folder, **files), overrides, what_if))


EXAMPLES = [file.parent.name for file in sorted(ROOT.glob("data/*/case.yaml"))]


@cache
def example(name):
    """The tables of an example case, read once."""
    return read_tables(open_case(ROOT / "data" / name)).tables


def of(severity, problems):
    return [problem for problem in problems if problem.severity == severity]


def places(problems, severity="error"):
    return [(problem.line, problem.column, problem.value) for problem in of(severity, problems)]


def only(problems, severity="error"):
    (problem,) = of(severity, problems)
    return problem


def rows(reading, table, *columns):
    assert of("error", reading.problems) == []
    frame = reading.tables[table]
    return frame[columns[0]].to_list() if len(columns) == 1 else frame.select(columns).rows()


def refusal(path, overrides=None, what_if=None):
    with pytest.raises(InputError) as raised:
        open_case(path, overrides, what_if)
    return raised.value.problems


def write_book(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(path)
    return book


def rewritten(data, change):
    """A zip file with `change` made to the bytes of each of its parts."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)))
    return copy.getvalue()
