"""A results folder may come from someone else, so no link in it is ever followed."""

import os
from collections.abc import Iterator
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path

from ssoa.errors import InputError, Problem
from ssoa.store.names import OUR_NAMES


def refuse_links(out: Path) -> None:
    ours = [entry for entry in _entries(out) if any(fnmatch(entry.name.lower(), name) for name in OUR_NAMES)]
    if links := sorted(_links(ours)):
        raise InputError(
            f"ssoa does not follow links in the results folder {out}. Remove them, or choose another with --out.",
            (Problem("This is not a plain file or folder.", file=os.path.relpath(link, out)) for link in links),
        )


def _links(entries: list[os.DirEntry[str]]) -> Iterator[str]:
    """Also pipes and devices."""
    while entries:
        entry = entries.pop()
        if entry.is_dir(follow_symlinks=False):
            entries += _entries(entry.path)
        elif not entry.is_file(follow_symlinks=False) and os.path.lexists(entry):
            yield entry.path


def _entries(folder: Path | str) -> list[os.DirEntry[str]]:
    # The folder may not be there yet, or another run may just have moved it.
    with suppress(FileNotFoundError, NotADirectoryError), os.scandir(folder) as entries:
        return list(entries)
    return []
