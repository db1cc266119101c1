"""`ssoa new`."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ssoa.cli import options
from ssoa.cli.terminal import console, plain
from ssoa.clock import today
from ssoa.errors import InputError
from ssoa.service.examples import EXAMPLES, copy_example, example_named

_LISTED = 12


def new(
    folder: options.NewFolder,
    example: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(EXAMPLES)}.")] = "showcase",
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Write one workbook, with a note on each column.")] = False,
    own: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="FILE...", help="Make the case from your own exports and bid sheets."),
    ] = None,
    # An option takes one value, so the files after the first arrive as arguments.
    more: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="FILE")] = None,
) -> None:
    """Copy an example case, or make one from your own files."""
    if more and not own:
        raise InputError(f"Name one new folder. To make the case from {more[0]}, put --from before it.")
    if own:
        if xlsx or example != "showcase":
            raise InputError("--from takes your own files, and so goes with neither --example nor --xlsx.")
        _from_files(folder, [path.expanduser() for path in (*own, *(more or ()))])
        return
    source = example_named(example)
    with new_folder(folder):
        case = _as_workbook(source, folder) if xlsx else copy_example(source, folder)
    console.print(plain(f"Copied the {example} example to {case}. Next:\n\n  ssoa run {shlex.quote(str(case))}"))


@contextmanager
def new_folder(folder: Path) -> Iterator[None]:
    from ssoa.store.files import storing

    if folder.exists() and not (folder.is_dir() and all(path.name.startswith(".") for path in folder.iterdir())):
        raise InputError(f"{folder} is already there and not empty. Name a new folder.")
    with storing("the case", folder):
        folder.mkdir(parents=True, exist_ok=True)
        yield


def _from_files(folder: Path, paths: list[Path]) -> None:
    from ssoa.case.importing import case_from, problems_of

    made = case_from(paths, today())
    with new_folder(folder):
        for name, content in made.files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)
    problems = problems_of(folder)
    found = {kind: [str(p) for p in problems if p.severity == kind] for kind in ("error", "warning", "note")}
    parts = {
        "Assumed": [*made.assumed, *found["note"][:_LISTED]],
        "To check": found["warning"][:_LISTED],
        "Missing": made.missing,
        "To mend before it runs": found["error"][:_LISTED],
    }
    for title, lines in parts.items():
        for line in [f"{title}:", *(f"  {line}" for line in lines), ""] if lines else ():
            console.print(plain(line), soft_wrap=True)
    step = "validate" if found["error"] or max(map(len, found.values())) > _LISTED else "run"
    console.print(plain(f"Wrote {folder / 'case.yaml'}. Next:\n\n  ssoa {step} {shlex.quote(str(folder))}"))


def _as_workbook(example: Path, folder: Path) -> Path:
    from ssoa.case import write_workbook

    write_workbook(example, folder / "case.xlsx")
    return folder / "case.xlsx"
