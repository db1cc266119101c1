"""The `ssoa` command. Each command imports what it needs when it is called, so that `--help` is instant."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from ssoa.cli import approval, buyer, examples, history, inspect, plan, tender, workbench
from ssoa.cli.terminal import show_failure
from ssoa.errors import SsoaError

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown"
)

app.command("open")(workbench.open_workbench)
for _command in (
    examples.new,
    workbench.edit,
    inspect.validate,
    plan.run,
    inspect.status,
    approval.approve,
    plan.compare,
    buyer.check,
    history.why,
    history.diff,
    history.backtest,
    plan.serve,
    buyer.export,
    history.restore,
    inspect.prune,
):
    app.command()(_command)
app.add_typer(tender.app, name="tender")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"ssoa {version('ssoa')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Choose suppliers and allocate orders, weighing cost against sustainability and risk.

    Start with `ssoa new my-case`, then `ssoa run my-case`.
    """


def main() -> None:
    # Our matrices are small: threads in BLAS only spin, and slow a busy machine many times over.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python would otherwise search the libraries' many objects for garbage as they load, and again on its way out.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A letter that the terminal lacks is shown by its code, so that two names never look the same.
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="ssoa")
    except SsoaError as failure:
        show_failure(failure)
        sys.exit(failure.exit_code)
