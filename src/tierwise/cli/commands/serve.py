"""tierwise serve"""

from importlib.util import find_spec
from typing import Annotated

import typer

from tierwise.errors import InputError


def serve(
    port: Annotated[int, typer.Option("--port", metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8750,
    time_limit: Annotated[
        float, typer.Option("--time-limit", metavar="SECONDS", min=0.1, max=3600, help="For each solve.")
    ] = 20,
) -> None:
    """Run the web app on this machine, for a browser."""
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError(
            'The web app needs two more packages. Run pip install fastapi uvicorn, or in a clone pip install ".[app]"'
        )
    from tierwise.app.launch import launch

    launch(port, time_limit)
