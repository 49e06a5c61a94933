"""What `sweep` and `batch` share: running what a checkpoint lacks, and the runs that users hold."""

import importlib.util
import operator
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import cached_property
from typing import Any, NamedTuple

from tierwise.api.found import Found
from tierwise.core.progress import Watcher
from tierwise.errors import InputError
from tierwise.files.output import Target, check_target
from tierwise.model.demand import KINDS
from tierwise.parallel.crew import Crew
from tierwise.report.parts import Summary
from tierwise.results.answer import SCHEMA
from tierwise.sweeps import export as run_table
from tierwise.sweeps.checkpoints.digest import digest
from tierwise.sweeps.checkpoints.store import Checkpoint
from tierwise.sweeps.report import summary as sweep
from tierwise.sweeps.report.tally import Tally
from tierwise.sweeps.runs import Stored


class Plan(NamedTuple):
    """A checked job."""

    total: int
    task: Callable[[int], Any]
    """Makes the task for a run's number."""
    content: Callable[[], Any]
    """All that the results depend on."""
    files: Sequence[object]
    notes: list[str]


def files_among(*inputs: object) -> list[object]:
    """The inputs, and the tables that any market given as a dict names."""
    return [*inputs, *(one[key] for one in inputs if isinstance(one, Mapping) for key in KINDS if key in one)]


class Keeper:
    """Decides where runs are saved. The command line has its own, which makes up a path."""

    def __init__(self, path: Target | None) -> None:
        if not isinstance(path, str | os.PathLike | None):
            raise InputError(f"checkpoint must be the path of a file, not {path!r}.")
        self.path = path

    def open(self, plan: Plan) -> Checkpoint:
        if self.path is None:
            return Checkpoint(plan.total)
        check_target(self.path, plan.files)
        return Checkpoint(plan.total, self.path, digest(plan.content()))

    def saved(self, done: int, total: int) -> None:
        """Called once with what the checkpoint already held, and then as runs are added."""


def finish(plan: Plan, crew: Crew, checkpoint: Target | Keeper | None, progress: Watcher | None) -> Stored:
    keeper = checkpoint if isinstance(checkpoint, Keeper) else Keeper(checkpoint)
    with closing(keeper.open(plan)) as runs:
        missing = runs.missing()
        done = plan.total - len(missing)
        keeper.saved(done, plan.total)
        for chunk in crew.as_finished(map(plan.task, map(int, missing)), len(missing)):
            runs.add((int(missing[position]), record) for position, record in chunk)
            done += len(chunk)
            keeper.saved(done, plan.total)
            if progress:
                progress(f"Solved {done:,} of {plan.total:,}", done / plan.total)
        return runs.detached()


class Runs(Found[Stored]):
    """A sequence of runs, kept on disk. Each is a dict of `settings`, `result` (as `solve` gives it) and `error`."""

    _noun: str

    def __init__(self, runs: Stored, plan: Plan, labels: dict[str, str] | None = None) -> None:
        super().__init__(runs)
        self._notes, self._labels = plan.notes, labels or {}
        # The current folder may have changed by the time that a file is written.
        self._inputs = [
            file if file == "-" else os.path.abspath(os.path.expanduser(file))
            for file in plan.files
            if isinstance(file, str | os.PathLike)
        ]

    def __len__(self) -> int:
        return len(self._answer)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (run.to_dict() for run in self._answer)

    def __getitem__(self, index: int) -> dict[str, Any]:
        return self._answer[range(len(self))[operator.index(index)]].to_dict()

    @property
    def failed(self) -> int:
        """How many runs have an `error` instead of a `result`."""
        return self._tally.failures.total()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints, all in memory.

        Keys:
            runs: Each run's `settings`, and its `result` as for `solve` or else its `error`. That has a `message` and a
                `kind`: `internal`, `input` or `infeasible`. A result's `market` is null for respondents.
            failed: The number of errors.
            least_regret: For a sweep, the safest choice: its `products`, the first scenario that it is `best_in`, its
                largest `regret`, in `worst_in`, and its largest as a share, `worst_loss`, in `worst_loss_in`. It counts
                the scenarios in which it `loses_money` though the winner does not, `breaks_rules` or `collapses`, and
                lists up to 100 of the last in `collapses_in`.
        """
        return {**self._head(), "runs": list(self)}

    def to_frame(self, library: str = "pandas", *, by_product: bool = False) -> Any:
        """A "pandas" or "polars" frame with a row for each run, or for each product that a run offers.

        Each row begins with the run's settings and `status`. A run that fails or offers nothing has one row in either
        table. A column whose name a setting has taken, such as `fixed_cost`, starts with `result_`.
        """
        if library not in ("pandas", "polars"):
            raise InputError(f'to_frame makes a "pandas" or a "polars" frame, not {library!r}.')
        if importlib.util.find_spec(library) is None:
            raise InputError(f"to_frame needs {library}. Install it with: pip install {library}")
        headers, rows = run_table.tidy(self._answer, by_product)
        columns = dict(zip(headers, map(run_table.of_one_type, zip(*rows, strict=True)), strict=True))
        return importlib.import_module(library).DataFrame(columns)

    def save(self, path: Target, *, by_product: bool = False) -> None:
        """Write the table of `to_frame` to a .csv file, or `to_dict` to a .json file, a few runs at a time."""
        run_table.write_runs(self._head(), self._answer, path, self._inputs, by_product)

    @cached_property
    def _tally(self) -> Tally:
        return Tally(self._answer, self._noun, self._labels)

    def _head(self) -> dict[str, Any]:
        return {"schema": SCHEMA, "failed": self.failed, "notes": list(self._notes)}

    def _summaries(self) -> list[Summary]:
        return sweep.overview(self._answer, self._tally)


def json_of(runs: Runs) -> Iterator[str]:
    """`to_dict` as text, a run at a time."""
    return run_table.json_pieces(runs._head(), runs._answer)


def failures_of(runs: Runs) -> tuple[list[str], str]:
    """The kinds of failure among the runs, and a message about them."""
    tally = runs._tally
    return list(tally.failures), "\n".join([f"{runs.failed:,} of {tally.many(tally.total)} failed.", *tally.errors()])


def warnings_of(runs: Runs, checkpoint: object) -> list[str]:
    """The command line, known by its `Keeper`, words the failures as an error after its table."""
    failed = runs.failed and not isinstance(checkpoint, Keeper)
    return runs._tally.warnings() + ([failures_of(runs)[1]] if failed else [])
