"""Run a sweep or a batch so that the same command resumes it, then show and write its results."""

import os
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from tierwise.api.found import summaries_of
from tierwise.cli.common import progress_bar, say
from tierwise.cli.present.outputs import Outputs, print_tables
from tierwise.errors import InputError
from tierwise.files.output import check_target
from tierwise.parallel.worker import installed_version
from tierwise.sweeps.api.runs import Keeper, Plan, Runs, failures_of, json_of
from tierwise.sweeps.checkpoints.digest import digest
from tierwise.sweeps.checkpoints.store import Checkpoint
from tierwise.sweeps.export import check_table_target

_LOG_SECONDS = 30.0
_STATUS = {"internal": 1, "input": 2, "infeasible": 3}


class _Keeper(Keeper):
    """Without --checkpoint the file is named after the inputs, so only the same job finds it."""

    def __init__(self, path: str | None, outputs: Sequence[str]) -> None:
        super().__init__(path)
        self._automatic, self._outputs = path is None, outputs
        self._done: int | None = None
        self._total, self._logged = 0, time.monotonic()

    def open(self, plan: Plan) -> Checkpoint:
        for output in self._outputs:  # a batch knows its market files only now
            check_target(output, plan.files)
        if not self._automatic:
            return super().open(plan)
        inputs = digest(plan.content())
        path = f"tierwise-{digest([inputs, installed_version()])[:12]}.checkpoint"
        try:
            opened = Checkpoint(plan.total, path, inputs)
        except InputError as error:
            say(f"Warning: this run cannot be resumed if it stops. {error}")
            return Checkpoint(plan.total)
        self.path = path
        return opened

    def saved(self, done: int, total: int) -> None:
        if self._done is None and done:
            say(f"Resuming from {self.path}: {done:,} of {total:,} are done.")
        elif time.monotonic() - self._logged > _LOG_SECONDS and not sys.stderr.isatty():
            say(f"Solved {done:,} of {total:,}.")
            self._logged = time.monotonic()
        self._done, self._total = done, total

    def stopped(self) -> None:
        if self._done and self.path:
            say(f"{self._done:,} of {self._total:,} are saved in {self.path}. Run the same command to resume.")
        else:
            self.discard()

    def discard(self) -> None:
        if self._automatic and self.path:
            with suppress(OSError):
                os.unlink(self.path)


def present_runs(
    compute: Callable[..., Any],
    inputs: Sequence[object],
    *,
    checkpoint: str | None,
    json: bool,
    out: str | None,
    by_product: bool,
    report: str | None = None,
) -> None:
    """`compute` takes `checkpoint` and `progress`. Exits with the status of the gravest failure, if any run failed."""
    suffix = None if out is None else check_table_target(out, inputs)
    if by_product and suffix in (None, ".json"):
        raise InputError("--by-product shapes a CSV file. Add --out FILE.csv, or leave it out.")
    outputs = Outputs(inputs, {"--out": out, "--report": report, "--checkpoint": checkpoint})
    keeper = _Keeper(checkpoint, [path for path in (out, report) if path is not None])
    try:
        with progress_bar() as progress:
            runs = compute(checkpoint=keeper, progress=progress)
        outputs.save("--out", lambda path: runs.save(path, by_product=by_product))
        outputs.report(lambda: runs.to_html())
        outputs.end(lambda: _print(runs, json))
    except BrokenPipeError:  # the reader has all that it wants
        keeper.discard()
        raise
    except BaseException:
        keeper.stopped()
        raise
    keeper.discard()
    if runs.failed:
        kinds, message = failures_of(runs)
        say(f"Error: {message}")
        sys.exit(min(_STATUS[kind] for kind in kinds))


def _print(runs: Runs, json: bool) -> None:
    if json:
        for piece in json_of(runs):
            print(piece, end="")
    else:
        print_tables(summaries_of(runs))
    print(end="", flush=True)
