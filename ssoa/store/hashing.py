"""Hashes of content. They are the same in every process and on every machine."""

import hashlib
import json
import os
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import polars as pl

# Their versions can change a result, or which of several equally good plans is found.
_DECISIVE_LIBRARIES = ("highspy", "pyomo", "scipy", "numpy", "polars", "great-expectations")
_NOT_COMPUTING = ("cli", "data", "report", "service", "web")


def hash_value(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


def hash_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_frame(frame: pl.DataFrame) -> str:
    # Unlike Parquet or Arrow bytes, CSV text does not depend on how the frame is laid out in memory.
    return hashlib.sha256(frame.write_csv().encode()).hexdigest()


@cache
def hash_code() -> str:
    """Changes with any source file that a stage might call, and with the solver's version."""
    package = Path(__file__).parent.parent
    # In an editable install, the folders that lie beside the package are found only through their modules.
    moved = {name: Path(str(files(f"ssoa.{name}"))) for name in ("flows", "tasks", "expectations")}
    parts = {part.name: part for part in package.iterdir() if part.name not in _NOT_COMPUTING} | moved
    sources = hashlib.sha256()
    for name, file in sorted(source for top, part in parts.items() for source in _sources(top, str(part))):
        with open(file, "rb", buffering=0) as opened:  # noqa: PTH123 (each run reads 600 files, and a Path is slow)
            sources.update(name.encode() + hashlib.sha256(opened.readall()).digest())
    return hash_value([sources.hexdigest(), [version(library) for library in _DECISIVE_LIBRARIES]])


def _sources(name: str, path: str) -> Iterator[tuple[str, str]]:
    """Each file of code at or under a path, with its name in the package."""
    if name.endswith((".py", ".json")):
        yield name, path
    elif not name.endswith("__pycache__") and Path(path).is_dir():
        for entry in os.scandir(path):
            yield from _sources(f"{name}/{entry.name}", entry.path)
