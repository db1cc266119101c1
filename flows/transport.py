"""Sending OpenLineage events through the transport that the operator has configured for its client."""

import logging
import os
import tempfile
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from openlineage.client import OpenLineageClient

Json = dict[str, Any]

_SETTINGS_FILE = "openlineage.yml"
_SETTINGS_VARIABLE = "OPENLINEAGE_CONFIG"
_CLOSING_SECONDS = 60
# The client's loggers and the environment belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()


def send(events: Sequence[Json], *, within_case: bool) -> bool:
    """False if no transport is set, and raises if one fails. `within_case`: the working folder is the case's."""
    settings = _settings_file(within_case)
    # The client takes half a second to import, so it is loaded only if there is something for it to read.
    if settings is None and not any(name.startswith("OPENLINEAGE_") for name in os.environ):
        return False
    with _ONE_AT_A_TIME, _listening() as log:
        client = _client(settings)
        if client.transport.kind == "console" and not client.config.transport:
            return False  # the client's stand-in where no transport is set
        try:
            for event in events:
                _emit(client, event)
        finally:
            finished = client.close(_CLOSING_SECONDS)
    if log.failures or not finished:
        raise OSError(log.failures[0] if log.failures else f"no answer within {_CLOSING_SECONDS} seconds")
    return True


def _settings_file(within_case: bool) -> Path | None:
    """The client's own order of looking, but never a file that came with the case."""
    named, here = os.environ.get(_SETTINGS_VARIABLE), Path(_SETTINGS_FILE).absolute()
    places = [Path(named or ""), *([] if within_case else [here]), Path.home() / ".openlineage" / _SETTINGS_FILE]
    found = next((file for file in places if os.access(file, os.R_OK) and file.is_file()), None)
    if within_case and here.exists() and not (found and found.samefile(here)):
        message = f"{here} is in the case, and is not read. If it is yours, name it in {_SETTINGS_VARIABLE}."
        warnings.warn(message, stacklevel=1)
    return found


def _client(settings: Path | None) -> "OpenLineageClient":
    """It is always told which file to read, because it would otherwise look in the working folder."""
    from openlineage.client import OpenLineageClient

    before = os.environ.get(_SETTINGS_VARIABLE)
    with tempfile.TemporaryDirectory(prefix="ssoa-") as folder:
        blank = Path(folder) / _SETTINGS_FILE
        blank.write_text("transport: {}")
        os.environ[_SETTINGS_VARIABLE] = str(settings or blank)
        try:
            return OpenLineageClient()
        finally:
            del os.environ[_SETTINGS_VARIABLE]
            os.environ.update({} if before is None else {_SETTINGS_VARIABLE: before})


def _emit(client: "OpenLineageClient", event: Json) -> None:
    from openlineage.client.event_v2 import InputDataset, Job, OutputDataset, Run, RunEvent, RunState

    client.emit(
        RunEvent(
            eventType=RunState(event["eventType"]),
            eventTime=event["eventTime"],
            producer=event["producer"],
            job=Job(**event["job"]),
            run=Run(event["run"]["runId"], dict(event["run"]["facets"])),  # the client adds facets of its own
            inputs=[InputDataset(**dataset) for dataset in event["inputs"]],
            outputs=[OutputDataset(**dataset) for dataset in event["outputs"]],
        )
    )


class _TransportLog(logging.Handler):
    """The console transport only logs its events, and one that works in the background only logs its failures."""

    def __init__(self) -> None:
        super().__init__()
        self.failures: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.failures.append(record.getMessage())
        elif record.levelno == logging.INFO and record.name.endswith(".console"):
            print(record.getMessage())


@contextmanager
def _listening() -> Iterator[_TransportLog]:
    logger, log = logging.getLogger("openlineage.client.transport"), _TransportLog()
    level = logger.level
    logger.setLevel(min(logger.getEffectiveLevel(), logging.INFO))
    logger.addHandler(log)
    try:
        yield log
    finally:
        logger.removeHandler(log)
        logger.setLevel(level)
