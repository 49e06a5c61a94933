"""How time and memory grow with the catalog. It draws docs/images/growth.png where Chromium is on PATH."""

import resource
import shutil
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import tierwise
from benchmarks.catalogs import FAMILIES, MARKET, catalog, fastest

SIZES = {"given": (100, 1000, 3000, 10_000, 30_000, 100_000), "optimize": (100, 1000, 10_000, 100_000, 1_000_000)}
PICTURE = Path(__file__).parents[1] / "docs" / "images" / "growth.png"
Series = dict[tuple[str, str], list[tuple[float, float]]]


def _measure(prices: str, family: str, count: int) -> tuple[float, float]:
    """Seconds for a warm solve, and the whole process's peak memory in MB."""
    tierwise.solve(catalog("scatter", 2000), MARKET, prices=prices)
    columns = catalog(family, count)
    seconds, _ = fastest(lambda: tierwise.solve(columns, MARKET, prices=prices), 1 if count > 10_000 else 3)
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would count the memory of the parent process too
        return seconds, int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def run() -> Iterator[tuple[str, float, float | None]]:
    series: Series = {}
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for prices, sizes in SIZES.items():
            for family in FAMILIES:
                series[prices, family] = [fresh.submit(_measure, prices, family, count).result() for count in sizes]
                seconds, peak = series[prices, family][-1]
                yield f"{prices}, {sizes[-1]:,} {family}, {seconds:.3g} s: peak memory in MB (at most)", peak, 1000
    if browser := shutil.which("chromium"):
        _draw(series, browser)


def _draw(series: Series, browser: str) -> None:
    from playwright.sync_api import sync_playwright
    from plotly.subplots import make_subplots

    figure = make_subplots(1, 2, subplot_titles=("Seconds for one solve", "Peak memory of the process, MB"))
    colours = dict(zip(FAMILIES, ("#2563a8", "#d9822b", "#2f8f6b"), strict=True))
    for (prices, family), points in series.items():
        line = {"color": colours[family], "dash": "solid" if prices == "given" else "dot"}
        for column, values in enumerate(zip(*points, strict=True), 1):
            name = f"{prices}, {family}"
            figure.add_scatter(
                x=SIZES[prices], y=values, name=name, line=line, showlegend=column == 1, row=1, col=column
            )
    figure.update_xaxes(type="log", title="Products", dtick=1).update_yaxes(type="log", dtick=1, col=1)
    figure.update_yaxes(rangemode="tozero", col=2)
    figure.update_layout(template="plotly_white", width=980, height=400, margin={"l": 50, "r": 10, "t": 40, "b": 50})
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser).new_page()
        page.set_content(figure.to_html(config={"staticPlot": True}))
        page.locator(".svg-container").screenshot(path=PICTURE)
