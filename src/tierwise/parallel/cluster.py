"""Workers of a Dask cluster. Dask places the chunks, and runs again those of a worker that dies."""

import logging
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from tierwise.errors import InputError, InputWarning
from tierwise.parallel.chunks import Pool
from tierwise.parallel.errors import WorkersLostError
from tierwise.parallel.worker import Job, pack, pickled, run_chunk

_CONNECT_SECONDS = 5
_RECOUNT_SECONDS = 2.0
_LOST = "The connection to the Dask scheduler was lost. Check that it is running, and run the job again."


@contextmanager
def dask_pool(job: Job, given: Any, workers: int | None) -> Iterator[Pool]:
    """`given` is a client, or else a cluster or an address to connect to for this job."""
    try:
        import distributed
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    with ExitStack() as stack:
        if isinstance(given, distributed.deploy.Cluster):
            if given.status != distributed.Status.running:
                raise InputError("The Dask cluster is closed. Make a new one.")
            given = stack.enter_context(distributed.Client(given, set_as_default=False))
        client = stack.enter_context(_connected(distributed, given)) if isinstance(given, str) else given
        if client.status != "running":
            raise InputError("The Dask client is closed. Make a new one.")
        key, data = pack(job)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                # Unlike scattered data, a task's result can be made again if the workers that hold it die.
                held = client.submit(bytes, data, key=f"tierwise-job-{key}")
            threads = _Threads(client)
            yield Pool(
                lambda tasks, _: client.submit(run_chunk, key, held, pickled(tasks), pure=False),
                lambda: min(threads.count(), workers or 2**31),
                _cancel,
            )
        except distributed.KilledWorker:
            raise WorkersLostError(
                "Several Dask workers died on the same task, perhaps for lack of memory. Give each worker more, and "
                "run the job again."
            ) from None
        except (CancelledError, distributed.comm.CommClosedError):
            raise WorkersLostError(_LOST) from None
        except Exception as error:
            if client.status != "running":
                raise WorkersLostError(_LOST) from None
            if isinstance(error, ImportError) or "deserialization of the task graph" in str(error):
                raise InputError(
                    "The Dask cluster cannot load this job. Install the same Tierwise, and any module that the market "
                    "uses, on the scheduler and on every worker."
                ) from error
            raise


def _cancel(future: Any) -> None:
    # Letting go of a future cancels it without waiting for a scheduler that may be gone.
    with suppress(Exception):
        future.release()


@contextmanager
def _connected(distributed: Any, address: str) -> Iterator[Any]:
    # Dask logs a traceback for the failures that are reported here in words.
    levels = {logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        try:
            if not address.strip():
                raise ValueError("the address is empty")
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address!r}: {str(error).rstrip('.') or 'no answer'}. Check that "
                "`dask scheduler` is running and give the address that it prints, as in tcp://HOST:8786; or leave "
                "the scheduler out to use this machine."
            ) from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close()
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


class _Threads:
    """The size of a cluster, which may change during a job."""

    def __init__(self, client: Any) -> None:
        self._client, self._count, self._due, self._warned = client, 0, 0.0, False

    def count(self) -> int:
        if self._client.status != "running":
            raise WorkersLostError(_LOST)
        if time.monotonic() >= self._due:
            try:
                count = sum(self._client.nthreads().values())
            except OSError:
                raise WorkersLostError(_LOST) from None
            if self._due and not (count or self._count or self._warned):
                self._warned = True
                message = "The Dask cluster has no workers, so the job is waiting. Start some with `dask worker`."
                warnings.warn(message, InputWarning, stacklevel=1)
            self._count, self._due = count, time.monotonic() + _RECOUNT_SECONDS
        return max(self._count, 1)
