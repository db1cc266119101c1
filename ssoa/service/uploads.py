"""Bringing files into a case. Each is a copy under a name of our choosing, and replaces no other."""

import re
from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from ssoa.case.changes import CONFINED, Change
from ssoa.case.formats.grid import UnreadableError
from ssoa.case.formats.workbook import Workbook, is_workbook
from ssoa.case.importing import NewCase, UnrecognisedError, case_from
from ssoa.case.limits import MEGABYTE
from ssoa.case.sources import TABLE_SUFFIXES, WHOLE_CASE, Source
from ssoa.clock import today
from ssoa.dictionary.tender import BID_SHEET_NAME, NOTES_SHEET_NAME
from ssoa.errors import InputError
from ssoa.service.sources import read_as_before
from ssoa.service.workbench import Workbench
from ssoa.wording import listed

MOST_BYTES = 200 * MEGABYTE
MOST_FILES = 200
"""Both are for one upload."""

_SETTINGS = ("case.yaml", "case.yml")
_LONGEST_NAME = 200
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")
_WHY_CONFINED = "This case was made from uploaded files. While this file is here, it reads nothing outside itself.\n"


@dataclass(frozen=True)
class Added:
    words: str
    change: int | None = None
    """The number of the change that takes the files in."""


def add_files(bench: Workbench, given: list[tuple[str, bytes]]) -> Added:
    """`given` has each file's name and content. Files with settings of their own are a whole case."""
    files = safely_named(bench, given, also=_SETTINGS)
    if bids := [name for name, data in files.items() if _has_sheets(data, BID_SHEET_NAME, NOTES_SHEET_NAME)]:
        # As a price list, it would take the place of all other offers.
        raise InputError(
            f"Nothing was added, because a returned bid sheet belongs to a round: {listed(bids)}. "
            "Choose “Add returned bid sheets”, or give `ssoa edit` the option --round."
        )
    with bench.editing():
        if whole := _as_a_case(files):
            if not bench.is_empty:
                raise InputError(
                    "These files have settings of their own. Open a new case for them, or leave those out."
                )
            _confine(bench)
            write_new(whole, bench.path)
            return Added("The files were taken as a whole case, with their settings.")
        made = _recognised(files)
        if bench.is_empty:
            _confine(bench)
        uploads = bench.uploads
        if uploads.is_symlink():
            raise InputError(f"{uploads} is a link, and uploads stay inside the case. Remove it.")
        folder = uploads / str(1 + max((int(old.name) for old in uploads.glob("*") if old.name.isdecimal()), default=0))
        placed = {name: data for name, data in made.files.items() if name not in _SETTINGS} if made else {}
        write_new(placed | {n: d for n, d in files.items() if n not in {Path(place).name for place in placed}}, folder)
        if made is None:
            return Added("No table was recognised. Say below which table each file is.")
        return _take_in(bench, made, folder.relative_to(bench.path).as_posix(), list(files))


def safely_named(bench: Workbench, given: list[tuple[str, bytes]], also: Container[str] = ()) -> dict[str, bytes]:
    """The files under the names that they get. Each must be a kind of table, or have one of the names in `also`."""
    files = {_file_name(name, also): data for name, data in given}
    if not files:
        raise InputError("Choose at least one file.")
    if len({name.casefold() for name in files}) < len(given):
        raise InputError("Two of these files have the same name. Rename one.")
    if bench.path.is_file():
        raise InputError("This case is one workbook. Add the data to it as a sheet, or open its folder as the case.")
    return files


def _take_in(bench: Workbench, made: NewCase, folder: str, names: list[str]) -> Added:
    case, sources, replaced = None, {}, list[str]()
    with suppress(InputError):  # the new files may be what mends it
        case = bench.open()
    for table, own in made.tables.items():
        file = next(name for name in made.files if f"{name}/".startswith(f"{own['path']}/"))
        kept = read_as_before(case, table, Source(file, own.get("sheet")), made.files[file]) if case else {}
        # Who a sheet of prices is from goes by the new file.
        whose = {"fill": kept.get("fill", {}) | own["fill"]} if "fill" in own else {}
        sources[f"tables.{table}"] = own | kept | whose | {"path": f"{folder}/{own['path']}"}
        replaced += [Path(source.file).name for source in case.sources.get(table, ())] if case else []
    used = {Path(place).name for place in made.files}
    note = f"Read {listed(made.tables, 8)} from {listed(name for name in names if name in used)}"
    note += f", in place of the earlier {listed(dict.fromkeys(replaced))}" if replaced else ""
    advice = " To use several files for one table, add them together." if replaced else ""
    if unused := [name for name in names if name not in used]:
        advice += f" Nothing was read from {listed(unused)}."
    return Added(f"{note}.{advice}", bench.change(Change(note, sources)))


def _file_name(given: str, also: Container[str]) -> str:
    """Without any folder, and without what some file system would refuse or read as a pattern."""
    name = re.sub(r'[\x00-\x1f\x7f<>:"|?*\[\]]', "_", PureWindowsPath(given).name).strip(". ~")
    if name.lower() not in also and Path(name).suffix.lower() not in TABLE_SUFFIXES:
        raise InputError(
            f"{given[:_LONGEST_NAME]!r} is not a kind of file that can be read: {', '.join(TABLE_SUFFIXES)}."
        )
    if len(name.encode(errors="replace")) > _LONGEST_NAME:
        raise InputError(f"The name {name[:40]!r}… is too long. Rename the file.")
    return f"_{name}" if _DEVICES.match(name) else name


def _as_a_case(files: Mapping[str, bytes]) -> Mapping[str, bytes] | None:
    if any(name.lower() in _SETTINGS for name in files):
        return files
    data = next(iter(files.values()))
    return {WHOLE_CASE: data} if len(files) == 1 and _has_sheets(data, "settings") else None


def _has_sheets(data: bytes, *names: str) -> bool:
    try:
        return is_workbook(data) and all(map(Workbook(data).sheet_named, names))
    except UnreadableError:
        return False


def _recognised(files: Mapping[str, bytes]) -> NewCase | None:
    with TemporaryDirectory(prefix="ssoa-") as scratch:
        write_new(files, Path(scratch))
        try:
            return case_from([Path(scratch) / name for name in files], today())
        except UnrecognisedError:
            return None
        except InputError as error:
            raise InputError("No file was added.", error.problems) from None


def _confine(bench: Workbench) -> None:
    write_new({CONFINED: _WHY_CONFINED.encode()}, bench.folder)


def write_new(files: Mapping[str, bytes], folder: Path) -> None:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("xb") as file:
            file.write(data)
