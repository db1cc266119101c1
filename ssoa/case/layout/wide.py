"""Tables in the wide form that people type: items down and periods across, or a square matrix."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ssoa.case.cells.dates import is_month_name, month_of_serial, read_period
from ssoa.case.cells.numbers import meaning_of_word
from ssoa.case.cells.readings import ALWAYS, CellError
from ssoa.case.formats.grid import Row, UnreadableError
from ssoa.case.layout.headings import is_other_word_for, is_remark, is_summary, resembled_column, speaks_of
from ssoa.dictionary import Table
from ssoa.settings.sources import TableSource
from ssoa.wording import heading_key

KnownNames = Mapping[str, Set[str]]
"""For `supplier`, `criterion` and so on, the heading keys of the names in the tables that were read earlier."""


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


@dataclass(frozen=True)
class Candidate:
    """A header that may be that of a wide table, with the first rows under it."""

    table: Table
    header: Row
    named: Mapping[str, int]
    sample: Sequence[Row]
    known: KnownNames

    def as_wide(self, source: TableSource) -> Wide | None:
        form = FORMS.get(self.table.name, Form("", "", ""))
        cells = source.cells or form.cells
        if not cells or cells in self.named or {"likelihood", "impact"} & self.named.keys():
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
        return Wide(across, cells, tuple(positions), down, self._context(first)) if positions else None

    def _first_column(self, free: list[int], unnamed: list[str]) -> int | None:
        """Where the names run down: under a heading that sounds right, an empty corner, or the first heading."""
        if not free:
            return None
        start = next((position for position in free if _is_period(self.header.cells[position])), None)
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
        if across in ("other", "target") or (across == "period" and any(map(_is_period, headings))):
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
        periods = [position for position in free if _is_period(self.header.cells[position])]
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
        if any(is_other_word_for(h, across) or (is_of_trade and speaks_of(h, cells)) for h in strangers.values()):
            return []
        others = [name for name in self.table.schema if self.table.column(name).is_numeric and is_of_trade]
        terms = [p for p, heading in strangers.items() if any(speaks_of(heading, name) for name in others)]
        positions = [p for p in free if p not in terms and not self._holds_only_text(p, across, cells)]
        return [] if len(positions) == 1 and positions[0] in strangers else positions

    def _holds_only_text(self, position: int, across: str, cells: str) -> bool:
        texts = [row.cell(position) for row in self.sample if row.cell(position)]
        column = self.table.column(cells)
        is_figure = (any(map(str.isdigit, text)) or meaning_of_word(text, column) is not None for text in texts)
        return bool(texts) and not any(is_figure) and not self._knows(across, [self.header.cells[position]])

    def _is_aside(self, heading: str) -> bool:
        is_name = any(self._knows(kind, [heading]) for kind in self.known)
        return (is_summary(heading) or is_remark(heading)) and not is_name

    def _knows(self, kind: str, names: list[str]) -> bool:
        return any(heading_key(name) in self.known.get(kind, ()) for name in names)

    def _context(self, first: int | None) -> dict[str, str]:
        """A comparison matrix names its context in its corner, or else compares for the goal."""
        if self.table.name != "comparisons" or "context" in self.named:
            return {}
        corner = "" if first is None else self.header.cell(first)
        return {"context": "goal" if heading_key(corner) in _MATRIX_CORNERS else corner}


def is_month_or_date(text: str) -> bool:
    """A number such as 202705 does not count: it may as well be a part's."""
    return not text.isdigit() and _is_period(text) and not str(read_period(text).get(ALWAYS)).lstrip("-").isdigit()


def _is_period(heading: str) -> bool:
    try:
        return bool(read_period(heading))
    except CellError:
        return False


def _are_figures(headings: list[str]) -> bool:
    """Whether a row is data without a header. Numbers are periods only if they count up, or are Excel's months."""
    periods = [str(read_period(heading).get(ALWAYS)) for heading in headings]
    if not all(map(str.isdigit, periods)) or all(map(month_of_serial, periods)):
        return False
    return len(periods) < 2 or any(int(later) != int(earlier) + 1 for earlier, later in pairwise(periods))
