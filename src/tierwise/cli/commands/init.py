"""tierwise init"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from tierwise.errors import InputError
from tierwise.example import CATALOG, MARKET


def init(folder: Annotated[Path, typer.Argument(help="Where to write them; made if needed.")] = Path()) -> None:
    """Write the example's two files, catalog.csv and market.toml, to edit."""
    from tierwise.files.output import write_atomic
    from tierwise.report.text import safe

    targets = {folder / example.name: example.read_bytes() for example in (CATALOG, MARKET)}
    for target in targets:
        if target.exists() or target.is_symlink():
            raise InputError(f"{target} already exists, so nothing was written. Name another folder: tierwise init NEW")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}. Name another one.") from None
    for target, data in targets.items():
        write_atomic(target, data)
    catalog, market = (safe(shlex.quote(str(target))) for target in targets)
    print(f"Wrote {catalog} and {market}, with invented data. Edit them, then run:\n")
    print(f"  tierwise solve {catalog} --market {market}")
