"""Keep other web sites away from the local server, and keep the page away from the internet."""

import re
from collections.abc import Mapping

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tierwise.app.problems import RefusalError

# Any port, so that a tunnel works. A site that points its own name at this machine still sends that name.
_LOCAL = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:\d{1,5})?", re.IGNORECASE)
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = _refusal(Headers(scope=scope)) if scope["type"] == "http" else None
        await (refusal.response() if refusal else self._app)(scope, receive, with_headers)


def _refusal(headers: Mapping[str, str]) -> RefusalError | None:
    host = headers.get("host", "")
    if not _LOCAL.fullmatch(host):
        return RefusalError(
            403, "This server answers only to localhost and 127.0.0.1. Use the address that it printed."
        )
    if headers.get("origin", f"http://{host}").lower() != f"http://{host}".lower():
        return RefusalError(403, "This server takes no requests from other web sites. Use its own page.")
    return None
