"""`sweep`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from tierwise.api.arguments import CatalogLike, ExecutorLike, FilePath, MarketLike, options_of, reading_of
from tierwise.api.notes import warn
from tierwise.api.solve import check_prices
from tierwise.core.keywords import SolveKeywords, listed
from tierwise.core.progress import Watcher
from tierwise.files.catalogs.current import with_todays_rows
from tierwise.files.catalogs.read import load_catalog
from tierwise.files.markets import load_market
from tierwise.model.catalog import Catalog
from tierwise.model.demand import KINDS
from tierwise.model.market import Market
from tierwise.model.options import Options
from tierwise.parallel.crew import Crew, Where
from tierwise.report.parts import Summary
from tierwise.results import answer
from tierwise.results.checks.today import actual_and_modelled, disagreement
from tierwise.sweeps import regret
from tierwise.sweeps.api.runs import Keeper, Plan, Runs, files_among, finish, warnings_of
from tierwise.sweeps.report.labels import label_in
from tierwise.sweeps.report.regret import safest
from tierwise.sweeps.runs import Stored, record
from tierwise.sweeps.scenarios import Scenarios, scenarios


class Sweep(Runs):
    """The runs of a sweep, with the last key changing fastest. Printing it gives a summary."""

    _noun = "scenario"

    def __init__(self, runs: Stored, plan: Plan, grid: Scenarios, least: regret.LeastRegret | None) -> None:
        super().__init__(runs, plan, {axis.key: label_in(grid.base, axis.key) for axis in grid.axes})
        self._grid, self._least = grid, least

    @property
    def least_regret(self) -> dict[str, Any] | None:
        """The winner, with its prices, that falls least short of any scenario's own. None if every scenario failed.

        Its keys are those of `least_regret` in `to_dict`.
        """
        return self._least and self._least.to_dict(self._answer)

    def to_html(self) -> str:
        """What `--report` writes: one self-contained page, with charts along one key or a map over two."""
        from tierwise.sweeps.report.page import sweep_page

        return sweep_page(self._grid, self._answer, self._tally, self._least, self._notes)

    def _head(self) -> dict[str, Any]:
        return {**super()._head(), "least_regret": self.least_regret}

    def _summaries(self) -> list[Summary]:
        if self._least is None or self._tally.solved < 2:
            return super()._summaries()
        return [*super()._summaries(), safest(self._answer, self._tally, self._least)]


@listed
def sweep(
    catalog: CatalogLike,
    market: MarketLike,
    vary: Mapping[str, Any],
    *,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: FilePath | Keeper | None = None,
    progress: Watcher | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Sweep:
    """Solve every combination of some market keys, options and products' figures. Other arguments are as for `solve`.

    A scenario with bad input or conflicting rules is recorded with its message, with one warning for them all.

    Args:
        vary: Each key with its values, as in `{"network.strength": [0, 200, 400], "max_products": [2, None]}`. Text
            is read as on the command line, so "0:400:5" is a range. A product's key is like "products[Pro].cost",
            and a rival's like "rivals[1].products[2].price".
        workers: The number of local processes. Left out, a job that is long enough uses every core.
        executor: A `concurrent.futures` executor, a Dask client or cluster, or the address of a Dask scheduler.
        checkpoint: The path of a file that keeps finished runs. The same call resumes from it.
        progress: Called with a stage in words and the fraction of it that is done, or None if that is unknown.

    Raises:
        InputError: The catalog, the market, a key or the checkpoint cannot be used, or the workers cannot be reached.

    Example:
        >>> market = {"size": 800, "valuation": {"distribution": "uniform", "low": 0, "high": 10}}
        >>> runs = sweep({"quality": [1], "cost": [0]}, market, vary={"valuation.high": [10, 20]})
        >>> [round(run["result"]["profit"]) for run in runs]
        [2000, 4000]
    """
    where = Where(workers, executor)
    options = options_of(keywords)
    base = load_market(market, paths=True)
    products = load_catalog(catalog, reading_of(keywords), market=base)
    notes, products = products.notes, replace(products.copy(), notes=())
    grid = scenarios(products, base, options, vary)
    if "prices" not in (axis.key for axis in grid.axes):
        check_prices(products, options)
    notes = (*_against_sales(products, base), *notes, *grid.notes())
    tables = [label for axis in grid.axes if axis.key in KINDS for label in axis.labels if isinstance(label, str)]
    content = ["sweep", products, grid.base, options, grid.axes]
    plan = Plan(len(grid), int, lambda: content, files_among(catalog, market, *tables), list(notes))
    warn(plan.notes)
    with Crew(_work, grid, where) as crew:
        runs = finish(plan, crew, checkpoint, progress)
        result = Sweep(runs, plan, grid, regret.least_regret(grid, runs, crew.ordered, progress or (lambda *_: None)))
    warn(warnings_of(result, checkpoint))
    return result


def _against_sales(catalog: Catalog, market: Market) -> list[str]:
    """Only the market as it was given should match today's customers: the scenarios depart from it on purpose."""
    today = with_todays_rows(catalog)[1]
    return [] if today is None else disagreement(actual_and_modelled(today, market))


def _work(grid: Scenarios, task: int | regret.Trial) -> Any:
    """Both stages are one job, so that the workers start, and get the catalog, once."""
    if isinstance(task, regret.Trial):
        return regret.try_offers(grid, task)
    return record(grid.settings(task), lambda: _solve(*grid.problem(task)))


def _solve(catalog: Catalog, market: Market, options: Options) -> answer.Answer:
    check_prices(catalog, options)
    return answer.solve(catalog, market, options)
