"""Serving the workbench on this machine alone."""

import secrets
import socket
import threading
from collections.abc import Callable
from contextlib import closing, suppress

import uvicorn

from ssoa.case.memory import MEMORY
from ssoa.errors import InputError
from ssoa.service.runner import Runner
from ssoa.service.workbench import Workbench
from ssoa.web.app import create_app
from ssoa.web.guard import LOOPBACK
from ssoa.web.visit import Desk, compile_templates

USUAL_PORT = 4300


def serve(bench: Workbench, port: int | None, when_ready: Callable[[str], None]) -> None:
    """Until it is interrupted. `when_ready` gets the link. Without a port, it takes the usual or a free one."""
    with _listening(port) as listener, closing(Runner()) as runner:
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        app = create_app(Desk(bench, runner), token, port)
        # The log of requests would hold the token.
        config = uvicorn.Config(
            app,
            log_level="warning",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=3,
        )
        MEMORY.is_on = True
        runner.warm_up()
        threading.Thread(target=compile_templates, daemon=True).start()
        with suppress(KeyboardInterrupt):
            when_ready(f"http://{LOOPBACK}:{port}/?token={token}")
            uvicorn.Server(config).run([listener])


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        raise InputError(
            f"Port {port} cannot be used: {error.strerror}. Choose another, or 0 for a free one."
        ) from None
