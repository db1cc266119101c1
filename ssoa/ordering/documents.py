"""An approval's files: a printable page for each purchase order, one list of all their lines, and the actions."""

from functools import cache
from pathlib import Path

import polars as pl
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from ssoa.dictionary import Tables
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Row, grid
from ssoa.store.names import safe_name

_FOR_IMPORT = {
    **{name: name for name in ("order_number", "revision", "line", "supplier", "supplier_name", "item", "description")},
    **{name: name for name in ("site", "period", "order_by", "due_date")},
    **{name: f"quoted_{name}" for name in ("quantity", "unit", "price", "amount", "currency", "freight")},
}
# The most letters of four bytes that leave room for the order's number in a file's name.
_NAME_LETTERS = 40


def write_documents(tables: Tables, buyer: str, folder: Path) -> list[Path]:
    template, approval = _template(), tables["approvals"].row(0, named=True)
    written = []
    for lines in tables["purchase_orders"].partition_by("order_number"):
        order = lines.row(0, named=True)
        written.append(folder / _file_name(order["order_number"], order["supplier"]))
        written[-1].write_text(template.render(order=order, buyer=buyer, **_content(lines, approval)), encoding="utf-8")
    return [
        *written,
        _write_list(tables["purchase_orders"].select(**_FOR_IMPORT), folder / "purchase_orders.csv"),
        _write_list(
            tables["approved_actions"].drop("approval").with_columns(pl.col("amount").round(2)), folder / "actions.csv"
        ),
    ]


@cache
def _template() -> Template:
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined)
    return templates.get_template("purchase_order.html")


def file_names(orders: pl.DataFrame) -> set[str]:
    return {_file_name(*order) for order in orders.select("order_number", "supplier").iter_rows()}


def _file_name(number: str, supplier: str) -> str:
    return f"{safe_name(number)}_{safe_name(supplier, _NAME_LETTERS)}.html"


def _content(lines: pl.DataFrame, approval: Row) -> dict[str, object]:
    """The approval's note is for the buyer's own people, and is not on the order."""
    totals = lines.group_by("quoted_currency", maintain_order=True).agg(pl.sum("quoted_amount", "quoted_freight"))
    rows = [
        [
            str(line["line"]),
            line["item"],
            line["description"] or "",
            line["site"] or "",
            phrases.period(str(line["due_date"] or line["period"])),
            _exactly(line["quoted_quantity"], 0),
            line["quoted_unit"] or "",
            _exactly(line["quoted_price"], 2),
            f"{line['quoted_amount']:,.2f}",
            (line["quoted_currency"] or "") if totals.height > 1 else "",
        ]
        for line in lines.iter_rows(named=True)
    ]
    headings = ["Line", "Item", "Description", "Deliver to", "Due", "Quantity", "Unit", "Price", "Amount", "Currency"]
    return {
        "lines": grid(headings, rows, 5),
        "totals": [_money(currency, amount) for currency, amount, _ in totals.iter_rows()],
        "freight": [_money(currency, freight) for currency, _, freight in totals.iter_rows() if freight],
        "day": phrases.period(str(approval["approved_at"].date())),
        "approved_by": approval["approved_by"],
    }


def _money(currency: str | None, amount: float) -> str:
    return f"{currency or ''} {amount:,.2f}".strip()


def _exactly(figure: float, decimals: int) -> str:
    """With all the decimals that the supplier needs to arrive at the same amount."""
    whole, fraction = f"{figure:,.8f}".split(".")
    return f"{whole}.{fraction.rstrip('0').ljust(decimals, '0')}".rstrip(".")


def _write_list(rows: pl.DataFrame, path: Path) -> Path:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    texts = pl.col(pl.String).exclude("period").str.replace(r"^(\s*[=+\-@]|[\t\r])", "'$1")
    path.write_text(rows.with_columns(texts).write_csv(float_scientific=False), encoding="utf-8", newline="")
    return path
