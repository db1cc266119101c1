"""Tables in the wide form that people type: items down and periods across, or a square matrix."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from itertools import pairwise

from ssoa.case.cells.dates import month_of_serial, read_period
from ssoa.case.cells.readings import ALWAYS, CellError
from ssoa.case.formats.grid import Row, UnreadableError
from ssoa.case.layout.headings import is_total, resembled_column
from ssoa.case.names import heading_key
from ssoa.dictionary import Table
from ssoa.settings.sources import TableSource

KnownNames = Mapping[str, Set[str]]
"""For `supplier`, `criterion` and so on, the heading keys of the names that tables read earlier hold."""

# The column that the cells hold, and the two that run down and across, in their usual places.
_FORMS = {
    "demand": ("quantity", "item", "period"),
    "demand_history": ("quantity", "item", "period"),
    "open_orders": ("quantity", "item", "period"),
    "orders": ("quantity", "item", "period"),
    "offers": ("price", "item", "supplier"),
    "ratings": ("rating", "supplier", "criterion"),
    "risks": ("score", "supplier", "risk"),
    "service_history": ("service", "supplier", "period"),
    "covariance": ("covariance", "supplier", "other"),
    "comparisons": ("value", "element", "other"),
    "priorities": ("priority", "element", "context"),
    "components": ("quantity", "product", "item"),
    "lanes": ("cost", "source", "target"),
}
_ASIDES = {"average", "mean", "note", "notes", "comment", "comments", "remarks", "description", "unit", "uom"}
_MATRIX_CORNERS = {"", "criteria", "criterion", "element", "elements"}


@dataclass(frozen=True)
class Wide:
    across: str
    """The column whose values are the headings."""
    cells: str
    """The column that the cells hold."""
    positions: tuple[int, ...]
    down: Mapping[str, int] = field(default_factory=dict)
    """The column that the first position holds, where no heading says so."""
    constants: Mapping[str, str] = field(default_factory=dict)


def wide_form(
    header: Row, named: Mapping[str, int], table: Table, source: TableSource, known: KnownNames
) -> Wide | None:
    """How to read the table as a wide one, if it is one."""
    cells, down, across = _FORMS.get(table.name, ("", "", ""))
    cells = source.cells or cells
    if not cells or cells in named or (table.name == "risks" and {"likelihood", "impact"} & named.keys()):
        return None
    free = [p for p, heading in enumerate(header.cells) if heading and p not in named.values()]
    unnamed = [name for name in (down, across) if name and name not in named and name != source.across]
    first = None
    if len(unnamed) == (1 if source.across else 2):
        first = _first_column(header, named, periods_across=(source.across or across) == "period")
        free = [position for position in free if position > first]
    free = [p for p in free if not is_total(header.cells[p]) and heading_key(header.cells[p]) not in _ASIDES]
    across = source.across or _across(unnamed, [header.cells[p] for p in free], header, first, known)
    positions = _period_positions(header, free, bool(named)) if across == "period" else free
    if not across or not positions or (not source.across and _is_misnamed_long(header, positions, [cells, across])):
        return None
    downwards = {} if first is None else {name: first for name in unnamed if name != across}
    return Wide(across, cells, tuple(positions), downwards, _context(header, named, first, table))


def _first_column(header: Row, named: Mapping[str, int], periods_across: bool) -> int:
    """The column of names: the first with a heading, or the one before it if the corner is empty."""
    start = next(p for p, heading in enumerate([*header.cells, "end"]) if heading and p not in named.values())
    before = start - 1
    is_corner_empty = before >= 0 and before not in named.values()
    return before if is_corner_empty and (not periods_across or _is_period(header.cell(start))) else start


def _across(unnamed: list[str], headings: list[str], header: Row, first: int | None, known: KnownNames) -> str:
    """Of the columns that no heading names, the one that runs across."""
    if len(unnamed) < 2:
        return unnamed[0] if unnamed else ""
    down, across = unnamed
    if across in ("other", "target") or (across == "period" and any(map(_is_period, headings))):
        return across
    if corner := resembled_column(header.cell(first or 0), unnamed):
        return across if corner == down else down
    keys = set(map(heading_key, headings))
    matching = [name for name in unnamed if keys & known.get(name, set())]
    return matching[0] if len(matching) == 1 else ""


def _period_positions(header: Row, free: list[int], is_certain_header: bool) -> list[int]:
    periods = [position for position in free if _is_period(header.cells[position])]
    if not periods:
        if sum(heading_key(header.cells[p])[:3] in ("jan", "feb", "mar", "may", "jul", "sep", "nov") for p in free) > 1:
            raise UnreadableError.because(
                "These months have no year. Write them like 2027-05 or May 2027.", header.line
            )
        return []
    numbers = [str(read_period(header.cells[position]).get(ALWAYS)) for position in periods]
    # A first row of figures is data without a header, unless the figures count up or are Excel's months.
    if not is_certain_header and all(number.isdigit() for number in numbers) and not all(map(month_of_serial, numbers)):
        if any(int(later) != int(earlier) + 1 for earlier, later in pairwise(numbers)):
            return []
    # A heading among the periods that is none is kept, so that it is reported and its column is not lost.
    return [position for position in free if periods[0] <= position <= periods[-1]]


def _is_period(heading: str) -> bool:
    try:
        return bool(read_period(heading))
    except CellError:
        return False


def _is_misnamed_long(header: Row, positions: list[int], missing: list[str]) -> bool:
    """`item, vendor, cost` is a long table under other headings, not the prices of suppliers called vendor and cost."""
    headings = [header.cells[position] for position in positions if not any(map(str.isdigit, header.cells[position]))]
    return any(resembled_column(heading, [missing[0]]) for heading in headings) and any(
        resembled_column(heading, [missing[1]]) for heading in headings
    )


def _context(header: Row, named: Mapping[str, int], first: int | None, table: Table) -> dict[str, str]:
    """A comparison matrix names its context in its corner, or else compares for the goal."""
    if table.name != "comparisons" or "context" in named:
        return {}
    corner = "" if first is None else header.cell(first)
    return {"context": "goal" if heading_key(corner) in _MATRIX_CORNERS else corner}
