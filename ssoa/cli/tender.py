"""`ssoa tender sheets`, `ssoa tender feedback` and `ssoa tender notices`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ssoa.cli import options
from ssoa.cli.terminal import console, plain, show_problems
from ssoa.wording import counted

if TYPE_CHECKING:
    from ssoa.tender.outgoing.outbox import Written

app = typer.Typer(no_args_is_help=True, help="Write a tender's bid sheets, feedback and notices.")

To = Annotated[
    Path | None, typer.Option(metavar="DIR", help="A new or empty folder. Default: under `tender` in the results.")
]


class Shown(StrEnum):
    RANK = "rank"
    BAND = "band"


@app.command()
def sheets(
    case: options.Case,
    to: To = None,
    out: options.Out = None,
    sets: options.Set = None,
    as_of: options.AsOf = None,
    confined: options.Confined = False,
) -> None:
    """Write a workbook for each supplier to bid in."""
    from ssoa.flows.tender import write_sheets

    _show(write_sheets(options.request(case, out, sets, as_of=as_of, confined=confined), to), "sheet")


@app.command()
def feedback(
    case: options.Case,
    show: Annotated[Shown | None, typer.Option(help="What each bid is told. Default: `tender.feedback`.")] = None,
    to: To = None,
    out: options.Out = None,
    sets: options.Set = None,
    confined: options.Confined = False,
) -> None:
    """Write the next round's sheets, each with its supplier's own standing and weakest criteria."""
    from ssoa.flows.tender import write_feedback

    request = options.request(
        case, out, [*(sets or ()), *([f"tender.feedback={show}"] if show else ())], confined=confined
    )
    _show(write_feedback(request, to), "sheet")


@app.command()
def notices(
    case: options.Case,
    to: To = None,
    out: options.Out = None,
    sets: options.Set = None,
    confined: options.Confined = False,
) -> None:
    """Write a notice of award or of regret for each bidder, once a plan is approved."""
    from ssoa.flows.tender import write_notices

    _show(write_notices(options.request(case, out, sets, confined=confined), to), "notice")


def _show(written: "Written", noun: str) -> None:
    show_problems(written.problems, console)
    if written.kept:
        console.print(plain(f"What was in the folder is kept in {written.kept}.", "yellow"))
    console.print(plain(f"Wrote {counted(len(written.files), noun)} to {written.folder}. Send each supplier its own."))
    if written.round:
        console.print(plain(f"Put the returned sheets in the case's folder bids/round-{written.round}, and run it."))
