"""How sweeps scale: with workers, on Dask, and in memory. The data is invented.

    python benchmarks/scaling.py [SECONDS]

SECONDS is how long the job should take on one worker. The targets hold for 30 or more, on two idle cores.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tierwise
from tests.plans import CATALOG, MARKET
from tierwise.parallel.chunks import CHUNK_SECONDS

Row = tuple[str, float, float | None]
_STRENGTHS = 20
_EMPTY_TASKS = 1000


def _vary(scenarios: int) -> dict[str, str]:
    """No two scenarios share a demand curve, so none is made cheaper by another."""
    return {"network.strength": f"0:3:{_STRENGTHS}", "valuation.sigma": f"0.4:0.8:{max(2, scenarios // _STRENGTHS)}"}


def _command(folder: Path, scenarios: int, *flags: str) -> tuple[float, int, bytes]:
    """The whole command, start-up included: its seconds, its peak memory and its table."""
    line = [sys.executable, "-m", "tierwise", "sweep", str(CATALOG), "--market", str(MARKET), "--out", "runs.csv"]
    line += [f"--vary={key}={values}" for key, values in _vary(scenarios).items()]
    # A child's peak memory starts at its parent's, so a small process stands between this one and the command.
    between = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    started = time.perf_counter()
    done = subprocess.run([sys.executable, "-S", "-c", between, *line, *flags], cwd=folder, capture_output=True)
    if done.returncode:
        raise RuntimeError(done.stderr.decode())
    return time.perf_counter() - started, int(done.stdout), (folder / "runs.csv").read_bytes()


def _seconds_a_scenario() -> float:
    """This also compiles the solvers, so that no timed run does."""
    tierwise.sweep(CATALOG, MARKET, _vary(40), workers=1)
    tierwise.sweep(CATALOG, MARKET, _vary(100), prices="optimize", workers=1)
    started = time.perf_counter()
    runs = tierwise.sweep(CATALOG, MARKET, _vary(400), prices="optimize", workers=1)
    return (time.perf_counter() - started) / len(runs)


@contextmanager
def _cluster() -> Iterator[Any]:
    import distributed

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def _seconds_a_task(client: Any) -> float:
    """The processor time of the scheduler and the client, which share this process, for a task that does nothing."""
    started = time.process_time()
    for _ in range(_EMPTY_TASKS // 20):
        for future in [client.submit(os.getpid, pure=False) for _ in range(20)]:
            future.result()
    return (time.process_time() - started) / _EMPTY_TASKS


def _seconds_to_store(folder: Path, scenarios: int) -> float:
    """The processor time that a scenario costs in the calling process: to store, rank and write it."""
    started = time.process_time()
    runs = tierwise.sweep(CATALOG, MARKET, _vary(scenarios), prices="optimize", workers=2)
    runs.save(folder / "runs.csv")
    return (time.process_time() - started) / len(runs)


def run(seconds: float = 35.0) -> list[Row]:
    """Each row is a label, a ratio measured in this run, and its target: a maximum unless it says not."""
    each = _seconds_a_scenario()
    count = max(10 * _STRENGTHS, round(seconds / each / _STRENGTHS) * _STRENGTHS)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        with _cluster() as client:
            # A shared machine's speed drifts, so the three take turns and each keeps its best time.
            places = ("--workers=1", "--workers=2", f"--scheduler={client.scheduler.address}")
            rounds = [[_command(folder, count, "--prices=optimize", place) for place in places] for _ in range(3)]
            task = _seconds_a_task(client)
        (one, memory, table), (two, _, local_table), (dask, _, dask_table) = map(min, zip(*rounds, strict=True))
        tenth = _command(folder, count // 10, "--prices=optimize", "--workers=1")[1]
        stored = _seconds_to_store(folder, count // 2)
    if not table == local_table == dask_table:
        raise RuntimeError("The table depends on where the sweep ran.")
    return [
        (f"{count:,} scenarios, {one:.0f} s on one worker: times faster on two (at least)", one / two, 1.7),
        ("sweep on two Dask workers / on two local ones", dask / two, 1.25),
        ("peak memory of a sweep / with a tenth of the scenarios", memory / tenth, 1.1),
        (f"overhead of a Dask task ({task * 1e3:.1f} ms) / work in a chunk", task / CHUNK_SECONDS, None),
        (f"work outside the workers ({stored * 1e3:.2f} ms) / a scenario ({each * 1e3:.1f} ms)", stored / each, None),
    ]


if __name__ == "__main__":
    for label, ratio, target in run(*map(float, sys.argv[1:2])):
        print(f"{label:<75}{ratio:8.3f}" + ("" if target is None else f"   at most {target:.3f}"))
