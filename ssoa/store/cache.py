"""Stage results on disk, found by a hash of everything that went into them, and verified before use."""

import json
import os
import shutil
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import polars as pl

from ssoa.dictionary import TABLES, Tables
from ssoa.errors import Problem
from ssoa.store.files import storing, unfinished_name, write_parquet
from ssoa.store.hashing import hash_file, hash_value
from ssoa.store.names import UNFINISHED

Ingredients = Mapping[str, str]
"""What went into a result: a name for the user, such as `offers` or `setting seed`, and the hash of each."""

_MANIFEST = "manifest.json"
_DAY = 24 * 60 * 60


@dataclass(frozen=True)
class TableRef:
    """Stands for a table between tasks, which never pass frames."""

    path: Path
    content_hash: str
    rows: int
    filled_columns: tuple[str, ...]

    def load(self) -> pl.DataFrame:
        return pl.read_parquet(self.path, glob=False)


@dataclass(frozen=True)
class Entry:
    tables: Mapping[str, TableRef]
    summary: str
    problems: Sequence[Problem]


class DamagedEntryError(Exception):
    """An entry is there, but is not what was written."""


@dataclass(frozen=True)
class Cache:
    folder: Path
    beneath: "Cache | None" = None
    """A cache that is read where this one has nothing, and never written."""

    def get(self, stage: str, key: str) -> Entry | None:
        home = self.folder / stage / key
        if not home.is_dir():
            return self.beneath.get(stage, key) if self.beneath else None
        try:
            return _read_entry(home)
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise DamagedEntryError(home) from error

    def put(
        self, stage: str, key: str, tables: Tables, hashes: Mapping[str, str], summary: str, problems: Sequence[Problem]
    ) -> Entry:
        home = self.folder / stage / key
        draft = unfinished_name(home)
        with storing("the cache", self.folder):
            try:
                _write_entry(draft, tables, hashes, summary, problems)
                self._move_in(draft, home)
            finally:
                shutil.rmtree(draft, ignore_errors=True)
            return _read_entry(home)

    def _move_in(self, draft: Path, home: Path) -> None:
        try:
            draft.rename(home)
        except OSError:
            if not home.is_dir():
                raise
            # Another run may be reading this entry, so its files are replaced one by one and never absent.
            for file in sorted(draft.iterdir(), key=lambda file: file.name == _MANIFEST):
                file.replace(home / file.name)

    def last_used(self, stage: str) -> Ingredients | None:
        """What the stage's result was made from in the latest run, to explain why it has to run again."""
        try:
            return dict(json.loads((self.folder / stage / "last.json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return self.beneath.last_used(stage) if self.beneath else None

    def note_use(self, stage: str, ingredients: Ingredients, *, as_latest: bool) -> None:
        home = self.folder / stage / hash_value(ingredients)
        with storing("the cache", self.folder):
            home.parent.mkdir(parents=True, exist_ok=True)
            if as_latest:
                (home.parent / "last.json").write_text(json.dumps(ingredients))
            if home.is_dir():
                os.utime(home)

    def prune(self, keep_days: float) -> tuple[int, int]:
        """Remove entries that no run has used for so long, but never the latest run's. Gives their count and bytes."""
        sizes = []
        for stage in (folder for folder in self.folder.glob("*") if folder.is_dir()):
            latest = hash_value(self.last_used(stage.name))
            for home in (folder for folder in stage.iterdir() if folder.is_dir() and folder.name != latest):
                # A young unfinished entry may belong to a run that is still going.
                days = max(keep_days, 1) if home.name.startswith(UNFINISHED) else keep_days
                if time.time() - home.stat().st_mtime >= days * _DAY:
                    sizes.append(sum(file.stat().st_size for file in home.iterdir()))
                    shutil.rmtree(home)
        return len(sizes), sum(sizes)


def _write_entry(
    home: Path, tables: Tables, hashes: Mapping[str, str], summary: str, problems: Sequence[Problem]
) -> None:
    home.mkdir(parents=True)
    listed = {}
    for name, frame in tables.items():
        path = home / f"{name}.parquet"
        write_parquet(frame, path)
        listed[name] = {
            "file_hash": hash_file(path),
            "content_hash": hashes[name],
            "rows": frame.height,
            "filled_columns": [column.name for column in frame if column.count()],
        }
    body = {"tables": listed, "summary": summary, "problems": [asdict(problem) for problem in problems]}
    body = json.loads(json.dumps(body, default=str))
    (home / _MANIFEST).write_text(json.dumps({"body": body, "checksum": hash_value(body)}))


def _read_entry(home: Path) -> Entry:
    manifest = json.loads((home / _MANIFEST).read_bytes())
    body = manifest["body"]
    if hash_value(body) != manifest["checksum"]:
        raise ValueError("the manifest was altered")
    tables = {}
    for name, listed in body["tables"].items():
        path = home / f"{TABLES[name].name}.parquet"  # only a declared name may become a path
        if hash_file(path) != listed["file_hash"]:
            raise ValueError(f"{path.name} was altered")
        tables[name] = TableRef(path, listed["content_hash"], listed["rows"], tuple(listed["filled_columns"]))
    return Entry(tables, body["summary"], tuple(Problem(**problem) for problem in body["problems"]))
