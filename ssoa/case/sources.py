"""The files that tables come from. Each one's bytes are read once."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from ssoa.case import limits
from ssoa.case.boundary import Boundary
from ssoa.case.formats.grid import UnreadableError
from ssoa.dictionary import INPUTS
from ssoa.errors import Problem
from ssoa.wording import closest, heading_key

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
OTHER_WORKBOOK_SUFFIXES = (".xls", ".ods")
WHOLE_CASE = "case.xlsx"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOK_SUFFIXES, *OTHER_WORKBOOK_SUFFIXES)
OTHER_DATA_SUFFIXES = (".xlsb", ".numbers", ".json", ".gz", ".zip")
_TABLE_OF_KEY = {heading_key(name): name for name in INPUTS}


@dataclass(frozen=True)
class Source:
    file: str
    """The name by which the user knows it: its path from the case's folder."""
    sheet: str | None = None
    is_one_of_many: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return self.file if self.sheet is None else f"{self.file}[{self.sheet}]"


@dataclass
class Snapshot:
    """The bytes of each file as they were when it was first asked for."""

    boundary: Boundary
    contents: dict[str, bytes] = field(default_factory=dict, repr=False)

    @property
    def folder(self) -> Path:
        return self.boundary.folder

    def take(self, given: Path) -> str:
        """Reads the file unless it has been read, and gives its name."""
        path, name = self.boundary.admit(given)
        if name not in self.contents:
            self.contents[name] = read_file(path, name)
        return name

    def hashes(self) -> dict[str, str]:
        return {name: hashlib.sha256(data).hexdigest() for name, data in sorted(self.contents.items())}


def read_file(path: Path, name: str) -> bytes:
    try:
        if not path.is_file():
            near = closest(path.name, [other.name for other in path.parent.glob("*")])
            message = f"There is no such file. {f'Did you mean {near!r}?' if near else 'Check the path.'}"
        elif (size := path.stat().st_size) > limits.FILE_BYTES:
            most = limits.FILE_BYTES // limits.MEGABYTE
            message = f"The file has {size // limits.MEGABYTE:,} MB, and the limit is {most:,} MB. Export less of it."
        else:
            return path.read_bytes()
    except (OSError, ValueError) as error:
        message = f"The file cannot be read: {getattr(error, 'strerror', None) or error}. Check that you may open it."
    raise UnreadableError(message, [Problem(message, file=name)])


def data_files(folder: Path) -> list[Path]:
    """Without hidden files, and the lock files that spreadsheet programs leave beside an open workbook."""
    files = (path for path in folder.iterdir() if not path.is_dir() and not path.name.startswith((".", "~$")))
    return sorted(path for path in files if path.suffix.lower() in (*TABLE_SUFFIXES, *OTHER_DATA_SUFFIXES))


def table_named(name: str) -> str | None:
    return _TABLE_OF_KEY.get(heading_key(name))
