"""Which column each heading is: by the settings, by its own name, by a usual word for it, and by its values."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from ssoa.case.cells.dates import is_date, is_month_or_date
from ssoa.case.cells.marks import read_marks
from ssoa.case.cells.numbers import figure_in, is_readable
from ssoa.case.cells.units import is_unit
from ssoa.case.formats.grid import Row, UnreadableError
from ssoa.case.layout.headings import KnownNames, named_columns, split_unit, usual_columns
from ssoa.dictionary import Table
from ssoa.dictionary.trade import PRICES, UNIT_PRICES
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import heading_key, quoted

STAND_INS = {"item": "description", "supplier": "supplier_name"}
"""A list may have the name and no code."""

# Lines are numbered in ones, in tens (SAP) or in ten thousands (Business Central).
_FIRST_LINES = (1, 10, 10_000)
_CODE = re.compile(r"(?i)(code|id|no\.?|number|nummer|sku)$")
_MOST_LINES = 999
# Under their headings, other systems have codes, names and remarks.
_ONLY_IF_READABLE = ("payment_days", "incumbent", "max_quantity")
# A bare `Duty` may be money.
_OF_A_RATE = r"(?i)%|rate|percent|satz|taux|tipo"


@dataclass(frozen=True)
class Mapper:
    row: Row
    sample: Sequence[Row]
    table: Table
    source: TableSource
    known: KnownNames

    def positions(self, has_supplier: bool) -> dict[str, int]:
        """`has_supplier` says that something outside the header names the supplier of all rows."""
        ignored = {heading_key(heading) for heading in self.source.ignore or ()}
        row = Row(self.row.line, tuple("" if heading_key(text) in ignored else text for text in self.row.cells))
        found = self._only(named_columns(row, self.table, self.source.columns))
        # Across the top of a wide table, a supplier or an item may be called anything.
        names = [self.known.get(kind, ()) for kind in ("supplier", "item", "criterion")]
        plain = ("" if any(heading_key(text) in known for known in names) else text for text in row.cells)
        usual = usual_columns(Row(row.line, tuple(plain)), self.table)
        self._reconsider(found, usual)
        barred = self._barred(has_supplier or bool({"supplier", "supplier_name"} & {*found, *usual}))
        for name, places in usual.items():
            free = [p for p in places if p not in found.values() and self._fits(name, p)]
            if free and name not in {*found, *barred, *self.source.columns, *self.source.fill}:
                found |= self._only({name: self._best(name, free, usual)})
        for name, other in STAND_INS.items():
            # Where `Item` is the name, `Item code` goes with it in the same way.
            codes = [p for p in usual.get(name, ()) if p not in found.values() and _CODE.search(row.cell(p))]
            if codes and name in found and other in self.table.readable:
                found.setdefault(other, codes[0])
            if other in found and name not in {*found, *self.source.columns} and self._is_required(name):
                found[name] = found.pop(other)
        return self._with_stated_price(found, usual)

    def _is_required(self, name: str) -> bool:
        return name in self.table.readable and self.table.column(name).required

    def _only(self, named: dict[str, list[int]]) -> dict[str, int]:
        """Exports repeat a column of currencies or units beside each figure, which does no harm."""
        problems = [
            Problem(
                f"Several columns have this name: {quoted(self.row.cells[p] for p in places)}. Rename all but one.",
                column=name,
                line=self.row.line or None,
            )
            for name, places in named.items()
            if len(places) > 1 and (not self.table.column(name).passive or len(set(map(self._texts, places))) > 1)
        ]
        if problems:
            raise UnreadableError("A heading is repeated.", problems)
        return {name: places[0] for name, places in named.items()}

    def _reconsider(self, found: dict[str, int], usual: dict[str, list[int]]) -> None:
        """Our own names, as other systems use them."""

        def take(name: str) -> int | None:
            return found.pop(name) if name in found and name not in self.source.columns else None

        is_order = "order_number" in {*found, *usual} and "description" in {*found, *usual}
        has_code = any(any(self._texts(position)) for position in usual.get("item", ()))
        is_line = "item" in found and (has_code or is_order) and self._numbers_lines(found["item"])
        if is_line and (position := take("item")) is not None and "line" in self.table.readable:
            found.setdefault("line", position)
        if "price_unit" in found and not {*UNIT_PRICES} & {*found, *usual} and self._has_decimals(found["price_unit"]):
            found |= {} if (position := take("price_unit")) is None else {"price": position}
        if "shelf_life" in found and self._is_a_time(found["shelf_life"]) and "shelf_life_days" not in found:
            found |= {} if (position := take("shelf_life")) is None else {"shelf_life_days": position}
        if "discount_percent" in found:
            take("discount")  # beside it, that is an amount
        for name in ("received", "returned", "freight", "per", "incumbent"):
            if name in found and not self._fits(name, found[name]):
                position = take(name)
                other = {"received": "delivered_date", "returned": "rejected"}.get(name, "")
                if position is not None and other in self.table.readable and self._fits(other, position):
                    usual[other] = list(dict.fromkeys([*usual.get(other, ()), position]))

    def _barred(self, has_supplier: bool) -> set[str]:
        """Beside the columns of a wide table, `Total` and `Last price` are remarks."""
        barred = {self.source.across or "", self.source.cells or ""}
        barred |= {"discount"} if "discountpercent" in map(heading_key, self.row.cells) else set()
        if sum(map(is_month_or_date, self.row.cells)) > 1:
            barred |= {"quantity", "period"}
        return barred | (set(PRICES) if self.table.name == "offers" and not has_supplier else set())

    def _fits(self, name: str, position: int) -> bool:
        """`Received` may be a quantity or a date, `Units` a quantity or a unit, and `No.` a code or a row's number."""
        column, texts = self.table.column(name), [text for text in self._texts(position) if text]
        dates = sum(map(is_date, texts))
        figures = sum(figure_in(text) is not None for text in texts)
        heading = heading_key(self.row.cell(position))
        if name == "item" and heading == "no":
            return "description" in map(heading_key, self.row.cells) and not self._numbers_lines(position)
        if heading == "name" and name == "supplier_name" and self.table.name == "purchases":
            return self._names_suppliers(position)
        if not texts or column.required:
            return True
        if name in _ONLY_IF_READABLE:
            return all(is_readable(text, column) for text in texts)
        if name == "per":  # in a price list, it is more often the 100 that a price is for
            return not figures and not all(map(is_unit, texts))
        if name == "duty_rate" and not re.search(_OF_A_RATE, self.row.cell(position)):
            return all("%" in text or not figure_in(text) for text in texts)
        if column.kind == "date":
            return heading not in ("received", "delivered") or dates > 0
        if name in ("unit", "returned"):
            return not figures or (name == "returned" and set(texts) <= {"0", "1"})
        if name == "freight" and self.table.name == "purchases":
            return figures == len(texts)
        return name not in ("received", "outstanding", "line_total", "initial_stock", "pack_size") or figures > 0

    def _best(self, name: str, places: list[int], usual: dict[str, list[int]]) -> list[int]:
        """The first by preference that has values, with any that repeat its heading."""
        ranked = sorted(places, key=lambda p: not any(self._texts(p)))
        if name == "price":
            ranked.sort(key=lambda p: not self._makes_total(p, usual))
        return [p for p in places if heading_key(self.row.cell(p)) == heading_key(self.row.cell(ranked[0]))]

    def _makes_total(self, price: int, usual: dict[str, list[int]]) -> bool:
        """Of a pack's price and a piece's, the one that goes with the quantity."""
        own = named_columns(self.row, self.table, self.source.columns)
        others = [own.get(name) or usual.get(name) for name in ("quantity", "line_total")]
        places = [price, *(found[0] for found in others if found)]
        lines = [[figure_in(row.cell(p)) or 0 for p in places] for row in self.sample] if len(places) == 3 else []
        ratios = [each * count / total for each, count, total in lines if total]
        return bool(ratios) and abs(statistics.median(ratios) - 1) < 0.01

    def _with_stated_price(self, found: dict[str, int], usual: dict[str, list[int]]) -> dict[str, int]:
        """A price that the settings name is not beaten by another, and one that is net takes no discount."""
        if "price" not in self.source.columns or "price" not in found:
            return found
        own = named_columns(self.row, self.table, {})
        is_net = found["price"] in (*own.get("net_price", ()), *usual.get("net_price", ()))
        beaten = ("net_price", "list_price", "line_total", *(("discount", "discount_percent") if is_net else ()))
        return {name: place for name, place in found.items() if name not in beaten or name in self.source.columns}

    def _names_suppliers(self, position: int) -> bool:
        """A bare `Name` may as well be that of the order or the item. Then one supplier has several."""
        named = {**usual_columns(self.row, self.table), **named_columns(self.row, self.table, self.source.columns)}
        codes = self._texts(named["supplier"][0]) if "supplier" in named else self._texts(position)
        return len(set(zip(codes, self._texts(position), strict=True))) == len(set(codes))

    def _numbers_lines(self, position: int) -> bool:
        texts = [text for text in self._texts(position) if any(map(str.isdigit, text))]
        if not texts or not all(text.isascii() and text.isdigit() and len(text) < 9 for text in texts):
            return False
        if any(heading_key(text) in self.known.get("item", ()) for text in texts):
            return False
        step = min(map(int, texts))
        return step in _FIRST_LINES and max(map(int, texts)) <= step * _MOST_LINES

    def _is_a_time(self, position: int) -> bool:
        """`Shelf life (days)`, or cells such as `6 months`, count no periods."""
        words = (
            split_unit(self.row.cell(position))[1],
            *(text.lstrip("0123456789., ") for text in self._texts(position)),
        )
        return any(read_marks(word, self.table.column("shelf_life_days")) for word in words if word)

    def _has_decimals(self, position: int) -> bool:
        return any(figure_in(text) not in (None, 1, 10, 100, 1000) for text in self._texts(position))

    def _texts(self, position: int) -> tuple[str, ...]:
        return tuple(row.cell(position) for row in self.sample)
