"""A stage: a pure function from the tables and settings that it declares to the tables that it declares."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cache

import polars as pl

from ssoa.dictionary import SOURCE_COLUMNS, TABLES, Tables
from ssoa.errors import Problem
from ssoa.outcome import Outcome
from ssoa.settings import Settings

__all__ = ["Outcome", "Stage", "content_of"]


@dataclass(frozen=True)
class Stage:
    """A stage's module imports its analysis inside `compute` and `check`, so that a cached run never loads it."""

    name: str
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    settings: tuple[str, ...]
    """The dotted names of the settings that it depends on. It sees all others at their defaults."""
    applies: Callable[[Set[str], Settings], bool]
    """Whether it runs, given the tables that the case gives or earlier stages write, and each filled `table.column`."""
    compute: Callable[[Tables, Settings], Outcome]
    check: Callable[[Tables, Settings], Sequence[Problem]] | None = None
    """What can be found wrong without solving. It runs in validation, so earlier stages' tables are still empty."""
    check_reads: tuple[str, ...] = ()
    """Further tables that only `check` sees. A change to them does not run the stage again."""

    def run(self, tables: Tables, settings: Settings) -> Outcome:
        outcome = self.compute(dict(_View(self.reads, tables)), settings.only(self.settings))
        if undeclared := set(outcome.tables) - set(self.writes):
            raise KeyError(f"the {self.name} stage wrote tables that it does not declare: {sorted(undeclared)}")
        written = {name: TABLES[name].frame(outcome.tables.get(name, ())) for name in self.writes}
        return replace(outcome, tables=written, problems=tuple(outcome.problems))

    def find_problems(self, tables: Tables, settings: Settings) -> Sequence[Problem]:
        if self.check is None:
            return ()
        return self.check(_View((*self.reads, *self.check_reads), tables), settings.only(self.settings))


class _View(Mapping[str, pl.DataFrame]):
    """The content of each named table, sorted only when it is asked for. A table that is not there is empty."""

    def __init__(self, names: Sequence[str], tables: Tables) -> None:
        self._given = {name: tables.get(name, pl.DataFrame()) for name in names}
        self._content = cache(lambda name: content_of(name, self._given[name]))

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self._content(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._given)

    def __len__(self) -> int:
        return len(self._given)


def content_of(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    """A table without its file names, line numbers and row order: all that a result may depend on."""
    table = TABLES[name]
    if not frame.width:  # most tables that a stage may read are not there
        return _empty(name).clone()
    content = frame.drop(SOURCE_COLUMNS, strict=False)
    content = content if content.schema == table.schema else table.frame(content)
    # Most optional columns are empty, and a million rows of them take time to sort.
    filled = list(dict.fromkeys(column for column in (*table.key, *content.columns) if content[column].count()))
    return content.with_columns(content.select(filled).sort(filled)) if filled else content


@cache
def _empty(name: str) -> pl.DataFrame:
    return TABLES[name].schema.to_frame()
