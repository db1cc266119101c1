"""`ssoa approve`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.text import Text

from ssoa.cli import options
from ssoa.cli.terminal import console, plain, show_passages, show_problems


def approve(
    case: options.Case,
    run: Annotated[
        int | None, typer.Argument(metavar="[RUN]", min=1, max=options.LAST_RUN, help="Default: the current run.")
    ] = None,
    plan: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=options.LAST_RUN, help="Default: the recommended plan.")
    ] = None,
    orders: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own orders. Default: `orders.xlsx`, if you edited it.")
    ] = None,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Who approves. Default: your login.")] = None,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="Why.")] = None,
    next_run: Annotated[
        str | None, typer.Option(metavar="PERIOD", help="When you plan again, if not in the next period.")
    ] = None,
    out: options.Out = None,
    confined: options.Confined = False,
) -> None:
    """Record that a plan was chosen, and write the purchase orders that cannot wait for the next run."""
    from ssoa.flows import approving
    from ssoa.ordering.wording import describe_approval

    request = options.request(case, out, confined=confined)
    approval = approving.approve(request, run, plan=plan, orders=orders, by=by, note=note, next_run=next_run)
    show_problems(approval.warnings, console)
    show_passages(describe_approval(approval.tables))
    console.print(Text.assemble(("\nOrders and actions  ", "bold"), plain(approval.files[0].parent)))
