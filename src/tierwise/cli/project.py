"""A project file in place of a catalog and a market."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import typer

from tierwise.api.found import answer_of
from tierwise.api.notes import warn
from tierwise.core.keywords import CatalogReading, declared
from tierwise.core.messages import flag
from tierwise.errors import InputError

if TYPE_CHECKING:
    from tierwise.advice.api import Advice
    from tierwise.api.result import Result
    from tierwise.launches.api import Launch
    from tierwise.packaging.answer import PackageAnswer
    from tierwise.packaging.api import Package
    from tierwise.projects.job import Job
    from tierwise.projects.read import Project
    from tierwise.report.page import Section
    from tierwise.rollouts.api import Rollout

Made = TypeVar("Made")
_FOR_BEST_PRICES = ("max_change", "price_ending", "price_step")
_PARTS = {
    "solve": ("options",),
    "launch": ("options", "launch"),
    "advise": ("books", "options", "advice", "rollout"),
    "rollout": ("rollout",),
    "package": ("pricing",),
}
"""For each command, the parts of a project whose settings its flags may replace."""


class Opened:
    """A project, with the flags that were typed in place of its own settings."""

    def __init__(self, path: str, project: "Project", inputs: Any) -> None:
        self._path, self._project, self._inputs = path, project, inputs

    @cached_property
    def _job(self) -> "Job":
        from tierwise.projects.job import Job

        return Job(self._inputs)

    def solve(self) -> "Result":
        result = self._named(self._job.solve)
        self._warn(answer_of(result).notes)
        return result

    def launch(self, plan: str | None) -> "Launch":
        planned = self._named(lambda: self._job.launch(plan))
        self._warn(answer_of(planned).notes)
        return planned

    def advise(self) -> "Advice":
        from tierwise.advice.api import Advice
        from tierwise.projects.advice import advised

        answer = self._named(lambda: advised(self._inputs))
        warn(answer.notes)
        return Advice(answer)

    def rollout(self) -> "Rollout":
        from tierwise.projects.rollout import rolled_out
        from tierwise.rollouts.api import Rollout

        answer = self._named(lambda: rolled_out(self._inputs))
        warn(answer.notes)
        return Rollout(answer)

    @cached_property
    def _packaged(self) -> "tuple[PackageAnswer, list[Section]]":
        from tierwise.projects.pricing import packaged

        return self._named(lambda: packaged(self._inputs))

    def package(self) -> "Package":
        from tierwise.packaging.api import Package

        found, _ = self._packaged
        warn(found.answer.notes)
        return Package(found)

    def package_report(self) -> str:
        from tierwise.packaging.words import report

        return report(*self._packaged)

    def report(self, result: "Result") -> str:
        from tierwise.projects.origin import lineup_report, origin_of

        job, scenarios = self._job, self._project.scenarios
        return self._named(lambda: lineup_report(job, origin_of(job, result), result, scenarios))

    def launch_report(self, plan: "Launch") -> str:
        from tierwise.projects.origin import launch_report

        return self._named(lambda: launch_report(self._job, plan))

    def _warn(self, notes: Iterable[str]) -> None:
        from tierwise.projects.origin import origin_of

        warn([*notes, *self._named(lambda: origin_of(self._job)).warnings])

    def _named(self, work: Callable[[], Made]) -> Made:
        from tierwise.projects.job import PartError

        try:
            return work()
        except PartError as error:
            raise InputError("\n".join(f"{self._path}: {line}" for line in str(error).split("\n"))) from None


def opened(
    context: typer.Context, path: str, market: str | None, scenario: str | None = None, **values: Any
) -> Opened | None:
    """None where `path` is a table, which comes with a market. `values` are those of the command's other inputs."""
    from tierwise.projects.read import NoProjectError, draft_of, is_project, load_project

    if market is not None and not is_project(path):
        if scenario is not None:
            raise InputError(f"--scenario names a scenario of a project file, and {path} is none. Leave it out.")
        return None
    try:
        project = load_project(path)
    except NoProjectError:
        raise InputError(
            "Missing option '--market'. A table needs a market file, such as the one that `tierwise init` writes. "
            "Only a project saved by the app holds its own."
        ) from None
    from tierwise.projects.views import inputs_of

    command = str(context.info_name)
    inputs = inputs_of(*draft_of(project, path, scenario), command)
    typed = {name: value for name, value in values.items() if _was_typed(context, name)}
    if typed.get("prices") == "given":
        typed = dict.fromkeys(_FOR_BEST_PRICES) | typed
    for name, value in typed.items():
        inputs = _with_setting(inputs, command, name, value)
    return Opened(path, project, inputs if market is None else _in_market(inputs, command, market))


def _with_setting(inputs: Any, command: str, name: str, value: Any) -> Any:
    if name in declared(CatalogReading):
        raise InputError(f"{flag(name).removesuffix('s')} is for reading a table, not a project. Leave it out.")
    # Under these names a project holds something else: the rows of a test, and whose prices a rollout follows.
    if (command, name) not in (("advise", "test"), ("advise", "prices")):
        for part in _PARTS[command]:
            if name in type(settings := getattr(inputs, part)).model_fields:
                return inputs.model_copy(update={part: settings.model_copy(update={name: value})})
    raise _not_for_a_project(name)


def _in_market(inputs: Any, command: str, market: str) -> Any:
    from tierwise.files.markets import load_market

    if command not in ("solve", "launch"):
        raise _not_for_a_project("market")
    invented = [part for part in inputs.invented if part == "catalog"]
    changes = {"market": load_market(market).to_dict(), "books": None, "survey": None, "invented": invented}
    return inputs.model_copy(update=changes)


def _not_for_a_project(name: str) -> InputError:
    return InputError(f"{flag(name)} cannot be given with a project. Leave it out, and make the change in the app.")


def _was_typed(context: typer.Context, name: str) -> bool:
    """A flag that was typed with its default value still takes the place of the project's."""
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"
