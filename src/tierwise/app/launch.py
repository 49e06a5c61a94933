"""Start the server, on loopback only."""

import errno
import gc
import os
import socket
import sys
import threading
import warnings
import webbrowser

import uvicorn

import tierwise
from tierwise import example
from tierwise.app.routes import create_app
from tierwise.errors import InputError, InputWarning

_CAUSES = {"EADDRINUSE": "another program is using it", "EACCES": "the system does not allow it"}


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """End the requests first. Uvicorn would wait for them, then cancel each with a traceback."""
        self.config.app.state.workers.is_closing = True  # type: ignore[union-attr]
        await super().shutdown(sockets)


def launch(port: int, time_limit: float) -> None:
    """Serve until Ctrl-C. Raises InputError if the port is taken."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        # Windows has numbers of its own for the errors of sockets, which os.strerror does not know.
        cause = _CAUSES.get(
            errno.errorcode.get(error.errno or 0, "").removeprefix("WSA"), error.strerror or "it failed"
        )
        raise InputError(
            f"Cannot use port {port}: {cause}. Choose another with --port, or any free one with --port 0."
        ) from None
    # Every warning is also a note in the answer, which is where the user is looking.
    warnings.simplefilter("ignore", InputWarning)
    with listener:
        # Loading the solvers now makes the first answer quick.
        for prices in ("given", "optimize"):
            tierwise.solve(example.CATALOG, example.MARKET, prices=prices)
        gc.freeze()  # or the collector would walk all of the libraries again at Ctrl-C
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        config = uvicorn.Config(create_app(time_limit), log_level="warning", timeout_graceful_shutdown=2, ws="none")
        print(f"Tierwise is running at {address} (Ctrl-C stops it)", flush=True)
        if sys.stdout.isatty() and _has_screen():
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        _Server(config).run([listener])


def _has_screen() -> bool:
    """Without one, a text browser would take over the terminal."""
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
