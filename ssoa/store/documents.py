"""Putting a run's report and workbook in the place of the last run's, without losing a buyer's edits."""

import time
from collections.abc import Sequence
from pathlib import Path

from ssoa.store.hashing import hash_file
from ssoa.store.names import WORKBOOK, WORKBOOK_HASH


def move_in(drafts: Sequence[Path], folder: Path) -> tuple[tuple[Path, ...], Path | None]:
    """Gives the documents' new paths, and where a workbook that someone had edited was moved to."""
    folder.mkdir(parents=True, exist_ok=True)
    kept = _set_aside_edits(folder)
    if WORKBOOK not in (draft.name for draft in drafts):
        (folder / WORKBOOK).unlink(missing_ok=True)
    return tuple(_move(draft, folder) for draft in drafts), kept


def _move(draft: Path, folder: Path) -> Path:
    if draft.name == WORKBOOK:
        (folder / WORKBOOK_HASH).write_text(hash_file(draft))
    try:
        return draft.replace(folder / draft.name)
    except PermissionError:  # Windows does not replace a file that Excel has open
        return draft.replace(_stamped(folder / draft.name, "new"))


def edited_workbook(folder: Path) -> Path | None:
    """The folder's workbook, if someone has saved it since it was written."""
    workbook, written = folder / WORKBOOK, folder / WORKBOOK_HASH
    if not workbook.exists() or (written.exists() and written.read_bytes().decode("latin-1") == hash_file(workbook)):
        return None
    return workbook


def _set_aside_edits(folder: Path) -> Path | None:
    if (workbook := edited_workbook(folder)) is None:
        return None
    kept = _stamped(workbook, "edited")
    kept.write_bytes(workbook.read_bytes())
    return kept


def _stamped(path: Path, word: str) -> Path:
    return path.with_stem(f"{path.stem}-{word}-{time.strftime('%Y%m%d-%H%M%S')}")
