"""Whole commands, against the time that Python takes to import Numba."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.catalogs import catalog, fastest
from tests.plans import MARKET


def run() -> Iterator[tuple[str, float, float | None]]:
    with tempfile.TemporaryDirectory() as folder:

        def seconds(*arguments: str, cache: str = "unused", runs: int = 1) -> float:
            keys = {**os.environ, "NUMBA_CACHE_DIR": str(Path(folder, cache))}
            line = [sys.executable, *arguments]
            return fastest(lambda: subprocess.run(line, cwd=folder, env=keys, check=True, capture_output=True), runs)[0]

        unit = seconds("-c", "import numba", runs=5)
        yield (
            f"tierwise demo: imports of Numba, {unit:.2f} s each (at most)",
            seconds("-m", "tierwise", "demo", runs=5) / unit,
            3,
        )
        rows = np.column_stack([*catalog("scatter", 6000).values()]) * [1, 6, 6]
        np.savetxt(Path(folder, "catalog.csv"), rows, delimiter=",", header="quality,cost,price", comments="")
        for prices in ("given", "optimize"):
            line = ("-m", "tierwise", "solve", "catalog.csv", "--market", str(MARKET), "--prices", prices)
            for which, target in (("first run, compiling", 30), ("second run", None)):
                yield f"{prices}, 6,000 rows, {which}: imports of Numba", seconds(*line, cache=prices) / unit, target
