"""Tables in the wide form that people type: items down and periods across, or a square matrix."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ssoa.case.cells.currencies import find_currency
from ssoa.case.cells.dates import day_of_serial, is_month_name, is_month_or_date, is_period, quarter_start, read_period
from ssoa.case.cells.numbers import meaning_of_word
from ssoa.case.cells.readings import ALWAYS
from ssoa.case.cells.tiers import read_tier
from ssoa.case.formats.grid import Row, UnreadableError
from ssoa.case.layout.bidders import is_about_the_item, is_no_bidder, sums_up_others
from ssoa.case.layout.headings import (
    KnownNames,
    is_other_word_for,
    is_remark,
    is_summary,
    resembled_column,
    speaks_of,
    split_unit,
)
from ssoa.dictionary import Table
from ssoa.dictionary.trade import GRADES, PRICES
from ssoa.periods import shifted
from ssoa.settings.sources import TableSource
from ssoa.wording import heading_key


class Form(NamedTuple):
    """What the cells hold, and what runs down and across. The last two may change places."""

    cells: str
    down: str
    across: str


FORMS = {
    "demand": Form("quantity", "item", "period"),
    "demand_history": Form("quantity", "item", "period"),
    "open_orders": Form("quantity", "item", "period"),
    "orders": Form("quantity", "item", "period"),
    "offers": Form("price", "item", "supplier"),
    "ratings": Form("rating", "supplier", "criterion"),
    "risks": Form("score", "supplier", "risk"),
    "service_history": Form("service", "supplier", "period"),
    "covariance": Form("covariance", "supplier", "other"),
    "comparisons": Form("value", "element", "other"),
    "priorities": Form("priority", "element", "context"),
    "components": Form("quantity", "product", "item"),
    "lanes": Form("cost", "source", "target"),
}
_MATRIX_CORNERS = {"", "criteria", "criterion", "element", "elements"}
_TIER_WORDS = re.compile(r"(?i)\b((unit|net) )?(price|preis|prix|precio|qty|quantity|menge|for)\b|[():]")


@dataclass(frozen=True)
class Wide:
    across: str
    """The column whose values are the headings."""
    cells: str
    """The column that the cells hold."""
    positions: tuple[int, ...]
    down: Mapping[str, int]
    """The column that runs down, where it is known by its place and not by its heading."""
    constants: Mapping[str, str]
    sums: tuple[int, ...] = ()
    """The columns among them that only sum up others."""
    labels: Mapping[int, str] = field(default_factory=dict)
    """What a heading stands for, where that is not all its text."""


@dataclass(frozen=True)
class Candidate:
    """A header that may be that of a wide table, with the first rows under it."""

    table: Table
    header: Row
    named: Mapping[str, int]
    sample: Sequence[Row]
    known: KnownNames

    def as_wide(self, source: TableSource) -> Wide | None:
        if not source.across and not source.cells and (tiers := self._as_tiers()):
            return tiers
        form = FORMS.get(self.table.name, Form("", "", ""))
        cells = source.cells or form.cells
        if not cells or {cells, "likelihood", "impact", *(PRICES if cells == "price" else ())} & self.named.keys():
            return None
        unnamed = [name for name in (form.down, form.across) if name and name not in (*self.named, source.across)]
        free = [p for p, heading in enumerate(self.header.cells) if heading and p not in self.named.values()]
        first = self._first_column(free, unnamed) if len(unnamed) == (1 if source.across else 2) else None
        free = [p for p in free if (first is None or p > first) and not self._is_aside(self.header.cells[p])]
        across = source.across or self._across(unnamed, free, first)
        if not across or across in self.named or across == cells:
            return None
        if across == "period":
            positions = self._period_positions(free)
        else:
            positions = free if source.across else self._name_positions(free, across, cells)
        down = {} if first is None else {name: first for name in unnamed if name != across}
        sums = () if source.across else self._sums(positions, across)
        kept = tuple(position for position in positions if position not in sums)
        return Wide(across, cells, kept, down, self._context(first), sums) if kept else None

    def _as_tiers(self) -> Wide | None:
        """Prices under `1-99` and `100+`, or under `Price 100`. A plain `Price` beside them is the first tier."""
        if self.table.name not in ("offers", "price_breaks") or "min_quantity" in self.named:
            return None
        free = {p: text for p, text in enumerate(self.header.cells) if text and p not in self.named.values()}
        labels = {p: " ".join(_TIER_WORDS.sub(" ", _without_currency(text)).split()) for p, text in free.items()}
        counts = {p: text for p, text in labels.items() if re.fullmatch(r"\d[\d.,]*( ?(pcs|pieces|units|kg))?", text)}
        # Bare figures must be round, or they may as well be years or the numbers of tiers.
        is_round = all(re.fullmatch(r"1|\d*[05]", re.sub(r"\D", "", text)) for text in counts.values())
        is_round &= "supplier" in self.named and not any(re.fullmatch(r"20[1-9]\d", text) for text in counts.values())
        tiers = {p: text for p, text in labels.items() if read_tier(text) or (is_round and p in counts)}
        if tiers and "price" in self.named and self.table.name == "offers":
            tiers[self.named["price"]] = "0"
        is_tiered = len(tiers) > 1 and not any(re.fullmatch(r"(19|20)\d\d-\d\d", text) for text in tiers.values())
        return Wide("min_quantity", "price", tuple(sorted(tiers)), {}, {}, labels=tiers) if is_tiered else None

    def _sums(self, positions: list[int], across: str) -> tuple[int, ...]:
        headings = {position: self.header.cells[position] for position in positions}
        if across == "period":
            months = {read_period(text).get(ALWAYS) for text in headings.values() if _is_no_quarter(text)}
            starts = {position: start for position, text in headings.items() if (start := quarter_start(text))}
            return tuple(p for p, start in starts.items() if {shifted(start, step) for step in range(3)} <= months)
        if across != "supplier" or self.table.name != "offers":
            return ()
        strangers = [position for position, text in headings.items() if not self._knows(across, [text])]
        sums = [position for position in strangers if is_no_bidder(headings[position])]
        for position in (position for position in reversed(strangers) if position not in sums):
            before = [other for other in positions if other < position and other not in sums]
            sums += [position] if sums_up_others(position, before, self.sample) else []
        return tuple(sums)

    def _first_column(self, free: list[int], unnamed: list[str]) -> int | None:
        """Where the names run down: under a heading that sounds right, an empty corner, or the first heading."""
        if not free:
            return None
        start = next((position for position in free if is_period(self.header.cells[position])), None)
        leading = [position for position in free if start is not None and position < start]
        if len(leading) > 1:
            headings = {position: self.header.cells[position] for position in leading}
            likely = [p for p, heading in headings.items() if is_other_word_for(heading, unnamed[0])]
            plain = [p for p, heading in headings.items() if not self._is_aside(heading)]
            return (likely or plain)[0] if len(likely or plain) == 1 else None
        corner = free[0] - 1
        if corner >= 0 and corner not in self.named.values() and any(row.cell(corner) for row in self.sample):
            return corner if not leading else free[0]
        return None if free[0] == start else free[0]

    def _across(self, unnamed: list[str], free: list[int], first: int | None) -> str:
        """Of the columns that no heading names, the one that runs across."""
        if len(unnamed) < 2 or first is None:
            return unnamed[0] if len(unnamed) == 1 else ""
        down, across = unnamed
        headings = [self.header.cells[position] for position in free]
        labels = [row.cell(first) for row in self.sample]
        # Part numbers across the top could pass for numbered periods.
        if across == "period" and not any(map(is_month_or_date, headings)) and self._heads_time(first, labels):
            return down
        if across in ("other", "target") or (across == "period" and any(map(is_period, headings))):
            return across
        if corner := resembled_column(self.header.cell(first), unnamed):
            return across if corner == down else down
        usual = self._knows(across, headings) or self._knows(down, labels)
        turned = self._knows(down, headings) or self._knows(across, labels)
        return "" if usual == turned else across if usual else down

    def _heads_time(self, first: int, labels: list[str]) -> bool:
        corner = self.header.cell(first)
        return speaks_of(corner, "period") if corner else all(is_month_or_date(label) for label in labels if label)

    def _period_positions(self, free: list[int]) -> list[int]:
        periods = [position for position in free if is_period(self.header.cells[position])]
        if not periods and sum(is_month_name(self.header.cells[position]) for position in free) > 1:
            raise UnreadableError.because("These months have no year. Write them like May 2027.", self.header.line)
        if not periods or (not self.named and _are_figures([self.header.cells[position] for position in periods])):
            return []
        # A heading among the periods that is none is kept, so that it is reported and its column is not lost.
        return [position for position in free if periods[0] <= position <= periods[-1]]

    def _name_positions(self, free: list[int], across: str, cells: str) -> list[int]:
        """`item, vendor, cost` is a long table under other headings, not the prices of two suppliers."""
        strangers = {p: self.header.cells[p] for p in free if not self._knows(across, [self.header.cells[p]])}
        # Criteria and risks may well be called Cost or Probability.
        is_of_trade = across in ("supplier", "item")
        headings = [heading for heading in strangers.values() if across != "supplier" or not is_no_bidder(heading)]
        if any(is_other_word_for(h, across) or (is_of_trade and speaks_of(h, cells)) for h in headings):
            return []
        others = [name for name in self.table.schema if self.table.column(name).is_numeric and is_of_trade]
        terms = [p for p, heading in strangers.items() if any(speaks_of(heading, name) for name in others)]
        terms += [
            p
            for p, heading in strangers.items()
            if across == "supplier" and cells == "price" and is_about_the_item(heading)
        ]
        positions = [p for p in free if p not in terms and not self._holds_only_text(p, across, cells)]
        return [] if len(positions) == 1 and positions[0] in strangers else positions

    def _holds_only_text(self, position: int, across: str, cells: str) -> bool:
        texts = [row.cell(position) for row in self.sample if row.cell(position)]
        column = self.table.column(cells)
        if column.graded and any(text in GRADES for text in texts):
            return False
        is_figure = (any(map(str.isdigit, text)) or meaning_of_word(text, column) is not None for text in texts)
        return bool(texts) and not any(is_figure) and not self._knows(across, [self.header.cells[position]])

    def _is_aside(self, heading: str) -> bool:
        is_name = any(self._knows(kind, [heading]) for kind in self.known)
        return (is_summary(heading) or is_remark(heading)) and not is_name

    def _knows(self, kind: str, names: list[str]) -> bool:
        return any(heading_key(_without_currency(name)) in self.known.get(kind, ()) for name in names)

    def _context(self, first: int | None) -> dict[str, str]:
        """A comparison matrix names its context in its corner, or else compares for the goal."""
        if self.table.name != "comparisons" or "context" in self.named:
            return {}
        corner = "" if first is None else self.header.cell(first)
        return {"context": "goal" if heading_key(corner) in _MATRIX_CORNERS else corner}


def _without_currency(heading: str) -> str:
    name, unit = split_unit(heading)
    return name if find_currency(unit) else heading


def _is_no_quarter(heading: str) -> bool:
    return is_period(heading) and not quarter_start(heading)


def _are_figures(headings: list[str]) -> bool:
    """Whether a row is data without a header. Numbers are periods only if they count up, or are Excel's months."""
    periods = [str(read_period(heading).get(ALWAYS)) for heading in headings]
    if not all(map(str.isdigit, periods)) or all(map(day_of_serial, periods)):
        return False
    return len(periods) < 2 or any(int(later) != int(earlier) + 1 for earlier, later in pairwise(periods))
