"""Notices of award and of regret. A template is text with `$fields`, and can do nothing but name them."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from string import Template
from typing import Any

import polars as pl

from ssoa.allocation.evaluator.lines import LINE
from ssoa.case import Case
from ssoa.case.boundary import Boundary
from ssoa.case.formats.encoding import find_encoding
from ssoa.case.formats.grid import UnreadableError
from ssoa.case.order_details import order_details
from ssoa.case.sources import read_file
from ssoa.dictionary import Tables
from ssoa.errors import InputError, Problem
from ssoa.settings import Settings
from ssoa.tender.outgoing.enquiry import Enquiry
from ssoa.tender.outgoing.feedback import weakest_criteria
from ssoa.wording import listed, suggestion

FIELDS = ("supplier", "date", "horizon", "awarded", "not_awarded", "weakest", "approved_by")
_FOLDER, _KINDS = "notices", ("award", "regret")


def read_templates(case: Case, confined: bool) -> dict[str, Template]:
    """The case's own `notices/award.txt` and `notices/regret.txt`, or else ours."""
    templates, problems = {}, list[Problem]()
    for kind in _KINDS:
        path, name = Path(__file__).with_name(f"{kind}.txt"), f"{_FOLDER}/{kind}.txt"
        if case.path.is_dir() and (own := Boundary(case.path, confined).admit(name)[0]).exists():
            path = own
        data = read_file(path, name)
        try:
            text = data.decode(find_encoding(data, None, "Save the file as UTF-8.")[0]).removeprefix("\ufeff")
        except (UnreadableError, UnicodeError):
            raise InputError("A template cannot be read.", [Problem("Save it as UTF-8 text.", file=name)]) from None
        templates[kind] = Template("\n".join([*text.splitlines(), ""]))
        problems += _faults(text, name)
    if problems:
        raise InputError("A template cannot be filled in.", problems)
    return templates


def _faults(text: str, file: str) -> Iterator[Problem]:
    for number, line in enumerate(map(Template, text.splitlines()), 1):
        if not line.is_valid():
            yield Problem("A $ starts the name of a field. Write $$ for the sign itself.", file=file, line=number)
        for name in (name for name in line.get_identifiers() if name not in FIELDS):
            yield Problem(f"There is no field {name!r}. {suggestion(name, FIELDS)}", file=file, line=number)


def notices(
    tables: Tables, settings: Settings, approval: Mapping[str, Any], templates: Mapping[str, Template]
) -> Iterator[tuple[str, str, str]]:
    """Each bidder, with its kind of notice and the text. `tables` are the approved run's, with `approved_orders`."""
    enquiry, awards = Enquiry.of(tables, settings), _awards(tables)
    bids = tables["offers"].drop_nulls("price").filter(pl.col("item").is_in([line.item for line in enquiry.lines]))
    for supplier in sorted({*bids["supplier"], *awards["supplier"]}):
        own = awards.filter(supplier=supplier)
        descriptions = {line.item: line.description for line in enquiry.lines_for(supplier)}
        lost = sorted(set(bids.filter(supplier=supplier)["item"]) - set(own["item"]))
        weakest = weakest_criteria(enquiry, supplier, tables["score_contributions"], settings.scoring.rating_scale[1])
        kind = "award" if len(own) else "regret"
        text = templates[kind].substitute(
            supplier=enquiry.known.get(supplier, supplier),
            date=f"{approval['approved_at']:%Y-%m-%d}",
            horizon=enquiry.horizon,
            awarded="\n".join(_in_words(row, descriptions.get(row["item"])) for row in own.iter_rows(named=True)),
            not_awarded=listed(lost, len(lost)) or "none",
            weakest=listed(weakest, len(weakest)) or "none",
            approved_by=approval["approved_by"] or "",
        )
        yield supplier, kind, text


def _awards(tables: Tables) -> pl.DataFrame:
    """What is new in the approved plan, in each supplier's own unit and currency."""
    new = pl.col("quantity") - pl.col("already_ordered").fill_null(0)
    approved = tables["approved_orders"].group_by(LINE).agg(new.sum(), pl.first("unit_price"))
    orders = approved.filter(pl.col("quantity") > 0)
    lines = order_details({**tables, "orders": orders}).join(orders, on=LINE)
    own = (pl.coalesce(f"quoted_{name}", name).alias(name) for name in ("quantity", "unit", "currency"))
    return (
        lines.with_columns(*own, price=pl.coalesce("quoted_price", "unit_price").round_sig_figs(8))
        .group_by("supplier", "item", "price", "unit", "currency")
        .agg(pl.sum("quantity"))
        .sort("supplier", "item", "price")
    )


def _in_words(award: Mapping[str, Any], description: str | None) -> str:
    item = f"{award['item']} ({description})" if description else award["item"]
    price = f"{award['price']:,.2f}" if round(award["price"], 2) == award["price"] else f"{award['price']:,.8g}"
    words = [f"{award['quantity']:,.10g}", award["unit"], "at", price, award["currency"]]
    return f"- {item}: {' '.join(filter(None, words))}"
