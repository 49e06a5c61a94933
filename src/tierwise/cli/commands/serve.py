"""tierwise serve"""

from importlib.util import find_spec
from typing import Annotated

import typer

from tierwise.core.keywords import SECONDS, number
from tierwise.errors import InputError

_Port = Annotated[
    int,
    typer.Option("--port", metavar="N", help="The port in the app's address. 0 takes any free one."),
    number("a whole number from 0 to 65535", lambda value: 0 <= value <= 65535),
]
_TimeLimit = Annotated[
    float,
    typer.Option("--time-limit", metavar="SECONDS", help="The longest that one answer may take."),
    SECONDS,
    number("a number of seconds from 0.1 to 3600", lambda value: 0.1 <= value <= 3600),
]


def serve(port: _Port = 8750, time_limit: _TimeLimit = 20) -> None:
    """Run the web app on this machine, for a browser."""
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError(
            'The web app needs two more packages. Run pip install fastapi uvicorn, or in a clone pip install ".[app]"'
        )
    from tierwise.app.launch import launch

    launch(port, time_limit)
