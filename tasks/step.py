"""Running one stage through the cache: find its result, or compute and keep it, and say why."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import reduce
from typing import Any

import polars as pl

from ssoa.case import Case
from ssoa.dictionary import TABLES
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.store.cache import Cache, DamagedEntryError, Entry, Ingredients, TableRef
from ssoa.store.hashing import hash_code, hash_frame, hash_value
from ssoa.tasks.stage import Outcome, Stage, content_of

DERIVED = "derived_"
VALID = "valid_"
_CODE = "ssoa or a library that it uses"


@dataclass(frozen=True)
class Workspace:
    """What every step of a run needs."""

    case: Case
    cache: Cache
    force: bool = False
    is_the_plan: bool = True
    """False for a what-if or a backtest: the next run explains its changes against the last real plan."""


@dataclass(frozen=True)
class StageResult:
    """What a stage hands on. It is small: the tables themselves stay in the cache."""

    stage: str
    cached: bool
    reason: str
    seconds: float
    cache_key: str
    inputs: Mapping[str, str]
    """The content hash of each file or table that it read."""
    tables: Mapping[str, TableRef]
    summary: str
    problems: Sequence[Problem]


@dataclass(frozen=True)
class Step:
    """A stage together with the inputs of one run."""

    stage: str
    inputs: Mapping[str, str]
    settings: Ingredients
    compute: Callable[[], Outcome]

    @property
    def ingredients(self) -> Ingredients:
        return {**self.inputs, **self.settings, _CODE: hash_code()}

    def look_up(self, workspace: Workspace) -> tuple[Entry | None, str]:
        """Its result if that is in the cache, and the reason why it has to run or need not."""
        if workspace.force:
            return None, "--force"
        try:
            entry = workspace.cache.get(self.stage, hash_value(self.ingredients))
        except DamagedEntryError:
            return None, "its cached result was damaged"
        last = workspace.cache.last_used(self.stage)
        if entry:
            return entry, "nothing changed" if last == self.ingredients else "same inputs as in an earlier run"
        return None, _what_changed(last, self.ingredients)

    def change_besides(self, workspace: Workspace, unknown: Set[str]) -> str | None:
        """Why it has to run whatever the `unknown` tables turn out to be, if there is such a reason."""
        if workspace.force:
            return "--force"
        last = workspace.cache.last_used(self.stage)
        known = last and {name: value for name, value in last.items() if name not in unknown}
        return None if known == self.ingredients else _what_changed(known, self.ingredients)

    def run(self, workspace: Workspace) -> StageResult:
        started = time.perf_counter()
        key = hash_value(self.ingredients)
        entry, reason = self.look_up(workspace)
        cached = entry is not None
        if entry is None:
            outcome = self.compute()
            hashes = {name: hash_table(name, frame) for name, frame in outcome.tables.items()}
            key = key if outcome.is_final else hash_value([key, hashes])
            entry = workspace.cache.put(self.stage, key, outcome.tables, hashes, outcome.summary, outcome.problems)
        workspace.cache.note_use(self.stage, self.ingredients, as_latest=workspace.is_the_plan)
        seconds = time.perf_counter() - started
        return StageResult(
            self.stage, cached, reason, seconds, key, self.inputs, entry.tables, entry.summary, entry.problems
        )


def step_for(stage: Stage, upstream: Iterable[StageResult], settings: Settings) -> Step:
    sources = sources_of(stage.reads, upstream)
    return Step(
        stage.name,
        {dataset: table.content_hash for dataset, table in sources.values()},
        setting_ingredients(settings, stage.settings),
        lambda: stage.run({name: table.load() for name, (_, table) in sources.items()}, settings),
    )


def sources_of(names: Iterable[str], upstream: Iterable[StageResult]) -> dict[str, tuple[str, TableRef]]:
    """For each name with rows, the dataset that stands for it: the table itself, or else the one derived for it."""
    latest = {name: table for result in upstream for name, table in result.tables.items()}
    written = {name: table for name, table in latest.items() if table.rows}
    found = {name: name if name in written else DERIVED + name for name in names}
    # The terms in force replace those given, even if none is left.
    found |= {name: VALID + name for name in found if VALID + name in latest}
    return {name: (dataset, written[dataset]) for name, dataset in found.items() if dataset in written}


def load_tables(upstream: Sequence[StageResult]) -> dict[str, pl.DataFrame]:
    """Every table as a stage that came next would get it."""
    sources = sources_of(TABLES, upstream)
    return {name: content_of(name, sources[name][1].load() if name in sources else pl.DataFrame()) for name in TABLES}


def hash_table(name: str, frame: pl.DataFrame) -> str:
    content = content_of(name, frame)
    return hash_frame(content.select([column.name for column in content if column.count()] or content.columns))


def setting_ingredients(settings: Settings, names: Iterable[str]) -> Ingredients:
    values = settings.model_dump(mode="json")
    chosen = {name: reduce(lambda section, key: section[key], name.split("."), values) for name in names}
    return {f"setting {name}": hash_value(value) for name, value in _leaves(chosen)}


def _leaves(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if not isinstance(value, dict):
            yield prefix + name, value
        elif "." in prefix + name:
            # A setting that is itself a mapping stays whole, and its order counts: the first objective leads.
            yield prefix + name, list(value.items())
        else:
            yield from _leaves(value, f"{name}.")


def _what_changed(last: Ingredients | None, now: Ingredients) -> str:
    if last is None:
        return "first run"
    changed = [name for name in {**last, **now} if last.get(name) != now.get(name)]
    if not changed:
        return "its result is no longer in the cache"
    more = f" and {len(changed) - 3} more" if len(changed) > 4 else ""
    return f"{', '.join(changed[:3] if more else changed)}{more} changed"
