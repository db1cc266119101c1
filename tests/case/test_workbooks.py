"""Workbooks as other programs than Excel write them. All names and figures are made up."""

import io
import re
import zipfile
from datetime import date

import pytest
import xlsxwriter
import xlwt

from ssoa.case.formats.sheet_facts import sign_in
from ssoa.case.formats.workbook import Workbook
from tests.case.helpers import of, only, places, read, rewritten, rows, write_book

OFFERS = [["supplier", "item", "price", "capacity"], ["Alder", "Bolt", 10, 500], ["Birch", "Bolt", 9, 50]]


def book(lines, **options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_date_format": "yyyy-mm-dd", **options}) as made:
        sheet = made.add_worksheet()
        for row, line in enumerate(lines):
            sheet.write_row(row, 0, line)
    return content.getvalue()


def with_last_cell(folder, xml, lines=OFFERS, calculation=b""):
    cell = rb'<c r="%c%d".*?</c>' % (ord("A") + len(lines[-1]) - 1, len(lines))
    data = rewritten(book(lines), lambda part: re.sub(cell, xml, part).replace(b'fullCalcOnLoad="1"', calculation))
    (folder / "offers.xlsx").write_bytes(data)
    return read(folder)


@pytest.mark.parametrize(
    ("xml", "shown"),
    [
        (b'<c r="D3" t="str"><f>25*2</f></c>', "=formula"),
        (b"<c><f>25*2</f><v/></c>", "=formula"),
        (b'<c r="D3"><f t="shared" si="0"/></c>', "=formula"),
        (b'<c t="e"><v>#N/A</v></c>', "#N/A"),
        (b"<c t = 'e' r = 'D3'>\n  <f>A9</f>\n  <v>#REF!</v>\n</c>", "#REF!"),
        (b'<c r="D3" t="e"><v>&#35;N/A</v></c>', "#N/A"),
        (b'<c r="D3" t="e" cm="1"><f>A:A</f><v>#SPILL!</v></c>', "#SPILL!"),
    ],
)
def test_a_cell_without_a_value_is_never_taken_for_an_empty_one(tmp_path, xml, shown):
    assert places(with_last_cell(tmp_path, xml).problems) == [(3, "capacity", shown)]


def test_a_fault_is_found_far_down_among_plain_rows(tmp_path):
    lines = [OFFERS[0], *(["Alder", f"Part {n}", 1, 2] for n in range(400))]
    assert places(with_last_cell(tmp_path, b'<c t="e"><v>#N/A</v></c>', lines).problems) == [(401, "capacity", "#N/A")]


def test_a_formula_may_give_empty_text(tmp_path):
    reading = with_last_cell(tmp_path, b'<c r="D3" t="str"><f>""</f><v></v></c>')
    assert rows(reading, "offers", "capacity") == [500, None]


@pytest.mark.parametrize("switch", [b'fullCalcOnLoad="true"', b"fullCalcOnLoad = '1'"])
def test_a_zero_is_no_result_in_a_workbook_that_was_never_calculated(tmp_path, switch):
    zero = b'<c r="D3"><f>25*2</f><v>0</v></c>'
    assert places(with_last_cell(tmp_path, zero, calculation=switch).problems) == [(3, "capacity", "=formula")]
    assert rows(with_last_cell(tmp_path, zero), "offers", "capacity") == [500, 0]


@pytest.mark.parametrize("error", [b"#SPILL!", b"#CALC!", b"#BLOCKED!", b"#GETTING_DATA"])
def test_any_error_in_a_column_that_is_not_read_does_no_harm(tmp_path, error):
    lines = [[*line, "remark"] for line in OFFERS]
    reading = with_last_cell(tmp_path, b'<c r="E3" t="e"><v>%b</v></c>' % error, lines)
    assert rows(reading, "offers", "price") == [10, 9]


@pytest.mark.parametrize(
    ("lines", "area"),
    [
        ([["item", "2027-01", "2027-02", "2027-03"], ["Bolt", 300]], "B2:D2"),
        ([["item", "period", "quantity"], ["Bolt", "2027-01", 300], ["Bolt", "2027-02"]], "C2:C3"),
    ],
)
def test_demand_that_is_merged_over_months_is_ambiguous(tmp_path, lines, area):
    made = write_book(tmp_path / "demand.xlsx", demand=lines)
    made["demand"].merge_cells(area)
    made.save(tmp_path / "demand.xlsx")
    assert places(read(tmp_path).problems) == [(2, "quantity", "300")]


def test_titles_and_wide_columns_may_be_merged(tmp_path):
    lines = [[2027], ["item", "2027-01", None, "2027-02"], ["Bolt", 3, None, 4], ["Subject to the 2027 budget"]]
    made = write_book(tmp_path / "demand.xlsx", demand=lines)
    for area in ("A1:D1", "B2:C2", "B3:C3", "A4:D4"):
        made["demand"].merge_cells(area)
    made.save(tmp_path / "demand.xlsx")
    assert rows(read(tmp_path), "demand", "quantity") == [3, 4]


def test_a_hidden_column_of_figures_is_reported(tmp_path):
    made = write_book(tmp_path / "offers.xlsx", offers=[["item", "Alder", "Birch"], ["Bolt", 1, 2]])
    made["offers"].column_dimensions["C"].hidden = True
    made.save(tmp_path / "offers.xlsx")
    assert "'Birch'" in only(read(tmp_path).problems, "warning").message


def test_the_date_system_is_found_beside_a_later_element_without_one(tmp_path):
    later = b'<extLst><ext xmlns:x15="urn:x15"><x15:workbookPr chartTrackingRefBase="1"/></ext></extLst></workbook>'
    data = book([["item", "period", "quantity"], ["Bolt", date(2027, 1, 1), 10]], date_1904=True)
    (tmp_path / "demand.xlsx").write_bytes(rewritten(data, lambda part: part.replace(b"</workbook>", later)))
    assert rows(read(tmp_path), "demand", "period") == ["2027-01"]


@pytest.mark.parametrize(
    ("number_format", "sign"),
    [
        ("[$€-407] #,##0.00", "€"),
        ('#,##0.00\\ "CHF";[Red]\\-#,##0.00', "CHF"),
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', "$"),
        ("#,##0.00\\ _€", ""),
        ("[$-409]0.00", ""),
        ("0.0%", "%"),
        ('#,##0,"k"', ""),
        ('#,##0 "kg"', "kg"),
    ],
)
def test_the_sign_of_a_number_format(number_format, sign):
    assert sign_in(number_format) == sign


def write_xls(path):
    made = xlwt.Workbook()
    sheet = made.add_sheet("Prices")
    for row, line in enumerate([*OFFERS[:2], ["Birch", None, 9], ["Cedar", "Nut", 1.234]], 1):
        for column, value in enumerate(line):
            if value is not None and (row, column) != (2, 1):
                sheet.write(row, column, value, xlwt.easyxf(num_format_str='0.00 "EUR"' if column == 2 else "General"))
    sheet.write_merge(2, 3, 1, 1, "Bolt")
    sheet.row(3).set_cell_error(3, "#DIV/0!")
    sheet.row(4).hidden = True
    made.save(path)


def write_ods(path):
    def text(value, more=""):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{value}</text:p></table:table-cell>'

    def euros(value):
        return f'<table:table-cell office:value-type="currency" office:currency="EUR" office:value="{value}"/>'

    lines = [
        ("", '<table:table-cell table:number-columns-repeated="1024"/>'),
        ("", "".join(map(text, OFFERS[0]))),
        ("", text("Alder") + text("Bolt", 'table:number-rows-spanned="2"') + euros(10) + text(500)),
        ("", text("Birch") + "<table:covered-table-cell/>" + euros(9) + text("#DIV/0!", 'table:formula="of:=1/0"')),
        ('table:visibility="filter"', text("Cedar") + text("Nut") + euros(1.234)),
        ('table:number-rows-repeated="1048000"', '<table:table-cell table:number-columns-repeated="1024"/>'),
    ]
    names = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = "".join(f"<table:table-row {more}>{cells}</table:table-row>" for more, cells in lines)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {names}><office:body><office:spreadsheet><table:table table:name="Prices">'
            f"{table}</table:table></office:spreadsheet></office:body></office:document-content>",
        )


@pytest.mark.parametrize(("name", "write"), [("a.xls", write_xls), ("a.ods", write_ods)])
def test_other_workbooks_are_read_with_the_same_care(tmp_path, name, write):
    write(tmp_path / name)
    reading = read(tmp_path, {"tables.offers.path": name})
    assert reading.tables["offers"].select("item", "price").rows() == [("Bolt", 10), ("Bolt", 9), ("Nut", 1.234)]
    assert places(reading.problems) == [(4, "capacity", "#DIV/0!")]
    assert [warning.line for warning in of("warning", reading.problems)] == [5]
    cells = Workbook((tmp_path / name).read_bytes()).grid("Prices").frame["2"]
    assert cells.struct.field("sign").to_list() == [None, None, "EUR", "EUR", "EUR"]
