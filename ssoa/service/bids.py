"""The sheets that bidders return. Each goes into its round's folder, where it stays: one that is wrong is set aside."""

import re
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path, PurePosixPath

from ssoa.case import Case
from ssoa.case.bids.rounds import BIDS, BidFile
from ssoa.case.changes import Change
from ssoa.errors import InputError
from ssoa.service.uploads import Added, safely_named, write_new
from ssoa.service.workbench import Workbench
from ssoa.wording import counted, listed

# A bidder may be known only by its file's name, and reading takes no such ending for part of that.
_VERSION = re.compile(r" v\d+$")


def last_round(case: Case) -> int:
    """0 before any bid."""
    return max((bid.round for bid in case.bids), default=0)


def add_bids(bench: Workbench, given: list[tuple[str, bytes]], number: int) -> Added:
    """A file that is named like one in the same round is its correction."""
    files = safely_named(bench, given)
    bench.open()  # before a folder is made for a case that is not there
    with bench.editing():
        case = bench.open()
        folder = _folder_of(case, number)
        standing = [bid for bid in case.bids if bid.round == number]
        if same := [bid.path for bid in standing if case.contents[bid.file] in files.values()]:
            raise InputError(f"Nothing was added: the case has {listed(same)} already, with the same content.")
        placed = _free_names(files, folder)
        write_new({placed[name]: data for name, data in files.items()}, folder)
        words = f"Added {counted(len(files), 'sheet')} to round {number}."
        corrected = {
            f"{folder.name}/{placed[name]}": older
            for name in files
            if (older := [bid for bid in standing if _unversioned(bid.file) == _unversioned(name)])
        }
        if not corrected:
            return Added(words)
        change = _correction(case, corrected)
        return Added(f"{words} {change.note}.", bench.change(change))


def set_aside(case: Case, path: str) -> Change:
    if path not in (bid.path for bid in case.bids):
        raise InputError(f"The case has no bid sheet {path!r} in use.")
    return Change(f"Set {path} aside", {"tender.set_aside": [*case.settings.tender.set_aside, path]})


def use_again(case: Case, path: str) -> Change:
    aside = case.settings.tender.set_aside
    if path not in aside:
        raise InputError(f"{path!r} is not set aside.")
    return Change(f"Use {path} again", {"tender.set_aside": [other for other in aside if other != path]})


def _folder_of(case: Case, number: int) -> Path:
    if not 1 <= number <= last_round(case) + 1:
        raise InputError(f"The next round is {last_round(case) + 1}, so there is no round {number}.")
    bids = next((path for path in sorted(case.path.iterdir()) if path.name.lower() == BIDS), case.path / BIDS)
    if any(source.file.startswith(f"{bids.name}/") for source in case.sources.get("offers", ())):
        raise InputError(f"This case reads its offers from the folder {bids.name}, so it has no rounds.")
    known = (PurePosixPath(bid.path).parts[0] for bid in case.bids if bid.round == number)
    folder = bids / next(known, f"round-{number}")
    if link := next(filter(Path.is_symlink, (bids, folder)), None):
        raise InputError(f"{link} is a link, and uploads stay inside the case. Remove it.")
    return folder


def _free_names(names: Iterable[str], folder: Path) -> dict[str, str]:
    taken, free = {file.name.casefold() for file in folder.glob("*")}, {}
    for name in names:
        path = Path(name)
        tries = (name if n == 1 else f"{_VERSION.sub('', path.stem)} v{n}{path.suffix}" for n in count(1))
        free[name] = next(one for one in tries if one.casefold() not in taken)
        taken.add(free[name].casefold())
    return free


def _unversioned(file: str) -> str:
    return _VERSION.sub("", PurePosixPath(file).stem).casefold()


def _correction(case: Case, corrected: Mapping[str, list[BidFile]]) -> Change:
    """Each new sheet is read as the one before it was, if it is the same kind of file."""
    tender, older = case.settings.tender, [bid.path for bids in corrected.values() for bid in bids]
    settings: dict[str, object] = {"tender.set_aside": [*tender.set_aside, *older]}
    if inherited := [
        bid.stated.model_copy(update={"path": path})
        for path, (bid, *_) in corrected.items()
        if bid.stated.path and Path(path).suffix == Path(bid.path).suffix
    ]:
        settings["tender.sheets"] = [one.model_dump(exclude_defaults=True) for one in (*tender.sheets, *inherited)]
    return Change(f"Read {listed(corrected)} in place of {listed(older)}", settings)
