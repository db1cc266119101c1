"""What every request must pass: it is for this address, from this page, with the token, and not too large."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ssoa.case.limits import MEGABYTE
from ssoa.service.uploads import MOST_BYTES

LOOPBACK = "127.0.0.1"

_HEADERS = {
    # Plotly and the report's tables set styles inline. No script may be.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_TOO_LARGE = (
    f"Nothing was added: one upload may have {MOST_BYTES // MEGABYTE} MB. Copy larger files into the case's folder."
)


@dataclass(frozen=True)
class Guard:
    app: ASGIApp
    token: str
    port: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request = HTTPConnection(scope)
        if refusal := self._refusal(request):
            await PlainTextResponse(refusal[1], refusal[0], _HEADERS)(scope, receive, send)
            return
        received = 0

        async def counting() -> Message:
            nonlocal received
            message = await receive()
            if (received := received + len(message.get("body", b""))) > MOST_BYTES:
                raise HTTPException(413, _TOO_LARGE)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if self._is_token(request.query_params.get("token")):
                    headers.append("Set-Cookie", f"{self._cookie}={self.token}; Path=/; HttpOnly; SameSite=Strict")
            await send(message)

        await self.app(scope, counting, with_headers)

    @property
    def _cookie(self) -> str:
        """A browser shares cookies among the ports of a host, and two workbenches may be open."""
        return f"ssoa-{self.port}"

    def _refusal(self, request: HTTPConnection) -> tuple[int, str] | None:
        host, size = request.headers.get("host", "").lower(), request.headers.get("content-length", "0")
        if host not in (f"{LOOPBACK}:{self.port}", f"localhost:{self.port}"):
            return 403, "The workbench answers only at the address that `ssoa open` printed."
        has_link = self._is_token(request.query_params.get("token"))
        is_foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site") and not has_link
        if is_foreign or request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "The workbench takes no request from another site."
        if not (has_link or self._is_token(request.cookies.get(self._cookie))):
            return 403, "Use the link that `ssoa open` printed. It is new each time that the workbench starts."
        if not size.isdecimal() or int(size) > MOST_BYTES:
            return 413, _TOO_LARGE
        return None

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self.token.encode())
