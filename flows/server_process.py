"""Prefect's server on loopback, as a child process that ends when its parent does, even after `kill -9`.

Run as `python -m ssoa.flows.server_process PORT MODE`. It prints its port, then serves until its input closes.
"""

import os
import socket
import sys
import threading


def _serve(port: int, temporary: bool) -> None:
    # Listening before the slow imports lets the parent simply connect and wait.
    listener = socket.create_server(("127.0.0.1", port))
    port = listener.getsockname()[1]
    print(port, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    # By default any web page that the user visits could call the server, which has no authentication.
    os.environ["PREFECT_SERVER_CORS_ALLOWED_ORIGINS"] = f"http://127.0.0.1:{port},http://localhost:{port}"
    os.environ.setdefault("PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT", "false")

    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            home = get_current_settings().home
            home.mkdir(parents=True, exist_ok=True)
            # Two servers that start at once would both try to create Prefect's own database.
            with FileLock(home / "ssoa-startup.lock"):
                await super().startup(sockets)

    app = create_app(ephemeral=temporary, final=True)
    server = Server(uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=3))

    def stop_with_parent() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run([listener])


if __name__ == "__main__":
    _serve(int(sys.argv[1]), temporary=sys.argv[2] == "temporary")
