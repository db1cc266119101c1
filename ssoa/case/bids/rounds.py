"""Finds the returned sheets in `bids/round-1`, `bids/round-2` and so on."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from ssoa.case import limits
from ssoa.case.formats.grid import UnreadableError
from ssoa.case.patterns import files_of
from ssoa.case.sources import Snapshot, Source
from ssoa.errors import InputError, Problem
from ssoa.settings.sources import TableSource
from ssoa.settings.tender import TenderSettings

BIDS = "bids"
_ROUND = re.compile(r"(?i)round[\s_-]*(\d{1,4})")


@dataclass(frozen=True)
class BidFile:
    round: int
    file: str
    """Its path from the case's folder."""
    stated: TableSource

    @property
    def path(self) -> str:
        """From the folder of bids, as the settings name it."""
        return self.file.partition("/")[2]


def find_bids(
    snapshot: Snapshot, tender: TenderSettings, offers: Iterable[Source]
) -> tuple[tuple[BidFile, ...], list[Problem]]:
    """A case whose `offers` are taken from that folder has no rounds."""
    case = snapshot.boundary.case
    folder = next((path.name for path in sorted(case.glob("*/")) if path.name.lower() == BIDS), None)
    if folder is None or any(source.file.startswith(f"{folder}/") for source in offers):
        return (), []
    try:
        if not any(_ROUND.fullmatch(path.name) for path in snapshot.boundary.admit(folder)[0].iterdir()):
            return (), []
        paths = [path.relative_to(case).as_posix() for path in _files(case / folder, snapshot)]
        bids, problems = _taken(paths, snapshot, tender)
    except InputError as error:
        return (), list(error.problems)
    return tuple(sorted(bids, key=lambda bid: bid.round)), [*problems, *_unmatched(paths, tender)]


def _files(folder: Path, snapshot: Snapshot) -> Iterator[Path]:
    """Each round is listed apart, since a pattern passes over a folder that is a link."""
    for entry in sorted(folder.iterdir()):
        if entry.is_dir() and not entry.name.startswith("."):
            yield from files_of(f"{folder.name}/{entry.name}/**/*", snapshot.boundary) or ()
    yield from files_of(folder.name, snapshot.boundary) or ()


def _taken(paths: list[str], snapshot: Snapshot, tender: TenderSettings) -> tuple[list[BidFile], list[Problem]]:
    bids, problems, size = [], [], 0
    for path in paths:
        _, within, *rest = path.split("/")
        if any(_names(given, path) for given in tender.set_aside):
            problems.append(Problem("This is set aside, so no bid in it counts.", "warning", file=path))
        elif rest and (number := _ROUND.fullmatch(within)):
            stated = next((sheet for sheet in tender.sheets if _names(sheet.path or "", path)), TableSource())
            bids.append(BidFile(int(number[1]), snapshot.take(Path(path)), stated))
            if (size := size + len(snapshot.contents[bids[-1].file])) > limits.FILE_BYTES:
                raise UnreadableError.because(f"The bids have over {limits.FILE_BYTES // limits.MEGABYTE:,} MB.")
        else:
            message = "This is in no round. Move it to a folder such as bids/round-1, or list it in tender.set_aside."
            problems.append(Problem(message, file=path))
    return bids, problems


def _names(given: str, path: str) -> bool:
    """A file may be named from the case or from its bids, and by a pattern."""
    given, forms = given.replace("\\", "/").casefold(), (path.casefold(), path.casefold().partition("/")[2])
    return any(form == given or (("*" in given) and fnmatch(form, given)) for form in forms)


def _unmatched(paths: list[str], tender: TenderSettings) -> Iterator[Problem]:
    named = {"set_aside": tender.set_aside, "sheets": [sheet.path or "" for sheet in tender.sheets]}
    for setting, names in named.items():
        for name in (name for name in names if not any(_names(name, path) for path in paths)):
            yield Problem(f"No file in bids is called {name!r}.", "warning", setting=f"tender.{setting}")
