"""`batch`."""

from collections.abc import Sequence
from typing import NamedTuple, Unpack

from tierwise.api.arguments import ExecutorLike, FilePath, MarketLike, MarketsLike, TableLike, options_of, reading_of
from tierwise.api.found import answer_of
from tierwise.api.notes import warn
from tierwise.api.solve import solve_checked
from tierwise.core.keywords import SolveKeywords, listed, refused
from tierwise.core.messages import Option, phrase, see
from tierwise.core.progress import Watcher
from tierwise.errors import InputError
from tierwise.files.markets import load_market
from tierwise.model.options import Options
from tierwise.parallel.crew import Crew, Where
from tierwise.results.answer import Answer
from tierwise.sweeps.api.runs import Keeper, Plan, Runs, files_among, finish, warnings_of
from tierwise.sweeps.groups.catalogs import Group, Groups
from tierwise.sweeps.groups.markets import GroupMarket, GroupMarkets
from tierwise.sweeps.products import cells_of, with_cells
from tierwise.sweeps.runs import Record, record
from tierwise.sweeps.settings import Base


class Batch(Runs):
    """The runs of a batch, in the order in which the groups first appear. Printing it gives a summary."""

    _noun = "group"


class _Task(NamedTuple):
    settings: dict[str, str]
    group: Group
    own: GroupMarket


@listed
def batch(
    catalog: TableLike,
    market: MarketLike | None = None,
    *,
    by: str | Sequence[str],
    markets: MarketsLike | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: FilePath | Keeper | None = None,
    progress: Watcher | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Batch:
    """Solve each group of one large catalog on its own. Arguments not listed here are as for `sweep`.

    Args:
        market: The market of every group, or the one that `markets` changes.
        by: The header of the column that names the groups, or several headers.
        markets: A dict from group to market; or a table with one or more of the `by` columns, a column for each key of
            `sweep` that differs, and optionally a column `market` of market files.

    Raises:
        InputError: A table, the market or the checkpoint cannot be used, or the workers cannot be reached.

    Example:
        >>> market = {"size": 800, "valuation": {"distribution": "uniform", "low": 0, "high": 10}}
        >>> catalog = {"region": ["North", "South"], "quality": [1, 1], "cost": [0, 2]}
        >>> runs = batch(catalog, market, by="region")
        >>> {run["settings"]["region"]: round(run["result"]["profit"]) for run in runs}
        {'North': 2000, 'South': 1280}
    """
    where, reading = Where(workers, executor), reading_of(keywords)
    options = options_of(keywords)
    headers = [by] if isinstance(by, str) else by
    if not (isinstance(headers, Sequence) and headers and all(isinstance(header, str) for header in headers)):
        raise refused("by", "must be the header of a column, or a list of headers, not {given!r}.", given=by)
    if market is None and markets is None:
        advice = "Give a market for all groups{}, markets for each{}, or both."
        raise InputError(phrase(advice, see(Option("market")), see(Option("markets"))))
    common = None if market is None else load_market(market, paths=True)
    base = None if common is None else Base.of(common)
    each = None if markets is None else GroupMarkets(markets, headers, base, reading)
    groups = Groups(catalog, headers, reading, [*filter(None, [common]), *(each.loaded if each else ())])

    def task(number: int) -> _Task:
        key = groups.keys[number]
        return _Task(dict(zip(headers, key, strict=True)), groups[number], each.of(key) if each else GroupMarket())

    plan = Plan(
        len(groups),
        task,
        lambda: ["batch", list(headers), groups.content(), base, each and each.content(), options],
        files_among(catalog, market, markets, *(each.files if each else ())),
        groups.notes + (each.notes + each.unused(groups.keys) if each else []),
    )
    warn(plan.notes)
    with Crew(_work, (base or Base(), options), where) as crew:
        result = Batch(finish(plan, crew, checkpoint, progress), plan)
    warn(warnings_of(result, checkpoint))
    return result


def _work(shared: tuple[Base, Options], task: _Task) -> Record:
    return record(task.settings, lambda: _solve(*shared, task))


def _solve(common: Base, options: Options, task: _Task) -> Answer:
    """As `solve` does, it sets the market against the customers that the group has today."""
    if task.own.problem:
        raise InputError(task.own.problem)
    base, settings = task.own.base or common, task.own.settings or {}
    market, options = base.changed(options, settings) if settings else (base.market, options)
    catalog = task.group.catalog(market)
    catalog, market = base.scaled(with_cells(catalog, cells_of(catalog, settings), settings), market, settings)
    return answer_of(solve_checked(catalog, market, options))
