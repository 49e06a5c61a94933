"""What runs in a worker: keep a job's shared data, and work through a chunk of its tasks."""

import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, NamedTuple

from tierwise.errors import InputError

_CHUNK_LIMIT = 1.0
"""Seconds after which a worker hands back the rest of a chunk, so that a kill loses little and no core sits idle."""
_JOBS_KEPT = 4


class Job(NamedTuple):
    work: Callable[[Any, Any], Any]
    shared: Any


class Done(NamedTuple):
    """The results of a chunk's first tasks. There are none if the worker lacks the job."""

    results: list[Any]
    seconds: float


class Parcel(NamedTuple):
    """A job, ready to travel."""

    key: str
    data: bytes


_jobs: dict[str, Job] = {}
_lock = threading.Lock()


@cache
def installed_version() -> str:
    from importlib import metadata

    try:
        return metadata.version("tierwise")
    except metadata.PackageNotFoundError:  # run from a copy of the source
        return "unknown"


def pickled(thing: Any) -> bytes:
    import cloudpickle  # type: ignore[import-untyped]

    try:
        return bytes(cloudpickle.dumps(thing))
    except (pickle.PicklingError, TypeError, ValueError, RuntimeError) as error:
        raise InputError(
            f"This job cannot be sent to other processes: {error}. Keep open files, locks and the like out of the "
            "market's functions, or run it in this process with workers=1."
        ) from None


def pack(job: Job) -> Parcel:
    return Parcel(uuid.uuid4().hex, pickle.dumps((installed_version(), pickled(job))))


def _unpack(data: bytes) -> Job:
    version, inner = pickle.loads(data)
    if version != installed_version():
        raise InputError(
            f"A worker has Tierwise {installed_version()} and this machine has {version}, so their answers could "
            "differ. Install the same version on every machine."
        )
    job: Job = pickle.loads(inner)
    return job


def run(job: Job, tasks: Iterable[Any]) -> Done:
    results, started = [], time.monotonic()
    for task in tasks:
        results.append(job.work(job.shared, task))
        if time.monotonic() - started > _CHUNK_LIMIT:
            break
    return Done(results, time.monotonic() - started)


def run_chunk(key: str, data: bytes | None, tasks: bytes) -> Done:
    """`data` is needed only the first time that this process meets the job."""
    with _lock:
        job = _jobs.pop(key, None)
        if job is None:
            if data is None:
                return Done([], 0.0)
            job = _unpack(data)
        _jobs[key] = job
        if len(_jobs) > _JOBS_KEPT:
            del _jobs[next(iter(_jobs))]
    return run(job, pickle.loads(tasks))
