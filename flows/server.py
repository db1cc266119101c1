"""Reaching a Prefect server: the configured one, or else one of our own on loopback."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from ssoa.errors import InputError
from ssoa.progress import report_progress

_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_WAY_ROUND = "or add --direct to run without Prefect"
# The first start creates Prefect's database, which can take a minute on a busy machine.
_STARTUP_SECONDS = 300
_ANSWER_SECONDS = 10


@contextmanager
def prefect_server(ui_port: int | None = None) -> Iterator[str]:
    """Flows called in this block report to the server whose API address it gives.

    Without a configured server it starts a temporary one, or a full one with the UI if `ui_port` is given.
    """
    report_progress("starting Prefect")
    configure_prefect()
    from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

    with ExitStack() as stack:
        if url := get_current_settings().api.url:
            _require_answer(url)
        else:
            url = stack.enter_context(_own_server(ui_port))
            stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
        stack.callback(_send_last_records)
        yield url


def configure_prefect() -> None:
    """No telemetry and no log lines on the terminal. Prefect reads these as it is imported."""
    os.environ.update(_NO_TELEMETRY)
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")


def settings_files() -> list[str]:
    """The files in the working folder that Prefect would take settings from."""
    return [name for name in (".env", "prefect.toml", "pyproject.toml") if Path(name).exists()]


def without_password(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def ui_address(api_url: str) -> str:
    """Where the new UI is. Prefect 3.9 serves it under /v2 beside the old one, so the server is asked."""
    import httpx
    from prefect.settings import get_current_settings

    root = without_password(get_current_settings().ui_url or api_url).removesuffix("/api").rstrip("/")
    try:
        path = httpx.get(f"{root}/ui-settings", timeout=_ANSWER_SECONDS).json()["v2_base_url"]
    except (httpx.HTTPError, ValueError, LookupError, TypeError):
        return root
    return urljoin(root, path or "").rstrip("/")


def _require_answer(url: str) -> None:
    from prefect.client.orchestration import get_client
    from prefect.settings import (
        PREFECT_CLIENT_MAX_RETRIES,
        PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED,
        temporary_settings,
    )

    try:
        with (
            temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0, PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED: False}),
            get_client({"timeout": _ANSWER_SECONDS}, sync_client=True) as client,
        ):
            # Unlike the health check, this call also needs the right credentials.
            client.read_flows(limit=1)
    except Exception as error:
        cause = str(error).partition("\n")[0].replace(url, without_password(url)) or type(error).__name__
        raise InputError(
            f"The Prefect server at {without_password(url)} cannot be reached: {cause}. "
            f"Start it, correct or unset PREFECT_API_URL, {_WAY_ROUND}."
        ) from error


@contextmanager
def _own_server(ui_port: int | None) -> Iterator[str]:
    import httpx

    mode = "temporary" if ui_port is None else "full"
    # -P keeps the user's folder, which may hold any module, off the import path.
    command = [sys.executable, "-P", "-m", "ssoa.flows.server_process", str(ui_port or 0), mode]
    os.environ["no_proxy"] = ",".join(
        filter(None, [os.environ.get("no_proxy", os.environ.get("NO_PROXY")), "127.0.0.1"])
    )
    with (
        tempfile.TemporaryFile("w+") as log,
        # Its own session, so that Ctrl-C reaches only us and the run's last state still finds a server.
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, text=True, start_new_session=True
        ) as child,
    ):
        assert child.stdout is not None
        try:
            url = f"http://127.0.0.1:{int(child.stdout.readline())}/api"
            _load_meanwhile()
            httpx.get(f"{url}/health", timeout=_STARTUP_SECONDS).raise_for_status()
        except (ValueError, httpx.HTTPError) as error:
            child.kill()
            log.seek(0)
            cause = log.read().strip().rpartition("\n")[2] or str(error)
            advice = (
                f"Check that PREFECT_HOME can be written, {_WAY_ROUND}" if ui_port is None else "Try another --port"
            )
            raise InputError(f"Prefect's server did not start: {cause}. {advice}.") from error
        yield url


def _load_meanwhile() -> None:
    """The server takes seconds to start on one core, so the other does the imports that a flow needs."""
    for module in ("ssoa.flows.plan", "prefect.flow_engine", "prefect.task_engine"):
        import_module(module)


def _send_last_records() -> None:
    """Prefect sends task states and logs in the background; they are lost if the server stops first."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=_ANSWER_SECONDS)
    EventsWorker.drain_all(timeout=_ANSWER_SECONDS)
