"""How fast tables are read, as ratios to a baseline in the same run. Run it with `python benchmarks/reading.py`."""

import csv
import gc
import io
import time
from collections.abc import Callable

import numpy as np

from tierwise.files.catalogs.read import load_catalog
from tierwise.tables.source import Upload

ROWS = 1_000_000


def _seconds(work: Callable[[], object], repeats: int = 2) -> float:
    """Processor time, which other programs on the machine disturb least."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def _columns(rows: int) -> dict[str, np.ndarray]:
    quality = np.random.default_rng(0).uniform(1, 5000, rows).round(2)
    return {"quality": quality, "cost": (quality * 0.4).round(2), "price": (quality * 1.1).round(2)}


def _csv(rows: int, *, german: bool = False) -> Upload:
    cells = enumerate(zip(*(column.tolist() for column in _columns(rows).values()), strict=True))
    if german:
        lines = "".join(f"Größe {n};{q:,.2f};{c:,.2f} €;{p:,.2f} €\r\n" for n, (q, c, p) in cells)
        text = "Produkt;Qualität;Kosten;Preis\r\n" + lines.translate(str.maketrans(",.", ".,"))
        return Upload("german.csv", text.encode("cp1252"))
    lines = "".join(f"Plan {n},{q},{c},{p}\n" for n, (q, c, p) in cells)
    return Upload("clean.csv", f"name,quality,cost,price\n{lines}".encode())


def _bare_loop(file: Upload) -> object:
    """The least that Python can do with a clean file: no detection and no checks."""
    rows = csv.reader(io.StringIO(file.data.decode()))
    next(rows)
    return [(name, float(quality), float(cost), float(price)) for name, quality, cost, price in rows]


def timings() -> dict[str, float]:
    clean, tenth, german, arrays = _csv(ROWS), _csv(ROWS // 10), _csv(ROWS, german=True), _columns(ROWS)
    return {
        "bare csv.reader loop": _seconds(lambda: _bare_loop(clean)),
        "clean CSV": _seconds(lambda: load_catalog(clean)),
        "clean CSV, a tenth of the rows": _seconds(lambda: load_catalog(tenth), 5),
        "German CSV": _seconds(lambda: load_catalog(german)),
        "dict of arrays": _seconds(lambda: load_catalog(arrays), 9),
        "np.argsort": _seconds(lambda: np.argsort(arrays["quality"]), 5),
    }


def _ratios(seconds: dict[str, float]) -> list[tuple[str, float, float | None]]:
    bare, clean = seconds["bare csv.reader loop"], seconds["clean CSV"]
    return [
        ("read a million-row CSV / a bare csv.reader loop", clean / bare, 3.0),
        ("the same with a code page, decimal commas and € / that loop", seconds["German CSV"] / bare, None),
        ("a million rows / ten times 100,000 rows", clean / (10 * seconds["clean CSV, a tenth of the rows"]), 1.5),
        ("check a million rows of arrays / np.argsort", seconds["dict of arrays"] / seconds["np.argsort"], 0.5),
    ]


def run() -> list[tuple[str, float, float | None]]:
    """Each measure's label, its ratio, and the ratio that it should stay under."""
    return _ratios(timings())


if __name__ == "__main__":
    measured = timings()
    for label, value in measured.items():
        print(f"{value:8.3f} s  {label}")
    for label, ratio, target in _ratios(measured):
        print(f"{ratio:8.2f} x  {label}" + (f" (target: under {target:g})" if target else ""))
