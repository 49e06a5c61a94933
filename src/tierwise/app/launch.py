"""Start the server, on loopback only."""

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


def launch(port: int, time_limit: float) -> None:
    """Serve until Ctrl-C. Raises InputError if the port is taken."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise InputError(
            f"Cannot use port {port}: {cause}. Choose another with --port, or any free one with --port 0."
        ) from None
    # Every warning is also a note in the answer, which is where the user is looking.
    warnings.simplefilter("ignore", InputWarning)
    with listener:
        # Loading the solvers now keeps it out of the first request's time limit.
        for prices in ("given", "optimize"):
            tierwise.solve(example.CATALOG, example.MARKET, prices=prices)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        config = uvicorn.Config(create_app(time_limit), log_level="warning", timeout_graceful_shutdown=2, ws="none")
        print(f"Tierwise is running at {address} (Ctrl-C stops it)", flush=True)
        if sys.stdout.isatty() and _has_screen():
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        uvicorn.Server(config).run([listener])


def _has_screen() -> bool:
    """Without one, a text browser would take over the terminal."""
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
