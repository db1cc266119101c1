"""`ssoa new`."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from ssoa.cli import options
from ssoa.cli.terminal import console, plain
from ssoa.errors import InputError

_EXAMPLES = {
    folder.name: folder for folder in sorted(Path(str(files("ssoa.data"))).iterdir()) if (folder / "case.yaml").exists()
}


def new(
    folder: options.NewFolder,
    example: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(_EXAMPLES)}.")] = "showcase",
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Write one workbook, with a note on each column.")] = False,
) -> None:
    """Copy an example case, to try or to overwrite with your own figures."""
    if example not in _EXAMPLES:
        raise InputError(f"There is no example called {example!r}. Choose from {', '.join(_EXAMPLES)}.")
    with new_folder(folder):
        case = _as_workbook(_EXAMPLES[example], folder) if xlsx else _as_files(_EXAMPLES[example], folder)
    console.print(plain(f"Copied the {example} example to {case}. Next:\n\n  ssoa run {shlex.quote(str(case))}"))


@contextmanager
def new_folder(folder: Path) -> Iterator[None]:
    from ssoa.store.files import storing

    if folder.exists() and not (folder.is_dir() and all(path.name.startswith(".") for path in folder.iterdir())):
        raise InputError(f"{folder} is already there and not empty. Name a new folder.")
    with storing("the case", folder):
        folder.mkdir(parents=True, exist_ok=True)
        yield


def _as_files(example: Path, folder: Path) -> Path:
    for file in example.iterdir():
        if file.is_file():
            # Not a copy with its permissions: an installed file may be read-only.
            (folder / file.name).write_bytes(file.read_bytes())
    return folder


def _as_workbook(example: Path, folder: Path) -> Path:
    from ssoa.case import write_workbook

    write_workbook(example, folder / "case.xlsx")
    return folder / "case.xlsx"
