"""Builders that the tests share."""

import os
from pathlib import Path

from ssoa.dictionary import TABLES
from ssoa.settings import Settings

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("SSOA_SHARED", ROOT.parent / "shared"))
PUBLIC = SHARED / "public"


def tables(**rows):
    """Typed frames from lists of dicts: `tables(offers=[{"supplier": "S1", "item": "A", "price": 2}])`."""
    return {name: TABLES[name].frame(given) for name, given in rows.items()}


def settings(**sections):
    return Settings.model_validate(sections)


def write_case(folder, **files):
    """A case folder from text: `write_case(tmp_path, offers="supplier,item\\n...", case="seed: 1")`."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / ("case.yaml" if name == "case" else f"{name}.csv")).write_text(text, encoding="utf-8")
    return folder
