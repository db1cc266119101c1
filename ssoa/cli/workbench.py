"""`ssoa open` and `ssoa edit`."""

from pathlib import Path
from typing import Annotated

import typer

from ssoa.cli import options
from ssoa.cli.terminal import console, plain
from ssoa.errors import InputError

_NEW_CASE = "my-case"


def open_workbench(
    case: Annotated[
        Path | None,
        typer.Argument(metavar="[CASE]", help=f"A case, or a folder to make. Default: this one, or else {_NEW_CASE}."),
    ] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="Default: 4300 if it is free. 0 takes a free one.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
    out: options.Out = None,
    confined: options.Confined = False,
) -> None:
    """Work on a case in the browser: bring files, set priorities, plan, ask what if, and approve."""
    import threading
    import webbrowser

    from ssoa.case.opening import is_a_case
    from ssoa.service.workbench import Workbench
    from ssoa.web.server import serve

    case = case or (Path.cwd() if is_a_case(Path.cwd()) else Path(_NEW_CASE))
    bench = Workbench.at(options.request(case, out, confined=confined))

    def announce(link: str) -> None:
        console.print(plain(f"The workbench for {bench.path} is at\n\n  {link}\n\nCtrl-C stops it."))
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()

    serve(bench, port, announce)


def edit(
    case: options.Case,
    sets: options.Set = None,
    edits: Annotated[
        list[str] | None,
        typer.Option(
            "--edit", metavar="YAML", help="An edit of the tables, such as `drop: {supplier: S3}`. Repeatable."
        ),
    ] = None,
    what_if: Annotated[
        str | None, typer.Option(metavar="NAME", help="Make the change in this what-if, which may be new.")
    ] = None,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="What the change is, for the list.")] = None,
    add: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Take a copy of this file into the case. Repeatable.")
    ] = None,
    bid_round: Annotated[
        int | None,
        typer.Option("--round", metavar="N", min=1, help="The files of --add are returned bid sheets of this round."),
    ] = None,
    adopt: Annotated[str | None, typer.Option(metavar="NAME", help="Make this what-if part of the case.")] = None,
    undo: Annotated[int | None, typer.Option(metavar="N", help="Undo the change with this number.")] = None,
    confined: options.Confined = False,
) -> None:
    """Change a case without rewriting its files, as the workbench does, and list its changes."""
    from ssoa.case import parse_overrides
    from ssoa.case.changes import Change
    from ssoa.case.sources import read_file
    from ssoa.service.bids import add_bids
    from ssoa.service.uploads import add_files
    from ssoa.service.what_ifs import adoption
    from ssoa.service.workbench import Workbench

    bench = Workbench.at(options.request(case, None, confined=confined))
    if sum(map(bool, (sets or edits, add, adopt, undo is not None))) > 1 or ((what_if or note) and not (sets or edits)):
        raise InputError("Do one thing at a time. --what-if and --note go with --set and --edit.")
    if bid_round and not add:
        raise InputError("--round goes with --add.")
    if add:
        files = [(file.name, read_file(file.expanduser(), str(file))) for file in add]
        console.print(plain((add_bids(bench, files, bid_round) if bid_round else add_files(bench, files)).words))
    elif bench.is_empty:
        raise InputError(f"There is no case at {bench.path}. `ssoa new` makes one from an example.")
    elif sets or edits:
        parsed = [parse_overrides([f"edit={text}"])["edit"] for text in edits or ()]
        bench.change(
            Change(note or "; ".join([*(sets or ()), *(edits or ())]), parse_overrides(sets or ()), parsed, what_if)
        )
    elif adopt:
        bench.change(adoption(bench.open(), adopt))
    elif undo is not None:
        console.print(plain(f"Undone: {bench.undo(undo).note}."))
    changes = bench.changes()
    for number, change in enumerate(changes, 1):
        console.print(plain(f"{number:>4}  {change.note}{f'  (what if {change.what_if})' if change.what_if else ''}"))
    if not changes:
        console.print("The case has no changes.")
