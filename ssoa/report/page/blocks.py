"""What a page is made of. Each class has the macro of its name in `assets/blocks.html`. All text is plain text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from ssoa.report.wording.grid import Grid

Json = dict[str, Any]


@dataclass(frozen=True)
class Block:
    @property
    def kind(self) -> str:
        return type(self).__name__


@dataclass(frozen=True)
class Text(Block):
    text: str
    style: Literal["plain", "note", "caution", "code"] = "plain"


@dataclass(frozen=True)
class Points(Block):
    title: str
    lines: Sequence[str]
    style: Literal["plain", "caution"] = "plain"


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    remark: str


@dataclass(frozen=True)
class KeyFigures(Block):
    figures: Sequence[KeyFigure]


@dataclass(frozen=True)
class Table(Block):
    title: str
    grid: Grid
    intro: str = ""
    bars: Sequence[float | None] = ()
    """A bar after each row, drawn against the longest."""
    shades: Sequence[Sequence[float | None]] = ()
    """From 0 to 1, for each cell after the grid's word columns."""
    hue: Literal["blue", "orange"] = "blue"
    marked: int | None = None
    """The row that stands out."""

    @property
    def bar_lengths(self) -> list[float]:
        longest = max((bar or 0 for bar in self.bars), default=0)
        return [max(bar or 0, 0) / longest if longest > 0 else 0 for bar in self.bars]


@dataclass(frozen=True)
class Chart(Block):
    title: str
    figure: Json
    intro: str = ""
    picks: str = ""
    """The `Select` that a click on a point sets, to the point's `customdata`."""


@dataclass(frozen=True)
class Surface(Block):
    """A 3D figure whose traces `assets/surface.js` fills from `regions`, above a floor that the reader moves."""

    figure: Json
    regions: Json
    floors: Table
    """One row for each floor."""


@dataclass(frozen=True)
class Lines(Block):
    """A long table that the reader searches. Its word cells are places in `words`."""

    headings: Sequence[str]
    decimals: Sequence[int | None]
    """For each column; none where it holds words."""
    words: Sequence[str]
    rows: Sequence[Sequence[float | None]]
    note: str = ""


@dataclass(frozen=True)
class Select(Block):
    name: str
    label: str
    options: Mapping[int, str]
    selected: int = 0


@dataclass(frozen=True)
class Views(Block):
    """Of which the page shows the one that a `Select` names."""

    select: Select
    views: Mapping[int, Sequence[Block]]


@dataclass(frozen=True)
class Columns(Block):
    left: Sequence[Block]
    right: Sequence[Block]


@dataclass(frozen=True)
class Fold(Block):
    """Detail that stays closed until the reader asks for it."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Section:
    topic: str
    """Its name in the menu."""
    title: str
    lead: str = ""
    blocks: Sequence[Block] = field(default_factory=list)

    @property
    def anchor(self) -> str:
        return self.topic.lower().replace(" ", "-")
